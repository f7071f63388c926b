"""Learning with opponent-learning awareness (Foerster et al., 2018), with opponent modelling.

It knows the game and observes the joint actions. Its states are numbered as in `_shaping.py`, with
its own action first in either seat.
"""

import math

import numpy as np

from awesome_marl import InputError, kit
from awesome_marl.kit import About, Floats, GameLike, Ints, Learner, Observation, State
from awesome_marl.policies.gradient._shaping import terms_of

_FORMS = ("foerster", "letcher", "naive")
_MAX_JOINT_ACTIONS = 400
"""An update inverts a matrix with a row for each."""
_STEP = 3.0
"""The authors' step of 1, in a dilemma whose payoffs have a range of 3."""
_MAX_STEP, _MAX_DISCOUNT = 1e6, 0.999
_LOGIT_SHARE = 0.5
"""The authors have one logit for two actions. Ours has one each, and their difference is theirs, so
each takes half of a step and half of the first variance."""
_PSEUDO_COUNT = 0.5
_START = 0


class _LolaState(State):
    batch: int
    counts: Floats
    logits: Floats
    state: int
    table: Floats


class LOLA(Learner):
    """Learning with opponent-learning awareness (Foerster et al., 2018).

    Its policy is a softmax for the start and for each last joint action, with random first logits.
    It estimates the other's policy by counting actions in those states. Each state gets one more
    count, which is spread as the other's actions are over all states. After each batch of rounds,
    it takes one step on the exact discounted values `V` of its policy and that estimate. For
    player i facing j, the step is `step * (G + look_ahead * correction)`, where

    - `G = grad_i V_i` is the plain gradient,
    - `S = (grad_i grad_j V_j) grad_j V_i` shapes the other's next step, and
    - `A = (grad_i grad_j V_i) grad_j V_j` anticipates that step.

    Each player's payoffs are mapped onto [0, 1]. To copy a paper's step or look-ahead, multiply it
    by the range of that paper's payoffs. With two actions, the step is then that of the authors'
    single logit. Unlike their exact learner, it cannot read the other's policy. In a match without
    episodes it sees the start only once, so it learns little of how the other begins.

    It takes games of up to 400 joint actions. Large ones need a longer batch than the default,
    since it must visit a state to learn about it.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    form : {"foerster", "letcher", "naive"}, default "foerster"
        The correction. It is `S` in Foerster et al. (2018), `A + S` in the rule that Letcher et al.
        (2019) also call LOLA, and 0 for a naive learner.
    step : float, default 3
        The size of its own step. The default is the authors' 1, for their range of 3.
    look_ahead : float, optional
        The size of the naive step that it expects of the other. The default is `step`.
    discount : float, default 0.96
        The weight of later rounds in the values.
    batch : int, default 200
        The rounds between updates. They are counted across episodes.
    retention : float, default 0.5
        The share of its counts that it keeps after each update.
    """

    about = About(
        "lola",
        source="Foerster et al., 2018",
        knows="the game",
        sees="joint actions",
        games="two players",
    )
    mixes_on_purpose = True

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        form: str = "foerster",
        step: float = _STEP,
        look_ahead: float | None = None,
        discount: float = 0.96,
        batch: int = 200,
        retention: float = 0.5,
    ) -> None:
        super().__init__(game, player, seed)
        sizes = self.game.action_counts
        joints = math.prod(sizes)
        self.require(joints <= _MAX_JOINT_ACTIONS, f"at most {_MAX_JOINT_ACTIONS} joint actions")
        if form not in _FORMS:
            raise InputError(f"form must be one of {', '.join(_FORMS)}, not {form!r:.60}")
        step = kit.real_number("step", step, 0, _MAX_STEP)
        if look_ahead is None:
            look_ahead = 0.0 if form == "naive" else step
        look_ahead = kit.real_number("look_ahead", look_ahead, 0, _MAX_STEP)
        if form == "naive" and look_ahead:
            raise InputError("form=naive does not look ahead, so leave out look_ahead")
        payoffs = self.unit_payoffs()
        self.begin(
            payoffs=np.array(payoffs[::-1].swapaxes(1, 2) if self.player else payoffs, order="C"),
            logits=np.zeros((1 + joints, self.n_actions)),
            table=np.zeros((1 + joints, self.n_actions)),
            counts=np.zeros((1 + joints, sizes[1 - self.player])),
            state=_START,
            step=step,
            look_ahead=look_ahead,
            anticipates=form == "letcher",
            discount=kit.real_number("discount", discount, 0, _MAX_DISCOUNT),
            batch=kit.whole_number("batch", batch, 1, 10**15),
            retention=kit.real_number("retention", retention, 0, 1),
        )

    @staticmethod
    def rule(me: _LolaState, actions: Ints, reward: float) -> None:
        me.counts[me.state, actions[1 - me.player]] += 1
        me.state = _state_after(me, actions)
        me.strategy = me.table[me.state]
        if me.rounds % me.batch == 0:
            me.wants_python = True

    def between_rounds(self) -> None:
        me = self.me
        terms = terms_of(me.table, _estimate(me.counts), me.payoffs, me.discount)
        correction = terms.shaping + me.anticipates * terms.anticipation
        direction = terms.gradient + _LOGIT_SHARE * me.look_ahead * correction
        self._set_logits(me.logits + _LOGIT_SHARE * me.step * direction)
        me.counts *= me.retention

    def after_reset(self) -> None:
        self._set_logits(self.me.rng.normal(0, math.sqrt(_LOGIT_SHARE), self.me.logits.shape))

    def before_acting(self, observation: Observation) -> None:
        me, actions = self.me, self.joint_action(observation)
        me.state = _START if actions is None else int(_state_after(me, actions))
        me.strategy = me.table[me.state]

    def frozen_strategies(self, explore: bool) -> Floats:
        # `freeze` numbers joint actions with the first seat's action first.
        joints = np.ndindex(self.game.action_counts)
        return self.me.table[[_START, *(_state_after(self.me, np.array(it)) for it in joints)]]

    def _set_logits(self, logits: Floats) -> None:
        me, weights = self.me, np.exp(logits - logits.max(axis=1, keepdims=True))
        me.logits, me.table = logits, weights / weights.sum(axis=1, keepdims=True)
        me.strategy = me.table[me.state]


def _estimate(counts: Floats) -> Floats:
    """The other's policy. Were unvisited states taken to be uniform, a match without episodes would
    always seem to start at random, and two LOLAs would cooperate less often."""
    overall = counts.sum(axis=0) + _PSEUDO_COUNT
    return (counts + overall / overall.sum()) / (counts.sum(axis=1, keepdims=True) + 1)


def _state_after(me: _LolaState, actions: Ints) -> int:
    return 1 + actions[me.player] * me.sizes[1 - me.player] + actions[1 - me.player]
