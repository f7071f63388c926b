"""Safe AWESOME's skeleton: a roll call, then the equilibrium under test, or else free play."""

import numpy as np

from awesome_marl.kit import Floats, Ints
from awesome_marl.policies.awesome import _events
from awesome_marl.policies.awesome._events import EQUILIBRIUM, FREE, NOBODY, ROLL_CALL
from awesome_marl.policies.awesome.parts import _equilibrium, _labels, _ledgers, _skeleton
from awesome_marl.policies.awesome.parts._skeleton import FOR_EVER

CALL = (0, 1, 1, 0, 1, 0, 0, 0, 1, 1, 1, 0)
"""Which of its two likeliest actions the first seat plays. Each later seat starts one further."""
_SKIPPING_RISK = 100
"""Rounds are drawn at once only if a shortfall among them has a chance below exp(-this)."""


class SafeAgent(_skeleton.Agent):
    labels: _labels.Labels
    calls: Ints
    """The roll call, by player and round."""


def calls_for(profile: list[Floats]) -> Ints:
    likeliest = [np.argsort(-strategy.round(6), kind="stable")[:2] for strategy in profile]
    return np.array([two[np.roll(CALL, -seat) % len(two)] for seat, two in enumerate(likeliest)])


def advance(me: SafeAgent, joint: Ints) -> None:
    skeleton = me.skeleton
    _skeleton.grow_older(skeleton, 1)
    if skeleton.phase == FREE:
        if me.rounds >= skeleton.free_until:
            _skeleton.call_the_roll(me, True, _events.REST_OVER)
    elif skeleton.phase == ROLL_CALL:
        absentee = _skeleton.absentee(me.calls[:, skeleton.age - 1], joint)
        if absentee != NOBODY:
            _skeleton.set_free(me, FOR_EVER, _events.CALL_MISSED, absentee)
        elif skeleton.age == len(CALL):
            _skeleton.begin(me, EQUILIBRIUM, _events.CALL_PASSED, 0)
    else:
        _skeleton.check_the_equilibrium(me, joint, _skeleton.FREQUENCY_RISK, FOR_EVER)


def skippable_rounds(me: SafeAgent) -> int:
    """If all play the equilibrium, no test comes and no ledger falls short within these."""
    harmless = int(max(_skeleton.spare(me.ledgers), 0) ** 2 * 2 / _SKIPPING_RISK)
    return min(me.equilibrium.next_test - me.skeleton.age, max(harmless, 1))


def skip(me: SafeAgent, joint_counts: Ints) -> None:
    _equilibrium.count_at_once(me.equilibrium, joint_counts)
    _ledgers.enter_counts(me.ledgers, joint_counts)
    _skeleton.grow_older(me.skeleton, joint_counts.sum())
