"""Cooperative AWESOME's skeleton: an offer, roll calls, and the deal or the equilibrium.

All of it depends on the joint actions alone, so that copies always agree on the phase.
"""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import Ints, State
from awesome_marl.policies.awesome.cooperative._bargain import PARTS
from awesome_marl.policies.awesome.cooperative._terms import Terms
from awesome_marl.policies.awesome.parts import _skeleton
from awesome_marl.policies.awesome.parts._skeleton import (
    DEAL,
    EQUILIBRIUM,
    FOR_EVER,
    FREE,
    ROLL_CALL,
)

CALL_BLOCKS, MISSES_FORGIVEN = 8, 4
SHORTEST_DEAL, DEAL_GROWTH = 1000, 4
"""A deal that starts after round t lasts until round DEAL_GROWTH * t, or SHORTEST_DEAL if later."""
SECOND_CHANCE = 300
"""The earliest round for a roll call after a failed opening."""
PATIENCE = 10
_PRIOR_ROUNDS = 4


class AccordState(State):
    block: int
    calls: Ints
    context: int
    counts: Ints
    credits: Ints
    evidence: float
    has_passed: bool
    is_offer: bool
    is_opening: bool
    joints: Ints
    misses: Ints
    shares: Ints
    step: int
    until: int


def initial_state(
    sizes: tuple[int, ...], memory: int, terms: Terms, likeliest: Ints
) -> dict[str, object]:
    """`likeliest` is the joint action that a roll call holds, if there is no deal."""
    cells, shares = terms.cells, terms.shares
    joints = np.transpose(np.unravel_index(cells, sizes))
    held = joints[0] if len(cells) else likeliest
    contexts = 0 if len(cells) else math.prod(sizes) ** memory
    return {
        "joints": joints,
        "shares": shares,
        "credits": shares,
        "step": 0,
        "until": SHORTEST_DEAL,
        "is_opening": True,
        "has_passed": False,
        "is_offer": terms.is_offered,
        "calls": [held, (held + 1) % sizes],
        "block": max(memory, 2) + 2,
        "misses": np.zeros(len(sizes), dtype=np.int64),
        "context": 0,
        "counts": np.zeros((contexts, math.prod(sizes) + 1), dtype=np.int64),
        "evidence": 0.0,
    }


def prescribed(accord: AccordState, skeleton: _skeleton.SkeletonState, player: int) -> int:
    """The player's action in a deal or a roll call."""
    if skeleton.phase == DEAL:
        return accord.joints[accord.step, player]
    return accord.calls[int(skeleton.age % accord.block == accord.block - 1), player]


def advance(me: State, actions: Ints) -> None:
    accord, skeleton, sizes, rounds = me.accord, me.skeleton, me.sizes, me.rounds
    phase, most_misses = skeleton.phase, 0
    if phase in (ROLL_CALL, DEAL):
        for player in range(len(actions)):
            accord.misses[player] += actions[player] != prescribed(accord, skeleton, player)
        most_misses = kit.largest(accord.misses)
    skeleton.age += 1
    has_deal = len(accord.shares) > 0
    if phase == FREE:
        if rounds >= skeleton.free_until:
            _call_the_roll(accord, skeleton)
    elif phase == EQUILIBRIUM:
        if _skeleton.leaves_the_support(skeleton, actions):
            _skeleton.set_free(skeleton, FOR_EVER)
        elif _is_rejected(me, actions):
            _skeleton.set_free(skeleton, 2 * rounds)
    elif most_misses and accord.is_opening and has_deal:
        _skeleton.set_free(skeleton, max(2 * rounds, SECOND_CHANCE))
    elif phase == DEAL:
        _take_turns(accord)
        if _anyone_falls_short(accord, skeleton, kit.joint_index(actions, sizes, -1)):
            _skeleton.set_free(skeleton, 2 * rounds)
        elif rounds >= accord.until:
            _call_the_roll(accord, skeleton)
    elif most_misses > MISSES_FORGIVEN * has_deal:
        _skeleton.set_free(skeleton, 2 * rounds if accord.has_passed else FOR_EVER)
        accord.has_passed = False
    elif skeleton.age == CALL_BLOCKS * accord.block:
        _trust(accord, skeleton, rounds)


def _call_the_roll(accord: AccordState, skeleton: _skeleton.SkeletonState) -> None:
    skeleton.restarts += not (accord.is_offer and accord.is_opening)
    _skeleton.begin(skeleton, ROLL_CALL)
    accord.is_opening = False
    for player in range(len(accord.misses)):
        accord.misses[player] = 0


def _trust(accord: AccordState, skeleton: _skeleton.SkeletonState, rounds: int) -> None:
    _skeleton.begin(skeleton, DEAL if len(accord.shares) else EQUILIBRIUM)
    accord.is_opening, accord.until = False, max(SHORTEST_DEAL, DEAL_GROWTH * rounds)
    accord.has_passed, accord.evidence = len(accord.shares) > 0, 0.0
    for context in range(len(accord.counts)):
        for joint in range(accord.counts.shape[1]):
            accord.counts[context, joint] = 0
    for player in range(len(skeleton.ledgers) if len(accord.shares) else 0):
        skeleton.ledgers[player] = 0


def _take_turns(accord: AccordState) -> None:
    """The next joint action is the one that is furthest behind its share."""
    accord.credits[accord.step] -= PARTS
    accord.step = 0
    for step in range(len(accord.shares)):
        accord.credits[step] += accord.shares[step]
        accord.step = step if accord.credits[step] > accord.credits[accord.step] else accord.step


def _anyone_falls_short(accord: AccordState, skeleton: _skeleton.SkeletonState, joint: int) -> bool:
    lowest = 0.0
    for player in range(len(skeleton.ledgers)):
        skeleton.ledgers[player] = min(
            skeleton.ledgers[player] + skeleton.surpluses[joint, player], 0
        )
        lowest = min(lowest, skeleton.ledgers[player])
    # Taking turns alone can leave a player two rounds behind for each joint action.
    return lowest < -(PATIENCE + 2 * len(accord.shares) + kit.TIE)


def _is_rejected(me: State, actions: Ints) -> bool:
    """Safe AWESOME's tests, and one of the joint actions that follow each recent history."""
    accord, skeleton = me.accord, me.skeleton
    joint, chance = kit.joint_index(actions, me.sizes, -1), 1.0
    for player in range(len(actions)):
        chance *= skeleton.equilibrium[player, actions[player]]
    counts = accord.counts[accord.context]  # The last entry is the total.
    accord.evidence += math.log(
        (counts[joint] / chance + _PRIOR_ROUNDS) / (counts[-1] + _PRIOR_ROUNDS)
    )
    counts[joint] += 1
    counts[-1] += 1
    accord.context = (accord.context * (len(counts) - 1) + joint) % len(accord.counts)
    risk = _skeleton.FREQUENCY_RISK
    return _skeleton.fails_a_test(me, actions, risk) or accord.evidence > -math.log(risk)
