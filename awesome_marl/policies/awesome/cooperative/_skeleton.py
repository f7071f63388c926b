"""Cooperative AWESOME's skeleton: an opening, roll calls, and the deal or the equilibrium."""

import math

from awesome_marl import kit
from awesome_marl.kit import Ints
from awesome_marl.policies._part import Part
from awesome_marl.policies.awesome.cooperative import _deal, _roll_call, _sequences
from awesome_marl.policies.awesome.parts import _equilibrium, _ledgers, _skeleton
from awesome_marl.policies.awesome.parts._skeleton import DEAL, EQUILIBRIUM, FREE, ROLL_CALL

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
            call_the_roll(me)
    elif phase == EQUILIBRIUM:
        if not _equilibrium.supports(me.equilibrium, joint):
            _skeleton.set_free(me, _skeleton.FOR_EVER)
        elif _is_rejected(me, joint):
            _skeleton.set_free(me, rest)
    elif misses and me.accord.is_opening and has_deal:
        _skeleton.set_free(me, max(rest, SECOND_CHANCE))
    elif phase == DEAL:
        _deal.take_turns(me.deal)
        if is_broken(me, joint, PATIENCE):
            _skeleton.set_free(me, rest)
        elif me.rounds >= me.deal.until:
            call_the_roll(me)
    elif misses > (MISSES_FORGIVEN if has_deal else 0):
        distrust(me, rest)
    elif _roll_call.is_over(me.roll_call, me.skeleton.age):
        trust(me, has_deal)


def call_the_roll(me: Negotiator) -> None:
    _skeleton.call_the_roll(me, not (me.accord.is_offer and me.accord.is_opening))
    _roll_call.start_again(me.roll_call)
    me.accord.is_opening = False


def trust(me: Negotiator, has_deal: bool) -> None:
    me.accord.is_opening, me.accord.has_passed = False, has_deal
    _skeleton.begin(me, DEAL if has_deal else EQUILIBRIUM)
    _deal.begin(me.deal, me.rounds)
    _sequences.start_again(me.sequences)
    if has_deal:
        _ledgers.clear(me.ledgers)


def distrust(me: Negotiator, rest: int) -> None:
    """A failed roll call is held again after the `rest`, but only if the last one was passed."""
    _skeleton.set_free(me, rest if me.accord.has_passed else _skeleton.FOR_EVER)
    me.accord.has_passed = False


def is_broken(me: Negotiator, joint: Ints, patience: float) -> bool:
    _ledgers.enter_losses(me.ledgers, kit.joint_index(joint, me.sizes, -1))
    return _ledgers.lowest(me.ledgers) < -(patience + 2 * len(me.deal.shares) + kit.TIE)


def _is_rejected(me: Negotiator, joint: Ints) -> bool:
    cell = kit.joint_index(joint, me.sizes, -1)
    _sequences.observe(me.sequences, me.equilibrium.profile, joint, cell)
    fails_a_test = _skeleton.fails_a_test(me, joint, _skeleton.FREQUENCY_RISK)
    return fails_a_test or me.sequences.evidence > -math.log(_skeleton.FREQUENCY_RISK)
