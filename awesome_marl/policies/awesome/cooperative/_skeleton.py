"""Cooperative AWESOME's skeleton: an opening, roll calls, and the deal or the equilibrium."""

import math

from awesome_marl import kit
from awesome_marl.kit import Ints
from awesome_marl.policies._part import Part
from awesome_marl.policies.awesome import _events
from awesome_marl.policies.awesome._events import DEAL, EQUILIBRIUM, FREE, ROLL_CALL
from awesome_marl.policies.awesome.cooperative import _deal, _roll_call, _sequences
from awesome_marl.policies.awesome.parts import _equilibrium, _ledgers, _skeleton

MISSES_FORGIVEN = 4
"""In a roll call for a deal. One for an equilibrium forgives none."""
SECOND_CHANCE = 300
"""The earliest round for a roll call after a failed opening."""
PATIENCE = 10
"""How far a player may fall short in a deal, beside two rounds for each of the deal's steps."""


class Accord(Part):
    def __init__(self, is_offer: bool) -> None:
        self.is_offer = is_offer  # Whether it opens with the deal, and not with a roll call.
        self.is_opening = True  # Until its offer is over, or a roll call is passed or held again.
        self.has_passed = False  # Whether the last roll call led to a deal.


class Negotiator(_skeleton.Agent):
    accord: Accord
    deal: _deal.Deal
    roll_call: _roll_call.RollCall
    sequences: _sequences.Sequences


def prescribed(me: Negotiator) -> Ints:
    """The joint action in a deal or a roll call."""
    if me.skeleton.phase == DEAL:
        return me.deal.joints[me.deal.step]
    return _roll_call.called(me.roll_call, me.skeleton.age)


def advance(me: Negotiator, joint: Ints) -> None:
    phase, has_deal = me.skeleton.phase, _deal.exists(me.deal)
    rest, misses = _skeleton.REST_GROWTH * me.rounds, 0
    if phase in (ROLL_CALL, DEAL):
        misses = _roll_call.count_misses(me.roll_call, prescribed(me), joint)
    _skeleton.grow_older(me.skeleton, 1)
    if phase == FREE:
        if me.rounds >= me.skeleton.free_until:
            call_the_roll(me, _events.REST_OVER)
    elif phase == EQUILIBRIUM:
        _keep_the_equilibrium(me, joint)
    elif misses and me.accord.is_opening and has_deal:
        cause = _events.OFFER_REFUSED if phase == DEAL else _events.CALL_MISSED
        _skeleton.set_free(me, max(rest, SECOND_CHANCE), cause, _roll_call.worst(me.roll_call))
    elif phase == DEAL:
        keep_the_deal(me, joint, PATIENCE, rest)
    elif misses > (MISSES_FORGIVEN if has_deal else 0):
        cause = _events.CALL_FAILED if has_deal else _events.CALL_MISSED
        distrust(me, rest, cause, _roll_call.worst(me.roll_call))
    elif _roll_call.is_over(me.roll_call, me.skeleton.age):
        trust(me, has_deal)


def call_the_roll(me: Negotiator, cause: int) -> None:
    _skeleton.call_the_roll(me, not (me.accord.is_offer and me.accord.is_opening), cause)
    _roll_call.start_again(me.roll_call)
    me.accord.is_opening = False


def trust(me: Negotiator, has_deal: bool) -> None:
    me.accord.is_opening, me.accord.has_passed = False, has_deal
    _skeleton.begin(me, DEAL if has_deal else EQUILIBRIUM, _events.CALL_PASSED, 0)
    _deal.begin(me.deal, me.rounds)
    _sequences.start_again(me.sequences)
    if has_deal:
        _ledgers.clear(me.ledgers)


def distrust(me: Negotiator, rest: int, cause: int, detail: int) -> None:
    """A failed roll call is held again after the `rest`, but only if the last one was passed."""
    _skeleton.set_free(me, rest if me.accord.has_passed else _skeleton.FOR_EVER, cause, detail)
    me.accord.has_passed = False


def keep_the_deal(me: Negotiator, joint: Ints, patience: float, rest: int) -> None:
    _deal.take_turns(me.deal)
    _ledgers.enter_losses(me.ledgers, kit.joint_index(joint, me.sizes, -1))
    if _ledgers.lowest(me.ledgers) < -(patience + 2 * len(me.deal.shares) + kit.TIE):
        _skeleton.set_free(me, rest, _events.DEAL_BROKEN, _ledgers.poorest(me.ledgers))
    elif me.rounds >= me.deal.until:
        call_the_roll(me, _events.DEAL_OVER)


def _keep_the_equilibrium(me: Negotiator, joint: Ints) -> None:
    if _equilibrium.outsider(me.equilibrium, joint) == _events.NOBODY:
        cell = kit.joint_index(joint, me.sizes, -1)
        _sequences.observe(me.sequences, me.equilibrium.profile, joint, cell)
    _skeleton.check_the_equilibrium(me, joint, _skeleton.FREQUENCY_RISK, _skeleton.FOR_EVER)
    has_a_pattern = me.sequences.evidence > -math.log(_skeleton.FREQUENCY_RISK)
    if has_a_pattern and me.skeleton.phase == EQUILIBRIUM:
        _skeleton.set_free(me, _skeleton.REST_GROWTH * me.rounds, _events.PREDICTABLE, 0)
