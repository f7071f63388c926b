"""Learners seated at a game: their rows, their resets, their errors and their hooks."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from awesome_marl._types import Ints
from awesome_marl.games._noise import Noise
from awesome_marl.games._tally import Tally
from awesome_marl.learning._learner import Learner
from awesome_marl.learning._state import BorrowingState, State, address_of, source_of
from awesome_marl.learning.compiler._binding import BoundRule, machine_code
from awesome_marl.learning.engine import _columns as at
from awesome_marl.learning.engine._round import PLAYING
from awesome_marl.learning.engine._seat import RAISED_BY_A_RULE, Seat

LOOP = "int64[::1], int64[:, :, ::1], int64[::1], int64[::1]"
"""What every driver's loop takes first: the house, and each group's seats, noise and status."""


class Table:
    """Groups of seats at one game. Every round that is played here is added to `tally`."""

    def __init__(self, tally: Tally, noise: Noise, shape: tuple[int, int]) -> None:
        """`shape` is the number of groups, and of the seats in each."""
        game, book, width = tally.game, BorrowingState(tally.book), shape[1]
        self._settle = BoundRule("the game's payoffs", tally.settle, book)
        self._tally, self._is_interpreted = tally, self._settle.is_interpreted
        self._house = np.array(
            [
                self._settle.address,
                address_of(book._words),
                address_of(book.means),
                0 if game.noise is None else address_of(book.noise_sizes),
                game.noise_kind == "coin",
                *at.words_of(*noise),
            ]
        )
        self._rows = np.zeros((*shape, at.SEAT_SIZE), dtype=np.int64)
        self._rows[..., at.N_ACTIONS] = game.action_counts[:width]
        self._rows[..., at.LOW] = at.words_of(*game._lows[:width])
        self._rows[..., at.SCALE] = at.words_of(*game._scales[:width])
        self._noises, self.statuses = np.zeros(shape[0], np.int64), np.full(shape[0], PLAYING)
        self._generators: dict[int, np.random.Generator | None] = {}
        self._seated: dict[int, dict[int, tuple[Learner, Seat]]] = {}
        self._states_made = State._made

    def seat(
        self, group: int, learners: Mapping[int, Any], noise: np.random.Generator | None
    ) -> None:
        """Seats that get no learner stay open. With any noise, a group needs a generator."""
        self._seated[group] = {player: (it, it._seat) for player, it in learners.items()}
        for player, (_, seat) in self._seated[group].items():
            self._rows[group, player] = seat.row
            self._is_interpreted |= seat.is_interpreted
        self._generators[group], self._noises[group] = noise, source_of(noise) if noise else 0

    def learners(self, group: int) -> dict[int, Learner]:
        return {player: learner for player, (learner, _) in self._seated.get(group, {}).items()}

    def follow_resets(self) -> list[int]:
        """Reseat the groups in which someone has reset a learner, and return those."""
        if self._states_made == State._made:
            return []
        stale = [
            group
            for group, seated in self._seated.items()
            if any(learner._me is not seat.state for learner, seat in seated.values())
        ]
        for group in stale:
            self.seat(group, self.learners(group), self._generators[group])
        self._states_made = State._made
        return stale

    def _run(self, loop: Callable[..., Any], signature: str, *arguments: object) -> Any:
        compiled = machine_code(loop, signature, interpreted=self._is_interpreted)
        try:
            return compiled(self._house, self._rows, self._noises, self.statuses, *arguments)
        except Exception as error:
            if not self._is_interpreted:
                error.add_note(RAISED_BY_A_RULE)
            raise

    def _tend(self, group: int, actions: Ints) -> None:
        """Do what the group's last round, with these actions by seat, has left to Python."""
        self.statuses[group] = PLAYING
        for player, (learner, seat) in self._seated[group].items():
            if actions[player] < 0:
                raise seat.bad_strategy()
            if seat.state._words[at.WANTS_PYTHON]:
                learner._attend()


def can_be_compiled(policies: Iterable[object]) -> bool:
    """False if any is no learner, or overrides `act` or `observe`, which only an env calls."""
    return all(is_unchanged(policy, Learner) for policy in policies)


def is_unchanged(policy: object, base: type) -> bool:
    return isinstance(policy, base) and all(
        getattr(getattr(policy, name), "__func__", None) is getattr(base, name)
        for name in ("act", "observe")
    )
