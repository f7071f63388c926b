"""The joint action learner (Claus and Boutilier, 1998).

It observes the joint action and its own reward. It learns a value for each joint action, and
weighs those by how often each other player has played each action.
"""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import About, Decay, Floats, GameLike, Ints, Learner, Rate, State

_SAMPLE_AVERAGE = Decay(1.0)


class _JointActionLearnerState(State):
    counts: Ints
    exploration: Decay
    is_boltzmann: bool
    learning_rate: Decay
    scratch: Floats
    table: Floats
    values: Floats
    visits: Ints


class JointActionLearner(Learner):
    """The joint-action learner of Claus and Boutilier (1998).

    It learns a value for each joint action, starting from the best payoff. It weighs those by each
    other player's frequencies, and explores as `QLearning` does.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    learning_rate : rate, default Decay(1, 1, 1)
        The step, which decays with the visits to a joint action.
    epsilon : rate, optional
        The chance of a random action. The default is `Decay(1, 4, 0.5)`.
    temperature : rate, optional
        Give this in place of `epsilon` to play in proportion to `exp(value / temperature)`.
    temperature_units : {"range", "game"}, default "range"
        Whether the temperatures that you give are shares of this seat's payoff range, or in the
        game's own units, as papers usually give them.
    """

    about = About(
        "joint_action_learner",
        source="Claus and Boutilier, 1998",
        knows="payoff range",
        sees="joint actions, own reward",
        guarantees="best response",
    )

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        learning_rate: Rate = _SAMPLE_AVERAGE,
        epsilon: Rate | None = None,
        temperature: Rate | None = None,
        temperature_units: str = "range",
    ) -> None:
        super().__init__(game, player, seed)
        temperature = self.unit_temperature(temperature, temperature_units)
        others = math.prod(self.game.action_counts) // self.n_actions
        self.begin(
            table=np.ones((others, self.n_actions)),
            visits=np.zeros((others, self.n_actions), dtype=np.int64),
            counts=self.per_player(0),
            scratch=np.zeros(others),
            values=np.zeros(self.n_actions),
            learning_rate=kit.checked_rate("learning_rate", learning_rate),
            **kit.exploration_fields(epsilon, temperature),
        )

    @staticmethod
    def rule(me: _JointActionLearnerState, actions: Ints, reward: float) -> None:
        cell = kit.joint_index(actions, me.sizes, me.player), actions[me.player]
        me.table[cell] += kit.rate_at(me.learning_rate, me.visits[cell]) * (reward - me.table[cell])
        me.visits[cell] += 1
        kit.tally(me.counts, actions)
        kit.values_against(me.table, me.counts, me.sizes, me.player, me.scratch, me.values)
        kit.explore(
            me.values, me.is_boltzmann, kit.rate_at(me.exploration, me.rounds), me.strategy, me.tie
        )
