"""Curious AWESOME: both guarantees, and a floor, without being told the payoffs.

It knows the numbers of actions and its reward range, and observes joint actions and its reward.
"""

import math

import numpy as np

from awesome_marl import SolverError, StageGame, kit, nash_equilibrium
from awesome_marl.kit import About, Floats, GameLike, Ints, State
from awesome_marl.policies.awesome.curious import _estimates, _optimism, _talk
from awesome_marl.policies.awesome.parts import _free_play, _guard, _skeleton, _steady
from awesome_marl.policies.awesome.parts._base import SkeletonLearner
from awesome_marl.policies.awesome.parts._skeleton import (
    ANNOUNCING,
    EQUILIBRIUM,
    FOR_EVER,
    FREE,
    ROLL_CALL,
)
from awesome_marl.policies.value import _matrix_game

MOST_JOINT_ACTIONS = 100_000
HANDICAP = 0.6
"""Patterns must beat the steady strategy by HANDICAP * ln(B + 1) * sqrt(ln r / r) a round. The more
joint actions B the others have, the more patterns appear by chance."""
MAXIMIN_MARGIN = 0.05
"""Less than Safe AWESOME's, since hedging keeps it from trying the actions that promise most."""


class _CuriousAwesomeState(State):
    has_heard_noise: bool
    payoffs: Floats
    plan: Floats
    seen: Ints
    talk_again_at: int


