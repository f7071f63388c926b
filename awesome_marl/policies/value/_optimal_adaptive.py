"""Optimal adaptive learning (Wang and Sandholm, 2002), for one state.

It assumes that payoffs are common, and observes the joint action and its own reward.
"""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import About, Decay, GameLike, Ints, Learner, Rate
from awesome_marl.policies._part import Part, fields_of


class _OptimalAdaptiveState(Part):
    def __init__(
        self, shape: tuple[int, int], samples: int, records: int, epsilon: Rate, tolerance: float
    ) -> None:
        self.means = np.zeros(shape)
        self.visits = np.zeros(shape, dtype=np.int64)
        self.records = np.zeros((records, 2), dtype=np.int64)
        self.sampled = np.zeros(samples, dtype=np.int64)
        self.values = np.zeros(shape[1])
        self.epsilon = kit.checked_rate("epsilon", epsilon)
        self.tolerance = kit.real_number("tolerance", tolerance, 0)


class OptimalAdaptive(Learner):
    """Optimal adaptive learning (Wang and Sandholm, 2002), for common payoffs.

    It samples recent joint actions, and answers them in a virtual game that pays 1 for the nearly
    best joint actions. Its `strategy` is for the sample that it has drawn.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    samples : int, default 3
        How many joint actions it samples.
    records : int, optional
        How many recent rounds it samples from. The default is `samples * (players + 2)`.
    epsilon : rate, optional
        The chance of a random action. The default is `Decay(1, 1, 1 / (players + 1))`.
    tolerance : float, default 0.02
        Joint actions within `tolerance / n ** 0.25` of the payoff range of the best count as nearly
        best, where n is the fewest visits to any. That bar falls very slowly, so in a large game
        with close payoffs it settles near the optimum and not on it. Lower it there, unless rewards
        are noisy.
    """

    about = About(
        "optimal_adaptive",
        source="Wang and Sandholm, 2002",
        knows="payoff range",
        sees="joint actions, own reward",
        guarantees="common payoffs: within its tolerance of the optimum in self-play",
    )

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        samples: int = 3,
        records: int | None = None,
        epsilon: Rate | None = None,
        tolerance: float = 0.02,
    ) -> None:
        super().__init__(game, player, seed)
        if epsilon is None:  # Slow enough that all players explore together infinitely often.
            epsilon = Decay(1.0, power=1 / (self.game.n_players + 1))
        samples = kit.whole_number("samples", samples, 1, 1000)
        records = samples * (self.game.n_players + 2) if records is None else records
        records = kit.whole_number("records", records, samples, 100_000)
        shape = math.prod(self.game.action_counts) // self.n_actions, self.n_actions
        self.begin(**fields_of(_OptimalAdaptiveState(shape, samples, records, epsilon, tolerance)))

    @staticmethod
    def rule(me: _OptimalAdaptiveState, actions: Ints, reward: float) -> None:
        others, own = kit.joint_index(actions, me.sizes, me.player), actions[me.player]
        me.visits[others, own] += 1
        me.means[others, own] += (reward - me.means[others, own]) / me.visits[others, own]
        slot = me.rounds % len(me.records)
        me.records[slot, 0], me.records[slot, 1] = others, own
        if me.rounds >= len(me.records):
            _sample(me)
            _value_actions(me, _nearly_best(me))
            kit.epsilon_greedy(me.values, kit.rate_at(me.epsilon, me.rounds), me.strategy, me.tie)


def _sample(me: _OptimalAdaptiveState) -> None:
    """Records without replacement, the oldest first."""
    taken, size = 0, len(me.records)
    for age in range(size):
        if me.rng.random() * (size - age) < len(me.sampled) - taken:
            me.sampled[taken] = (me.rounds + 1 + age) % size
            taken += 1


def _nearly_best(me: _OptimalAdaptiveState) -> float:
    """The least mean reward that the virtual game pays for."""
    best, fewest = -math.inf, me.rounds
    for others in range(len(me.means)):
        for own in range(len(me.values)):
            best, fewest = max(best, me.means[others, own]), min(fewest, me.visits[others, own])
    return best - me.tolerance / math.sqrt(math.sqrt(fewest)) - me.tie if fewest else -math.inf


def _value_actions(me: _OptimalAdaptiveState, bar: float) -> None:
    agree, repeated = True, -1
    me.values[:] = 0
    for slot in me.sampled:
        others, own = me.records[slot, 0], me.records[slot, 1]
        agree &= others == me.records[me.sampled[0], 0]
        if me.means[others, own] >= bar:
            repeated = own
        for action in range(len(me.values)):
            me.values[action] += me.means[others, action] >= bar
    if agree and repeated >= 0:  # The bias towards a convention that has formed.
        kit.play_purely(repeated, me.values)
