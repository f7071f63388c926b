"""Exp3 (Auer, Cesa-Bianchi, Freund and Schapire, 2002). It observes its own action and reward."""

import math

import numpy as np
from numpy.typing import ArrayLike

from awesome_marl import kit
from awesome_marl.kit import About, Decay, Floats, GameLike, Ints, Learner, Rate, State
from awesome_marl.policies.value._start import log_chances


class _Exp3State(State):
    gains: Floats
    gamma: Decay


class Exp3(Learner):
    """Exp3 (Auer et al., 2002), which sees only its own rewards.

    It divides each reward by the chance of the action that earned it, and plays exponential weights
    of those sums, mixed with uniform play.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    gamma : rate, optional
        The share of uniform play. A constant gives the paper's algorithm. The default is the
        paper's tuning for K actions, `sqrt(K ln K / ((e - 1) T))`, with the rounds so far as the
        horizon T.
    initial_strategy : array, optional
        The first weights, before uniform play is mixed in.
    """

    about = About(
        "exp3",
        source="Auer et al., 2002",
        knows="payoff range",
        sees="own reward",
        guarantees="no external regret",
    )

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        gamma: Rate | None = None,
        initial_strategy: ArrayLike | None = None,
    ) -> None:
        super().__init__(game, player, seed)
        if gamma is None:
            size = max(self.n_actions, 2)
            gamma = Decay(1.0, scale=size * math.log(size) / (math.e - 1), power=0.5)
        gamma, gains = kit.checked_rate("gamma", gamma, ends="(]"), np.zeros(self.n_actions)
        strategy = np.full(self.n_actions, 1 / self.n_actions)
        if initial_strategy is not None:  # It is that of the weights, before any exploration.
            weights = self.checked_strategy("initial_strategy", initial_strategy)
            first = kit.rate_at(gamma, 0)
            gains = log_chances(self, weights) * self.n_actions / first
            kit.mix_with_uniform(weights, first, strategy)
        self.begin(gains=gains, gamma=gamma, strategy=strategy)

    @staticmethod
    def rule(me: _Exp3State, actions: Ints, reward: float) -> None:
        played, gains, strategy = actions[me.player], me.gains, me.strategy
        if strategy[played] > 0:
            gains[played] += reward / strategy[played]
        gamma = max(kit.rate_at(me.gamma, me.rounds), 1e-300)
        kit.boltzmann(gains, len(gains) / gamma, strategy)
        kit.mix_with_uniform(strategy, gamma, strategy)

    def frozen_strategies(self, explore: bool) -> Floats:
        strategy, me = np.array(self.strategy), self.me
        if not explore:
            gamma = max(kit.rate_at(me.gamma, me.rounds), 1e-300)
            kit.boltzmann(me.gains, len(strategy) / gamma, strategy)
        return strategy
