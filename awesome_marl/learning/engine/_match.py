"""One group of learners, round after round, or a whole stretch at once while they all hold."""

import math
from collections.abc import Sequence

import numpy as np

from awesome_marl._checks import whole_number
from awesome_marl._types import Floats, Ints
from awesome_marl.games._noise import Noise
from awesome_marl.games._tally import Tally
from awesome_marl.learning._choice import SLACK
from awesome_marl.learning._learner import Learner
from awesome_marl.learning.compiler._binding import machine_code
from awesome_marl.learning.compiler._primitives import floats_at
from awesome_marl.learning.engine._columns import N_ACTIONS, STRATEGY
from awesome_marl.learning.engine._round import LEARN, PLAYING, learn, play_round
from awesome_marl.learning.engine._table import LOOP, Table

_RARE = 1e-8
_LONGEST_STRETCH, _WORK_A_STRETCH, _MOVES_A_STRETCH = 2**14, 5e7, 2**18
"""Short enough for Ctrl-C to be prompt, even where a rule reads the whole payoff table."""

Notes = tuple[Ints, Ints, Floats]
"""The `stops`, `snapshots` and `strategies` of `_play`."""
_NO_NOTES = np.zeros(0, np.int64), np.zeros((0, 0), np.int64), np.zeros((0, 0))
_ROWS = "int64[:, ::1], float64[:, ::1]"
_PLAY = f"({LOOP}, {_ROWS}, int64[::1], int64[::1], {_ROWS})"


class MatchTable(Table):
    """`actions` and `rewards` start with the rounds of the latest `play`, even if that failed."""

    def __init__(
        self,
        learners: Sequence[Learner],
        tally: Tally,
        noise: Noise,
        noise_rng: np.random.Generator | None,
    ) -> None:
        super().__init__(tally, noise, (1, len(learners)))
        self.seat(0, dict(enumerate(learners)), noise_rng)
        self._learners, self._tremble = learners, noise.tremble
        self.may_hold = tally.joint_counts is not None and all(
            getattr(learner.holds_for, "__func__", None) is not Learner.holds_for
            for learner in learners
        )
        most = _WORK_A_STRETCH // tally.game._size, _MOVES_A_STRETCH // len(learners)
        shape = int(max(min(*most, _LONGEST_STRETCH), 1)), len(learners)
        self.actions, self.rewards = np.empty(shape, np.int64), np.empty(shape)
        self._words = tally.values.reshape(-1).view(np.int64)

    def play(self, most: int, notes: Notes = _NO_NOTES) -> int:
        """Play at most `most` rounds, exactly as the env would, and return how many."""
        played = self._run(_play, _PLAY, self.actions[:most], self.rewards, self._words, *notes)
        if self.statuses[0] != PLAYING:
            self._tend(0, self.actions[played - 1])
        return played

    def holds_for(self) -> int:
        if not self.may_hold:
            return 0
        strategies = [self._executed(learner._me.strategy) for learner in self._learners]
        held = min(learner.holds_for(strategies) for learner in self._learners)
        return held if type(held) is int and held >= 0 else whole_number("holds_for()", held)

    def skip(self, rounds: int) -> Ints:
        """Draw a stretch in which every seat holds its strategy, and return its joint counts.

        It is exact in distribution.
        """
        drawn = np.array(rounds)
        for learner in self._learners:
            strategy = learner._me.strategy
            if not abs(strategy[strategy > 0].sum() - 1) <= SLACK:
                raise learner._seat.bad_strategy()
            drawn = _split(drawn, self._executed(strategy), learner._rng)
        self._tally.values += drawn.ravel()
        # The rules see one of the rounds, so that what ends a stretch is written once.
        last = tuple(map(int, np.unravel_index(drawn.argmax(), drawn.shape)))
        whole, drawn = drawn, drawn.copy()
        drawn[last] -= 1
        for learner in self._learners:
            learner._me.rounds += rounds - 1
            learner.observe_counts(drawn)
        actions, means = np.array(last), np.array(self._tally.game._paid(last))
        compiled = machine_code(learn, LEARN, interpreted=self._is_interpreted)
        if compiled(self._rows[0], actions, means, False) != PLAYING:
            self._tend(0, actions)
        return whole

    def _executed(self, strategy: Floats) -> Floats:
        if not self._tremble:
            return strategy
        return (1 - self._tremble) * strategy + self._tremble / len(strategy)


def _play(
    house: Ints,
    seats: Ints,
    noises: Ints,
    statuses: Ints,
    actions: Ints,
    rewards: Floats,
    tally: Ints,
    stops: Ints,
    snapshots: Ints,
    strategies: Floats,
) -> int:
    """Fill `actions` and `rewards` round by round, or stop early for Python. Returns the rounds.

    After each number of rounds in `stops`, it fills the next row of `snapshots` with the `tally`,
    and of `strategies` with all the seats'. It does not for the round in which it stops early.
    """
    noted, group, noise = 0, seats[0], noises[0]
    for now in range(len(actions)):
        status = play_round(house, group, noise, actions[now], rewards[now], own_first=False)
        if status != PLAYING:
            statuses[0] = status
            return now + 1
        if noted < len(stops) and stops[noted] == now + 1:
            _note(group, tally, snapshots[noted], strategies[noted])
            noted += 1
    return len(actions)


def _note(seats: Ints, tally: Ints, snapshot: Ints, strategies: Floats) -> None:
    for word in range(len(tally)):
        snapshot[word] = tally[word]
    filled = 0
    for player in range(len(seats)):
        for chance in floats_at(seats[player, STRATEGY], seats[player, N_ACTIONS]):
            strategies[filled] = chance
            filled += 1


def _split(counts: Ints, strategy: Floats, rng: np.random.Generator) -> Ints:
    """Share each count among the actions, along a new last axis."""
    split, left = np.zeros((*counts.shape, len(strategy)), dtype=np.int64), 1.0
    # On the support alone: NumPy gives any rounding remainder to the last action.
    common = strategy >= _RARE
    for action in np.flatnonzero((strategy > 0) & ~common):
        # NumPy rounds 1 - p, which biases a tiny p. Thinning twice by its root is the same draw.
        root = math.sqrt(strategy[action] / left)
        split[..., action] = rng.binomial(rng.binomial(counts, root), root)
        counts, left = counts - split[..., action], left - strategy[action]
    split[..., common] = rng.multinomial(counts, np.minimum(strategy[common] / left, 1))
    return split
