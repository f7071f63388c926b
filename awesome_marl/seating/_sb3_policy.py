"""A Stable-Baselines3 network in a seat."""

from typing import Any

import numpy as np

from awesome_marl._types import Floats, Observation
from awesome_marl.equilibria._measures import pure_strategy
from awesome_marl.games._load import GameLike
from awesome_marl.learning._choice import draw
from awesome_marl.seating import _sb3_env
from awesome_marl.seating._adapter_base import UNKNOWN_HOME, Adapter
from awesome_marl.seating._viewpoint import Home


class _StableBaselines(Adapter):
    _steps: tuple[_sb3_env.Step, ...] = ()
    _hidden: Any = None
    """A recurrent network's state, once it has read an observation."""
    _read_ahead: bytes | None = None
    """What `observe` gave a recurrent network, which the next `act` must not give it again."""

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        network: Any,
        deterministic: bool,
        home: Home = UNKNOWN_HOME,
        steps: tuple[_sb3_env.Step, ...] = (),
    ) -> None:
        super().__init__(game, player, seed)
        self._network, self._deterministic, self._steps = network, deterministic, steps
        shape = network.observation_space.shape
        memory, rest = divmod(int(np.prod(shape)), self._layout.width * _sb3_env.frames_in(steps))
        self.observation_memory = memory + _sb3_env.extra_rounds(steps)
        n_actions = getattr(network.action_space, "n", None)
        self.require(
            len(shape) == 1 and not rest and n_actions == self.n_actions,
            f"a game like the model's, with {n_actions} actions and observations of shape {shape}",
        )
        self._sit("the model", home)
        self._start()

    def _start(self) -> None:
        self._reseed(self._seed)
        self._known: dict[bytes, Floats] = {}  # The network is fixed and observations recur.
        self.observe(self._layout.initial(self.observation_memory), 0.0)

    def act(self, observation: Observation) -> int:
        if self._read_ahead != self._rounds(observation, self.observation_memory).tobytes():
            self.observe(observation, 0.0)
        if self._is_recurrent:
            self._read_ahead = None
        return int(draw(self.strategy, self._rng.random()))

    def observe(self, observation: Observation, reward: float) -> None:
        rounds = self._rounds(observation, self.observation_memory)
        key = rounds.tobytes()
        if self._is_recurrent:
            if self._layout.decode(observation) is None:  # An episode begins.
                self._hidden = None
            self.strategy = self._probabilities(self._seen(observation, rounds))
            self._read_ahead = key
            return
        if key not in self._known:
            if len(self._known) > self._layout.cache_size // self.observation_memory:
                self._known.clear()
            self._known[key] = self._probabilities(self._seen(observation, rounds))
        self.strategy = self._known[key].copy()

    @property
    def _is_recurrent(self) -> bool:
        return "lstm_hidden_state_shape" in vars(self._network)

    def _stop_sampling(self) -> None:
        self._deterministic = True
        if self._is_recurrent:  # The next strategy is worked out already.
            self.strategy = pure_strategy(int(self.strategy.argmax()), self.n_actions)

    def _seen(self, observation: Observation, rounds: Observation) -> Observation:
        ages = range(self.observation_memory)
        played = sum(self._layout.decode(observation, age) is not None for age in ages)
        memory = self.observation_memory - _sb3_env.extra_rounds(self._steps)
        return _sb3_env.apply(self._steps, rounds, memory, played)

    def _probabilities(self, observation: Observation) -> Floats:
        """It moves a recurrent network's state on."""
        if self._deterministic or not hasattr(self._network, "get_distribution"):
            state = {"state": self._hidden} if self._is_recurrent else {}
            action, hidden = self._network.predict(observation, deterministic=True, **state)
            if self._is_recurrent:
                self._hidden = hidden
            return pure_strategy(int(action), self.n_actions)
        tensor, _ = self._network.obs_to_tensor(observation)
        distribute = self._recur if self._is_recurrent else self._network.get_distribution
        strategy = distribute(tensor).distribution.probs.detach().numpy()[0].astype(np.float64)
        return strategy / strategy.sum()

    def _recur(self, tensor: Any) -> Any:
        import torch

        hidden = self._hidden or (np.zeros(self._network.lstm_hidden_state_shape),) * 2
        states = tuple(torch.tensor(part, dtype=torch.float32) for part in hidden)
        distribution, states = self._network.get_distribution(tensor, states, torch.zeros(1))
        self._hidden = tuple(part.numpy() for part in states)  # As `predict` keeps it.
        return distribution
