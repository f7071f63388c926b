"""What the first two AWESOMEs share: epochs over which they hold a strategy."""

from collections.abc import Sequence

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import EquilibriumLike, Floats, GameLike, Ints, State
from awesome_marl.policies.awesome._events import LOG_SIZE, LoggingLearner
from awesome_marl.policies.awesome._events import Event as Event  # Pickles look for it here.

EPOCH_SHARE = 20
"""In the variants, an epoch lasts 1 + age // EPOCH_SHARE rounds, by the age of the phase."""


class EpochState(State):
    counts: Ints
    log: Ints
    restarts: int
    rounds_left: int


def count_round(me: EpochState, actions: Ints) -> bool:
    """Add a round to the counts, and tell whether it ended the epoch."""
    kit.tally(me.counts, actions)
    me.rounds_left -= 1
    return me.rounds_left == 0


def add_marginals(counts: Ints, joint_counts: Ints) -> None:
    for row, more in zip(counts, kit.marginal_counts(joint_counts), strict=True):
        row[: len(more)] += more


class EpochLearner(LoggingLearner):
    def __init__(
        self, game: GameLike, player: int, seed: int | None, equilibrium: EquilibriumLike
    ) -> None:
        super().__init__(game, player, seed)
        self._equilibrium = kit.chosen_equilibrium(self.game, equilibrium)

    def begin(self, **fields: object) -> None:
        super().begin(
            strategy=self._equilibrium[self.player],
            counts=self.per_player(0),
            log=np.zeros((LOG_SIZE + 1, 3), dtype=np.int64),
            rounds_left=1,
            restarts=0,
            **fields,
        )

    @property
    def equilibrium(self) -> tuple[Floats, ...]:
        """The equilibrium that it retreats to."""
        return tuple(kit.snapshot("equilibrium", strategy) for strategy in self._equilibrium)

    @property
    def phase(self) -> str:
        """Either "equilibrium" or "adapting"."""
        raise NotImplementedError

    @property
    def restarts(self) -> int:
        return self.me.restarts

    @property
    def _log_rows(self) -> Ints:
        return self.me.log

    def holds_for(self, strategies: Sequence[Floats]) -> int:
        return self.me.rounds_left

    def observe_counts(self, joint_counts: Ints) -> None:
        add_marginals(self.me.counts, joint_counts)
        self.me.rounds_left -= joint_counts.sum()
