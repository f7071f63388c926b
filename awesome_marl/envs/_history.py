"""What our env and the wrapper of foreign ones share: observed joint actions, and noise."""

from typing import Any

import numpy as np
from gymnasium import spaces

from awesome_marl._stored._migrations import UNVERSIONED, upgrade
from awesome_marl._types import Observation
from awesome_marl.envs._fixed import Fixed
from awesome_marl.games._noise import Noise, noise_generator
from awesome_marl.games._observations import layout_of, views
from awesome_marl.games._stage_game import StageGame


class History:
    """The part of a parallel env that shows each agent the last `memory` joint actions."""

    game = Fixed[StageGame]()
    memory = Fixed[int]()
    own_first = Fixed[bool]()
    possible_agents: list[str]
    _noise = Noise()
    _noise_rng: np.random.Generator | None = None
    """None if nothing is random."""

    def _lay_out(self, memory: int, own_first: bool) -> None:
        self._layout = layout_of(self.game.action_counts)
        self._observation = self._initial = self._layout.initial(memory)
        self.memory, self.own_first = int(memory), bool(own_first)
        self._orders = self._layout.own_first(self.memory) if own_first else []
        counts = dict(zip(self.possible_agents, self.game.action_counts, strict=True))
        self.observation_spaces = {agent: self._observation_box() for agent in counts}
        self.action_spaces: dict[str, Any] = {a: spaces.Discrete(n) for a, n in counts.items()}

    def _observation_box(self) -> spaces.Box:
        return spaces.Box(0.0, 1.0, self._initial.shape, np.float32)

    def observation_space(self, agent: str) -> spaces.Box:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> "spaces.Discrete[np.int64]":
        return self.action_spaces[agent]

    def _start_over(self, seed: int | None) -> None:
        if self._noise_rng and seed is not None:
            self._noise_rng = noise_generator(seed)
        self._observation = self._initial

    def _observations(self) -> dict[str, Observation]:
        agents = self.possible_agents
        if self.own_first:
            return dict(zip(agents, views(self._observation, self._orders), strict=True))
        return {agent: self._observation.copy() for agent in agents}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        upgrade(self, UNVERSIONED)
        if self._noise_rng:  # Vectorisers clone an env by pickling it.
            self._noise_rng = noise_generator(None)
