"""The maximin strategy of a table, for rules that must solve one as they play.

`kit.maximin` calls SciPy, which a rule cannot, and takes a thousand times as long on a small table.
"""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import Floats
from awesome_marl.policies._part import Part

_ZERO = 1e-12
_LEAST_PIVOT = 1e-9
"""A near tie gives a tiny pivot, and dividing by that would ruin the table."""
_CLEARLY_POSITIVE = 1e-7
_GREEDY_PIVOTS = 20
"""For each action. After those it takes the first column that helps, so as not to circle."""
_MOST_PIVOTS = 10_000


class Solver(Part):
    def __init__(self, n_rows: int, n_actions: int) -> None:
        self.tableau = np.zeros((n_actions + 1, n_rows + 1))
        self.basic = np.zeros(n_actions, dtype=np.int64)  # The variable of each of its rows.
        self.others = np.zeros(n_rows, dtype=np.int64)  # That of each of its columns.


def solve(solver: Solver, payoffs: Floats, strategy: Floats) -> float:
    """Set `strategy` to the mix of columns whose worst row is best, and return that row's value.

    It runs the simplex method on the opponents' program, whose prices are the strategy.
    """
    n_rows, n_actions = payoffs.shape
    tableau = solver.tableau
    _set_up(solver, payoffs)
    for pivot in range(_MOST_PIVOTS * n_actions):
        column = _entering(solver, pivot < _GREEDY_PIVOTS * n_actions)
        if column < 0:
            break
        _pivot(solver, _leaving(solver, column), column)
    for action in range(n_actions):
        strategy[action] = 0.0
    for column in range(n_rows):
        if solver.others[column] >= n_rows and tableau[n_actions, column] > _ZERO:
            strategy[solver.others[column] - n_rows] = tableau[n_actions, column]
    total = kit.total(strategy)
    for action in range(n_actions):
        strategy[action] /= total
    value = math.inf
    for row in range(n_rows):
        value = min(value, dot(payoffs[row], strategy))
    return value


def was_unique(solver: Solver) -> bool:
    """Whether the last table surely had just one maximin strategy."""
    tableau, is_unique = solver.tableau, True
    for row in range(len(solver.basic)):
        is_unique &= tableau[row, -1] > _CLEARLY_POSITIVE
    return is_unique


def dot(payoffs: Floats, strategy: Floats) -> float:
    result = 0.0
    for action in range(len(strategy)):
        result += payoffs[action] * strategy[action]
    return result


def _set_up(solver: Solver, payoffs: Floats) -> None:
    n_rows, n_actions = payoffs.shape
    tableau, lowest = solver.tableau, math.inf
    for row in range(n_rows):
        for action in range(n_actions):
            lowest = min(lowest, payoffs[row, action])
    for row in range(n_rows):
        solver.others[row], tableau[n_actions, row] = row, -1.0
        for action in range(n_actions):
            tableau[action, row] = payoffs[row, action] - lowest + 1
    for action in range(n_actions):
        solver.basic[action], tableau[action, n_rows] = n_rows + action, 1.0


def _entering(solver: Solver, is_greedy: bool) -> int:
    costs, chosen = solver.tableau[-1], -1
    for column in range(len(solver.others)):
        if costs[column] >= -_ZERO:
            continue
        if chosen < 0 or (
            costs[column] < costs[chosen] - _ZERO
            if is_greedy
            else solver.others[column] < solver.others[chosen]
        ):
            chosen = column
    return chosen


def _leaving(solver: Solver, column: int) -> int:
    """Of the rows that nearly tie, the one with the largest pivot (Harris's test)."""
    tableau, least = solver.tableau, math.inf
    for row in range(len(solver.basic)):
        if tableau[row, column] > _LEAST_PIVOT:
            least = min(least, (max(tableau[row, -1], 0.0) + _LEAST_PIVOT) / tableau[row, column])
    chosen, largest = 0, _LEAST_PIVOT
    for row in range(len(solver.basic)):
        if (
            tableau[row, column] > largest + _ZERO
            and tableau[row, -1] <= least * tableau[row, column]
        ):
            chosen, largest = row, tableau[row, column]
    return chosen


def _pivot(solver: Solver, row: int, column: int) -> None:
    tableau = solver.tableau
    leading, inverse = tableau[row], 1 / tableau[row, column]
    leading[column] = 1.0
    for place in range(len(leading)):
        leading[place] *= inverse
    for other in range(len(tableau)):
        if other != row:
            cells, factor = tableau[other], tableau[other, column]
            cells[column] = 0.0
            for place in range(len(leading)):
                cells[place] -= factor * leading[place]
    solver.basic[row], solver.others[column] = solver.others[column], solver.basic[row]
