"""An opponent of the kind that AWESOME's Theorem 2 covers."""

import copy
from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from awesome_marl._checks import whole_number
from awesome_marl._errors import InputError
from awesome_marl._types import Count, Floats, Observation
from awesome_marl.games._load import GameLike
from awesome_marl.learning._about import About
from awesome_marl.learning._policy_base import SeatedPolicy, reseed
from awesome_marl.learning._protocol import (
    Policy,
    PolicyLike,
    also_observes,
    memory_needed,
    strategy_of,
)
from awesome_marl.learning.engine._table import is_unchanged
from awesome_marl.policies.scripted._stationary import Stationary
from awesome_marl.seating._registry import make_policy


class EventuallyStationary(SeatedPolicy):
    """Follows another policy for some rounds, and then plays one mixed strategy for ever.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    policy : policy, default "q_learning"
        Anything that `make_policy` takes.
    after : int, default 1000
        The number of rounds for which it follows that policy.
    strategy : array, optional
        The default is the strategy on which that policy ended.
    """

    about = About("eventually_stationary", knows="as its policy", sees="as its policy", counts=True)

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        policy: PolicyLike = "q_learning",
        after: Count = 1000,
        strategy: ArrayLike | None = None,
    ) -> None:
        super().__init__(game, player, seed)
        self._source = copy.deepcopy(policy)
        self._after = whole_number("after", after)
        self._final = strategy if strategy is None else self.checked_strategy("strategy", strategy)
        self._start()

    def _start(self) -> None:
        self._current: Policy = make_policy(self._source, self.game, self.player, self._subseed(0))
        if self._final is None and self.strategy is None:
            raise InputError("the followed policy shows no strategy to keep; pass strategy=")
        self.also_observes = also_observes(self._current)
        self.observation_memory = memory_needed([self._current])
        self._rounds_left: int | None = self._after
        self._advance(0)

    def _reseed(self, seed: int) -> None:
        self._seed = seed
        reseed(self._current, self._subseed(0))

    def _subseed(self, stream: int) -> int:
        return int(self._generator(stream).integers(2**62))

    @property
    def strategy(self) -> Floats | None:
        """The mixed strategy that the next `act` draws from."""
        return strategy_of(self._current, self.n_actions)

    def act(self, observation: Observation) -> int:
        """Choose an action.

        Parameters
        ----------
        observation : array
            The last joint actions, as the env encodes them.
        """
        return self._current.act(observation)

    def observe(self, observation: Observation, reward: float, **extra: ArrayLike) -> None:
        """Pass a round on to the policy that it follows.

        Parameters
        ----------
        observation : array
            The last joint actions, as the env encodes them.
        reward : float
            This seat's reward.
        **extra
            Whatever else that policy observes.
        """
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


class Lineup:
    """Looks through `EventuallyStationary` seats to the policies now playing for them."""

    def __init__(self, seated: Sequence[Any]) -> None:
        self._handovers: list[EventuallyStationary] = []
        self.players: list[Any] = []
        for policy in seated:
            while is_unchanged(policy, EventuallyStationary):
                if policy._rounds_left is not None:
                    self._handovers.append(policy)
                policy = policy._current
            self.players.append(policy)

    def lasts(self, most: int) -> int:
        """For how many of the next `most` rounds these players stay."""
        return min([most, *(seat._rounds_left or 0 for seat in self._handovers)])

    def note_played(self, rounds: int) -> None:
        """For rounds that the players played directly, unseen by the seats around them."""
        for seat in reversed(self._handovers):  # Inner ones first.
            seat._advance(rounds)
