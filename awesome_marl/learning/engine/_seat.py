"""A learner's state, generator and rule, bound together for the loop."""

from collections.abc import Callable

import numpy as np

from awesome_marl._checks import distribution
from awesome_marl._errors import InputError
from awesome_marl._types import Ints
from awesome_marl.learning._protocol import EXTRA_OBSERVATIONS
from awesome_marl.learning._state import State, address_of, source_of
from awesome_marl.learning.compiler._binding import BoundRule, machine_code
from awesome_marl.learning.engine import _round
from awesome_marl.learning.engine._columns import words_of

RAISED_BY_A_RULE = "(raised in a compiled rule; check_policy or NUMBA_DISABLE_JIT=1 finds the line)"


class Seat:
    """It owns all that `row` points to, and none of that moves while it lives."""

    def __init__(
        self,
        name: str,
        rule: Callable[..., None],
        state: State,
        rng: np.random.Generator,
        sees: tuple[str, ...],
        units: tuple[float, float],
        keeps_choice: bool,
    ) -> None:
        self.name, self.state, self._rng = name, state, rng
        self._rule = BoundRule(name, rule, state)
        self.is_interpreted = self._rule.is_interpreted
        shown = [getattr(state, f"all_{it}") if it in sees else None for it in EXTRA_OBSERVATIONS]
        self.row = np.array(
            [
                self._rule.address,
                address_of(state._words),
                len(state.strategy),
                *words_of(*units),
                address_of(state.strategy),
                source_of(rng),
                *(0 if array is None else address_of(array) for array in shown),
                state.sizes.max() if sees else 0,
                state._words.nbytes,
                address_of(state._words[state._field("choice").word :]) if keeps_choice else 0,
            ],
            dtype=np.int64,
        )

    def act(self) -> int:
        action = machine_code(_round.act, _round.ACT, interpreted=self.is_interpreted)(self.row)
        if action < 0:
            raise self.bad_strategy()
        return int(action)

    def observe(self, actions: Ints, reward: float) -> bool:
        observe = machine_code(_round.observe, _round.OBSERVE, interpreted=self.is_interpreted)
        try:
            return observe(self.row, actions, reward)
        except Exception as error:
            if not self.is_interpreted:
                error.add_note(RAISED_BY_A_RULE)
            raise

    def bad_strategy(self) -> InputError:
        name = f"the strategy of {self.name} after {self.state.rounds:,} rounds"
        try:
            distribution(name, self.state.strategy, len(self.state.strategy))
        except InputError as error:
            return error
        return InputError(f"{name} must sum to 1")
