"""The equilibrium with the highest social welfare: the sum of the players' payoffs."""

import functools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from awesome_marl._types import Floats, Profile
from awesome_marl.equilibria._enumeration import can_be_listed, nash_equilibria
from awesome_marl.equilibria._logit import logit_guesses
from awesome_marl.equilibria._measures import joint_distribution
from awesome_marl.equilibria._nash import (
    first_equilibrium,
    logit_priors,
    nash_equilibrium,
    pure_equilibria,
    pure_profile,
)
from awesome_marl.equilibria._system import FlatGame
from awesome_marl.games._load import GameLike, load_game
from awesome_marl.games._stage_game import StageGame

_OPTIMALITY_GAP = 1e-6
_MAX_NODES = 2_000
_MAX_PROGRAM_ACTIONS = 60
_MAX_SEARCH_ACTIONS = 500
_MAX_BOUND_ENTRIES = 1_000_000


class WelfareEquilibrium(NamedTuple):
    """What `welfare_equilibrium` returns."""

    profile: tuple[Floats, ...]
    """A strategy for each player."""
    welfare: float
    """The sum of the players' payoffs."""
    optimal: bool
    """True if no equilibrium does better by over 1e-6 of the summed payoff ranges.
    False if `profile` is only the best that was found."""


def welfare_equilibrium(game: GameLike) -> WelfareEquilibrium:
    """Find a Nash equilibrium with the best sum of payoffs that the solver can reach.

    Parameters
    ----------
    game : game
        Anything that `load_game` takes.

    Examples
    --------
    >>> am.welfare_equilibrium("stag_hunt").welfare
    8.0
    """
    game = load_game(game)
    profile, optimal = _search(game)
    welfare = float(np.vdot(game.payoffs.sum(axis=0), joint_distribution(profile)))
    return WelfareEquilibrium(tuple(strategy.copy() for strategy in profile), welfare, optimal)


@functools.lru_cache(maxsize=16)
def _search(game: StageGame) -> tuple[Profile, bool]:
    weights = np.minimum(game._ranges, game._ordinary_scales) / game._ordinary_scales.max()
    weights = weights / (weights.sum() or 1.0)
    welfare = np.tensordot(weights, game._ordinary, axes=1)
    best_value, best, bound = -np.inf, nash_equilibrium(game), float(welfare.max())
    for found in _findings(game, weights, welfare):
        if isinstance(found, float):
            bound = min(bound, found)
        elif found is not None:
            value = np.vdot(welfare, joint_distribution(found))
            if value > best_value + 1e-12:
                best_value, best = value, tuple(found)
        if best_value >= bound - _OPTIMALITY_GAP:
            return best, True
    return best, False


def _findings(
    game: StageGame, weights: Floats, welfare: Floats
) -> Iterator[Profile | float | None]:
    """Equilibria, and upper bounds on any equilibrium's welfare, the cheapest first."""
    yield nash_equilibrium(game)
    if len(pure := pure_equilibria(game)):
        yield pure_profile(game, pure[welfare[*pure.T].argmax()])
    if game._has_extremes:  # The programs below cannot see past them.
        if can_be_listed(game):
            yield from (listed := nash_equilibria(game))
            yield max(float(np.vdot(welfare, joint_distribution(it))) for it in listed)
        return
    n_actions = sum(game.action_counts)
    if welfare.size * n_actions <= _MAX_BOUND_ENTRIES:
        yield _correlated_bound(game._unit, welfare)
    if n_actions > _MAX_SEARCH_ACTIONS:
        return
    flat = FlatGame(game._unit)
    if game.n_players == 2 and n_actions <= _MAX_PROGRAM_ACTIONS:
        solution = _mixed_integer_program(game._unit, weights)
        if solution.x is not None:
            played = solution.x[n_actions : 2 * n_actions] > 0.5
            yield first_equilibrium(game, flat, [solution.x[:n_actions] * played])
        if solution.status == 0:
            yield float(-solution.mip_dual_bound)
    for prior in logit_priors(n_actions):
        yield first_equilibrium(game, flat, logit_guesses(flat, prior))


def _correlated_bound(unit: Floats, welfare: Floats) -> float | None:
    """The best correlated equilibrium's welfare. Every Nash equilibrium is a correlated one."""
    from scipy import sparse
    from scipy.optimize import linprog

    cells = np.arange(welfare.size).reshape(welfare.shape)
    blocks = []
    for player, table in enumerate(unit):
        rows = np.moveaxis(table, player, 0).reshape(table.shape[player], -1)
        for advised, columns in enumerate(np.moveaxis(cells, player, 0)):
            gains = sparse.coo_array(rows - rows[advised])
            placed = (gains.data, (gains.row, columns.ravel()[gains.col]))
            blocks.append(sparse.coo_array(placed, shape=(len(rows), welfare.size)))
    constraints = sparse.vstack(blocks)
    solution = linprog(
        -welfare.ravel(),
        A_ub=constraints,
        b_ub=np.zeros(constraints.shape[0]),
        A_eq=np.ones((1, welfare.size)),
        b_eq=[1.0],
        options={"maxiter": 20_000},
    )
    return float(-solution.fun) if solution.status == 0 else None


def _mixed_integer_program(unit: Floats, weights: Floats) -> Any:
    """Sandholm, Gilpin and Conitzer (2005): every action is either unplayed or has no regret.

    The variables are the probabilities, a binary "played" for each action, and the two payoffs.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    rows, columns = unit.shape[1:]
    size = rows + columns
    values = np.block([[np.zeros((rows, rows)), unit[0]], [unit[1].T, np.zeros((columns,) * 2)]])
    owner = np.repeat(np.eye(2), (rows, columns), axis=0)
    each, nothing = np.eye(size), np.zeros((size, size))
    return milp(
        c=np.concatenate([np.zeros(2 * size), -weights]),
        integrality=np.repeat([0, 1, 0], [size, size, 2]),
        bounds=Bounds(0, 1),
        constraints=[
            LinearConstraint(np.hstack([owner.T, np.zeros((2, size + 2))]), 1, 1),
            LinearConstraint(np.hstack([each, -each, np.zeros((size, 2))]), ub=0),
            LinearConstraint(np.hstack([-values, nothing, owner]), lb=0),
            LinearConstraint(np.hstack([-values, each, owner]), ub=1),
        ],
        options={"node_limit": _MAX_NODES, "mip_rel_gap": 1e-8},
    )
