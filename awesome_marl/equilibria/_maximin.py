"""The strategy with the best worst case, by linear programming."""

import functools

import numpy as np

from awesome_marl._errors import SolverError
from awesome_marl._types import Floats


def maximin(matrix: Floats) -> tuple[Floats, float]:
    """The mix of columns whose worst row is best, and its value.

    With a row for each joint action of the others, they may correlate against the player.
    """
    # Minimax-Q meets the same small tables in match after match.
    solve = _remembered if matrix.size <= 1000 else _solve
    strategy, value = solve(matrix.tobytes(), matrix.shape[1])
    return strategy.copy(), value


def _solve(content: bytes, n_actions: int) -> tuple[Floats, float]:
    from scipy.optimize import linprog

    matrix = np.frombuffer(content).reshape(-1, n_actions)
    # The variables are the probabilities, then the value.
    solution = linprog(
        c=np.append(np.zeros(n_actions), -1.0),
        A_ub=np.column_stack([-matrix, np.ones(len(matrix))]),
        b_ub=np.zeros(len(matrix)),
        A_eq=[np.append(np.ones(n_actions), 0.0)],
        b_eq=[1.0],
        bounds=[(0, None)] * n_actions + [(None, None)],
        options={"maxiter": 1000 * sum(matrix.shape)},
    )
    if solution.status != 0:
        raise SolverError(f"no maximin strategy was found: {solution.message}")
    strategy = np.where(solution.x[:-1] > 1e-12, solution.x[:-1], 0.0)
    strategy /= strategy.sum()
    return strategy, float((matrix @ strategy).min())


_remembered = functools.lru_cache(maxsize=4096)(_solve)
