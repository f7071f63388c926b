"""Optimism: keeping the table, and all that follows from it, in step with the estimates."""

import numpy as np

from awesome_marl.policies._part import Part
from awesome_marl.policies.awesome.curious._estimates import Estimates, optimistic
from awesome_marl.policies.awesome.parts import _selection, _steady, _table
from awesome_marl.policies.awesome.parts._free_play import FreePlayer
from awesome_marl.policies.value import _matrix_game


class Optimism(Part):
    def __init__(self, n_rows: int, n_actions: int) -> None:
        self.seen = np.zeros(n_rows, dtype=np.int64)  # By row, in the steady strategy's rounds.
        self.solver = _matrix_game.Solver(n_rows, n_actions)  # For the maximin strategy.


class Optimist(FreePlayer):
    estimates: Estimates
    optimism: Optimism


def observe(optimism: Optimism, others: int, have_changed: bool) -> None:
    optimism.seen[others] += 1
    if have_changed:
        optimism.seen[:] = 0


def renew_cell(me: Optimist, others: int, own: int) -> None:
    table = me.table
    # The maximin strategy keeps its guarantee unless this row has fallen below it.
    if _set_cell(me, others, own) and _table.earned(table, others, table.maximin) < table.value:
        _solve(me)


def renew_all(me: Optimist) -> None:
    has_changed = False
    for others in range(len(me.table.payoffs)):
        for own in range(len(me.plan)):
            has_changed |= _set_cell(me, others, own)
    if has_changed or me.estimates.is_noisy:
        _solve(me)
    _table.suppose_opposed_interests(me.table)


def _set_cell(me: Optimist, others: int, own: int) -> bool:
    payoff = optimistic(me.estimates, others, own)
    change = payoff - me.table.payoffs[others, own]
    _table.set_cell(me.table, others, own, payoff)
    _steady.revise(me.steady, own, change * me.optimism.seen[others])
    return change != 0


def _solve(me: Optimist) -> None:
    _table.solve(me.table, me.optimism.solver)
    _selection.use_maximin(me.selection, me.table.maximin)
