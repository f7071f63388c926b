"""The joint action learner (Claus and Boutilier, 1998).

It observes the joint action and its own reward. It learns a value for each joint action, and
weighs those by how often each other player has played each action.
"""

import math
from typing import Any

import numpy as np

from awesome_marl._types import Floats, Ints
from awesome_marl.policies._base import About, CompiledPolicy
from awesome_marl.policies._choice import (
    exploration_fields,
    explore,
)
from awesome_marl.policies._compiled import State, compiled, matrix, vector
from awesome_marl.policies._joint import joint_index, tally, values_against
from awesome_marl.policies._rates import SAMPLE_AVERAGE, Rate, checked_rate, rate_at


@compiled
def _update(me: State, actions: Ints, reward: float, shown: Floats) -> bool:
    table, visits, sizes = matrix(me.table), matrix(me.visits), vector(me.sizes)
    others, own = joint_index(actions, sizes, me.player), actions[me.player]
    step = rate_at(me.learning_rate, visits[others, own])
    table[others, own] += step * (reward - table[others, own])
    visits[others, own] += 1
    tally(matrix(me.counts), actions)
    me.rounds += 1

    values = vector(me.values)
    values_against(table, matrix(me.counts), sizes, me.player, vector(me.scratch), values)
    explore(values, me.is_boltzmann, rate_at(me.exploration, me.rounds), vector(me.strategy))
    return False


class JointActionLearner(CompiledPolicy):
    """Explores like `QLearning`. Values start at the best payoff."""

    _about = About("payoff range", "joint actions, own reward", "best response")
    _rule = _update
    _learns_from_rewards = True

    def __init__(
        self,
        game: Any,
        player: int,
        seed: int | None = None,
        *,
        learning_rate: Rate = SAMPLE_AVERAGE,
        epsilon: Rate | None = None,
        temperature: Rate | None = None,
    ) -> None:
        super().__init__(game, player, seed)
        others = math.prod(self.game.action_counts) // self._n_actions
        self._begin(
            table=np.ones((others, self._n_actions)),
            visits=np.zeros((others, self._n_actions)),
            counts=self._per_player([0] * self.game.n_players),
            scratch=np.zeros(others),
            values=np.zeros(self._n_actions),
            learning_rate=checked_rate("learning_rate", learning_rate),
            **exploration_fields(epsilon, temperature),
        )
