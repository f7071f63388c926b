"""What minimax-Q and Nash-Q share: Q-values that form a game, solved again whenever they change.

Rewards here are not random, so with sample averages and no discounting a value changes only at
its first visit, and play is compiled from then on. Other settings solve a game on most rounds.
"""

import math
from typing import Any

import numpy as np

from awesome_marl._checks import real_number
from awesome_marl._types import Floats, Ints
from awesome_marl.policies._base import CompiledPolicy
from awesome_marl.policies._choice import (
    DEFAULT_EPSILON,
    mix_with_uniform,
)
from awesome_marl.policies._compiled import State, compiled, matrix, vector
from awesome_marl.policies._joint import joint_index
from awesome_marl.policies._rates import SAMPLE_AVERAGE, Rate, checked_rate, rate_at


@compiled
def _update(me: State, actions: Ints, reward: float, shown: Floats) -> bool:
    tables, visits = matrix(me.tables), vector(me.visits)
    joint = joint_index(actions, vector(me.sizes), -1)
    step = rate_at(me.learning_rate, visits[joint])
    visits[joint] += 1
    changed = False
    for table in range(len(tables)):
        observed = shown[table] if len(shown) else reward
        old = tables[table, joint]
        target = observed + me.discount * vector(me.state_values)[table]
        tables[table, joint] = (1 - step) * old + step * target
        if abs(tables[table, joint] - old) < 1e-14:  # Rounding alone is not worth a solve.
            tables[table, joint] = old
        changed |= tables[table, joint] != old
    me.rounds += 1
    mix_with_uniform(vector(me.policy), rate_at(me.epsilon, me.rounds), vector(me.strategy))
    return changed


class StageQ(CompiledPolicy):
    _rule = _update
    _learns_from_rewards = True

    def __init__(
        self,
        game: Any,
        player: int,
        seed: int | None = None,
        *,
        learning_rate: Rate = SAMPLE_AVERAGE,
        epsilon: Rate = DEFAULT_EPSILON,
        discount: float = 0.0,
    ) -> None:
        super().__init__(game, player, seed)
        n_tables = self._count_tables()
        joint_actions = math.prod(self.game.action_counts)
        self._epsilon = checked_rate("epsilon", epsilon)
        self._begin(
            tables=np.ones((n_tables, joint_actions)),
            state_values=np.ones(n_tables),
            visits=np.zeros(joint_actions),
            policy=self._uniform(),
            learning_rate=checked_rate("learning_rate", learning_rate),
            epsilon=self._epsilon,
            discount=real_number("discount", discount, 0, 1, "[)"),
        )

    @property
    def learned_strategy(self) -> Floats:
        """The solution of the Q-values, without the exploration that `strategy` includes."""
        return self._arrays["policy"].copy()

    def _attend(self) -> None:
        arrays = self._arrays
        tables = arrays["tables"].reshape(-1, *self.game.action_counts)
        arrays["policy"][:], arrays["state_values"][:] = self._solve(tables)
        epsilon = rate_at(self._epsilon, self._me["rounds"])
        mix_with_uniform(arrays["policy"], epsilon, self._strategy)

    def _count_tables(self) -> int:
        raise NotImplementedError

    def _solve(self, tables: Floats) -> tuple[Floats, Floats]:
        """This player's strategy in the game of Q-values, and each table's value there."""
        raise NotImplementedError
