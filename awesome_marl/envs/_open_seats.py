"""What our Gymnasium envs share: the seated policies behind them, and how those are seeded."""

from typing import Any, TypeVar

import gymnasium
import numpy as np

from awesome_marl.envs._fixed import Fixed
from awesome_marl.envs._repeated_game import Infos, RepeatedGameEnv
from awesome_marl.envs._seated import SeatedWrapper
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._protocol import Policy

Seen = TypeVar("Seen")


class OpenSeats(gymnasium.Env[Seen, Any]):
    """The open seats of a `SeatedWrapper` around a `parallel_env`."""

    metadata = {key: RepeatedGameEnv.metadata[key] for key in ("render_modes", "render_fps")}  # noqa: RUF012

    game = Fixed[StageGame]()
    _was_assigned = False

    def __init__(self, env: SeatedWrapper) -> None:
        self._env, self.game, self.render_mode = env, env.game, env.render_mode
        self.metadata = dict(self.metadata)  # Gymnasium 1.1's vector envs write into it.

    @property
    def np_random(self) -> np.random.Generator:
        """Assigning a generator has the next `reset` start the opponents afresh from it."""
        return super().np_random

    @np_random.setter
    def np_random(self, value: np.random.Generator) -> None:
        self._env._take_back()
        self._np_random, self._np_random_seed, self._was_assigned = value, -1, True

    @property
    def policies(self) -> dict[str, Policy]:
        """The seated policies, by agent."""
        return self._env.policies

    @property
    def drawn(self) -> dict[str, int]:
        """For each seat with a pool, the place in it of this episode's opponent."""
        return self._env.drawn

    def _reset(
        self, seed: int | None, options: dict[str, Any] | None
    ) -> tuple[dict[str, Any], Infos]:
        self._env._take_back()
        super().reset(seed=seed)
        if self._was_assigned and seed is None:
            self._env._start_from(self.np_random)
            noise_seed = int(self.np_random.integers(2**62)) if self._env.env._noise_rng else None
            observations, infos = self._env._begin_episode(noise_seed, options)
        else:
            observations, infos = self._env.reset(seed=seed, options=options)
        self._was_assigned = False
        return observations, infos

    def render(self) -> Any:
        return self._env.render()
