"""Patient AWESOME's skeleton: Cooperative AWESOME's, with deals and roll calls that bear slips."""

import math

from awesome_marl.kit import Ints
from awesome_marl.policies._part import Part
from awesome_marl.policies.awesome import _events
from awesome_marl.policies.awesome._events import DEAL, FREE
from awesome_marl.policies.awesome.cooperative import _deal, _roll_call
from awesome_marl.policies.awesome.cooperative import _skeleton as _negotiation
from awesome_marl.policies.awesome.parts import _skeleton

PATIENCE_GROWTH = 0.25
"""In round t, a deal bears a shortfall that is larger by PATIENCE_GROWTH * ln(t)^2."""
FIRST_LIMIT = 5
"""A roll call fails when so many more blocks are missed than kept. Each call adds 1 to that."""
BLOCKS_A_LIMIT = 3
"""It must be over 2, so that those who miss three blocks in four reach the limit."""


class Register(Part):
    def __init__(self) -> None:
        self.calls = 0  # The roll calls that have ended, after the opening.
        self.net_misses = 0  # The blocks missed less the blocks kept, in this roll call.


class Forgiver(_negotiation.Negotiator):
    register: Register


def advance(me: Forgiver, joint: Ints) -> None:
    phase = me.skeleton.phase
    if phase == FREE or me.accord.is_opening or not _deal.exists(me.deal):
        _negotiation.advance(me, joint)
    elif phase == DEAL:
        patience = _negotiation.PATIENCE + PATIENCE_GROWTH * math.log(me.rounds) ** 2
        _negotiation.keep_the_deal(me, joint, patience, _next_call(me.register))
    else:
        _hear_the_roll_call(me, joint)


def _hear_the_roll_call(me: Forgiver, joint: Ints) -> None:
    """A block ends at its first miss, so that strangers cost few rounds."""
    register, block, called = me.register, me.roll_call.block, _negotiation.prescribed(me)
    has_missed = _skeleton.absentee(called, joint) != _events.NOBODY
    _skeleton.grow_older(me.skeleton, block - me.skeleton.age % block if has_missed else 1)
    if me.skeleton.age % block:
        return
    register.net_misses += 1 if has_missed else -1
    limit = FIRST_LIMIT + register.calls
    has_failed = register.net_misses == limit
    is_clear = register.net_misses == -_roll_call.BLOCKS
    if has_failed or is_clear or me.skeleton.age == BLOCKS_A_LIMIT * limit * block:
        register.calls, register.net_misses = register.calls + 1, 0
        if has_failed:
            _negotiation.distrust(me, _next_call(register), _events.BLOCKS_MISSED, limit)
        else:
            _negotiation.trust(me, True)


def _next_call(register: Register) -> int:
    """The earliest round. Copies whose deals have lasted are past it, and so come back at once."""
    return _negotiation.SECOND_CHANCE << register.calls
