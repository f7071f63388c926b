"""Cooperative AWESOME: it makes deals with its copies, and plans ahead against others.

It knows the game and observes the joint actions.
"""

import math

import numpy as np

from awesome_marl import InputError, StageGame, kit
from awesome_marl.kit import About, EquilibriumLike, Floats, GameLike, Ints
from awesome_marl.policies.awesome import _events
from awesome_marl.policies.awesome._events import DEAL, FREE, ROLL_CALL
from awesome_marl.policies.awesome.cooperative import _deal, _model, _planner, _skeleton, _steering
from awesome_marl.policies.awesome.cooperative._bargain import PARTS
from awesome_marl.policies.awesome.cooperative._roll_call import RollCall
from awesome_marl.policies.awesome.cooperative._sequences import Sequences
from awesome_marl.policies.awesome.cooperative._terms import first_guesses, terms_of
from awesome_marl.policies.awesome.parts import _equilibrium, _free_play, _labels, _leading, _log
from awesome_marl.policies.awesome.parts import _skeleton as _phases
from awesome_marl.policies.awesome.parts._base import InformedLearner, commitments_in, table_of
from awesome_marl.policies.awesome.parts._ledgers import Ledgers, equilibrium_surpluses
from awesome_marl.policies.awesome.parts._skeleton import Skeleton
from awesome_marl.policies.belief._look_ahead import joint_numbers

OPENING_PATIENCE = 40.0
"""How far its first lead may fall short. Whoever gives way first is led."""
MOST_CELLS_BY_MEMORY = (400, 31)
"""By default it remembers one round in games up to the first size, and two up to the second."""
_MOST_COUNTS, _LONGEST_MEMORY = 10_000_000, 20
_PLANNING_TIE = 1e-7


class CooperativeAgent(_skeleton.Negotiator):
    labels: _labels.Labels
    model: _model.Model
    planner: _planner.Planner
    steering: _steering.Steering


