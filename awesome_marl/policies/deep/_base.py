"""What the neural learners share: their observations, their sizes, and their hooks."""

import math
from collections.abc import Sequence

import numpy as np

from awesome_marl import InputError, kit
from awesome_marl.kit import Floats, GameLike, Ints, Learner, Observation, State
from awesome_marl.policies._part import fields_of
from awesome_marl.policies.deep import _experience, _network, _optimiser
from awesome_marl.policies.deep._rows import Singles

_MOST_NUMBERS = 20_000_000
"""In a network, in the rounds that are kept, or in a frozen learner's table."""
_MOST_ACTIONS, _MOST_LAYERS, _MOST_UNITS, _LONGEST_MEMORY = 30_000, 8, 2048, 100
_STATES_A_BATCH = 4096


class NeuralState(State):
    choice: int
    experience: _experience.Experience
    actor: _network.Network
    """The network that it acts by."""
    max_grad_norm: float
    gamma: float


class NeuralLearner(Learner):
    # A tremble is part of the env. Were it taken for a choice, an actor's logits would run away.
    _keeps_choice = True

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None,
        gamma: float,
        max_grad_norm: float,
        net_arch: Sequence[int],
        memory: int,
        reward_units: str,
    ) -> None:
        super().__init__(game, player, seed)
        self._gamma = kit.real_number("gamma", gamma, 0, 1)
        self._max_grad_norm = kit.real_number("max_grad_norm", max_grad_norm, 0, ends="(]")
        if not (isinstance(net_arch, list | tuple) and len(net_arch) <= _MOST_LAYERS):
            raise InputError(f"net_arch must list up to {_MOST_LAYERS} layers' widths, as [64, 64]")
        self._hidden = [
            kit.whole_number("a width in net_arch", width, 1, _MOST_UNITS) for width in net_arch
        ]
        self.observation_memory = kit.whole_number("memory", memory, 1, _LONGEST_MEMORY)
        if not (isinstance(reward_units, str) and reward_units in ("range", "game")):
            raise InputError(f"reward_units must be range or game, not {reward_units!r}")
        self._reward_units = self.payoff_units() if reward_units == "game" else (0.0, 1.0)
        self.require(
            max(self.game.action_counts) <= _MOST_ACTIONS, f"at most {_MOST_ACTIONS:,} actions"
        )
        self._no_moves = np.tile(self.game.action_counts, self.observation_memory)

    def _new_network(
        self, n_outputs: int, is_rectified: bool, settings: _optimiser.Settings
    ) -> _network.Network:
        widths, radices = [*self._hidden, n_outputs], self._no_moves + 1
        size = (int(radices.sum()) + len(widths) * max(widths)) * max(widths)
        self.require(
            size <= _MOST_NUMBERS, f"a network of at most {_MOST_NUMBERS:,} numbers, not {size:,}"
        )
        return _network.Network(radices, widths, is_rectified, settings)

    def _new_experience(self, option: str, capacity: int) -> _experience.Experience:
        """`option` is the name by which the user sets its capacity."""
        most = _MOST_NUMBERS // len(self._no_moves)
        self.require(
            capacity <= most, f"{option} to be at most {most:,}, for these players and this memory"
        )
        return _experience.Experience(self._no_moves, capacity, *self._reward_units)

    def _begin_with(self, **parts: object) -> None:
        self.begin(**fields_of(parts), gamma=self._gamma, max_grad_norm=self._max_grad_norm)

    def _strategies(self, outputs: Floats, explore: bool) -> Floats:
        """By observation and action, for these outputs of the actor."""
        raise NotImplementedError

    def _choose(self) -> None:
        outputs = _network.batch_outputs(self.me.actor, self.me.experience.present[None])
        self.me.strategy = self._strategies(outputs, True)[0]

    def before_acting(self, observation: Observation) -> None:
        joints = (self.joint_action(observation, age) for age in range(self.observation_memory))
        digits = np.concatenate([self.me.sizes if it is None else it for it in joints])
        if (digits != self.me.experience.present).any():
            _experience.begin_episode(self.me.experience, digits)
            self._choose()

    def between_rounds(self) -> None:
        """Its rule asks for this only to report that it has diverged."""
        raise InputError(
            f"the weights of {type(self).__name__} became NaN or infinite in round "
            f"{self.me.rounds:,}. Lower its learning_rate, or give it smaller rewards"
        )

    def frozen_strategies(self, explore: bool) -> Floats:
        sizes, memory = self.game.action_counts, self.observation_memory
        radix = math.prod(sizes) + 1
        if radix**memory * self.n_actions > _MOST_NUMBERS:
            raise InputError(
                f"{type(self).__name__} has too many observations to freeze into a table of "
                f"{_MOST_NUMBERS:,} numbers. Give it less memory, or a smaller game"
            )
        joints = np.vstack([sizes, np.transpose(np.unravel_index(np.arange(radix - 1), sizes))])
        table = np.empty((radix**memory, self.n_actions))
        for start in range(0, len(table), _STATES_A_BATCH):
            states = np.arange(start, min(start + _STATES_A_BATCH, len(table)))
            digits: Ints = np.hstack(
                [joints[states // radix**age % radix] for age in range(memory)]
            )
            table[states] = self._strategies(_network.batch_outputs(self.me.actor, digits), explore)
        return table.reshape(*[radix] * memory, -1)


def greedy(outputs: Floats) -> Floats:
    return 1.0 * (np.arange(outputs.shape[1]) == outputs.argmax(axis=1, keepdims=True))


def remember(me: NeuralState, actions: Ints, reward: float) -> None:
    choice, me.choice = actions[me.player] if me.choice < 0 else me.choice, -1
    _experience.add(me.experience, actions, choice, reward)


def present_outputs(me: NeuralState) -> Singles:
    """The actor's, for the next round. If they are not finite, `between_rounds` stops the match."""
    outputs = _network.outputs(me.actor, _network.evaluate(me.actor, me.experience.present))
    for output in outputs:
        me.wants_python |= not math.isfinite(output)
    return outputs
