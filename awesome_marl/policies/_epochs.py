"""What both AWESOMEs share: epochs over which they hold a strategy, and a bounded log."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from awesome_marl._types import Floats, Ints
from awesome_marl.policies._base import CompiledPolicy
from awesome_marl.policies._compiled import State, inlined, matrix
from awesome_marl.policies._equilibrium_option import chosen_equilibrium
from awesome_marl.policies._joint import tally

LOG_SIZE = 256
REJECTED, SWITCH, MOVED, RESTART = range(4)
_KINDS = ("equilibrium_rejected", "switch", "moved", "restart")


class Event(NamedTuple):
    round: int
    kind: str
    detail: int
    """The player whose play caused it, or for a switch the new action."""


@inlined
def log_event(log: Floats, rounds: int, kind: int, detail: int) -> None:
    """The log is a ring of rows; its extra last row counts the entries."""
    row = int(log[LOG_SIZE, 0]) % LOG_SIZE
    log[row, 0], log[row, 1], log[row, 2] = rounds, kind, detail
    log[LOG_SIZE, 0] += 1


@inlined
def count_round(me: State, actions: Ints) -> bool:
    """Add a round to the counts, and tell whether it ended the epoch."""
    tally(matrix(me.counts), actions)
    me.rounds += 1
    me.rounds_left -= 1
    return me.rounds_left == 0


class EpochPolicy(CompiledPolicy):
    def __init__(self, game: Any, player: int, seed: int | None, equilibrium: Any) -> None:
        super().__init__(game, player, seed)
        self._equilibrium = chosen_equilibrium(self.game, equilibrium)

    def _begin(self, **fields: Any) -> None:
        super()._begin(
            strategy=self._equilibrium[self.player],
            counts=self._per_player([0] * self.game.n_players),
            log=np.zeros((LOG_SIZE + 1, 3)),
            rounds_left=1,
            restarts=0,
            **fields,
        )

    @property
    def equilibrium(self) -> tuple[Floats, ...]:
        """The equilibrium that it retreats to."""
        return tuple(strategy.copy() for strategy in self._equilibrium)

    @property
    def phase(self) -> str:
        """Either "equilibrium" or "adapting"."""
        raise NotImplementedError

    @property
    def restarts(self) -> int:
        return int(self._me["restarts"])

    @property
    def events(self) -> list[Event]:
        """The latest 256 events, the oldest first."""
        log = self._arrays["log"].astype(np.int64).tolist()
        entries = log[LOG_SIZE][0]
        rows = (log[entry % LOG_SIZE] for entry in range(max(entries - LOG_SIZE, 0), entries))
        return [Event(rounds, _KINDS[kind], detail) for rounds, kind, detail in rows]

    def _holds_for(self) -> int:
        return int(self._me["rounds_left"])

    def _observe_counts(self, counts: Sequence[Ints]) -> None:
        rounds = counts[0].sum()
        self._arrays["counts"] += self._per_player(counts)
        self._me["rounds"] += rounds
        self._me["rounds_left"] -= rounds
        if self._me["rounds_left"] == 0:
            self._attend()
