"""Two-player games in whole numbers, where a tie is a tie and nothing else is.

A player's polytope is {x >= 0 : x @ payoffs <= 1}, for positive payoffs. Its vertices are visited
by integer pivoting, with ties broken lexicographically.
"""

import functools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from awesome_marl._types import Floats

_PLAIN_DENOMINATOR = 10**6
_MOST_WORK = 3_000_000
"""Pivots times payoffs, for one equilibrium. That is some seconds."""


class Tableau(NamedTuple):
    """A vertex. Variables are numbered: the weights of the rows, then the slacks of the columns."""

    cells: NDArray[Any]
    """A row for each basic variable; a column for each of the others, and then the values."""
    basic: tuple[int, ...]
    others: tuple[int, ...]
    determinant: int = 1

    def leaving(self, column: int) -> int:
        """The row whose variable first reaches zero as that of `column` grows."""
        steps = self.cells[:, column].tolist()
        rows = [row for row, step in enumerate(steps) if step > 0]
        for values in self._tie_breakers():
            ratio = functools.cmp_to_key(lambda a, b, v=values: v[a] * steps[b] - v[b] * steps[a])  # type: ignore[misc]
            least = ratio(min(rows, key=ratio))
            if len(rows := [row for row in rows if ratio(row) == least]) == 1:
                break
        return rows[0]

    def pivoted(self, row: int, column: int) -> "Tableau":
        old, pivot = self.cells, self.cells[row, column]
        cells = (old * pivot - np.outer(old[:, column], old[row])) // self.determinant
        cells[:, column], cells[row] = -old[:, column], old[row]
        cells[row, column] = self.determinant
        basic, others = list(self.basic), list(self.others)
        basic[row], others[column] = others[column], basic[row]
        return Tableau(cells, tuple(basic), tuple(others), pivot)

    def positive(self) -> dict[int, int]:
        return {it: value for it, value in zip(self.basic, self.cells[:, -1], strict=True) if value}

    def strategy(self) -> Floats:
        positive = self.positive()
        weights = [positive.get(row, 0) for row in range(len(self.others))]
        total = sum(weights)
        return np.array([weight / total for weight in weights])

    def _tie_breakers(self) -> Iterator[list[int]]:
        yield self.cells[:, -1].tolist()
        for slack in range(len(self.others), len(self.others) + len(self.basic)):
            if slack in self.others:
                yield self.cells[:, self.others.index(slack)].tolist()
            else:
                yield [int(variable == slack) for variable in self.basic]


def origin(payoffs: Floats) -> Tableau:
    """`payoffs` go to the player who picks a column. The polytope is of mixes of the rows."""
    exact = list(map(_meant, payoffs.T.ravel().tolist()))
    scale, low = math.lcm(*(it.denominator for it in exact)), min(exact)
    rows, columns = payoffs.shape
    cells = np.ones((columns, rows + 1), dtype=object)
    whole = np.array([int((it - low) * scale) + 1 for it in exact], dtype=object)
    cells[:, :-1] = whole.reshape(columns, rows)
    return Tableau(cells, tuple(range(rows, rows + columns)), tuple(range(rows)))


def vertices(payoffs: Floats) -> list[tuple[Floats, frozenset[int]]]:
    """Each mix of rows that is a vertex, and its positive variables."""
    waiting, found = [origin(payoffs)], {}
    seen = {sum(1 << variable for variable in waiting[0].basic)}
    while waiting:
        tableau = waiting.pop()
        if min(positive := frozenset(tableau.positive())) < len(payoffs):
            found[positive] = tableau.strategy()
        basis = sum(1 << variable for variable in tableau.basic)
        for column, entering in enumerate(tableau.others):
            row = tableau.leaving(column)
            if (neighbour := basis ^ (1 << entering) ^ (1 << tableau.basic[row])) not in seen:
                seen.add(neighbour)
                waiting.append(tableau.pivoted(row, column))
    return [(strategy, positive) for positive, strategy in found.items()]


def lemke_howson(first: Floats, second: Floats) -> list[Floats] | None:
    """An equilibrium of the game with these payoffs, or None if that takes too long."""
    rows, size = len(first), sum(first.shape)
    tableaux, label = [origin(second), origin(first.T)], 0
    for pivot in range(_MOST_WORK // first.size):
        tableau, shift = tableaux[pivot % 2], rows * (pivot % 2)
        column = tableau.others.index((label - shift) % size)
        row = tableau.leaving(column)
        tableaux[pivot % 2] = tableau.pivoted(row, column)
        if (label := (tableau.basic[row] + shift) % size) == 0:
            return [it.strategy() for it in tableaux]
    return None


def _meant(payoff: float) -> Fraction:
    """A float such as 0.1 or 1/3 stands for the plain fraction that rounds to it."""
    plain = Fraction(payoff).limit_denominator(_PLAIN_DENOMINATOR)
    return plain if payoff == float(plain) and abs(payoff) < 1000 else Fraction(payoff)
