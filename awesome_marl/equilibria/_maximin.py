"""The strategy with the best worst case, by linear programming."""

import contextlib
import functools

import numpy as np

from awesome_marl._errors import SolverError
from awesome_marl._types import Floats, is_shared
from awesome_marl.equilibria._exact import lemke_howson
from awesome_marl.equilibria._measures import TOLERANCE
from awesome_marl.games._spread import centred, ordinary_range

MANY_ACTIONS = 200
"""With more on both sides, the interior-point method is far quicker than the simplex."""


def maximin(matrix: Floats) -> tuple[Floats, float]:
    """The mix of columns whose worst row is best, and its value.

    Parameters
    ----------
    matrix : array
        The payoffs. With a row for each joint action of the others, they may correlate against the
        player.
    """
    # Minimax-Q meets the same small tables in match after match.
    solve = _remembered if matrix.size <= 1000 else _last if is_shared(matrix) else _solve
    strategy, value = solve(matrix.tobytes(), matrix.shape[1])
    return strategy.copy(), value


def saddle_point(matrix: Floats) -> tuple[Floats, Floats]:
    """The maximin mix of columns, and from the same program's duals, the rows' best defence."""
    scale = ordinary_range(matrix)
    if scale == np.ptp(matrix):
        return _program(matrix)
    # Extreme payoffs hide the others from the program, so its answer is checked on their scale.
    fine = centred(matrix, scale)
    for attempt in (matrix, fine.clip(-1, 1)):
        with contextlib.suppress(SolverError):
            strategy, defence = _program(attempt)
            if (defence @ fine).max() - (fine @ strategy).min() <= TOLERANCE:
                return strategy, defence
    if (exact := lemke_howson(matrix.T, -matrix.T)) is None:
        raise SolverError("no maximin strategy was found: extreme payoffs dwarf the rest")
    return exact[0], exact[1]


def _solve(content: bytes, n_actions: int) -> tuple[Floats, float]:
    matrix = np.frombuffer(content).reshape(-1, n_actions)
    strategy = saddle_point(matrix)[0]
    return strategy, float((matrix @ strategy).min())


def _cleaned(weights: Floats) -> Floats:
    kept = np.where(weights > 1e-12, weights, 0.0)
    return kept / kept.sum()


def _program(matrix: Floats) -> tuple[Floats, Floats]:
    from scipy.optimize import linprog

    n_actions = matrix.shape[1]
    # The variables are the probabilities, then the value.
    solution = linprog(
        c=np.append(np.zeros(n_actions), -1.0),
        A_ub=np.column_stack([-matrix, np.ones(len(matrix))]),
        b_ub=np.zeros(len(matrix)),
        A_eq=[np.append(np.ones(n_actions), 0.0)],
        b_eq=[1.0],
        bounds=[(0, None)] * n_actions + [(None, None)],
        method="highs-ipm" if min(matrix.shape) > MANY_ACTIONS else "highs",
        options={"maxiter": 1000 * sum(matrix.shape)},
    )
    if solution.status != 0:
        raise SolverError(f"no maximin strategy was found: {solution.message}")
    return _cleaned(solution.x[:-1]), _cleaned(-solution.ineqlin.marginals)


_remembered = functools.lru_cache(maxsize=4096)(_solve)
_last = functools.lru_cache(maxsize=1)(_solve)
"""Every seat of a count game asks about the same table."""
