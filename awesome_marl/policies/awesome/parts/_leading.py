"""When to commit to a strategy, in the hope that the others adapt to it, and when to give up.

It leads at once, since moving first is what sways a learner. After that it leads only while the
others have lately been seen to change, so stationary ones cause finitely many commitments.
"""

import numpy as np

from awesome_marl import kit
from awesome_marl.policies._part import Part
from awesome_marl.policies.awesome.parts._commitments import Commitment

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


class Leading(Part):
    def __init__(self, options: list[Commitment], n_actions: int, patience: float) -> None:
        """The first of the `options` is tried at once, with this `patience`."""
        promises = np.array([promise for promise, _ in options], dtype=np.float64)
        # The first five are by commitment.
        self.strategies = np.array([strategy for _, strategy in options]).reshape(-1, n_actions)
        self.promises = promises  # What it earns if the others adapt.
        self.hopes = promises  # What it is now thought to earn.
        self.missed = np.zeros(len(options))  # How far following has fallen short of its hope.
        self.retry_at = np.zeros(len(options), dtype=np.int64)  # The round that ends its rest.
        self.current = 0 if options else FOLLOWING  # The commitment that it holds.
        self.is_opening = True  # Until the first spell of following.
        self.rounds = 0  # Of free play. The next three are such rounds too.
        self.since = 0  # When this spell of leading or following began.
        self.until = SHORTEST_LEAD  # When this lead ends.
        self.responsive_until = 0  # Until when a lead may start.
        self.benchmark = promises[0] if options else 0.0  # What this lead must earn a round.
        self.patience = patience  # How far it may fall short of that.
        self.shortfall = 0.0  # How far it has.
        self.recent = 0.0  # The mean reward over about the last quarter of this spell.


def is_leading(leading: Leading) -> bool:
    return leading.current != FOLLOWING


def is_leading_first(leading: Leading) -> bool:
    """Whether it is leading, and has not yet followed."""
    return leading.is_opening and is_leading(leading)


def has_failed(leading: Leading) -> bool:
    """Whether the present lead, or else the last one, has fallen too far short."""
    return leading.shortfall > leading.patience + _ROUNDING


def is_hopeful(leading: Leading) -> bool:
    """Whether some commitment hopes for more than it has lately earned."""
    return len(leading.hopes) > 0 and kit.largest(leading.hopes) > leading.recent + kit.TIE


def allow_next_round(leading: Leading, may_lead: bool) -> None:
    leading.responsive_until = leading.rounds + 1 if may_lead else 0


def set_first_patience(leading: Leading, patience: float) -> None:
    """It changes only the lead that is tried at once."""
    if leading.is_opening and leading.current == 0:
        leading.patience = patience


def observe(leading: Leading, earned: float, others_changed: bool) -> None:
    leading.rounds += 1
    if others_changed:
        leading.responsive_until = GROWTH * leading.rounds + RESPONSIVE_ROUNDS
    leading.recent += (earned - leading.recent) * 4 / (leading.rounds - leading.since + 3)
    if is_leading(leading):
        _lead(leading, earned)
    elif leading.rounds <= leading.responsive_until:
        _weigh_leading(leading, earned)


def _lead(leading: Leading, earned: float) -> None:
    tried = leading.current
    leading.shortfall = max(leading.shortfall + leading.benchmark - earned, 0.0)
    if has_failed(leading):
        if leading.is_opening and tried + 1 < len(leading.promises):
            _commit(leading, tried + 1, leading.promises[tried + 1], PATIENCE)
            return
        leading.retry_at[tried] = 0 if leading.is_opening else GROWTH * leading.rounds
    elif leading.rounds >= leading.until:
        unearned = max(leading.promises[tried] - leading.recent, 0.0)
        leading.hopes[tried] = leading.recent + unearned / 2
    else:
        return
    leading.current, leading.since, leading.is_opening = FOLLOWING, leading.rounds, False
    leading.missed[:] = 0


def _weigh_leading(leading: Leading, earned: float) -> None:
    """Lead once following has fallen clearly short of what a commitment might earn."""
    for candidate in range(len(leading.hopes)):
        hope, missed = leading.hopes[candidate], leading.missed[candidate]
        leading.missed[candidate] = max(missed + hope - _NOT_WORTH_IT - earned, 0.0)
        is_missed = leading.missed[candidate] > MISSED_BEFORE_LEADING + _ROUNDING
        if is_missed and leading.rounds >= leading.retry_at[candidate]:
            benchmark = hope - _SHARE_FORGIVEN * max(hope - leading.recent, 0.0)
            _commit(leading, candidate, benchmark, PATIENCE + PATIENCE_A_ROUND * leading.rounds)
            return


def _commit(leading: Leading, candidate: int, benchmark: float, patience: float) -> None:
    leading.current, leading.benchmark, leading.patience = candidate, benchmark, patience
    leading.shortfall, leading.since = 0.0, leading.rounds
    leading.until = max(leading.rounds + SHORTEST_LEAD, GROWTH * leading.rounds)
