"""Curious AWESOME's skeleton, which has talks for roll calls."""

from awesome_marl import SolverError, StageGame, kit, nash_equilibrium
from awesome_marl.kit import Ints, Learner
from awesome_marl.policies.awesome.curious import _talk
from awesome_marl.policies.awesome.curious._optimism import Optimist
from awesome_marl.policies.awesome.parts import _equilibrium, _ledgers, _skeleton
from awesome_marl.policies.awesome.parts._skeleton import ANNOUNCING, EQUILIBRIUM, FREE, ROLL_CALL


class CuriousAgent(_skeleton.Agent, Optimist):
    talk: _talk.Talk


def advance(me: CuriousAgent, joint: Ints) -> None:
    skeleton, talk, age = me.skeleton, me.talk, me.skeleton.age
    _skeleton.grow_older(skeleton, 1)
    if skeleton.phase == ROLL_CALL:
        if kit.joint_index(joint, me.sizes, -1) != age % len(talk.message):
            _skeleton.set_free(me, _skeleton.FOR_EVER)
        elif skeleton.age == _talk.tour_length(talk):
            _skeleton.begin(me, ANNOUNCING)
            _talk.begin_announcing(talk, me.estimates.means, me.estimates.is_noisy)
    elif skeleton.phase == ANNOUNCING:
        _talk.hear(talk, age, joint, me.sizes)
        if skeleton.age == _talk.announcement_length(talk):
            _skeleton.begin(me, EQUILIBRIUM)
            me.wants_python = True  # For `agree`.
    elif skeleton.phase == EQUILIBRIUM and _is_rejected(me, joint):
        _skeleton.set_free(me, _skeleton.REST_GROWTH * me.rounds)
    elif me.rounds >= (skeleton.free_until if skeleton.phase == FREE else talk.again_at):
        _skeleton.call_the_roll(me, True)
        _talk.begin_tour(talk, me.rounds)


def agree(learner: Learner) -> None:
    """Take up the equilibrium of the announced game."""
    me: CuriousAgent = learner.me
    payoffs = _talk.announced_payoffs(me.talk, me.sizes)
    try:
        profile = nash_equilibrium(StageGame(payoffs))
    except SolverError:
        _skeleton.set_free(me, _skeleton.FOR_EVER)
        return
    _equilibrium.replace(me.equilibrium, learner.per_player(profile))
    _ledgers.promise(me.ledgers, _ledgers.equilibrium_surpluses(payoffs, profile))
    if me.talk.heard_noisy and not me.talk.has_heard_noise:  # Asking to talk may have drained them.
        _ledgers.clear(me.ledgers)
    _talk.close(me.talk, me.rounds)


def _is_rejected(me: CuriousAgent, joint: Ints) -> bool:
    # Under noise there are endless phases, so their risks must have a finite sum.
    risk = _skeleton.FREQUENCY_RISK / (me.skeleton.restarts + 1) ** 2
    is_supported = _equilibrium.supports(me.equilibrium, joint)
    return not is_supported or _skeleton.fails_a_test(me, joint, risk)
