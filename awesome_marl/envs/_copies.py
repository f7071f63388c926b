"""Many copies of a repeated game in arrays: what both vector envs step."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from awesome_marl._types import Floats, Ints, Observation
from awesome_marl.games._noise import Noise
from awesome_marl.games._observations import layout_of
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning.compiler._binding import is_interpreting, machine_code
from awesome_marl.learning.engine._copies import CopiesTable
from awesome_marl.learning.engine._round import IDLE, PLAYING

_TAKE = "(int64[:, ::1], int64[::1], int64[::1], int64[::1], int64[:, ::1])"
_RECORD = "(int64[:, ::1], int64[::1], int64[:, :, ::1], int64[::1])"
_ENCODE = "(int64[:, :, ::1], int64[:, ::1], float32[:, :, ::1])"


class Copies:
    def __init__(
        self,
        game: StageGame,
        count: int,
        open_seats: Sequence[int],
        memory: int,
        own_first: bool,
        noise: Noise,
    ) -> None:
        self._layout = layout_of(game.action_counts)
        self._table = CopiesTable(game._new_tally(), noise, (count, game.n_players))
        self._sizes, self._open = np.array(game.action_counts), np.array(open_seats)
        self._shape = count, len(open_seats), memory * self._layout.width
        self._starts = np.array(
            [self._layout.starts(seat if own_first else 0) for seat in open_seats]
        )
        self._actions = np.zeros((count, game.n_players), dtype=np.int64)
        self._watchers: set[int] = set()
        """The copies with a learner that must be shown each episode's start."""
        self.history = np.tile(self._sizes, (count, memory, 1))
        """By copy, age and player: the action, or the number of actions for "no move yet"."""
        self.rounds = np.zeros(count, dtype=np.int64)
        self.statuses = self._table.statuses
        plain = is_interpreting()
        self._take = machine_code(_take, _TAKE, interpreted=plain)
        self._record = machine_code(_record, _RECORD, interpreted=plain)
        self._encode = machine_code(_encode, _ENCODE, interpreted=plain)

    def seat(
        self, copy: int, learners: Mapping[int, Any], noise: np.random.Generator | None
    ) -> None:
        self._table.seat(copy, learners, noise)
        self._watchers.discard(copy)
        if any(learner._watches_episodes() for learner in learners.values()):
            self._watchers.add(copy)
            self._show(copy)

    def restart(self, which: NDArray[np.bool_] | slice) -> None:
        """Begin new episodes."""
        self.history[which], self.rounds[which] = self._sizes, 0
        if self._watchers:
            for copy in self._watchers.intersection(np.arange(len(self.rounds))[which].tolist()):
                self._show(copy)

    def rest(self, which: NDArray[np.bool_] | None) -> None:
        """These copies sit out the steps to come."""
        self.statuses[:] = PLAYING if which is None else np.where(which, IDLE, PLAYING)

    def step(self, given: Any) -> Floats | None:
        """Every player's reward; or None, with nothing changed, unless `given` is an integer array
        with a legal action for each copy and open seat."""
        if given.shape != self._shape[:2] or given.dtype.kind not in "iu":
            return None
        given = np.ascontiguousarray(given, dtype=np.int64)
        if not self._take(given, self._open, self._sizes, self.statuses, self._actions):
            return None
        for copy in self._table.follow_resets():
            self._show(copy)
        rewards = np.zeros(self._actions.shape)
        self._table.play(self._actions, rewards)
        self._record(self._actions, self.statuses, self.history, self.rounds)
        return rewards

    def observations(self) -> Observation:
        """By copy and open seat."""
        observations = np.zeros(self._shape, dtype=np.float32)
        self._encode(self.history, self._starts, observations)
        return observations

    def state(self, copy: int) -> Observation:
        """In seat order."""
        return self._layout.encode_history(self.history[copy])

    def _show(self, copy: int) -> None:
        for learner in self._table.learners(copy).values():
            learner.before_acting(self.state(copy))


def _take(given: Ints, open_seats: Ints, sizes: Ints, statuses: Ints, actions: Ints) -> bool:
    are_legal = True
    for column in range(len(open_seats)):
        seat = open_seats[column]
        size = sizes[seat]
        for copy in range(len(given)):
            action = actions[copy, seat] = given[copy, column]
            are_legal &= (statuses[copy] == IDLE) | ((action >= 0) & (action < size))
    return are_legal


def _record(actions: Ints, statuses: Ints, history: Ints, rounds: Ints) -> None:
    for player in range(actions.shape[1]):
        for age in range(history.shape[1] - 1, -1, -1):
            for copy in range(len(rounds)):
                if statuses[copy] != IDLE:
                    later = history[copy, age - 1, player] if age else actions[copy, player]
                    history[copy, age, player] = later
    for copy in range(len(rounds)):
        rounds[copy] += statuses[copy] != IDLE


def _encode(history: Ints, starts: Ints, observations: Observation) -> None:
    copies, memory, n_players = history.shape
    width = observations.shape[2] // memory
    for seat in range(len(starts)):
        for age in range(memory):
            for player in range(n_players):
                start = age * width + starts[seat, player]
                for copy in range(copies):
                    observations[copy, seat, start + history[copy, age, player]] = 1
