"""The frequency maximum Q heuristic (Kapetanakis and Kudenko, 2002).

It observes its own action and reward.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from awesome_marl import kit
from awesome_marl.kit import About, Decay, Exponential, Floats, GameLike, Ints, Learner, Rate, State
from awesome_marl.policies.value._start import starting_at

_TEMPERATURE = Exponential(12.0, 0.006)
_LEAST_TEMPERATURE = 0.025


class _FmqState(State):
    baseline: float
    best: Floats
    follows_mean: bool
    hits: Ints
    learning_rate: Decay
    least_temperature: float
    scores: Floats
    temperature: Decay
    values: Floats
    visits: Ints
    weight: float


class FMQ(Learner):
    """Frequency maximum Q-learning (Kapetanakis and Kudenko, 2002).

    It is Q-learning with a temperature, and a bonus of `weight * frequency * (best - baseline)`.
    There, `best` is the action's best reward, and `frequency` is how often that came.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    weight : float, default 10
        The weight of the bonus.
    learning_rate : rate, default 0.9
        The step of the action values.
    temperature : rate, optional
        The default is `Exponential(12, 0.006)`, in payoff ranges.
    least_temperature : float, optional
        It is added to the temperature. The default is 0.025 of the payoff range.
    baseline : float, optional
        In the game's units. The published rule has 0, and so changes when the payoffs are shifted.
        The default is the mean reward so far.
    temperature_units : {"range", "game"}, default "range"
        Whether the temperatures that you give are shares of this seat's payoff range, or in the
        game's own units, as papers usually give them.
    initial_strategy : array, optional
        With a temperature, the first values are spread so that they give this strategy.
    """

    about = About(
        "fmq", source="Kapetanakis and Kudenko, 2002", knows="payoff range", sees="own reward"
    )

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        weight: float = 10.0,
        learning_rate: Rate = 0.9,
        temperature: Rate | None = None,
        least_temperature: float | None = None,
        baseline: float | None = None,
        temperature_units: str = "range",
        initial_strategy: ArrayLike | None = None,
    ) -> None:
        super().__init__(game, player, seed)
        temperature = self.unit_temperature(temperature, temperature_units)
        least = self.unit_temperature(least_temperature, temperature_units)
        temperature = _TEMPERATURE if temperature is None else temperature
        least = _LEAST_TEMPERATURE if least is None else least
        rate = kit.checked_rate("temperature", temperature, math.inf)
        least = kit.real_number("least_temperature", least, 0)
        (low, scale), first = self.payoff_units(), least + kit.rate_at(rate, 0)
        self.begin(
            **starting_at(self, initial_strategy, np.full(self.n_actions, 0.5), first),
            best=np.full(self.n_actions, -math.inf),
            hits=np.zeros(self.n_actions, dtype=np.int64),
            visits=np.zeros(self.n_actions, dtype=np.int64),
            scores=np.zeros(self.n_actions),
            baseline=0.0
            if baseline is None
            else (kit.real_number("baseline", baseline) - low) / scale,
            follows_mean=baseline is None,
            weight=kit.real_number("weight", weight, 0),
            learning_rate=kit.checked_rate("learning_rate", learning_rate),
            temperature=rate,
            least_temperature=least,
        )

    @staticmethod
    def rule(me: _FmqState, actions: Ints, reward: float) -> None:
        played = actions[me.player]
        step = kit.rate_at(me.learning_rate, me.visits[played])
        me.values[played] += step * (reward - me.values[played])
        me.visits[played] += 1
        if reward > me.best[played] + me.tie:
            me.best[played], me.hits[played] = reward, 0
        me.hits[played] += reward >= me.best[played] - me.tie
        if me.follows_mean:
            me.baseline += (reward - me.baseline) / me.rounds
        for action in range(len(me.scores)):
            me.scores[action] = me.values[action]
            if me.visits[action]:
                frequency = me.hits[action] / me.visits[action]
                me.scores[action] += me.weight * frequency * (me.best[action] - me.baseline)
        temperature = me.least_temperature + kit.rate_at(me.temperature, me.rounds)
        kit.boltzmann(me.scores, temperature, me.strategy)
