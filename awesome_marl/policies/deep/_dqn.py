"""DQN, as Stable-Baselines3 has it. It sees joint actions and its own rewards."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import About, Floats, GameLike, Ints
from awesome_marl.policies.deep import _experience, _network, _optimiser
from awesome_marl.policies.deep._base import (
    NeuralLearner,
    NeuralState,
    greedy,
    present_outputs,
    remember,
)

_ADAM_EPSILON = 1e-8
_MOST_ROUNDS, _MOST_STEPS = 2**53, 1_000_000


class _Options(NamedTuple):
    learning_starts: int
    tau: float
    train_freq: int
    gradient_steps: int
    target_update_interval: int
    exploring_rounds: float
    initial_epsilon: float
    final_epsilon: float


class _DQNState(NeuralState):
    target: _network.Network
    batch: _experience.Experience
    options: _Options


class DQN(NeuralLearner):
    """Deep Q-learning (Mnih et al., 2015), with Stable-Baselines3's rules.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    learning_rate : float, default 0.0001
        Adam's step.
    buffer_size : int, default 1,000,000
        The latest rounds that it keeps to learn from.
    learning_starts : int, default 100
        It plays at random, and does not learn, for so many rounds.
    batch_size : int, default 32
        The rounds that are drawn for one step of the optimiser.
    tau : float, default 1
        How far each update moves the target network towards the one that learns.
    gamma : float, default 0.99
        The discount.
    train_freq : int, default 4
        The rounds between updates.
    gradient_steps : int, default 1
        The steps in an update. -1 takes one for each round since the last.
    target_update_interval : int, default 10,000
        The rounds between updates of the target network.
    exploration_fraction : float, default 0.1
        The share of `total_timesteps` over which its chance of a random action falls.
    exploration_initial_eps, exploration_final_eps : float, default 1 and 0.05
        That chance at first, and from then on.
    max_grad_norm : float, default 10
        A longer gradient is shortened to this.
    total_timesteps : int, default 100,000
        A policy is not told the match's length, so this stands for it. Learning goes on past it.
    net_arch : list of int, default [64, 64]
        The widths of the hidden ReLU layers.
    memory : int, default 1
        The past rounds that it sees.
    reward_units : {"range", "game"}, default "range"
        Whether it sees rewards mapped onto [0, 1], or as the game pays them.
    """

    about = About(
        "dqn",
        source="Mnih et al., 2015",
        knows="payoff range",
        sees="joint actions, own reward",
        counts=True,
    )

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        learning_rate: float = 1e-4,
        buffer_size: int = 1_000_000,
        learning_starts: int = 100,
        batch_size: int = 32,
        tau: float = 1.0,
        gamma: float = 0.99,
        train_freq: int = 4,
        gradient_steps: int = 1,
        target_update_interval: int = 10_000,
        exploration_fraction: float = 0.1,
        exploration_initial_eps: float = 1.0,
        exploration_final_eps: float = 0.05,
        max_grad_norm: float = 10.0,
        total_timesteps: int = 100_000,
        net_arch: Sequence[int] = (64, 64),
        memory: int = 1,
        reward_units: str = "range",
    ) -> None:
        super().__init__(game, player, seed, gamma, max_grad_norm, net_arch, memory, reward_units)
        train_freq = kit.whole_number("train_freq", train_freq, 1, _MOST_STEPS)
        steps = kit.whole_number("gradient_steps", gradient_steps, -1, _MOST_STEPS)
        total = kit.whole_number("total_timesteps", total_timesteps, 1, _MOST_ROUNDS)
        options = _Options(
            kit.whole_number("learning_starts", learning_starts, 0, _MOST_ROUNDS),
            kit.real_number("tau", tau, 0, 1),
            train_freq,
            train_freq if steps < 0 else steps,
            kit.whole_number("target_update_interval", target_update_interval, 1, _MOST_ROUNDS),
            kit.real_number("exploration_fraction", exploration_fraction, 0, 1) * total,
            kit.real_number("exploration_initial_eps", exploration_initial_eps, 0, 1),
            kit.real_number("exploration_final_eps", exploration_final_eps, 0, 1),
        )
        settings = _optimiser.adam(learning_rate, _ADAM_EPSILON)
        capacity = kit.whole_number("buffer_size", buffer_size, 1)
        batch_size = kit.whole_number("batch_size", batch_size, 1, _MOST_STEPS)
        self._begin_with(
            experience=self._new_experience("buffer_size", capacity),
            batch=self._new_experience("batch_size", batch_size),
            actor=self._new_network(self.n_actions, True, settings),
            target=self._new_network(self.n_actions, True, settings),
            options=options,
        )

    def after_reset(self) -> None:
        """PyTorch draws weights and biases uniformly, within 1 over the root of the inputs."""
        me = self.me
        shapes = [layer.shape for layer in _network.layers(me.actor)]
        layers = [me.rng.uniform(-1, 1, shape) / np.sqrt(shape[0] - 1) for shape in shapes]
        _network.load(me.actor, layers)
        _network.load(me.target, layers)
        self._choose()

    @staticmethod
    def rule(me: _DQNState, actions: Ints, reward: float) -> None:
        remember(me, actions, reward)
        rounds, options = me.experience.rounds, me.options
        if rounds % options.target_update_interval == 0:
            _network.move_towards(me.target, me.actor, options.tau)
        if rounds % options.train_freq == 0 and rounds > options.learning_starts:
            for _ in range(options.gradient_steps):
                _train(me)
        values, best = present_outputs(me), 0
        for action in range(len(values)):
            best = action if values[action] > values[best] else best
        kit.play_purely(best, me.strategy)
        kit.mix_with_uniform(me.strategy, _epsilon(me), me.strategy)

    def _strategies(self, outputs: Floats, explore: bool) -> Floats:
        epsilon = _epsilon(self.me) * explore
        return (1 - epsilon) * greedy(outputs) + epsilon / self.n_actions


def _train(me: _DQNState) -> None:
    """One step on the Huber loss of a batch of rounds, which are drawn with replacement."""
    batch, size = me.batch, len(me.batch.rewards)
    _experience.draw(batch, me.experience, me.rng)
    for now in range(size):
        following = batch.following[now]
        later = kit.largest(_network.outputs(me.target, _network.evaluate(me.target, following)))
        slot, played = _network.evaluate(me.actor, batch.seen[now]), batch.choices[now]
        aim = np.float64(batch.rewards[now]) + me.gamma * np.float64(later)
        error = np.float64(_network.outputs(me.actor, slot)[played]) - aim
        _network.add_slope(me.actor, slot, played, error / max(abs(error), 1.0) / size)
    _network.descend(me.actor, math.sqrt(_network.squared_norm(me.actor)), me.max_grad_norm)


def _epsilon(me: _DQNState) -> float:
    options, rounds = me.options, me.experience.rounds
    if rounds < options.learning_starts:
        return 1.0
    if rounds >= options.exploring_rounds:
        return options.final_epsilon
    fall = (options.initial_epsilon - options.final_epsilon) * rounds / options.exploring_rounds
    return options.initial_epsilon - fall
