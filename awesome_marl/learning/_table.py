"""Learners seated at a game, and the two ways to advance them without an env."""

import math
from collections.abc import Sequence

import numpy as np

from awesome_marl._checks import whole_number
from awesome_marl._types import Floats, Ints
from awesome_marl.games._noise import Noise
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning import _loop
from awesome_marl.learning._choice import SLACK
from awesome_marl.learning._learner import Learner
from awesome_marl.learning._seat import RAISED_BY_A_RULE
from awesome_marl.learning._state import source_of
from awesome_marl.learning.compiler._binding import machine_code

_RARE = 1e-8


class Table:
    """Both ways add the joint actions that they play to `counts`, in C order."""

    def __init__(
        self,
        game: StageGame,
        learners: Sequence[Learner],
        counts: Ints,
        noise: Noise,
        noise_rng: np.random.Generator,
    ) -> None:
        self._game, self._learners, self._counts = game, learners, counts
        self._seats = [learner._seat for learner in learners]
        self._rows = np.array([seat.row for seat in self._seats])
        self._payoffs, self._terms = _loop.game_arrays(game, noise)
        for player, learner in enumerate(learners):
            self._terms[[_loop.LOW, _loop.SCALE], player] = learner.payoff_units()
        self._tremble, self._noise_rng = noise.tremble, noise_rng
        self._actions = np.zeros(game.n_players, dtype=np.int64)
        self._is_interpreted = any(seat.is_interpreted for seat in self._seats)
        # Short enough for Ctrl-C to be prompt, even where a rule reads the whole payoff table.
        self._joints = np.empty(int(np.clip(5e7 // game.payoffs.size, 1, 2**14)), dtype=np.int64)
        self._rewards = np.empty((len(self._joints), game.n_players))

    def is_current(self) -> bool:
        """False once a learner has been reset, and so left the state that this table plays."""
        pairs = zip(self._learners, self._seats, strict=True)
        return all(learner._me is seat.state for learner, seat in pairs)

    def play(self, most: int) -> tuple[Ints, Floats]:
        """Play at most `most` rounds, exactly as the env would. Returns views of their joint
        actions and rewards."""
        play = machine_code(_loop.play, _loop.PLAY, interpreted=self._is_interpreted)
        joints = self._joints[:most]
        try:
            game = self._payoffs, self._terms, source_of(self._noise_rng)
            played = play(self._rows, *game, self._actions, joints, self._rewards, self._counts)
        except Exception as error:
            if not self._is_interpreted:
                error.add_note(RAISED_BY_A_RULE)
            raise
        if played < 0:
            raise self._seats[self._actions.argmin()].bad_strategy()
        self._attend()
        return self.latest(played)

    def latest(self, rounds: int) -> tuple[Ints, Floats]:
        """The first so many rounds of the latest call of `play`, even if that failed."""
        return self._joints[:rounds], self._rewards[:rounds]

    def holds_for(self) -> int:
        strategies = [self._executed(seat.state.strategy) for seat in self._seats]
        held = min(learner.holds_for(strategies) for learner in self._learners)
        return held if type(held) is int and held >= 0 else whole_number("holds_for()", held)

    def skip(self, rounds: int) -> None:
        """Draw a stretch in which every seat holds its strategy. Exact in distribution."""
        drawn = np.array(rounds)
        for learner, seat in zip(self._learners, self._seats, strict=True):
            strategy = seat.state.strategy
            if not abs(strategy[strategy > 0].sum() - 1) <= SLACK:
                raise seat.bad_strategy()
            drawn = _split(drawn, self._executed(strategy), learner._rng)
        self._counts += drawn.ravel()
        # The rules see one of the rounds, so that what ends a stretch is written once.
        last = int(drawn.argmax())
        drawn.flat[last] -= 1
        self._actions[:] = np.unravel_index(last, drawn.shape)
        for learner, seat in zip(self._learners, self._seats, strict=True):
            seat.state.rounds += rounds - 1
            learner.observe_counts(drawn)
        learn = machine_code(_loop.learn, _loop.LEARN, interpreted=self._is_interpreted)
        means = self._payoffs[last, : len(self._seats)]
        if learn(
            self._rows, self._actions, (means - self._terms[_loop.LOW]) / self._terms[_loop.SCALE]
        ):
            self._attend()

    def _executed(self, strategy: Floats) -> Floats:
        if not self._tremble:
            return strategy
        return (1 - self._tremble) * strategy + self._tremble / len(strategy)

    def _attend(self) -> None:
        for learner, seat in zip(self._learners, self._seats, strict=True):
            if seat.state.wants_python:
                learner._attend()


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


def can_be_tabled(policies: Sequence[object]) -> bool:
    """False if any is no learner, or overrides `act` or `observe`, which only an env calls."""
    return all(is_unchanged(policy, Learner) for policy in policies)


def is_unchanged(policy: object, base: type) -> bool:
    return isinstance(policy, base) and all(
        getattr(getattr(policy, name), "__func__", None) is getattr(base, name)
        for name in ("act", "observe")
    )