class CuriousAwesome(SkeletonLearner):
    """This project's variant that is not told the payoffs, for up to 100,000 joint actions.

    It learns its payoffs as it plays, and tells them to its copies through its actions.

    Parameters
    ----------
    game : game
        Anything that `load_game` takes, or an `unknown_game`. It uses only the numbers of actions
        and this seat's payoff range.
    player : int
        Its seat, counting from 0.
    seed : int, optional
        For its random draws.
    """

    about = About(
        "curious_awesome",
        source="this project",
        knows="payoff range",
        sees="joint actions, own reward",
        guarantees="in the limit, without trembles: best response; Nash in self-play; "
        "its security level. With noisy rewards: weaker, and only once it has seen the noise",
    )

    def __init__(self, game: GameLike, player: int, seed: int | None = None) -> None:
        super().__init__(game, player, seed)
        sizes = self.game.action_counts
        most = MOST_JOINT_ACTIONS
        self.require(math.prod(sizes) <= most, f"at most {most:,} joint actions")
        hopes = np.ones((math.prod(sizes) // self.n_actions, self.n_actions))
        uniform = [np.full(size, 1 / size) for size in sizes]
        free = _free_play.initial_state(sizes, hopes, 1 - hopes, (uniform[self.player], 1.0), [])
        # It never leads, but trying an unknown action may also lose before it pays.
        free["guard"]["allowance"] = _guard.LEADING_ALLOWANCE
        free["steady"]["trust_until"] = 0  # Patterns in a table of guesses are worth little.
        skeleton = _skeleton.initial_state(
            sizes, self.per_player(uniform), np.zeros((hopes.size, len(sizes)))
        )
        if len(hopes) == 1:  # Nobody else has a choice, so there is nobody to talk to.
            skeleton |= {"phase": FREE, "free_until": FOR_EVER}
        self.begin(
            skeleton=skeleton,
            talk=_talk.initial_state(sizes, self.player),
            talk_again_at=FOR_EVER,
            has_heard_noise=False,
            estimates=_estimates.initial_state(hopes.shape),
            solver=_matrix_game.initial_state(*hopes.shape),
            seen=np.zeros(len(hopes), dtype=np.int64),
            **free,
        )

    def after_reset(self) -> None:
        _choose(self.me)

    @staticmethod
    def rule(me: _CuriousAwesomeState, actions: Ints, reward: float) -> None:
        others, own = kit.joint_index(actions, me.sizes, me.player), actions[me.player]
        is_free = me.skeleton.phase == FREE
        if is_free:
            _learn_freely(me, actions, others)
        if _estimates.record(me.estimates, others, own, reward):
            _optimism.renew_cell(me, others, own)
        if _estimates.are_all_due(me.estimates, me.rounds):
            _optimism.renew_all(me)
        if is_free:
            _steady.choose(me.steady, MAXIMIN_MARGIN)
        _advance(me, actions)
        _choose(me)

    def between_rounds(self) -> None:
        """The announcements are over, and every copy solves the same game."""
        me = self.me
        payoffs = _talk.announced_payoffs(me.talk, me.sizes)
        try:
            profile = nash_equilibrium(StageGame(payoffs))
        except SolverError:
            _skeleton.set_free(me.skeleton, FOR_EVER)
        else:
            me.skeleton.equilibrium = self.per_player(profile)
            me.skeleton.surpluses = _skeleton.surpluses(payoffs, profile)
            is_noisy = me.talk.heard_noisy
            if is_noisy and not me.has_heard_noise:  # Asking to talk may have drained the ledgers.
                me.has_heard_noise, me.skeleton.ledgers = True, np.zeros(len(me.sizes))
            me.talk_again_at = _talk.next_appointment(me.talk, me.rounds) if is_noisy else FOR_EVER
        _choose(me)

    @property
    def estimated_payoffs(self) -> Floats:
        """Its mean reward at each joint action, in the game's units; NaN if it has had none."""
        (low, scale), estimates = self.payoff_units(), self.me.estimates
        means = np.where(estimates.visits > 0, low + scale * estimates.means, np.nan)
        return means.ravel()[self.me.talk.places].reshape(self.game.action_counts)

    @property
    def has_seen_noise(self) -> bool:
        """Whether one joint action has paid it two different rewards."""
        return self.me.estimates.is_noisy


def _learn_freely(me: _CuriousAwesomeState, actions: Ints, others: int) -> None:
    rounds = me.steady.rounds + 1
    handicap = HANDICAP * math.log(len(me.seen) + 1) * math.sqrt(math.log(rounds + 1) / rounds)
    _free_play.watch(me, actions[me.player], others, handicap)
    _, changed = _free_play.account(me, actions, others)
    me.seen[others] += 1
    if changed:  # These are the rounds that the steady strategy's totals cover.
        for row in range(len(me.seen)):
            me.seen[row] = 0


def _advance(me: _CuriousAwesomeState, actions: Ints) -> None:
    """The skeleton, with talks for roll calls. It depends on the joint actions alone."""
    skeleton, talk, age = me.skeleton, me.talk, me.skeleton.age
    skeleton.age += 1
    if skeleton.phase == ROLL_CALL:
        if kit.joint_index(actions, me.sizes, -1) != age % len(talk.message):
            _skeleton.set_free(skeleton, FOR_EVER)
        elif skeleton.age == _talk.tour_length(talk):
            _skeleton.begin(skeleton, ANNOUNCING)
            _talk.begin_announcing(talk, me.estimates.means, me.estimates.is_noisy)
    elif skeleton.phase == ANNOUNCING:
        _talk.hear(talk, age, actions, me.sizes)
        if skeleton.age == _talk.announcement_length(talk):
            _skeleton.begin(skeleton, EQUILIBRIUM)
            me.wants_python = True
    elif skeleton.phase == EQUILIBRIUM and _is_rejected(me, actions):
        _skeleton.set_free(skeleton, 2 * me.rounds)
    elif me.rounds >= (skeleton.free_until if skeleton.phase == FREE else me.talk_again_at):
        skeleton.restarts += 1
        _skeleton.begin(skeleton, ROLL_CALL)
        _talk.begin_tour(talk, me.rounds)


def _is_rejected(me: _CuriousAwesomeState, actions: Ints) -> bool:
    # Under noise there are endless phases, so their risks must have a finite sum.
    risk = _skeleton.FREQUENCY_RISK / (me.skeleton.restarts + 1) ** 2
    return _skeleton.leaves_the_support(me.skeleton, actions) or _skeleton.fails_a_test(
        me, actions, risk
    )


def _choose(me: _CuriousAwesomeState) -> None:
    skeleton, talk = me.skeleton, me.talk
    if skeleton.phase == FREE:
        _free_play.propose(me)
        _guard.make_safe(me.guard, me.payoffs, me.plan)
    elif skeleton.phase == ROLL_CALL:
        kit.play_purely(_talk.toured(talk, skeleton.age, me.player, me.sizes), me.plan)
    elif skeleton.phase == ANNOUNCING:
        kit.play_purely(_talk.said(talk, skeleton.age, me.player, len(me.plan)), me.plan)
    else:
        _skeleton.prescribe(skeleton, me.player, me.plan)
        if me.estimates.is_noisy and not talk.heard_noisy:
            _ask_to_talk(me.plan)
    me.strategy = me.plan


def _ask_to_talk(strategy: Floats) -> None:
    """It has found noise since it last spoke. Its rarest action makes the public test reject."""
    rarest = 0
    for action in range(len(strategy)):
        rarest = action if strategy[action] < strategy[rarest] else rarest
    kit.play_purely(rarest, strategy)
