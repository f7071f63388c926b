"""Keeping the free player's table, and all that follows from it, in step with the estimates."""

from awesome_marl import kit
from awesome_marl.kit import State
from awesome_marl.policies.awesome.curious._estimates import optimistic
from awesome_marl.policies.awesome.parts import _selection
from awesome_marl.policies.value import _matrix_game


def renew_cell(me: State, others: int, own: int) -> None:
    if not _set_cell(me, others, own):
        return
    # The maximin strategy keeps its guarantee unless this row has fallen below it.
    if _matrix_game.dot(me.payoffs[others], me.guard.maximin) < me.guard.value:
        _solve(me)


def renew_all(me: State) -> None:
    has_changed = False
    for others in range(len(me.payoffs)):
        for own in range(len(me.plan)):
            has_changed |= _set_cell(me, others, own)
    if has_changed or me.estimates.is_noisy:
        _solve(me)
    _second_guess(me)


def _set_cell(me: State, others: int, own: int) -> bool:
    value = optimistic(me.estimates, others, own)
    change = value - me.payoffs[others, own]
    me.payoffs[others, own] = value
    me.coarse_payoffs[others, own] = int(value * _selection.UNIT + 0.5)
    me.steady.totals[own] += change * me.seen[others]
    return change != 0


def _solve(me: State) -> None:
    me.guard.value = _matrix_game.solve(me.solver, me.payoffs, me.guard.maximin)
    me.steady.maximin = me.guard.maximin
    for action in range(len(me.plan)):
        me.selection.blends.inputs[-1, action] = me.guard.maximin[action]


def _second_guess(me: State) -> None:
    """It knows nothing of the others' payoffs, so it guesses that they want the opposite."""
    coarse, forecasts = me.coarse_payoffs, me.forecasts
    for own in range(len(me.plan)):
        reply = 0
        for others in range(len(coarse)):
            reply = others if coarse[others, own] < coarse[reply, own] else reply
        forecasts.second_guess[own] = kit.first_best(coarse[reply], 0)
        for taken in range(len(me.plan)):
            forecasts.rival_payoffs[taken, own] = _selection.UNIT - coarse[reply, taken]
