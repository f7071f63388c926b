"""Manipulator (Powers and Shoham, 2005), after DiGiovanni and Tewari's (2022) code.

It is for two players, knows the game and observes the joint actions.
"""

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import About, Floats, GameLike, Ints, Learner
from awesome_marl.policies._part import Part, fields_of
from awesome_marl.policies.teaching import _greedy
from awesome_marl.policies.teaching._targets import next_step, targets_of

PERIODS = 20
"""Into which the horizon is divided. Recent means and frequencies are over one period."""
FIRST_TEST = 7
"""The periods after which it tests whether the partner is stationary."""
TOLERANCE = 0.025
_SWITCHES_A_PERIOD = 0.5


class _ManipulatorState(Part):
    def __init__(self, learner: Learner, horizon: int) -> None:
        payoffs, player, targets = learner.own_payoffs(), learner.player, targets_of(learner)
        period = kit.whole_number("horizon", horizon, PERIODS, 10**8) // PERIODS
        worth = (targets.means[:, player] * targets.needs_one_attack).round(9)
        bully = int(worth.argmax()) if worth.any() else targets.bully(player)
        self.strategy = kit.pure_strategy(targets.joints[bully, 0, player], learner.n_actions)
        self.target: Ints = targets.joints[bully]
        self.promise: float = targets.means[bully, player]
        self.attack = targets.attacks[player]
        self.maximin, self.value = kit.maximin(payoffs.round(9))
        self.greedy = _greedy.GreedyState(payoffs, learner.game.action_counts, player)
        self.rewards = np.zeros(period)
        self.recent_total = 0.0
        self.total = 0.0
        self.counts = np.zeros((2, payoffs.size, len(payoffs)))
        self.step = 0
        self.leads = True
        self.seems_stationary = False


class Manipulator(Learner):
    """A leader after Powers and Shoham (2005), for games of up to 36 joint actions.

    It leads to the enforceable outcome that pays it most, and follows if its partner will not go
    along. As in DiGiovanni and Tewari's code, a target is enforceable if one round of punishment
    would deter either player from straying. After seven twentieths of the horizon, it goes on
    leading only if its mean over the whole match is within 0.025 of the target's.

    It differs from their code in these ways:

    - Its targets are among those of `SPlusPlus`. If none is enforceable, it takes the one to which
      `SPlusPlus` first aspires, or the fairest, where theirs takes an arbitrary one.
    - It judges the partner by the step of the target that was due. Theirs goes by whether the round
      is odd or even, and so can punish a partner who is in step with it.
    - When following, it uses the greedy expert of `SPlusPlus`, which discounts by 0.95 and improves
      its plan once a round. Theirs discounts by 0.9, and plans afresh.
    - Its chance of giving up the lead in a disappointing round is 10 / `horizon`. Theirs is the
      same for their horizon of 200,000.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    horizon : int, default 50,000
        The number of rounds that it expects to play. It leads for at least a twentieth of them.
    """

    about = About(
        "manipulator",
        source="after Powers and Shoham, 2005",
        knows="the game",
        sees="joint actions",
        guarantees="nearly its security level; nearly a best response to memory of one round",
        games="two players",
    )
    mixes_on_purpose = True

    def __init__(
        self, game: GameLike, player: int, seed: int | None = None, *, horizon: int = 50_000
    ) -> None:
        super().__init__(game, player, seed)
        self.begin(**fields_of(_ManipulatorState(self, horizon)))

    @staticmethod
    def rule(me: _ManipulatorState, actions: Ints, reward: float) -> None:
        own, other, period = actions[me.player], actions[1 - me.player], len(me.rewards)
        periods, place = divmod(me.rounds - 1, period)
        if me.greedy.state >= 0:  # The first period's counts are kept apart from the latest's.
            me.counts[min(periods, 1), me.greedy.state, other] += 1
        _greedy.observe(me.greedy, own, other)
        me.recent_total += me.greedy.payoffs[other, own] - me.rewards[place]
        me.rewards[place] = me.greedy.payoffs[other, own]
        me.total += me.rewards[place]
        mean = me.recent_total / period + kit.TIE
        if 1 <= periods < FIRST_TEST and mean < me.promise - TOLERANCE:
            me.leads &= me.rng.random() >= _SWITCHES_A_PERIOD / period
        if place == period - 1:
            _end_period(me, periods + 1)
        has_strayed = other != me.target[me.step, 1 - me.player]
        me.step = next_step(me.target, actions, me.step)
        if periods >= FIRST_TEST + me.seems_stationary and mean < me.value - TOLERANCE:
            me.strategy = me.maximin
        elif me.seems_stationary or not me.leads:
            kit.epsilon_greedy(me.greedy.values, 0.0, me.strategy, me.tie)
        elif has_strayed:
            me.strategy = me.attack
        else:
            kit.play_purely(me.target[me.step, me.player], me.strategy)


def _end_period(me: _ManipulatorState, periods: int) -> None:
    if periods == FIRST_TEST:
        me.seems_stationary = _change(me) < TOLERANCE
        is_content = me.total / me.rounds > me.promise - TOLERANCE + kit.TIE
        me.leads &= me.seems_stationary or is_content
    elif periods == FIRST_TEST + 1:
        me.seems_stationary &= _change(me) < TOLERANCE
    for state in range(me.counts.shape[1]):
        for action in range(me.counts.shape[2]):
            me.counts[1, state, action] = 0


def _change(me: _ManipulatorState) -> float:
    """The largest distance between the partner's first and latest frequencies in any state."""
    largest, n_actions = 0.0, me.counts.shape[2]
    for state in range(me.counts.shape[1]):
        first, latest, distance = me.counts[0, state], me.counts[1, state], 0.0
        for action in range(n_actions):
            distance += abs(_share(first, action) - _share(latest, action))
        largest = max(largest, distance)
    return largest


def _share(counts: Floats, action: int) -> float:
    return counts[action] / kit.total(counts) if kit.total(counts) else 1 / len(counts)
