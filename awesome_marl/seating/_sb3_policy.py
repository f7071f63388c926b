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
        self.observe(observation, 0.0)
        return int(draw(self.strategy, self._rng.random()))

    def observe(self, observation: Observation, reward: float) -> None:
        rounds = self._rounds(observation, self.observation_memory)
        key = rounds.tobytes()
        if key not in self._known:
            if len(self._known) > self._layout.cache_size // self.observation_memory:
                self._known.clear()
            ages = range(self.observation_memory)
            played = sum(self._layout.decode(observation, age) is not None for age in ages)
            memory = self.observation_memory - _sb3_env.extra_rounds(self._steps)
            seen = _sb3_env.apply(self._steps, rounds, memory, played)
            self._known[key] = self._probabilities(seen)
        self.strategy = self._known[key].copy()

    def _probabilities(self, observation: Observation) -> Floats:
        if self._deterministic or not hasattr(self._network, "get_distribution"):
            action, _ = self._network.predict(observation, deterministic=True)
            return pure_strategy(int(action), self.n_actions)
        tensor, _ = self._network.obs_to_tensor(observation)
        probabilities = self._network.get_distribution(tensor).distribution.probs
        strategy = probabilities.detach().numpy()[0].astype(np.float64)
        return strategy / strategy.sum()
