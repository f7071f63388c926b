"""M-Qubed (Crandall and Goodrich, 2011), after DiGiovanni and Tewari's (2022) code.

It knows its own payoffs and observes the joint actions.
"""

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import About, Floats, GameLike, Ints, Learner
from awesome_marl.policies._part import Part, fields_of
from awesome_marl.policies.value._matrix_game import dot

DISCOUNT = 0.95
TOLERANCE_A_VALUE = 500
"""The loss that it bears is this much for each of its Q-values."""
_PRECISIONS = (0.05, 0.1)
"""Its learning rate follows from zeta, which is drawn between these, so that copies differ."""
_CAUTION_POWER = 10.0
_EXPLORATION, _EXPLORATION_SCALE = 0.04, 1000
_NEAR_THE_BEST = 0.01
_MOST_JOINT_ACTIONS = 1000


class _MQubedState(Part):
    def __init__(self, payoffs: Floats) -> None:
        n_states, n_actions = payoffs.size, payoffs.shape[1]
        self.payoffs = payoffs
        self.maximin, self.value = kit.maximin(payoffs.round(9))
        self.table: Floats = np.full((n_states, n_actions), 1 / (1 - DISCOUNT))
        self.best: Floats = np.full(n_states, 1 / (1 - DISCOUNT))
        self.visits = np.zeros(n_states, dtype=np.int64)
        self.seen_at: Ints = np.full(n_states, -n_states)
        self.tolerance = float(TOLERANCE_A_VALUE * n_actions * n_states)
        self.learning_rate = 0.0
        self.state = -1
        self.loss = 0.0
        self.has_given_up = False


class MQubed(Learner):
    """M-Qubed (Crandall and Goodrich, 2011), for games of up to 1,000 joint actions.

    It runs optimistic Sarsa with the last joint action as its state, and turns to its maximin
    strategy as its losses mount.

    It differs from DiGiovanni and Tewari's code in these ways. With their choices for the first
    three, it earns less in the ordinal 2x2 games.

    - It draws zeta, which sets its learning rate, between 0.05 and 0.1. Theirs is 0.05.
    - It stops exploring while a recent state has nearly the highest value, and for good once it has
      turned to maximin. Their code has this rule, but switches it off for speed.
    - Its update values the next state by its strategy without exploration. Theirs includes it.
    - A gain over its maximin value counts as no loss. Theirs weighs a gain as it does a loss.
    - It learns nothing from the first round, which has no state. Theirs starts in a fixed state.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    """

    about = About(
        "m_qubed",
        source="Crandall and Goodrich, 2011",
        knows="own payoffs",
        sees="joint actions",
        guarantees="its security level",
    )

    def __init__(self, game: GameLike, player: int, seed: int | None = None) -> None:
        super().__init__(game, player, seed)
        payoffs = self.own_payoffs()
        self.require(
            payoffs.size <= _MOST_JOINT_ACTIONS, f"at most {_MOST_JOINT_ACTIONS:,} joint actions"
        )
        self.begin(**fields_of(_MQubedState(payoffs)))

    def after_reset(self) -> None:
        me = self.me
        precision = me.rng.uniform(*_PRECISIONS)
        kept = (precision / (1 - me.value + precision)) ** (precision / TOLERANCE_A_VALUE)
        me.learning_rate = (1 - kept) / (1 - DISCOUNT)

    @staticmethod
    def rule(me: _MQubedState, actions: Ints, reward: float) -> None:
        own, before = actions[me.player], me.state
        earned = me.payoffs[kit.joint_index(actions, me.sizes, me.player), own]
        state = me.state = kit.joint_index(actions, me.sizes, -1)
        me.visits[state] += 1
        me.seen_at[state] = me.rounds
        me.loss += me.value - earned
        me.has_given_up |= me.loss >= me.tolerance
        if before >= 0:
            _choose(me, me.table[state])
            aim = earned + DISCOUNT * dot(me.table[state], me.strategy)
            me.table[before, own] += me.learning_rate * (aim - me.table[before, own])
            me.best[before] = kit.largest(me.table[before])
        _choose(me, me.table[state])
        if not (me.has_given_up or _is_near_the_best(me)):
            rate = _EXPLORATION * _EXPLORATION_SCALE / (_EXPLORATION_SCALE + kit.largest(me.visits))
            kit.mix_with_uniform(me.strategy, rate, me.strategy)


def _choose(me: _MQubedState, values: Floats) -> None:
    """A blend of the policy for profit, which may be maximin, and the cautious one."""
    kit.epsilon_greedy(values, 0.0, me.strategy, me.tie)
    if me.has_given_up:
        me.strategy = me.maximin
    elif kit.largest(values) <= me.value / (1 - DISCOUNT) + me.tie:
        caution = (max(me.loss, 0.0) / me.tolerance) ** _CAUTION_POWER
        for action in range(len(values)):
            me.strategy[action] = caution * me.strategy[action] + (1 - caution) * me.maximin[action]


def _is_near_the_best(me: _MQubedState) -> bool:
    """Whether one of the latest states has nearly the highest value of all."""
    enough = kit.largest(me.best) - _NEAR_THE_BEST
    for state in range(len(me.best)):
        if me.seen_at[state] > me.rounds - len(me.best) and me.best[state] >= enough:
            return True
    return False
