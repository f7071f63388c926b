"""Self-play from many starting strategies, and the equilibrium at which each run ends."""

import inspect
import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from awesome_marl._checks import MAX_ROUNDS, checked_seed, whole_number
from awesome_marl._errors import InputError, UnsupportedGameError
from awesome_marl._types import Count, Floats, Ints, Profile
from awesome_marl.arena.match._play import play
from awesome_marl.arena.studies._continua import continua, nearest_in
from awesome_marl.equilibria._enumeration import nash_equilibria
from awesome_marl.evolution._replicator import replicator
from awesome_marl.games._load import GameLike, load_game
from awesome_marl.games._stage_game import StageGame
from awesome_marl.games._symmetry import require_symmetry
from awesome_marl.learning._protocol import PolicyLike, strategy_of
from awesome_marl.seating._registry import is_policy_object, label_of, make_policy, resolve

NEAR = 0.1
"""A run ends at an equilibrium if no probability is further from that equilibrium's."""
_MOST_STEPS = 100
_REPLICATOR_TIME_A_ROUND = 0.05


class Basins(NamedTuple):
    """Where runs from many starts end. A profile has a strategy for each of the two players."""

    starts: Floats
    """By run, player and action."""
    ends: Floats
    """Likewise."""
    equilibria: Floats
    """By equilibrium, player and action. The extreme ones come first. Any others are points inside
    a continuum of equilibria, near which runs end."""
    reached: Ints
    """For each run, the equilibrium at which it ends, or -1 for none."""

    @property
    def shares(self) -> Floats:
        """For each equilibrium, the share of the runs that end at it."""
        counts = np.bincount(self.reached + 1, minlength=len(self.equilibria) + 1)
        return counts[1:] / len(self.reached)


def basins(
    game: GameLike,
    policy: PolicyLike | None = None,
    *,
    steps: int = 20,
    rounds: Count = 2000,
    seed: int | None = 0,
) -> Basins:
    """Find which starting strategies lead to which equilibrium, in self-play.

    A run ends at an equilibrium if every probability is within 0.1 of it. Exploration is left out
    where a learner shows its `learned_strategy`. For fictitious play, the beliefs are followed.
    Where runs end inside a continuum of equilibria, enough of its points are listed to cover them.

    Parameters
    ----------
    game : game
        A 2x2 game, or a symmetric 3x3 one. In the latter, both players start alike.
    policy : policy, optional
        A name or class that takes `initial_strategy` or `initial_beliefs`. The default is the
        replicator dynamics, with 20 rounds to each unit of time for payoffs on [0, 1].
    steps : int, default 20
        The number of starts along each side of the square or the triangle.
    rounds : int, default 2,000
        The length of each run.
    seed : int or None, default 0
        Each run has a seed of its own, which follows from this one.

    Examples
    --------
    >>> am.basins("prisoners_dilemma", "iga", steps=3).shares
    array([1.])
    """
    game = load_game(game)
    starts, stops = grid_of_starts(game, steps), [whole_number("rounds", rounds, 1, MAX_ROUNDS)]
    ends = paths_from(starts, game, policy, stops, seed)[:, -1]
    extreme = np.array(nash_equilibria(game))
    reached = _reached(ends, extreme)
    inner = _inner_equilibria(ends[reached < 0], extreme)
    equilibria = np.array([*extreme, *inner])
    reached = np.where(reached < 0, _reached(ends, equilibria), reached)
    return Basins(starts, ends, equilibria, reached)


def _reached(ends: Floats, equilibria: Floats) -> Ints:
    distances = np.abs(ends[:, None] - equilibria).max(axis=(2, 3))
    return np.where(distances.min(axis=1) <= NEAR, distances.argmin(axis=1), -1)


def _inner_equilibria(ends: Floats, extreme: Floats) -> list[Floats]:
    """Points of the continua, so that each end that is near a continuum is near one of them."""
    found: list[Floats] = []
    for continuum in continua(extreme):
        lows = np.array([corners.min(axis=0) for corners in continuum])
        highs = np.array([corners.max(axis=0) for corners in continuum])
        # Most ends are too far for a linear program to be worth solving.
        for end in ends[np.abs(ends - ends.clip(lows, highs)).max(axis=(1, 2)) <= NEAR]:
            if not any(np.abs(end - point).max() <= NEAR for point in found):
                point = nearest_in(continuum, end)
                if np.abs(end - point).max() <= NEAR:
                    found.append(point)
    return found


def grid_of_starts(game: StageGame, steps: int) -> Floats:
    """The middles of equal cells, by run, player and action."""
    steps = whole_number("steps", steps, 1, _MOST_STEPS)
    if game.action_counts == (2, 2):
        middles = [[chance, 1 - chance] for chance in (np.arange(steps) + 0.5) / steps]
        return np.array(list(itertools.product(middles, repeat=2)))
    if game.action_counts != (3, 3):
        raise UnsupportedGameError("this needs a 2x2 game, or a symmetric 3x3 one")
    require_symmetry(game, "the triangle")
    corners = [(a, b, steps - 1 - a - b) for a in range(steps) for b in range(steps - a)]
    return np.repeat((np.array(corners)[:, None] + 1 / 3) / steps, 2, axis=1)


def paths_from(
    starts: Floats, game: StageGame, policy: Any, stops: Sequence[int], seed: int | None
) -> Floats:
    """By run, stop, player and action."""
    if policy is None:
        times = np.array(stops) * _REPLICATOR_TIME_A_ROUND / game._scales.max()
        return np.array([np.stack(replicator(game, start, times), axis=1) for start in starts])  # type: ignore[arg-type]
    seeds = np.random.SeedSequence(checked_seed(seed)).generate_state(len(starts)).tolist()
    return np.array([_path(game, policy, *run, stops) for run in zip(starts, seeds, strict=True)])


def _path(
    game: StageGame, policy: Any, start: Floats, seed: int, stops: Sequence[int]
) -> list[Profile]:
    options = [_start_option(policy, start, seat) for seat in range(2)]
    learners = [make_policy(policy, game, seat, seed, **it) for seat, it in enumerate(options)]
    path: list[Profile] = []

    def note(_: object) -> None:
        path.append(_position(learners, game))

    play(game, learners, stops[-1], seed, checkpoints=stops, callback=note)
    return path


def _start_option(policy: Any, start: Floats, seat: int) -> dict[str, Floats]:
    taken = () if is_policy_object(policy) else inspect.signature(resolve(policy)[1]).parameters
    if "initial_beliefs" in taken:
        return {"initial_beliefs": start}
    if "initial_strategy" in taken:
        return {"initial_strategy": start[seat]}
    raise InputError(
        f"{label_of(policy)} has no option initial_strategy, so it cannot start at one"
    )


def _position(learners: Sequence[Any], game: StageGame) -> Profile:
    if isinstance(getattr(learners[0], "beliefs", None), tuple):
        return learners[1].beliefs[0], learners[0].beliefs[1]
    position = []
    for learner in learners:
        strategy = getattr(learner, "learned_strategy", None)
        if strategy is None and (strategy := strategy_of(learner, game.action_counts[0])) is None:
            raise InputError(f"{label_of(learner)} shows no strategy, so it has no path")
        position.append(np.array(strategy))
    return position
