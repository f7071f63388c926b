"""What the plot of a match needs from between its checkpoints: modes, and each action's debut."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from awesome_marl._types import Ints
from awesome_marl.games._tally import Tally

MOST_SEATS = 20
"""That a plot shows."""
UNKNOWN_MODE = "not logged"
_MOST_DEBUTS = 8
"""With more actions in all, their debuts would crowd the legends, and slow the match."""


class Spell(NamedTuple):
    after: int
    """The rounds of the match before it began."""
    mode: str


class ModeReader:
    """It reads a learner's bounded log as the match goes on, and so misses little of it."""

    def __init__(self, learner: Any) -> None:
        self._learner, self._state, self._read = learner, learner.me, learner._entries
        self._first = Spell(0, getattr(learner, "mode", learner.phase))
        self._later: list[tuple[int, bool, Ints]] = []
        """For each reading: the round of the last one, whether entries were lost, and the rest."""
        self._played = 0

    def read(self, played: int) -> None:
        learner = self._learner
        if learner.me is not self._state:  # A callback has reset it, after the last reading.
            self._state, self._read = learner.me, 0
            self._later.append((self._played, True, np.zeros((0, 4), dtype=np.int64)))
        if learner._entries > self._read:
            rows = learner._logged_since(self._read)
            rows[:, 0] += played - learner.me.rounds
            self._later.append((self._played, len(rows) < learner._entries - self._read, rows))
        self._read, self._played = learner._entries, played

    def spells(self) -> list[Spell]:
        found, names = [self._first], self._learner._modes
        for since, has_a_gap, rows in self._later:
            found += [Spell(since, UNKNOWN_MODE)] * has_a_gap
            changes = rows[np.diff(rows[:, -1], prepend=-1) != 0].tolist()
            found += [Spell(row[0], names[row[-1]]) for row in changes]
        return found


class Debuts:
    """`rounds` has the first round of each seat and action, if that was played by itself."""

    def __init__(self, tally: Tally) -> None:
        sizes, self._tally = tally.game.action_counts, tally
        seats = enumerate(sizes if sum(sizes) <= _MOST_DEBUTS else ())
        self._awaited = [(seat, action) for seat, size in seats for action in range(size)]
        self.rounds: dict[tuple[int, int], int] = {}

    def note(self, actions: Ints | Sequence[Sequence[int]]) -> None:
        """These are the latest rounds that the tally has counted."""
        for seat, action in self._awaited:
            if isinstance(actions, np.ndarray):
                hits: Any = np.flatnonzero(actions[:, seat] == action)
            else:
                hits = [now for now, joint in enumerate(actions) if joint[seat] == action]
            if len(hits):
                self._awaited = [it for it in self._awaited if it != (seat, action)]
                counts = self._tally.action_counts()[seat]
                if counts[action] == len(hits):  # Or it first came in rounds drawn at once.
                    self.rounds[seat, action] = int(counts.sum() - len(actions) + hits[0] + 1)
