"""Independent Q-learning (Watkins, 1989; Tan, 1993).

It observes its own action and reward; with `memory`, also the last joint actions as its state.
"""

import math
from typing import Any

import numpy as np

from awesome_marl._checks import real_number, whole_number
from awesome_marl._types import Floats, Ints, Observation
from awesome_marl.games._payoffs import MAX_PAYOFFS
from awesome_marl.policies._base import About, CompiledPolicy
from awesome_marl.policies._choice import (
    exploration_fields,
    explore,
    largest,
    total,
)
from awesome_marl.policies._compiled import State, compiled, compiled_inline, matrix, vector
from awesome_marl.policies._joint import joint_index
from awesome_marl.policies._rates import Decay, Rate, checked_rate, rate_at

_LEARNING_RATE = Decay(1.0, power=0.75)


@compiled
def _update(me: State, actions: Ints, reward: float, shown: Floats) -> bool:
    values, visits = matrix(me.values), matrix(me.visits)
    state, action = me.state, actions[me.player]
    if len(values) > 1:
        joint = joint_index(actions, vector(me.sizes), -1)
        me.state = (state * me.radix + joint + 1) % len(values)
    target = reward + me.discount * largest(values[me.state])
    step = rate_at(me.learning_rate, visits[state, action])
    values[state, action] += step * (target - values[state, action])
    visits[state, action] += 1
    _choose(me)
    return False


@compiled_inline
def _choose(me: State) -> None:
    rate = rate_at(me.exploration, total(matrix(me.visits)[me.state]))
    explore(matrix(me.values)[me.state], me.is_boltzmann, rate, vector(me.strategy))


class QLearning(CompiledPolicy):
    """Q-learning, epsilon-greedy unless a Boltzmann `temperature` is given.

    `learning_rate` decays with the visits to a state and action, exploration with the visits to
    a state. `memory` is how many past joint actions make the state. `discount` defaults to 0
    without memory and 0.9 with it. `initial_value` defaults to the best possible return.
    """

    _about = About("payoff range", "own reward", "best response")
    _rule = _update
    _learns_from_rewards = True

    def __init__(
        self,
        game: Any,
        player: int,
        seed: int | None = None,
        *,
        learning_rate: Rate = _LEARNING_RATE,
        epsilon: Rate | None = None,
        temperature: Rate | None = None,
        memory: int = 0,
        discount: float | None = None,
        initial_value: float | None = None,
    ) -> None:
        super().__init__(game, player, seed)
        self.observation_memory = whole_number("memory", memory, 0, 30)
        # A state is a number whose digits are the last joint actions, with 0 for "no move yet".
        self._radix = math.prod(self.game.action_counts) + 1
        shape = (self._radix**self.observation_memory, self._n_actions)
        self._require(
            math.prod(shape) <= MAX_PAYOFFS,
            f"at most {MAX_PAYOFFS:,} Q-values, and so less than memory={memory}",
        )
        if discount is None:
            discount = 0.9 if memory else 0.0
        discount = real_number("discount", discount, 0, 1, "[)")
        self._offset = self.game._lows[self.player] / (1 - discount)
        self._scale = self.game._scales[self.player]
        initial = 1 / (1 - discount)
        if initial_value is not None:
            initial = (real_number("initial_value", initial_value) - self._offset) / self._scale
        self._begin(
            values=np.full(shape, initial),
            visits=np.zeros(shape),
            state=0,
            radix=self._radix,
            discount=discount,
            learning_rate=checked_rate("learning_rate", learning_rate),
            **exploration_fields(epsilon, temperature),
        )

    @property
    def q_values(self) -> Floats:
        """The value of each action in the current state, in the game's own units."""
        return self._offset + self._scale * self._arrays["values"][self._me["state"]]

    def _look(self, observation: Observation) -> None:
        if not self.observation_memory:
            return
        state = 0
        for age in range(self.observation_memory):
            if (actions := self._layout.decode(observation, age)) is not None:
                state += (joint_index(actions, self._arrays["sizes"], -1) + 1) * self._radix**age
        if state != self._me["state"]:  # A new episode began.
            self._me["state"] = state
            _choose(self._me)
