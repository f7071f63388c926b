"""The free player: it leads or follows, and is guarded. Its fields are in `me` itself.

`me.payoffs` has a row for each joint action of the others, and `me.plan` is the next strategy.
"""

from typing import Any

import numpy as np

from awesome_marl.kit import Floats, Ints, State
from awesome_marl.policies.awesome.parts import (
    _changes,
    _forecasts,
    _guard,
    _leading,
    _selection,
    _steady,
)
from awesome_marl.policies.value._matrix_game import dot


def initial_state(
    sizes: tuple[int, ...],
    payoffs: Floats,
    rivals: Floats,
    maximin: tuple[Floats, float],
    commitments: list[tuple[float, Floats]],
) -> dict[str, Any]:
    """`rivals` is the sum of the others' payoffs. `maximin` is that strategy, and its value."""
    strategy, value = maximin
    coarse = np.rint(np.array([payoffs, rivals]) * _selection.UNIT).astype(np.int64)
    forecasts: dict[str, Any] = _forecasts.initial_state(*coarse)
    return {
        "plan": np.zeros(len(strategy)),
        "payoffs": payoffs,
        "coarse_payoffs": coarse[0],
        "guard": _guard.initial_state(strategy, value, bool(commitments)),
        "forecasts": forecasts,
        "selection": _selection.initial_state(len(forecasts["advice"]), strategy),
        "steady": _steady.initial_state(strategy),
        "changes": _changes.initial_state(sizes),
        "leading": _leading.initial_state(commitments, len(strategy)),
    }


def watch(me: State, own: int, others: int, handicap: float) -> None:
    """Have the followers learn from a round, whoever chose its strategy."""
    payoffs, coarse = me.payoffs[others], me.coarse_payoffs[others]
    _forecasts.move_on(me.forecasts, own, others)
    _steady.observe(me.steady, payoffs, me.selection.strategy[0], handicap)
    _selection.score(me.selection, payoffs, coarse)
    _forecasts.observe(me.forecasts, own, coarse)
    _selection.blend(me.selection, me.forecasts.advice, me.steady.strategy)


def account(me: State, actions: Ints, others: int) -> tuple[float, bool]:
    """Enter a free round. Returns what the plan earned, and whether the others have changed."""
    earned = dot(me.payoffs[others], me.plan)
    _guard.record(me.guard, earned)
    changed = _changes.has_changed(me.changes, actions, me.sizes, me.player, me.guard.rounds)
    if changed:
        _steady.start_again(me.steady)
    return earned, changed


def propose(me: State) -> None:
    if me.leading.current != _leading.FOLLOWING:
        me.plan = me.leading.strategies[me.leading.current]
    elif _steady.trusts_patterns(me.steady):
        me.plan = me.selection.strategy[0]
    else:
        me.plan = me.steady.strategy


def mode(me: State) -> str:
    if me.leading.current != _leading.FOLLOWING:
        return "leading"
    return "patterns" if _steady.trusts_patterns(me.steady) else "steady"
