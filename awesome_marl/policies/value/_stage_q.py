"""What minimax-Q and Nash-Q share: Q-values that form a game, solved again whenever they change.

With exact rewards, sample averages and no discounting, a value changes only at its first visit.
Otherwise values change in most rounds. A rule then solves the game itself where it can tell that
Python's solver would give the same answer.
"""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import Decay, Floats, GameLike, Ints, Learner, Rate, State

_SAMPLE_AVERAGE = Decay(1.0)
_EPSILON = Decay(1.0, scale=4.0, power=0.5)


class StageQState(State):
    policy: Floats
    state_values: Floats
    tables: Floats


def learn_values(me: StageQState, actions: Ints, rewards: Floats | tuple[float]) -> bool:
    """Move each table towards its reward, and tell whether it is time to solve the game again."""
    joint = kit.joint_index(actions, me.sizes, -1)
    step = kit.rate_at(me.learning_rate, me.visits[joint])
    me.visits[joint] += 1
    for table in range(len(rewards)):
        old = me.tables[table, joint]
        new = (1 - step) * old + step * (rewards[table] + me.discount * me.state_values[table])
        if abs(new - old) >= 1e-14:  # Rounding alone is not worth a solve.
            me.tables[table, joint] = new
            me.is_stale = True
    if not me.is_stale or me.rounds < me.solved_at * (1 + me.lag):
        return False
    me.is_stale, me.solved_at = False, me.rounds
    return True


def explore(me: StageQState) -> None:
    kit.mix_with_uniform(me.policy, kit.rate_at(me.epsilon, me.rounds), me.strategy)


class StageQ(Learner):
    _values_every_player = False

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        learning_rate: Rate = _SAMPLE_AVERAGE,
        epsilon: Rate = _EPSILON,
        discount: float = 0.0,
        lag: float = 0.0,
    ) -> None:
        super().__init__(game, player, seed)
        n_tables = self.game.n_players if self._values_every_player else 1
        joint_actions = math.prod(self.game.action_counts)
        self.begin(
            tables=np.ones((n_tables, joint_actions)),
            state_values=np.ones(n_tables),
            visits=np.zeros(joint_actions, dtype=np.int64),
            policy=np.full(self.n_actions, 1 / self.n_actions),
            learning_rate=kit.checked_rate("learning_rate", learning_rate),
            epsilon=kit.checked_rate("epsilon", epsilon),
            discount=kit.real_number("discount", discount, 0, 1, "[)"),
            **self._solver_fields(self.game.action_counts, kit.real_number("lag", lag, 0)),
        )

    def _solver_fields(self, sizes: tuple[int, ...], lag: float) -> dict[str, object]:
        return {"lag": lag, "is_stale": False, "solved_at": 0}

    @property
    def learned_strategy(self) -> Floats:
        """The solution of the Q-values, without the exploration that `strategy` includes."""
        return kit.snapshot("learned_strategy", self.me.policy)

    def frozen_strategies(self, explore: bool) -> Floats:
        return self.strategy if explore else self.learned_strategy

    def between_rounds(self) -> None:
        tables = self.me.tables.reshape(-1, *self.game.action_counts)
        self.me.policy, self.me.state_values = self._solve(tables)
        explore(self.me)

    def _solve(self, tables: Floats) -> tuple[Floats, Floats]:
        """This player's strategy in the game of Q-values, and each table's value there."""
        raise NotImplementedError
