"""Independent Q-learning (Watkins, 1989; Tan, 1993).

It observes its own action and reward; with `memory`, also the last joint actions as its state.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from awesome_marl import CountGame, InputError, kit
from awesome_marl.kit import About, Decay, Floats, GameLike, Ints, Learner, Observation, Rate, State
from awesome_marl.policies.value._start import starting_at

_LEARNING_RATE = Decay(1.0, power=0.75)
_MAX_VALUES = 10_000_000


class QLearningState(State):
    discount: float
    exploration: Decay
    is_boltzmann: bool
    learning_rate: Decay
    radix: int
    state: int
    values: Floats
    visits: Ints


def _choose(me: QLearningState) -> None:
    _strategy_in(me, me.state, me.strategy)


def _strategy_in(me: QLearningState, state: int, strategy: Floats) -> None:
    steps = me.rounds if kit.is_exponential(me.exploration) else kit.total(me.visits[state])
    kit.explore(
        me.values[state], me.is_boltzmann, kit.rate_at(me.exploration, steps), strategy, me.tie
    )


def state_of(learner: Learner, observation: Observation, memory: int) -> int:
    """A number whose digits are the last joint actions, with 0 for "no move yet"."""
    state, radix = 0, math.prod(learner.game.action_counts) + 1
    for age in range(memory):
        if (actions := learner.joint_action(observation, age)) is not None:
            state += (kit.joint_index(actions, learner.me.sizes, -1) + 1) * radix**age
    return state


def state_after(me: QLearningState, actions: Ints, n_states: int) -> int:
    """The `state_of` the next observation."""
    return (me.state * me.radix + kit.joint_index(actions, me.sizes, -1) + 1) % n_states


class QLearning(Learner):
    """Q-learning (Watkins, 1989), from its own rewards alone.

    It moves the value of the action that it played towards the reward, plus the discounted value of
    the next state. It plays the best action, apart from exploration. Exploration decays with the
    visits to a state, or if the rate is `Exponential`, with the rounds.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    learning_rate : rate, default Decay(1, 1, 0.75)
        The step, which decays with the visits to a state and action.
    epsilon : rate, optional
        The chance of a random action. The default is `Decay(1, 4, 0.5)`.
    temperature : rate, optional
        Give this in place of `epsilon` to play in proportion to `exp(value / temperature)`.
    memory : int, default 0
        How many past joint actions make the state.
    discount : float, optional
        The default is 0 without memory, and 0.9 with it.
    initial_value : float or array, optional
        One value, or one for each action, in the game's units. The default is the best possible
        return.
    temperature_units : {"range", "game"}, default "range"
        Whether the temperatures that you give are shares of this seat's payoff range, or in the
        game's own units, as papers usually give them.
    initial_strategy : array, optional
        With a temperature, the first values are spread so that they give this strategy.
    """

    about = About(
        "q_learning",
        source="Watkins, 1989",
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
        epsilon: Rate | None = None,
        temperature: Rate | None = None,
        memory: int = 0,
        discount: float | None = None,
        initial_value: ArrayLike | None = None,
        temperature_units: str = "range",
        initial_strategy: ArrayLike | None = None,
    ) -> None:
        super().__init__(game, player, seed)
        temperature = self.unit_temperature(temperature, temperature_units)
        self.observation_memory = kit.whole_number("memory", memory, 0, 30)
        is_unused = not memory and isinstance(self.game, CountGame)  # It may be vast there.
        self._radix = 1 if is_unused else math.prod(self.game.action_counts) + 1
        shape = (self._radix**self.observation_memory, self.n_actions)
        self.require(
            math.prod(shape) <= _MAX_VALUES,
            f"at most {_MAX_VALUES:,} Q-values, and so less than memory={memory}",
        )
        if discount is None:
            discount = 0.9 if memory else 0.0
        discount = kit.real_number("discount", discount, 0, 1, "[)")
        low, self._scale = self.payoff_units()
        self._offset = low / (1 - discount)
        initial = np.full(self.n_actions, 1 / (1 - discount))
        if initial_value is not None:
            self.require(
                np.shape(initial_value) in ((), initial.shape), "an initial_value for each action"
            )
            listed = np.broadcast_to(np.asarray(initial_value, dtype=object), initial.shape)
            given = np.array([kit.real_number("initial_value", value) for value in listed])
            initial = (given - self._offset) / self._scale
        self.begin(
            **starting_at(self, initial_strategy, np.full(shape, initial), temperature),
            visits=np.zeros(shape, dtype=np.int64),
            state=0,
            radix=self._radix,
            discount=discount,
            learning_rate=kit.checked_rate("learning_rate", learning_rate),
            **kit.exploration_fields(epsilon, temperature),
        )

    @staticmethod
    def rule(me: QLearningState, actions: Ints, reward: float) -> None:
        state, action = me.state, actions[me.player]
        if len(me.values) > 1:
            me.state = state_after(me, actions, len(me.values))
        target = reward + me.discount * kit.largest(me.values[me.state])
        step = kit.rate_at(me.learning_rate, me.visits[state, action])
        me.values[state, action] += step * (target - me.values[state, action])
        me.visits[state, action] += 1
        _choose(me)

    def after_reset(self) -> None:
        if len(set(self.me.values[0].tolist())) > 1:
            _choose(self.me)

    @property
    def q_table(self) -> Floats:
        """Every value, in the game's own units.

        It has an axis for each remembered round, the oldest first, and then one for the action. A
        round's index is 1 + its `joint_index`, or 0 for no move.
        """
        table = self._offset + self._scale * self.me.values
        return kit.snapshot("q_table", table.reshape(*[self._radix] * self.observation_memory, -1))

    @property
    def q_values(self) -> Floats:
        """The value of each action in the current state, in the game's own units."""
        return kit.snapshot("q_values", self._offset + self._scale * self.me.values[self.me.state])

    @q_values.setter
    def q_values(self, values: ArrayLike) -> None:
        given = np.asarray(values, dtype=np.float64)
        if given.shape not in ((), (self.n_actions,)) or not np.isfinite(given).all():
            raise InputError(f"q_values takes one finite number, or {self.n_actions}, not {given}")
        self.me.values[self.me.state] = (given - self._offset) / self._scale
        _choose(self.me)

    def frozen_strategies(self, explore: bool) -> Floats:
        me = self.me
        table = np.empty(me.values.shape)
        for state, strategy in enumerate(table):
            if explore:
                _strategy_in(me, state, strategy)
            else:
                kit.epsilon_greedy(me.values[state], 0.0, strategy, me.tie)
        return table.reshape(*[self._radix] * self.observation_memory, -1)

    def _watches_episodes(self) -> bool:
        return bool(self.observation_memory) or type(self) is not QLearning

    def before_acting(self, observation: Observation) -> None:
        if not self.observation_memory:
            return
        state = state_of(self, observation, self.observation_memory)
        if state != self.me.state:  # A new episode began.
            self.me.state = state
            _choose(self.me)
