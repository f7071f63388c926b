"""When to commit to a strategy, in the hope that the others adapt to it, and when to give up.

It leads at once, since moving first is what sways a learner. After that it leads only while the
others have lately been seen to change, so stationary ones cause finitely many commitments.
"""

import numpy as np

from awesome_marl.kit import Floats, Ints, State

FOLLOWING = -1
SHORTEST_LEAD = 1000
GROWTH = 4
"""From round t, these last until round GROWTH * t: a lead, the rest after a failed one, and the
belief that the others respond."""
PATIENCE, PATIENCE_A_ROUND = 8.0, 0.05
"""A lead fails on falling this far short of its benchmark. Older learners take longer to turn."""
MISSED_BEFORE_LEADING = 3.0
RESPONSIVE_ROUNDS = 200
_NOT_WORTH_IT = 0.01
_SHARE_FORGIVEN = 0.75
"""Of the gap between a later lead's hope and what following has lately earned."""
_ROUNDING = 1e-6
"""Sums of round payoffs land exactly on the thresholds, on a side that rescaling would change."""


class LeadingState(State):
    benchmark: float
    current: int
    hopes: Floats
    is_opening: bool
    missed: Floats
    patience: float
    promises: Floats
    recent: float
    responsive_until: int
    retry_at: Ints
    rounds: int
    shortfall: float
    since: int
    strategies: Floats
    until: int


def initial_state(commitments: list[tuple[float, Floats]], n_actions: int) -> dict[str, object]:
    promises = np.array([promise for promise, _ in commitments], dtype=np.float64)
    return {
        "strategies": np.array([strategy for _, strategy in commitments]).reshape(-1, n_actions),
        "promises": promises,
        "hopes": promises,
        "missed": np.zeros(len(promises)),
        "retry_at": np.zeros(len(promises), dtype=np.int64),
        "current": 0 if commitments else FOLLOWING,
        "is_opening": True,
        "rounds": 0,
        "since": 0,
        "until": SHORTEST_LEAD,
        "responsive_until": 0,
        "benchmark": promises[0] if commitments else 0.0,
        "patience": PATIENCE,
        "shortfall": 0.0,
        "recent": 0.0,
    }


def observe(leading: LeadingState, earned: float, others_changed: bool) -> None:
    leading.rounds += 1
    if others_changed:
        leading.responsive_until = GROWTH * leading.rounds + RESPONSIVE_ROUNDS
    # A mean over about the last quarter of this stretch.
    leading.recent += (earned - leading.recent) * 4 / (leading.rounds - leading.since + 3)
    if leading.current != FOLLOWING:
        _lead(leading, earned)
    elif leading.rounds <= leading.responsive_until:
        _weigh_leading(leading, earned)


def _lead(leading: LeadingState, earned: float) -> None:
    tried = leading.current
    leading.shortfall = max(leading.shortfall + leading.benchmark - earned, 0.0)
    if leading.shortfall > leading.patience + _ROUNDING:
        if leading.is_opening and tried + 1 < len(leading.promises):
            _commit(leading, tried + 1, leading.promises[tried + 1], PATIENCE)
            return
        leading.retry_at[tried] = 0 if leading.is_opening else GROWTH * leading.rounds
    elif leading.rounds >= leading.until:
        leading.hopes[tried] = (
            leading.recent + max(leading.promises[tried] - leading.recent, 0.0) / 2
        )
    else:
        return
    leading.current, leading.since, leading.is_opening = FOLLOWING, leading.rounds, False
    for candidate in range(len(leading.missed)):
        leading.missed[candidate] = 0


def _weigh_leading(leading: LeadingState, earned: float) -> None:
    """Lead once following has fallen clearly short of what a commitment might earn."""
    for candidate in range(len(leading.hopes)):
        hope = leading.hopes[candidate]
        leading.missed[candidate] = max(
            leading.missed[candidate] + hope - _NOT_WORTH_IT - earned, 0.0
        )
        is_missed = leading.missed[candidate] > MISSED_BEFORE_LEADING + _ROUNDING
        if is_missed and leading.rounds >= leading.retry_at[candidate]:
            benchmark = hope - _SHARE_FORGIVEN * max(hope - leading.recent, 0.0)
            _commit(leading, candidate, benchmark, PATIENCE + PATIENCE_A_ROUND * leading.rounds)
            return


def _commit(leading: LeadingState, candidate: int, benchmark: float, patience: float) -> None:
    leading.current, leading.benchmark, leading.patience, leading.shortfall = (
        candidate,
        benchmark,
        patience,
        0.0,
    )
    leading.since, leading.until = (
        leading.rounds,
        max(leading.rounds + SHORTEST_LEAD, GROWTH * leading.rounds),
    )
