"""Free play: the order in which its parts learn from a round, and choose the next strategy."""

from awesome_marl.kit import Floats, Ints, State
from awesome_marl.policies.awesome import _events
from awesome_marl.policies.awesome.parts import (
    _bettors,
    _changes,
    _forecasts,
    _guard,
    _leading,
    _log,
    _selection,
    _steady,
    _table,
)
from awesome_marl.policies.awesome.parts._commitments import Commitment
from awesome_marl.policies.awesome.parts._table import earned


class FreePlayer(State):
    table: _table.Table
    changes: _changes.Changes
    steady: _steady.Steady
    forecasts: _forecasts.Forecasts
    selection: _selection.Selection
    bettors: _bettors.Bettors
    leading: _leading.Leading
    guard: _guard.Guard
    log: _log.Log
    plan: Floats
    """The next strategy, in the labels that the parts use."""


def parts(
    sizes: tuple[int, ...],
    table: _table.Table,
    commitments: list[Commitment],
    has_something_to_try: bool,
    patience: float = _leading.PATIENCE,
    trust_until: int = _bettors.OPENING_TRUST,
) -> dict[str, object]:
    forecasts = _forecasts.Forecasts(*table.payoffs.shape)
    return {
        "table": table,
        "changes": _changes.Changes(sizes),
        "steady": _steady.Steady(table.maximin),
        "forecasts": forecasts,
        "selection": _selection.Selection(len(forecasts.advice), table.maximin),
        "bettors": _bettors.Bettors(trust_until),
        "leading": _leading.Leading(commitments, len(table.maximin), patience),
        "guard": _guard.Guard(has_something_to_try),
        "log": _log.Log(),
        "plan": 0 * table.maximin,
    }


def watch(me: FreePlayer, own: int, others: int, handicap: float) -> None:
    """Have the followers learn from a round, whoever chose its strategy."""
    table = me.table
    advantage = earned(table, others, patterns(me)) - earned(table, others, me.steady.strategy)
    _bettors.bet(me.bettors, advantage, handicap, 0.0)
    _steady.observe(me.steady, table.payoffs[others])
    _steady.choose(me.steady, table.maximin, _steady.MAXIMIN_MARGIN)
    _selection.score(me.selection, table.payoffs[others], table.coarse[others])
    _forecasts.observe(me.forecasts, table, own, others)
    _selection.blend(me.selection, me.forecasts.advice, me.steady.strategy)


def account(me: FreePlayer, joint: Ints, others: int) -> tuple[float, bool]:
    """Enter a free round. Returns what the plan earned, and whether the others have changed."""
    reward = earned(me.table, others, me.plan)
    _guard.record(me.guard, reward - me.table.value)
    have_changed = _changes.observe(me.changes, joint, me.sizes, me.player, me.guard.rounds)
    if have_changed:
        _steady.start_again(me.steady)
        _bettors.start_again(me.bettors)
    return reward, have_changed


def weigh_leading(me: FreePlayer, earned: float, others_changed: bool) -> None:
    was_leading, before = _leading.is_leading(me.leading), me.leading.current
    _leading.observe(me.leading, earned, others_changed)
    if was_leading and _leading.is_leading(me.leading) and me.leading.current != before:
        _log.blame(me.log, _events.NEXT_LEAD, 0)


def choose(me: FreePlayer) -> None:
    if _leading.is_leading(me.leading):
        me.plan = me.leading.strategies[me.leading.current]
    elif _bettors.trust_patterns(me.bettors):
        me.plan = patterns(me)
    else:
        me.plan = me.steady.strategy
    _guard.make_safe(me.guard, me.table, me.plan)


def patterns(me: FreePlayer) -> Floats:
    return me.selection.strategy[0]


def mode(me: FreePlayer) -> int:
    if _leading.is_leading(me.leading):
        return _events.LEADING
    return _events.PATTERNS if _bettors.trust_patterns(me.bettors) else _events.STEADY


def explain(me: FreePlayer, mode: int) -> None:
    """Give the log the cause of this new mode, unless it has one."""
    if me.log.mode == _events.LEADING and _leading.has_failed(me.leading):
        _log.blame(me.log, _events.LEAD_FAILED, int(me.leading.shortfall + 0.5))
    elif me.log.mode == _events.LEADING:
        _log.blame(me.log, _events.LEAD_OVER, 0)
    elif mode == _events.LEADING:
        _log.blame(me.log, _events.LEAD_BEGUN, 0)
    elif mode == _events.STEADY:
        _log.blame(me.log, _events.PATTERNS_LAPSED, 0)
    else:
        _log.blame(me.log, _events.PATTERNS_WON if me.bettors.rounds else _events.CHANGED, 0)
