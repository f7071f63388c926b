"""Who steers in free play: the plan, or Safe AWESOME's leading and following."""

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import Floats
from awesome_marl.policies._part import Part
from awesome_marl.policies.awesome import _events
from awesome_marl.policies.awesome.cooperative import _model
from awesome_marl.policies.awesome.parts import _bettors, _guard, _leading
from awesome_marl.policies.awesome.parts._table import Table, earned
from awesome_marl.policies.value._matrix_game import dot

FIRST_TRIAL = 2000
"""It plans until this round, even if the others have shown no reaction."""
PATTERNS_HANDICAP = 0.05
"""To take over from the plan, patterns must beat the model's reply by so much a round."""
PATTERNS_CAUTION = 12.0
"""Their bar also rises steeply, since one lucky win in round t benches the plan until round 4t."""


class Steering(Part):
    def __init__(self, n_actions: int, has_deal: bool, first_trial: int) -> None:
        self.reply = np.full(n_actions, 1 / n_actions)  # The best reply to the model's forecast.
        # They bet on the patterns against that reply.
        self.bettors = _bettors.Bettors(0 if has_deal else _bettors.OPENING_TRUST)
        self.learners_until = 0  # Up to this round, the others count as learners.
        self.trial_until = first_trial  # Up to this round, the plan needs no reaction to show.
        self.is_in_debt = False  # Whether the plan has lost too much, and not yet repaid it.
        self.is_planning = False  # Whether the plan chose the present strategy.


def bet(steering: Steering, table: Table, others: int, patterns: Floats) -> None:
    advantage = earned(table, others, patterns) - earned(table, others, steering.reply)
    _bettors.bet(steering.bettors, advantage, PATTERNS_HANDICAP, PATTERNS_CAUTION)


def note_drift(steering: Steering, rounds: int) -> None:
    steering.learners_until = _leading.GROWTH * rounds + _leading.RESPONSIVE_ROUNDS
    steering.trial_until = max(steering.trial_until, 2 * steering.learners_until)


def reply_to(steering: Steering, table: Table, forecast: Floats) -> None:
    for action in range(len(steering.reply)):
        steering.reply[action] = dot(table.payoffs[:, action], forecast)
    kit.play_purely(kit.first_best(steering.reply, kit.TIE), steering.reply)


def review_debt(steering: Steering, guard: _guard.Guard) -> None:
    """A plan is not mixed with maximin. It may use a second allowance, and then must repay that."""
    if steering.is_in_debt:
        steering.is_in_debt = _guard.left_to_lose(guard, 1.0) < 0
    else:
        steering.is_in_debt = _guard.left_to_lose(guard, 2.0) < 1


def decide(steering: Steering, model: _model.Model, rounds: int, is_following: bool) -> None:
    steering.is_planning = (
        is_following
        and len(model.lines) > 1
        and rounds >= steering.learners_until
        and (rounds < steering.trial_until or _model.shows_a_reaction(model))
        and not _bettors.trust_patterns(steering.bettors)
        and not steering.is_in_debt
    )


def reason(steering: Steering, rounds: int) -> int:
    """For the last decision, in a round of following."""
    if steering.is_planning:
        return _events.PLAN_TRIED if rounds < steering.trial_until else _events.REACTION
    if rounds < steering.learners_until:
        return _events.DRIFT
    if steering.is_in_debt:
        return _events.DEBT
    return _events.PLAN_BEATEN if _bettors.trust_patterns(steering.bettors) else _events.NO_REACTION