class CooperativeAwesome(InformedLearner):
    """This project's variant that shares an efficient bargain with its copies.

    Against others, it learns how they react to the last rounds, and plans ahead in that model. It
    also secures its maximin value.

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
        "cooperative_awesome",
        source="this project",
        knows="the game",
        sees="joint actions",
        guarantees="in the limit, without trembles: best response; a bargain in self-play; "
        "its security level; nearly a best response to short memory, under assumptions",
    )

    _first_trial = _steering.FIRST_TRIAL

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        target: str = "bargain",
        memory: int | None = None,
        equilibrium: EquilibriumLike = None,
    ) -> None:
        super().__init__(game, player, seed)
        if not (isinstance(target, str) and target in ("bargain", "nash")):
            raise InputError(f"target must be bargain or nash, not {target!r}")
        memory, sizes = self._checked_memory(memory), self.game.action_counts
        labels, game, profile = self._relabelled(equilibrium)
        table, joints = table_of(game, self.player), joint_numbers(sizes, self.player)
        terms = terms_of(game, self.player, target == "bargain")
        deal, held = _deal.Deal(terms, sizes), _equilibrium.Equilibrium(self.per_player(profile))
        if has_deal := _deal.exists(deal):
            surpluses = game.payoffs.reshape(len(sizes), -1).T - terms.accepted
            called = deal.joints[0]
        else:
            surpluses = equilibrium_surpluses(game.payoffs, profile)
            called = held.profile.round(6).argmax(axis=1)
        may_try = has_deal or bool(commitments_in(game, self.player))
        self._begin_with(
            **_free_play.parts(sizes, table, terms.commitments, may_try, OPENING_PATIENCE),
            labels=labels,
            skeleton=Skeleton(DEAL if terms.is_offered else ROLL_CALL),
            accord=_skeleton.Accord(terms.is_offered),
            roll_call=RollCall(called, sizes, memory),
            deal=deal,
            equilibrium=held,
            ledgers=Ledgers(surpluses, len(sizes)),
            sequences=Sequences(0 if has_deal else joints.size**memory, joints.size),
            model=_model.Model(joints, memory, first_guesses(terms, table.payoffs, joints)),
            planner=_planner.Planner(table.payoffs, joints, memory),
            steering=_steering.Steering(self.n_actions, has_deal, self._first_trial),
            **self._more_parts(game, joints.size**memory),
        )

    def after_reset(self) -> None:
        choose(self.me)
        explain(self.me, mode(self.me))

    @staticmethod
    def _mode_of(me: CooperativeAgent) -> int:
        return mode(me)

    @property
    def deal(self) -> Floats | None:
        """The share of the rounds that its deal gives each joint action; None if it has no deal."""
        deal, shares = self.me.deal, np.zeros(self.game.action_counts)
        shares[tuple(deal.joints.T)] = deal.shares / PARTS
        return shares[np.ix_(*self._places())] if shares.any() else None

    @staticmethod
    def rule(me: CooperativeAgent, actions: Ints, reward: float) -> None:
        joint = _labels.read(me.labels, actions)
        own, others = joint[me.player], kit.joint_index(joint, me.sizes, me.player)
        watch(me, own, others)
        if me.skeleton.phase == FREE:
            account(me, joint, others)
        _model.move_on(me.model, me.planner.joints, own, others)
        _skeleton.advance(me, joint)
        look_ahead(me)
        choose(me)
        explain(me, mode(me))

    def _more_parts(self, game: StageGame, n_states: int) -> dict[str, object]:
        """What a variant adds, for this game in canonical labels."""
        return {}

    def _checked_memory(self, memory: int | None) -> int:
        cells = math.prod(self.game.action_counts)
        if memory is None:
            return sum(cells <= most for most in MOST_CELLS_BY_MEMORY)
        memory = kit.whole_number("memory", memory, 0, _LONGEST_MEMORY)
        self.require(
            cells ** (memory + 1) <= _MOST_COUNTS,
            f"at most {_MOST_COUNTS:,} states times joint actions: less than memory={memory}",
        )
        return memory


def watch(me: CooperativeAgent, own: int, others: int) -> None:
    """Learn how the others play, unless they are taken for copies."""
    if me.skeleton.phase in (FREE, ROLL_CALL) or me.accord.is_opening:
        _steering.bet(me.steering, me.table, others, _free_play.patterns(me))
        _free_play.watch(me, own, others, 0.0)
        if me.rounds > 1 and _model.observe(me.model, others, me.rounds):  # It needs a history.
            _steering.note_drift(me.steering, me.rounds)


def account(me: CooperativeAgent, joint: Ints, others: int) -> None:
    """Enter a free round with the guard, and weigh leading."""
    earned, _ = _free_play.account(me, joint, others)
    _free_play.weigh_leading(me, earned, False)
    are_learners = me.rounds < me.steering.learners_until
    _leading.allow_next_round(me.leading, are_learners and _leading.is_hopeful(me.leading))


def look_ahead(me: CooperativeAgent) -> None:
    if me.skeleton.phase == FREE or me.accord.is_opening:
        _planner.plan(me.planner, me.model, me.rounds)
        _steering.reply_to(me.steering, me.table, me.model.forecast)


def choose(me: CooperativeAgent) -> None:
    phase = me.skeleton.phase
    if phase == FREE:
        _steering.review_debt(me.steering, me.guard)
    is_following = phase == FREE and not _leading.is_leading(me.leading)
    _steering.decide(me.steering, me.model, me.rounds, is_following)
    if me.steering.is_planning:
        kit.play_purely(kit.first_best(me.planner.values, _PLANNING_TIE), me.plan)
    elif phase == FREE:
        _free_play.choose(me)
    elif phase in (DEAL, ROLL_CALL):
        kit.play_purely(_skeleton.prescribed(me)[me.player], me.plan)
    else:
        _equilibrium.prescribe(me.equilibrium, me.player, me.plan)
    _labels.write(me.labels, me.player, me.plan, me.strategy)


def mode(me: CooperativeAgent) -> int:
    return _events.PLANNING if me.steering.is_planning else _phases.mode(me)


def explain(me: CooperativeAgent, mode: int) -> None:
    """Log the mode if it is new. The start or the end of a lead comes before the plan's reasons."""
    before = me.log.mode
    if _log.is_news(me.log, mode):
        if _events.PLANNING in (before, mode) and _events.LEADING not in (before, mode):
            _log.blame(me.log, _steering.reason(me.steering, me.rounds), 0)
        _phases.explain(me, mode)
