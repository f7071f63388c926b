"""The table: the payoffs as the free player sees them. Only Curious AWESOME's ever change."""

import numpy as np

from awesome_marl import kit
from awesome_marl._types import is_shared, shared
from awesome_marl.kit import Floats
from awesome_marl.policies._part import Part
from awesome_marl.policies.value import _matrix_game

UNIT = 2**12
"""The integer that stands for a payoff of 1."""


class Table(Part):
    def __init__(self, payoffs: Floats, rivals: Floats, maximin: Floats, value: float) -> None:
        """`rivals` is the sum of the others' payoffs, by row and action."""
        coarse, theirs = np.rint(np.array([payoffs, rivals]) * UNIT).astype(np.int64)
        their_reply = theirs.argmax(axis=0)
        self.payoffs = payoffs  # Ours on [0, 1], by row and action.
        self.coarse = shared(coarse) if is_shared(payoffs) else coarse  # The same in UNITs.
        self.maximin = maximin  # The maximin strategy.
        self.value = value  # What that secures.
        # By action: our best reply to their best reply to it.
        self.second_guess = coarse.argmax(axis=1)[their_reply]
        # By the action that we take and the one that they expected: what they earn, in UNITs.
        self.rival_payoffs = theirs[their_reply].T


def earned(table: Table, others: int, strategy: Floats) -> float:
    return _matrix_game.dot(table.payoffs[others], strategy)


def set_cell(table: Table, others: int, own: int, payoff: float) -> None:
    table.payoffs[others, own], table.coarse[others, own] = payoff, int(payoff * UNIT + 0.5)


def solve(table: Table, solver: _matrix_game.Solver) -> None:
    table.value = _matrix_game.solve(solver, table.payoffs, table.maximin)


def suppose_opposed_interests(table: Table) -> None:
    """Renew the second guesses, as if the others wanted the opposite of what we want."""
    coarse = table.coarse
    for own in range(len(table.maximin)):
        reply = coarse[:, own].argmin()
        table.second_guess[own] = kit.first_best(coarse[reply], 0)
        for taken in range(len(table.maximin)):
            table.rival_payoffs[taken, own] = UNIT - coarse[reply, taken]
