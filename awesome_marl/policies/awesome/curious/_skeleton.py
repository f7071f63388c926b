"""Curious AWESOME's skeleton, which has talks for roll calls."""

from awesome_marl import SolverError, StageGame, nash_equilibrium
from awesome_marl.kit import Ints, Learner
from awesome_marl.policies.awesome import _events
from awesome_marl.policies.awesome._events import ANNOUNCING, EQUILIBRIUM, ROLL_CALL
from awesome_marl.policies.awesome.curious import _talk
from awesome_marl.policies.awesome.curious._optimism import Optimist
from awesome_marl.policies.awesome.parts import _equilibrium, _ledgers, _skeleton


class CuriousAgent(_skeleton.Agent, Optimist):
    talk: _talk.Talk


def advance(me: CuriousAgent, joint: Ints) -> None:
    skeleton, talk, age = me.skeleton, me.talk, me.skeleton.age
    _skeleton.grow_older(skeleton, 1)
    if skeleton.phase == ROLL_CALL:
        absentee = _talk.absentee(talk, age, joint, me.sizes)
        if absentee != _events.NOBODY:
            _skeleton.set_free(me, _skeleton.FOR_EVER, _events.CALL_MISSED, absentee)
        elif skeleton.age == _talk.tour_length(talk):
            _skeleton.begin(me, ANNOUNCING, _events.CALL_PASSED, 0)
            _talk.begin_announcing(talk, me.estimates.means, me.estimates.is_noisy)
    elif skeleton.phase == ANNOUNCING:
        _talk.hear(talk, age, joint, me.sizes)
        if skeleton.age == _talk.announcement_length(talk):
            _skeleton.begin(me, EQUILIBRIUM, _events.ANNOUNCED, 0)
            me.wants_python = True  # For `agree`.
    elif skeleton.phase == EQUILIBRIUM:
        # Under noise there are endless phases, so their risks must have a finite sum.
        risk = _skeleton.FREQUENCY_RISK / (skeleton.restarts + 1) ** 2
        _skeleton.check_the_equilibrium(me, joint, risk, _skeleton.REST_GROWTH * me.rounds)
        if skeleton.phase == EQUILIBRIUM and me.rounds >= talk.again_at:
            _begin_a_talk(me, _events.APPOINTMENT)
    elif me.rounds >= skeleton.free_until:
        _begin_a_talk(me, _events.REST_OVER)


def agree(learner: Learner) -> None:
    """Take up the equilibrium of the announced game."""
    me: CuriousAgent = learner.me
    payoffs = _talk.announced_payoffs(me.talk, me.sizes)
    try:
        profile = nash_equilibrium(StageGame(payoffs))
    except SolverError:
        _skeleton.set_free(me, _skeleton.FOR_EVER, _events.UNSOLVED, 0)
        return
    _equilibrium.replace(me.equilibrium, learner.per_player(profile))
    _ledgers.promise(me.ledgers, _ledgers.equilibrium_surpluses(payoffs, profile))
    if me.talk.heard_noisy and not me.talk.has_heard_noise:  # Asking to talk may have drained them.
        _ledgers.clear(me.ledgers)
    _talk.close(me.talk, me.rounds)


def _begin_a_talk(me: CuriousAgent, cause: int) -> None:
    _skeleton.call_the_roll(me, True, cause)
    _talk.begin_tour(me.talk, me.rounds)
