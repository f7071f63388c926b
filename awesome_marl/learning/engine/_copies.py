"""Many copies of one match, a round at a time, with seats left open."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from awesome_marl._errors import UnsupportedGameError
from awesome_marl._types import Floats, Ints
from awesome_marl.learning.engine import _memory
from awesome_marl.learning.engine._columns import STRATEGIES
from awesome_marl.learning.engine._round import BROKEN, IDLE, PLAYING, play_round
from awesome_marl.learning.engine._table import LOOP, Table

_PLAY = f"({LOOP}, int64[:, ::1], float64[:, ::1])"


class CopiesTable(Table):
    """Each group is a copy. All must get learners in the same seats."""

    def seat(
        self, group: int, learners: Mapping[int, Any], noise: np.random.Generator | None
    ) -> None:
        for learner in learners.values():
            if learner._seat.row[STRATEGIES]:
                raise UnsupportedGameError(f"{type(learner).__name__} cannot play an open seat")
        super().seat(group, learners, noise)

    def play(self, actions: Ints, rewards: Floats) -> None:
        """One round in each copy that is not IDLE. The open seats' `actions` must be legal."""
        if self._run(_play, _PLAY, actions, rewards):
            for copy in np.flatnonzero(self.statuses > PLAYING).tolist():
                self._tend(copy, actions[copy])


def _play(
    house: Ints, seats: Ints, noises: Ints, statuses: Ints, actions: Ints, rewards: Floats
) -> bool:
    """Tells whether any copy needs Python."""
    needs_python, ahead = False, _memory.copies_ahead(seats[0])
    for copy in range(len(statuses)):
        if statuses[copy] == IDLE:
            continue
        _memory.before_playing(seats, copy, ahead)
        group, noise = seats[copy], noises[copy]
        statuses[copy] = play_round(house, group, noise, actions[copy], rewards[copy], False)
        if statuses[copy] == BROKEN:
            return True
        needs_python |= statuses[copy] != PLAYING
    return needs_python
