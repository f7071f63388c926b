"""Policy hill-climbing, and its "win or learn fast" form (Bowling and Veloso, 2002).

Both observe their own action and reward. They are stateless and undiscounted, and their rates
decay with the rounds played.
"""

from typing import Any

import numpy as np

from awesome_marl._checks import real_number
from awesome_marl._types import Floats, Ints
from awesome_marl.games._stage_game import TIE
from awesome_marl.policies._base import About, CompiledPolicy
from awesome_marl.policies._choice import (
    first_best,
    mix_with_uniform,
    total,
)
from awesome_marl.policies._compiled import State, compiled, vector
from awesome_marl.policies._rates import Decay, Rate, checked_rate, rate_at

_LEARNING_RATE = Decay(0.1, scale=10_000.0, power=0.5)
_STEP = Decay(0.002, scale=1_000.0)
_EPSILON = Decay(0.2, scale=1_000.0, power=0.5)


@compiled
def _update(me: State, actions: Ints, reward: float, shown: Floats) -> bool:
    values, policy, average = vector(me.values), vector(me.policy), vector(me.average)
    played = actions[me.player]
    values[played] += rate_at(me.learning_rate, me.rounds) * (reward - values[played])
    step = rate_at(me.step, me.rounds)
    me.rounds += 1

    advantage, weight = 0.0, 1 / me.rounds
    for action in range(len(policy)):
        average[action] += weight * (policy[action] - average[action])
        advantage += (policy[action] - average[action]) * values[action]
    if advantage < 1e-14:  # Level is not winning, whichever way it rounds.
        step *= me.losing_ratio

    best, share = first_best(values, TIE), step / max(len(policy) - 1, 1)
    policy[best] = 0
    for action in range(len(policy)):
        policy[action] = max(policy[action] - share, 0.0)
    policy[best] = max(1 - total(policy), 0.0)
    mix_with_uniform(policy, rate_at(me.epsilon, me.rounds), vector(me.strategy))
    return False


class WoLFPHC(CompiledPolicy):
    """Moves `step` towards its greedy action while its policy beats its average policy, and
    `losing_ratio` times as far otherwise."""

    _about = About("payoff range", "own reward", "best response; Nash in self-play is empirical")
    _rule = _update
    _learns_from_rewards = True

    def __init__(
        self,
        game: Any,
        player: int,
        seed: int | None = None,
        *,
        learning_rate: Rate = _LEARNING_RATE,
        step: Rate = _STEP,
        losing_ratio: float = 4.0,
        epsilon: Rate = _EPSILON,
        initial_strategy: Any = None,
    ) -> None:
        super().__init__(game, player, seed)
        policy, strategy = self._uniform(), self._uniform()
        if initial_strategy is not None:
            policy = self._checked_strategy(initial_strategy, "initial_strategy")
        epsilon = checked_rate("epsilon", epsilon)
        mix_with_uniform(policy, epsilon.start, strategy)
        self._begin(
            strategy=strategy,
            policy=policy,
            average=policy,
            values=np.zeros(self._n_actions),
            learning_rate=checked_rate("learning_rate", learning_rate),
            step=checked_rate("step", step),
            losing_ratio=real_number("losing_ratio", losing_ratio, 1),
            epsilon=epsilon,
        )

    @property
    def learned_strategy(self) -> Floats:
        """The hill-climbed policy, without the exploration that `strategy` includes."""
        return self._arrays["policy"].copy()


class PHC(WoLFPHC):
    """Moves `step` towards its greedy action every round."""

    _about = About("payoff range", "own reward", "best response")

    def __init__(
        self,
        game: Any,
        player: int,
        seed: int | None = None,
        *,
        learning_rate: Rate = _LEARNING_RATE,
        step: Rate = _STEP,
        epsilon: Rate = _EPSILON,
        initial_strategy: Any = None,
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
