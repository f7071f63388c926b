"""UCB1 (Auer, Cesa-Bianchi and Fischer, 2002). It observes its own action and reward."""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import About, Floats, GameLike, Ints, Learner, State


class _UcbState(State):
    bounds: Floats
    exploration: float
    means: Floats
    visits: Ints


class UCB(Learner):
    """UCB1 (Auer et al., 2002), which sees only its own rewards.

    It tries each action, and then plays the largest `mean + sqrt(exploration * ln t / visits)`. It
    mixes over ties, so that two copies do not move in lockstep.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    exploration : float, default 2
        The weight of the bonus, for rewards on [0, 1].
    """

    about = About(
        "ucb",
        source="Auer et al., 2002",
        knows="payoff range",
        sees="own reward",
        guarantees="logarithmic regret against stationary opponents",
    )

    def __init__(
        self, game: GameLike, player: int, seed: int | None = None, *, exploration: float = 2.0
    ) -> None:
        super().__init__(game, player, seed)
        self.begin(
            means=np.zeros(self.n_actions),
            visits=np.zeros(self.n_actions, dtype=np.int64),
            bounds=np.zeros(self.n_actions),
            exploration=kit.real_number("exploration", exploration, 0),
        )

    @staticmethod
    def rule(me: _UcbState, actions: Ints, reward: float) -> None:
        played = actions[me.player]
        me.visits[played] += 1
        me.means[played] += (reward - me.means[played]) / me.visits[played]
        optimism = me.exploration * math.log(me.rounds)
        for action in range(len(me.bounds)):
            visits = me.visits[action]
            me.bounds[action] = (
                me.means[action] + math.sqrt(optimism / visits) if visits else math.inf
            )
        kit.epsilon_greedy(me.bounds, 0.0, me.strategy, me.tie)

    def frozen_strategies(self, explore: bool) -> Floats:
        strategy = np.array(self.strategy)
        if not explore:
            kit.epsilon_greedy(self.me.means, 0.0, strategy, self.me.tie)
        return strategy
