"""Patient AWESOME: Cooperative AWESOME, which also teaches those who learn slowly.

It knows the game and observes the joint actions.
"""

import math

from awesome_marl import StageGame, kit
from awesome_marl.kit import About, Ints
from awesome_marl.policies.awesome import _events
from awesome_marl.policies.awesome._events import FREE
from awesome_marl.policies.awesome.cooperative import _cooperative_awesome as _cooperative
from awesome_marl.policies.awesome.cooperative import _model
from awesome_marl.policies.awesome.parts import _labels, _leading, _log
from awesome_marl.policies.awesome.patient import _signs, _skeleton, _teaching
from awesome_marl.policies.awesome.patient._lessons import lessons_in

FIRST_EXPLORING_ROUND, EXPLORATION = 4000, 3.0
"""From that round on, it acts at random with the chance EXPLORATION / ln(t)^3."""
WHILE_PLANNING = 0.1
"""The share of that chance which is left while the plan steers, since the plan explores too."""
FIRST_TRIAL = 1000
"""It ends before Cooperative AWESOME's, since exploring finds later what the plan has missed."""
FIRST_PATIENCE, PATIENCE_WITH_THE_STUBBORN = 50.0, 20.0
"""How far its first lead may fall short. Those who try other actions are likelier to give way."""


class _PatientAgent(_cooperative.CooperativeAgent, _skeleton.Forgiver):
    signs: _signs.Signs
    teaching: _teaching.Teaching


class PatientAwesome(_cooperative.CooperativeAwesome):
    """This project's variant that teaches other learners a reply that suits it.

    It is `CooperativeAwesome` with lessons, which last long enough for a neural learner to answer.
    Its copies also keep their bargain when actions tremble a little, if each gains from it.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    target : {"bargain", "nash"}, default "bargain"
        What copies play: Nash's bargaining point, or a Nash equilibrium of the stage game.
    memory : int, optional
        How many past rounds the opponents are thought to react to. The default is 2 in games of up
        to 31 joint actions, 1 in those of up to 400, and otherwise 0.
    equilibrium : list of strategies, optional
        The equilibrium that copies play if they make no deal, as for `Awesome`.
    """

    about = About(
        "patient_awesome",
        source="this project",
        knows="the game",
        sees="joint actions",
        guarantees="in the limit: best response; a bargain in self-play, most likely also with "
        "small trembles if all gain; its security level; nearly a best response to short memory "
        "that forgives soon",
    )

    _first_trial = FIRST_TRIAL

    @staticmethod
    def _mode_of(me: _PatientAgent) -> int:  # type: ignore[override]
        return _mode(me)

    @staticmethod
    def rule(me: _PatientAgent, actions: Ints, reward: float) -> None:  # type: ignore[override]
        joint = _labels.read(me.labels, actions)
        own, others = joint[me.player], kit.joint_index(joint, me.sizes, me.player)
        _cooperative.watch(me, own, others)
        if me.skeleton.phase == FREE:
            if not _teaching.is_teaching(me.teaching):
                _cooperative.account(me, joint, others)
            _signs.observe(me.signs, me.model, others, me.rounds)
            _teaching.observe(me.teaching, me.table, others, me.plan)
            if _leading.is_leading_first(me.leading):
                _adjust_patience(me)
            else:
                _decide_on_lessons(me)
        _model.move_on(me.model, me.planner.joints, own, others)
        _skeleton.advance(me, joint)
        _cooperative.look_ahead(me)
        _choose(me)
        _explain(me)

    def _more_parts(self, game: StageGame, n_states: int) -> dict[str, object]:
        lessons = lessons_in(game, self.player)
        n_rows = game.payoffs[0].size // self.n_actions
        return {
            "register": _skeleton.Register(),
            "signs": _signs.Signs(n_states, n_rows, [lesson.reply for lesson in lessons]),
            "teaching": _teaching.Teaching(lessons, self.n_actions),
        }


def _is_in_a_lesson(me: _PatientAgent) -> bool:
    return me.skeleton.phase == FREE and _teaching.is_teaching(me.teaching)


def _adjust_patience(me: _PatientAgent) -> None:
    patience = PATIENCE_WITH_THE_STUBBORN if _signs.are_stubborn(me.signs) else FIRST_PATIENCE
    _leading.set_first_patience(me.leading, patience)


def _decide_on_lessons(me: _PatientAgent) -> None:
    if _teaching.is_shunned(me.teaching, len(me.table.payoffs)):
        _signs.doubt_slowness(me.signs, me.model, me.rounds)
    was_teaching, before = _teaching.is_teaching(me.teaching), me.teaching.current
    _teaching.decide(me.teaching, me.signs, me.rounds)
    if was_teaching and _teaching.is_teaching(me.teaching) and me.teaching.current != before:
        is_thrift = _signs.turn_out_slow(me.signs)
        _log.blame(me.log, _events.THRIFTIER_LESSON if is_thrift else _events.NEXT_LESSON, 0)


def _choose(me: _PatientAgent) -> None:
    _cooperative.choose(me)
    if _is_in_a_lesson(me):
        _teaching.choose(me.teaching, me.signs, me.plan)
        _labels.write(me.labels, me.player, me.plan, me.strategy)
    elif me.skeleton.phase == FREE and me.rounds >= FIRST_EXPLORING_ROUND:
        _explore(me)


def _explore(me: _PatientAgent) -> None:
    """The chance falls to 0, but so slowly that every short history keeps coming up."""
    chance = EXPLORATION / math.log(me.rounds) ** 3
    chance *= WHILE_PLANNING if me.steering.is_planning else 1.0
    for action in range(len(me.strategy)):
        me.strategy[action] += chance * (1 / len(me.strategy) - me.strategy[action])


def _mode(me: _PatientAgent) -> int:
    return _events.TEACHING if _is_in_a_lesson(me) else _cooperative.mode(me)


def _explain(me: _PatientAgent) -> None:
    before, mode = me.log.mode, _mode(me)
    if _log.is_news(me.log, mode):
        if _events.TEACHING in (before, mode):
            _log.blame(me.log, _teaching.reason(me.teaching, me.signs, me.rounds), 0)
        _cooperative.explain(me, mode)
