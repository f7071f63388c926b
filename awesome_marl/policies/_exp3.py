"""Exp3 (Auer, Cesa-Bianchi, Freund and Schapire, 2002). It observes its own action and reward."""

import math
from typing import Any

import numpy as np

from awesome_marl._types import Floats, Ints
from awesome_marl.policies._base import About, CompiledPolicy
from awesome_marl.policies._choice import (
    boltzmann,
    mix_with_uniform,
)
from awesome_marl.policies._compiled import State, compiled, vector
from awesome_marl.policies._rates import Decay, Rate, checked_rate, rate_at


@compiled
def _update(me: State, actions: Ints, reward: float, shown: Floats) -> bool:
    played, gains, strategy = actions[me.player], vector(me.gains), vector(me.strategy)
    if strategy[played] > 0:
        gains[played] += reward / strategy[played]
    me.rounds += 1
    gamma = rate_at(me.gamma, me.rounds)
    boltzmann(gains, len(gains) / gamma, strategy)
    mix_with_uniform(strategy, gamma, strategy)
    return False


class Exp3(CompiledPolicy):
    """Exponential weights on importance-weighted rewards.

    A constant `gamma` gives the paper's algorithm. The default follows the paper's tuning,
    sqrt(K ln K / ((e - 1) T)), with the rounds so far in place of a known horizon T.
    """

    _about = About("payoff range", "own reward", "no external regret")
    _rule = _update
    _learns_from_rewards = True

    def __init__(
        self, game: Any, player: int, seed: int | None = None, *, gamma: Rate | None = None
    ) -> None:
        super().__init__(game, player, seed)
        if gamma is None:
            size = max(self._n_actions, 2)
            gamma = Decay(1.0, scale=size * math.log(size) / (math.e - 1), power=0.5)
        self._begin(gains=np.zeros(self._n_actions), gamma=checked_rate("gamma", gamma, ends="(]"))
