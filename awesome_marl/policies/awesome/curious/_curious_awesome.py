"""Curious AWESOME: both guarantees, and a floor, without being told the payoffs.

It knows the numbers of actions and its reward range, and observes joint actions and its reward.
"""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import About, Floats, GameLike, Ints
from awesome_marl.policies.awesome._events import ANNOUNCING, FREE, ROLL_CALL
from awesome_marl.policies.awesome.curious import _estimates, _optimism, _talk
from awesome_marl.policies.awesome.curious._skeleton import CuriousAgent, advance, agree
from awesome_marl.policies.awesome.parts import _equilibrium, _free_play, _ledgers, _steady
from awesome_marl.policies.awesome.parts._base import SkeletonLearner
from awesome_marl.policies.awesome.parts._skeleton import Skeleton, explain, mode
from awesome_marl.policies.awesome.parts._table import Table

MOST_JOINT_ACTIONS = 100_000
HANDICAP = 0.6
"""Patterns must beat the steady strategy by HANDICAP * ln(B + 1) * sqrt(ln r / r) a round. The more
joint actions B the others have, the more patterns appear by chance."""
MAXIMIN_MARGIN = 0.05
"""Less than Safe AWESOME's, since hedging keeps it from trying the actions that promise most."""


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
        n_rows = math.prod(sizes) // self.n_actions
        hopes, uniform = np.ones((n_rows, self.n_actions)), [np.full(n, 1 / n) for n in sizes]
        table = Table(hopes, 1 - hopes, uniform[self.player], 1.0)
        self._begin_with(
            # Patterns in a table of guesses are worth little, so they must earn their trust.
            **_free_play.parts(sizes, table, [], has_something_to_try=True, trust_until=0),
            skeleton=Skeleton(ROLL_CALL if n_rows > 1 else FREE),  # A talk needs another's choice.
            equilibrium=_equilibrium.Equilibrium(self.per_player(uniform)),
            ledgers=_ledgers.Ledgers(np.zeros((hopes.size, len(sizes))), len(sizes)),
            talk=_talk.Talk(sizes, self.player),
            estimates=_estimates.Estimates((n_rows, self.n_actions)),
            optimism=_optimism.Optimism(n_rows, self.n_actions),
        )

    def after_reset(self) -> None:
        _choose(self.me)

    @staticmethod
    def rule(me: CuriousAgent, actions: Ints, reward: float) -> None:
        others, own = kit.joint_index(actions, me.sizes, me.player), actions[me.player]
        is_free = me.skeleton.phase == FREE
        if is_free:
            _free_play.watch(me, own, others, _handicap(me))
            _, have_changed = _free_play.account(me, actions, others)
            _optimism.observe(me.optimism, others, have_changed)
        if _estimates.record(me.estimates, others, own, reward):
            _optimism.renew_cell(me, others, own)
        if _estimates.are_all_due(me.estimates, me.rounds):
            _optimism.renew_all(me)
        if is_free:
            _steady.choose(me.steady, me.table.maximin, MAXIMIN_MARGIN)
        advance(me, actions)
        _choose(me)

    def between_rounds(self) -> None:
        """The announcements are over, and every copy solves the same game."""
        agree(self)
        _choose(self.me)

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


def _handicap(me: CuriousAgent) -> float:
    rounds, n_rows = me.steady.rounds + 1, len(me.table.payoffs)
    return HANDICAP * math.log(n_rows + 1) * math.sqrt(math.log(rounds + 1) / rounds)


def _choose(me: CuriousAgent) -> None:
    skeleton, talk = me.skeleton, me.talk
    if skeleton.phase == FREE:
        _free_play.choose(me)
    elif skeleton.phase == ROLL_CALL:
        kit.play_purely(_talk.toured(talk, skeleton.age, me.player, me.sizes), me.plan)
    elif skeleton.phase == ANNOUNCING:
        kit.play_purely(_talk.said(talk, skeleton.age, me.player, len(me.plan)), me.plan)
    else:
        _equilibrium.prescribe(me.equilibrium, me.player, me.plan)
        if me.estimates.is_noisy and not talk.heard_noisy:
            _ask_to_talk(me.plan)
    me.strategy = me.plan
    explain(me, mode(me))


def _ask_to_talk(strategy: Floats) -> None:
    """It has found noise since it last spoke. Its rarest action makes the public test reject."""
    rarest = 0
    for action in range(len(strategy)):
        rarest = action if strategy[action] < strategy[rarest] else rarest
    kit.play_purely(rarest, strategy)
