"""Learners seated at a game, and the two ways to advance them without an env."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from awesome_marl._checks import whole_number
from awesome_marl._types import Floats, Ints
from awesome_marl.games._count_game import CountGame
from awesome_marl.games._noise import Noise
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning import _loop
from awesome_marl.learning._choice import SLACK
from awesome_marl.learning._learner import Learner
from awesome_marl.learning._seat import RAISED_BY_A_RULE
from awesome_marl.learning._state import State, source_of
from awesome_marl.learning.compiler._binding import machine_code

_RARE = 1e-8
_LONGEST_STRETCH, _WORK_A_STRETCH, _MOVES_A_STRETCH = 2**14, 5e7, 2**18
"""Short enough for Ctrl-C to be prompt, even where a rule reads the whole payoff table."""

Notes = tuple[Ints, Ints, Floats]
"""The `stops`, `snapshots` and `strategies` of `_loop.play`."""
_NO_NOTES = np.zeros(0, np.int64), np.zeros((0, 0), np.int64), np.zeros((0, 0))


class CompiledMatch:
    """Both ways add the rounds that they play to `tally`.

    It is a count for each joint action, in C order. For a count game it is `play_counted`'s
    earnings, and no rounds are skipped.
    """

    def __init__(
        self,
        game: StageGame,
        learners: Sequence[Learner],
        tally: NDArray[Any],
        noise: Noise,
        noise_rng: np.random.Generator | None,
    ) -> None:
        self._game, self._learners, self._counts = game, learners, tally
        self._seats = [learner._seat for learner in learners]
        self._states_made = State._made
        self._rows = np.array([seat.row for seat in self._seats])
        self._payoffs, self._terms = _loop.game_arrays(game, noise)
        self._terms[[_loop.LOW, _loop.SCALE]] = np.transpose([it.payoff_units() for it in learners])
        self._tremble, self._noise_rng = noise.tremble, noise_rng
        self._is_interpreted = any(seat.is_interpreted for seat in self._seats)
        self._is_counted, n_players = isinstance(game, CountGame), game.n_players
        self.may_hold = not self._is_counted and all(
            getattr(learner.holds_for, "__func__", None) is not Learner.holds_for
            for learner in learners
        )
        source, most = source_of(noise_rng) if noise_rng else 0, _WORK_A_STRETCH // game._size
        rounds = int(max(min(most, _LONGEST_STRETCH, _MOVES_A_STRETCH // n_players), 1))
        self._rewards = np.empty((rounds, n_players))
        loop: Any
        self._moves: Ints
        self._actions: Ints
        if self._is_counted:
            loop = machine_code(
                _loop.play_counted, _loop.PLAY_COUNTED, interpreted=self._is_interpreted
            )
            self._moves = self._actions = np.zeros((rounds, n_players), dtype=np.int64)
            scratch = np.zeros(tally.shape[1], np.int64)
            arguments = np.array(game._successors), source, scratch, tally
        else:
            loop = machine_code(_loop.play, _loop.PLAY, interpreted=self._is_interpreted)
            self._moves, self._actions = np.empty(rounds, np.int64), np.zeros(n_players, np.int64)
            arguments = source, self._actions  # type: ignore[assignment]
        self._words = tally.reshape(-1).view(np.int64)
        self._play = functools.partial(loop, self._rows, self._payoffs, self._terms, *arguments)

    def is_current(self) -> bool:
        """False once a learner has been reset, and so left the state that this match plays."""
        if self._states_made != State._made:
            pairs = zip(self._learners, self._seats, strict=True)
            if not all(learner._me is seat.state for learner, seat in pairs):
                return False
            self._states_made = State._made
        return True

    def play(self, most: int, notes: Notes = _NO_NOTES) -> int:
        """Play at most `most` rounds, exactly as the env would, and return how many."""
        try:
            played = self._play(self._moves[:most], self._rewards, self._words, *notes)
        except Exception as error:
            if not self._is_interpreted:
                error.add_note(RAISED_BY_A_RULE)
            raise
        if played < 0:
            raise self._seats[self._actions.argmin() % len(self._seats)].bad_strategy()
        if self._terms[_loop.IS_WAITING, 0]:
            self._attend()
        return played

    def moves(self, start: int, stop: int) -> NDArray[Any]:
        """These rounds of the latest call of `play`, even if that failed. See `actions_of`."""
        return self._moves[start:stop]

    def actions_of(self, moves: ArrayLike) -> Ints:
        """By round and player."""
        if self._is_counted:
            return np.array(moves)
        return np.column_stack(np.unravel_index(np.asarray(moves), self._game.action_counts))

    def rewards(self, rounds: int) -> Floats:
        return self._rewards[:rounds]

    def holds_for(self) -> int:
        if not self.may_hold:
            return 0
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
            if seat.state._words[_loop.WANTS_PYTHON]:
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


def can_be_compiled(policies: Sequence[object]) -> bool:
    """False if any is no learner, or overrides `act` or `observe`, which only an env calls."""
    return all(is_unchanged(policy, Learner) for policy in policies)


def is_unchanged(policy: object, base: type) -> bool:
    return isinstance(policy, base) and all(
        getattr(getattr(policy, name), "__func__", None) is getattr(base, name)
        for name in ("act", "observe")
    )
