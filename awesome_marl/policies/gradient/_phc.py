"""Policy hill-climbing, and its "win or learn fast" form (Bowling and Veloso, 2002).

Both observe their own action and reward. They are stateless and undiscounted, and their rates
decay with the rounds played.
"""

import numpy as np
from numpy.typing import ArrayLike

from awesome_marl import kit
from awesome_marl.kit import About, Decay, Floats, GameLike, Ints, Learner, Rate, State

_LEARNING_RATE = Decay(0.1, scale=10_000.0, power=0.5)
_EPSILON = Decay(0.2, scale=1_000.0, power=0.5)


class _PhcState(State):
    average: Floats
    epsilon: Decay
    learning_rate: Decay
    losing_ratio: float
    policy: Floats
    step: Decay
    values: Floats


class WoLFPHC(Learner):
    """`PHC` with the rule "win or learn fast" (Bowling and Veloso, 2002).

    It takes larger steps while it is losing, which means that its strategy does no better than its
    average strategy.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    learning_rate : rate, default Decay(0.1, 10000, 0.5)
        The step of the action values.
    step : rate, optional
        The probability that moves each round. The default is `Decay(0.002, 1000, 1)`. With n > 10
        actions it starts at `0.0005 * (n - 1)`.
    losing_ratio : float, default 4
        How many times larger the step is while it is losing.
    epsilon : rate, default Decay(0.2, 1000, 0.5)
        The chance of a random action.
    initial_strategy : array, optional
        The first strategy, before exploration is mixed in. The default is uniform.
    """

    about = About(
        "wolf_phc",
        source="Bowling and Veloso, 2002",
        knows="payoff range",
        sees="own reward",
        guarantees="best response; Nash in self-play is empirical",
    )

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        learning_rate: Rate = _LEARNING_RATE,
        step: Rate | None = None,
        losing_ratio: float = 4.0,
        epsilon: Rate = _EPSILON,
        initial_strategy: ArrayLike | None = None,
    ) -> None:
        super().__init__(game, player, seed)
        policy, strategy = np.full((2, self.n_actions), 1 / self.n_actions)
        if initial_strategy is not None:
            policy = self.checked_strategy("initial_strategy", initial_strategy)
        if step is None:
            # Each other action gives up only its share of a step, so many actions need larger ones.
            size = self.n_actions
            step = Decay(0.002 if size <= 10 else min(0.0005 * (size - 1), 1.0), scale=1_000.0)
        epsilon = kit.checked_rate("epsilon", epsilon)
        kit.mix_with_uniform(policy, epsilon.start, strategy)
        self.begin(
            strategy=strategy,
            policy=policy,
            average=policy,
            values=np.zeros(self.n_actions),
            learning_rate=kit.checked_rate("learning_rate", learning_rate),
            step=kit.checked_rate("step", step),
            losing_ratio=kit.real_number("losing_ratio", losing_ratio, 1),
            epsilon=epsilon,
        )

    @staticmethod
    def rule(me: _PhcState, actions: Ints, reward: float) -> None:
        values, policy, average = me.values, me.policy, me.average
        played = actions[me.player]
        values[played] += kit.rate_at(me.learning_rate, me.rounds - 1) * (reward - values[played])
        step = kit.rate_at(me.step, me.rounds - 1)

        advantage, weight = 0.0, 1 / me.rounds
        for action in range(len(policy)):
            average[action] += weight * (policy[action] - average[action])
            advantage += (policy[action] - average[action]) * values[action]
        if advantage < 1e-14:  # Level is not winning, whichever way it rounds.
            step *= me.losing_ratio

        best, share = kit.first_best(values, me.tie), step / max(len(policy) - 1, 1)
        policy[best] = 0
        for action in range(len(policy)):
            policy[action] = max(policy[action] - share, 0.0)
        policy[best] = max(1 - kit.total(policy), 0.0)
        kit.mix_with_uniform(policy, kit.rate_at(me.epsilon, me.rounds), me.strategy)

    def frozen_strategies(self, explore: bool) -> Floats:
        return self.strategy if explore else self.learned_strategy

    @property
    def learned_strategy(self) -> Floats:
        """The hill-climbed policy, without the exploration that `strategy` includes."""
        return kit.snapshot("learned_strategy", self.me.policy)


class PHC(WoLFPHC):
    """Policy hill-climbing (Bowling and Veloso, 2002).

    It learns action values as Q-learning does, and each round moves some probability to the best
    action. With 100 actions, it needs over a million rounds to find a best response.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    learning_rate : rate, default Decay(0.1, 10000, 0.5)
        The step of the action values.
    step : rate, optional
        The probability that moves each round. The default is `Decay(0.002, 1000, 1)`. With n > 10
        actions it starts at `0.0005 * (n - 1)`.
    epsilon : rate, default Decay(0.2, 1000, 0.5)
        The chance of a random action.
    initial_strategy : array, optional
        The first strategy, before exploration is mixed in. The default is uniform.
    """

    about = About(
        "phc",
        source="Bowling and Veloso, 2002",
        knows="payoff range",
        sees="own reward",
        guarantees="best response",
    )

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        learning_rate: Rate = _LEARNING_RATE,
        step: Rate | None = None,
        epsilon: Rate = _EPSILON,
        initial_strategy: ArrayLike | None = None,
    ) -> None:
        super().__init__(
            game,
            player,
            seed,
            learning_rate=learning_rate,
            step=step,
            losing_ratio=1.0,
            epsilon=epsilon,
            initial_strategy=initial_strategy,
        )
