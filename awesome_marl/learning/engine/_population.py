"""Many learners who meet in small groups. Each sees itself in the first seat."""

from collections.abc import Sequence

import numpy as np

from awesome_marl._types import Floats, Ints
from awesome_marl.games._noise import Noise
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._learner import Learner
from awesome_marl.learning.compiler._primitives import floats_at, next_uniform
from awesome_marl.learning.engine._columns import MEANS
from awesome_marl.learning.engine._round import BROKEN, PLAYING, play_round
from awesome_marl.learning.engine._table import LOOP, Table

_MOVES_A_CALL = 200_000
"""Few enough for Ctrl-C to be prompt."""
_MEETING = "int64[:, ::1], int64[::1], float64[::1]"
_MEET = f"({LOOP}, int64[::1], int64, int64, int64, {_MEETING}, int64[:, ::1], float64[::1])"


class PopulationTable(Table):
    """Each learner is a group by itself. `counts` has its moves, and `totals` its mean payoffs."""

    def __init__(
        self,
        game: StageGame,
        learners: Sequence[Learner],
        order: Ints,
        noise: Noise,
        rng: np.random.Generator,
    ) -> None:
        """`order` has a row for each learner, or for each edge."""
        super().__init__(game._new_tally(), noise, (len(learners), 1))
        for number, learner in enumerate(learners):
            self.seat(number, {0: learner}, rng)
        self._order, self._block, self._size = order.ravel().copy(), order.shape[1], game.n_players
        self._held = 0
        """The meetings so far."""
        self.counts = np.zeros((len(learners), game.action_counts[0]), dtype=np.int64)
        self.totals = np.zeros(len(learners))

    def play_until(self, rounds: int) -> None:
        size, order = self._size, self._order
        seats, actions = np.repeat(self._rows[0], size, axis=0), np.zeros(size, np.int64)
        outputs = seats, actions, np.zeros(size), self.counts, self.totals
        a_round = len(order) // size
        while self._held < rounds * a_round:
            last = min(rounds * a_round, self._held + 1 + _MOVES_A_CALL // size)
            self._held = self._run(_meet, _MEET, order, self._block, self._held, last, *outputs)
            start = (self._held - 1) % a_round * size
            for player, number in enumerate(order[start : start + size].tolist()):
                self._tend(number, actions[player:])


def _meet(
    house: Ints,
    seats: Ints,
    noises: Ints,
    statuses: Ints,
    order: Ints,
    block: int,
    held: int,
    last: int,
    meeting: Ints,
    actions: Ints,
    rewards: Floats,
    counts: Ints,
    totals: Floats,
) -> int:
    """Hold the meetings after number `held`, up to `last` or one that needs Python. Returns that.

    Each round shuffles `order`, keeping each `block` together, and seats it meeting by meeting. Any
    learners left over sit out.
    """
    size, status = len(meeting), PLAYING
    means, start = floats_at(house[MEANS], size), held % (len(order) // size) * size
    while held < last and status == PLAYING:
        if start == 0:
            _shuffle(order, block, noises[0])
        for player in range(size):
            for column in range(meeting.shape[1]):
                meeting[player, column] = seats[order[start + player], 0, column]
        status = play_round(house, meeting, noises[0], actions, rewards, own_first=True)
        for player in range(size if status != BROKEN else 0):
            counts[order[start + player], actions[player]] += 1
            totals[order[start + player]] += means[player]
        held, start = held + 1, start + size if start + 2 * size <= len(order) else 0
    return held


def _shuffle(order: Ints, block: int, noise: int) -> None:
    for last in range(len(order) // block - 1, 0, -1):
        chosen = int(next_uniform(noise) * (last + 1))
        for offset in range(block):
            here, there = last * block + offset, chosen * block + offset
            order[here], order[there] = order[there], order[here]
