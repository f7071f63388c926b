"""Cooperative AWESOME: it makes deals with its copies, and plans ahead against others.

It knows the game and observes the joint actions.
"""

import math

import numpy as np

from awesome_marl import InputError, kit
from awesome_marl.kit import About, EquilibriumLike, Floats, GameLike, Ints, State
from awesome_marl.policies.awesome.cooperative import _accord, _model, _planner
from awesome_marl.policies.awesome.cooperative._bargain import PARTS
from awesome_marl.policies.awesome.cooperative._terms import first_guesses, terms_of
from awesome_marl.policies.awesome.parts import _free_play, _guard, _leading, _skeleton, _steady
from awesome_marl.policies.awesome.parts._base import InformedLearner, play_the_plan, relabel
from awesome_marl.policies.awesome.parts._skeleton import DEAL, EQUILIBRIUM, FREE, ROLL_CALL
from awesome_marl.policies.belief._look_ahead import joint_numbers
from awesome_marl.policies.value._matrix_game import dot

OPENING_PATIENCE = 40.0
"""How far its first lead may fall short. Whoever gives way first is led."""
FIRST_TRIAL = 2000
"""It plans until this round, even if the others have shown no reaction."""
PATTERNS_HANDICAP = 0.05
"""To take over from the plan, patterns must beat the model's reply by so much a round."""
PATTERNS_CAUTION, CAUTIOUS_FROM = 12.0, 1000
"""From that round on, they need steeply more evidence, since one lucky win in round t benches the
plan until round 4t."""
MOST_CELLS_BY_MEMORY = (400, 31)
"""By default it remembers one round in games up to the first size, and two up to the second."""
_MOST_COUNTS, _LONGEST_MEMORY = 10_000_000, 20
_PLANNING_TIE = 1e-7


class _CooperativeAwesomeState(State):
    is_in_debt: bool
    is_planning: bool
    joint: Ints
    learners_until: int
    payoffs: Floats
    plan: Floats
    reply: Floats
    trial_until: int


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
        fields, canonical = self._shared_fields(equilibrium), self._canonical_game()
        terms = terms_of(canonical, self.player, target == "bargain")
        joints = joint_numbers(sizes, self.player)
        leading = _leading.initial_state(terms.commitments, self.n_actions)
        fields["leading"] = leading | {"patience": OPENING_PATIENCE}
        if len(terms.cells):
            fields["guard"] = fields["guard"] | {"allowance": _guard.LEADING_ALLOWANCE}
            fields["skeleton"] |= {
                "surpluses": canonical.payoffs.reshape(len(sizes), -1).T - terms.accepted,
                "phase": DEAL if terms.is_offered else ROLL_CALL,
            }
        payoffs = fields["payoffs"]
        likeliest = fields["skeleton"]["equilibrium"].round(6).argmax(axis=1)
        self.begin(
            **fields,
            accord=_accord.initial_state(sizes, memory, terms, likeliest),
            model=_model.initial_state(joints, memory, first_guesses(terms, payoffs, joints)),
            planner=_planner.initial_state(payoffs, joints, memory),
            reply=np.full(self.n_actions, 1 / self.n_actions),
            bettors=_steady.bettors(0 if len(terms.cells) else _steady.OPENING_TRUST),
            learners_until=0,
            trial_until=FIRST_TRIAL,
            is_in_debt=False,
            is_planning=False,
        )

    def after_reset(self) -> None:
        _choose(self.me)

    @property
    def mode(self) -> str:
        """Which of its parts chose the present strategy. Its page in the manual lists them."""
        return "planning" if self.me.is_planning else super().mode

    @property
    def deal(self) -> Floats | None:
        """The share of the rounds that its deal gives each joint action; None if it has no deal."""
        accord, shares = self.me.accord, np.zeros(self.game.action_counts)
        shares[tuple(accord.joints.T)] = accord.shares / PARTS
        return shares[np.ix_(*self._places())] if shares.any() else None

    @staticmethod
    def rule(me: _CooperativeAwesomeState, actions: Ints, reward: float) -> None:
        relabel(me, actions)
        phase, model = me.skeleton.phase, me.model
        own, others = me.joint[me.player], kit.joint_index(me.joint, me.sizes, me.player)
        if phase in (FREE, ROLL_CALL) or me.accord.is_opening:
            _watch(me, own, others)
        if phase == FREE:
            _lead_learners(me, _free_play.account(me, me.joint, others)[0])
        joints = me.planner.joints
        model.state = (model.state * joints.size + joints[others, own]) % len(model.rows)
        _accord.advance(me, me.joint)
        if me.skeleton.phase == FREE or me.accord.is_opening:
            _planner.plan(me.planner, model, me.rounds)
            for action in range(len(me.reply)):
                me.reply[action] = dot(me.payoffs[:, action], model.forecast)
            kit.play_purely(kit.first_best(me.reply, kit.TIE), me.reply)
        _choose(me)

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


def _watch(me: _CooperativeAwesomeState, own: int, others: int) -> None:
    payoffs = me.payoffs[others]
    me.bettors.rounds += 1
    advantage = dot(payoffs, me.selection.strategy[0]) - dot(payoffs, me.reply)
    caution = PATTERNS_CAUTION * math.log(max(me.bettors.rounds / CAUTIOUS_FROM, 1.0))
    _steady.bet(me.bettors, advantage, PATTERNS_HANDICAP, caution)
    _free_play.watch(me, own, others, 0.0)
    # The first round follows no history.
    if me.rounds > 1 and _model.observe(me.model, others, me.rounds):
        me.learners_until = _leading.GROWTH * me.rounds + _leading.RESPONSIVE_ROUNDS
        me.trial_until = max(FIRST_TRIAL, 2 * me.learners_until)


def _lead_learners(me: _CooperativeAwesomeState, earned: float) -> None:
    """Unlike Safe AWESOME, it starts no lead that hopes for less than following has earned."""
    leading = me.leading
    _leading.observe(leading, earned, False)
    is_hopeful = len(leading.hopes) > 0 and kit.largest(leading.hopes) > leading.recent + kit.TIE
    leading.responsive_until = (leading.rounds + 1) * (is_hopeful and me.rounds < me.learners_until)


def _choose(me: _CooperativeAwesomeState) -> None:
    phase = me.skeleton.phase
    me.is_planning = phase == FREE and _plans(me)
    if me.is_planning:
        kit.play_purely(kit.first_best(me.planner.values, _PLANNING_TIE), me.plan)
    elif phase == FREE:
        _free_play.propose(me)
        _guard.make_safe(me.guard, me.payoffs, me.plan)
    elif phase == EQUILIBRIUM:
        _skeleton.prescribe(me.skeleton, me.player, me.plan)
    else:
        kit.play_purely(_accord.prescribed(me.accord, me.skeleton, me.player), me.plan)
    play_the_plan(me)


def _plans(me: _CooperativeAwesomeState) -> bool:
    """A plan is not mixed with maximin. It may use a second allowance, and then must repay that."""
    if me.is_in_debt:
        me.is_in_debt = _guard.left_to_lose(me.guard, 1.0) < 0
    else:
        me.is_in_debt = _guard.left_to_lose(me.guard, 2.0) < 1
    return (
        len(me.model.rows) > 1
        and me.leading.current == _leading.FOLLOWING
        and not (me.is_in_debt or me.rounds < me.learners_until)
        and not _steady.trusts_patterns(me.bettors)
        and (me.rounds < me.trial_until or _model.shows_a_reaction(me.model))
    )
