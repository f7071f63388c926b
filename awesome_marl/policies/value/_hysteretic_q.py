"""Hysteretic Q-learning (Matignon, Laurent and Le Fort-Piat, 2007), without states.

It observes its own action and reward.
"""

import numpy as np
from numpy.typing import ArrayLike

from awesome_marl import kit
from awesome_marl.kit import About, Decay, Exponential, Floats, GameLike, Ints, Learner, Rate, State
from awesome_marl.policies.value._start import starting_at

_TEMPERATURE = Exponential(120.0, 0.003)


class _HystereticQState(State):
    decrease: float
    exploration: Decay
    increase: float
    is_boltzmann: bool
    values: Floats


class HystereticQ(Learner):
    """Hysteretic Q-learning (Matignon et al., 2007).

    It lowers a value more slowly than it raises one, and so forgives its partners' exploration.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    increase : float, default 0.1
        The step after a reward that is above the action's value.
    decrease : float, default 0.01
        The step after a reward that is below it.
    epsilon : rate, optional
        Give this to explore by random actions, and not by a temperature.
    temperature : rate, optional
        The default is `Exponential(120, 0.003)`, in payoff ranges.
    temperature_units : {"range", "game"}, default "range"
        Whether the temperatures that you give are shares of this seat's payoff range, or in the
        game's own units, as papers usually give them.
    initial_strategy : array, optional
        With a temperature, the first values are spread so that they give this strategy.
    """

    about = About(
        "hysteretic_q", source="Matignon et al., 2007", knows="payoff range", sees="own reward"
    )

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        increase: float = 0.1,
        decrease: float = 0.01,
        epsilon: Rate | None = None,
        temperature: Rate | None = None,
        temperature_units: str = "range",
        initial_strategy: ArrayLike | None = None,
    ) -> None:
        super().__init__(game, player, seed)
        temperature = self.unit_temperature(temperature, temperature_units)
        if epsilon is None and temperature is None:
            temperature = _TEMPERATURE
        self.begin(
            **starting_at(self, initial_strategy, np.full(self.n_actions, 0.5), temperature),
            increase=kit.real_number("increase", increase, 0, 1),
            decrease=kit.real_number("decrease", decrease, 0, 1),
            **kit.exploration_fields(epsilon, temperature),
        )

    @staticmethod
    def rule(me: _HystereticQState, actions: Ints, reward: float) -> None:
        played = actions[me.player]
        surprise = reward - me.values[played]
        me.values[played] += (me.increase if surprise >= 0 else me.decrease) * surprise
        kit.explore(
            me.values, me.is_boltzmann, kit.rate_at(me.exploration, me.rounds), me.strategy, me.tie
        )
