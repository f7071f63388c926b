"""An opponent of the kind that AWESOME's Theorem 2 covers."""

import copy
from typing import Any

from awesome_marl._checks import whole_number
from awesome_marl._errors import InputError
from awesome_marl._types import Floats, Observation
from awesome_marl.policies._base import About, SeatedPolicy
from awesome_marl.policies._protocol import also_observes, memory_needed, strategy_of
from awesome_marl.policies._stationary import Stationary


class EventuallyStationary(SeatedPolicy):
    """Follows `policy` for `after` rounds, and then plays `strategy` for ever.

    Without a `strategy`, it keeps the one that `policy` ended on.
    """

    _about = About("as its policy", "as its policy", "none")

    def __init__(
        self,
        game: Any,
        player: int,
        seed: int | None = None,
        *,
        policy: Any = "q_learning",
        after: int = 1000,
        strategy: Any = None,
    ) -> None:
        super().__init__(game, player, seed)
        self._source = copy.deepcopy(policy)
        self._after = whole_number("after", after)
        self._final = strategy if strategy is None else self._checked_strategy(strategy)
        self._start()

    def _start(self) -> None:
        from awesome_marl.policies._registry import make_policy  # It imports this module.

        self._current: Any = make_policy(self._source, self.game, self.player, self._subseed(0))
        if self._final is None and self.strategy is None:
            raise InputError("the followed policy shows no strategy to keep; pass strategy=")
        self.also_observes = also_observes(self._current)
        self.observation_memory = memory_needed([self._current])
        self._rounds_left: int | None = self._after
        self._advance(0)

    def _reseed(self, seed: int) -> None:
        self._seed = seed
        if isinstance(self._current, SeatedPolicy):
            self._current._reseed(self._subseed(0))

    def _subseed(self, stream: int) -> int:
        return int(self._generator(stream).integers(2**62))

    @property
    def strategy(self) -> Floats | None:
        return strategy_of(self._current, self._n_actions)

    def act(self, observation: Observation) -> int:
        return self._current.act(observation)

    def observe(self, observation: Observation, reward: float, **extra: Any) -> None:
        reports_a_round = self._layout.decode(observation) is not None
        if reports_a_round and self._rounds_left is not None:
            self._current.observe(observation, reward, **extra)
            self._advance(1)

    def _advance(self, rounds: int) -> None:
        """Note that the current policy played some rounds, and hand over when it is time."""
        if self._rounds_left is None:
            return
        self._rounds_left -= rounds
        if self._rounds_left == 0:
            strategy = self.strategy if self._final is None else self._final
            self._current = Stationary(self.game, self.player, self._subseed(1), strategy=strategy)
            self._rounds_left = None
