"""One seat of a repeated game as a Gymnasium env: "awesome_marl/RepeatedGame-v0"."""

from collections.abc import Callable, Sequence
from typing import Any, SupportsIndex

import numpy as np

from awesome_marl._checks import whole_number
from awesome_marl._errors import InputError
from awesome_marl._types import Count, Ints, Observation
from awesome_marl.envs._open_seats import OpenSeats
from awesome_marl.envs._repeated_game import parallel_env
from awesome_marl.envs._seated import SeatedWrapper
from awesome_marl.envs._seating import Occupant
from awesome_marl.games._load import GameLike
from awesome_marl.games._noise import Noise
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._protocol import Policy, PolicyLike
from awesome_marl.learning.engine._table import can_be_compiled


class SingleSeatEnv(OpenSeats[Observation]):
    """`opponents` fill the other seats in order; a single one is seated in all of them.

    An entry that is itself a list is a pool, from which each episode draws that seat's opponent.
    """

    def __init__(
        self,
        game: GameLike = "rock_paper_scissors",
        opponents: Sequence[Occupant] | PolicyLike = "fast_awesome",
        player: int = 0,
        max_cycles: Count | None = 100,
        memory: int = 1,
        fresh_each_episode: bool = False,
        render_mode: str | None = None,
        own_first: bool = False,
        tremble: float = 0.0,
        reward_noise: float = 0.0,
    ) -> None:
        inner = parallel_env(
            game,
            max_cycles,
            memory=memory,
            render_mode=render_mode,
            own_first=own_first,
            tremble=tremble,
            reward_noise=reward_noise,
        )
        others = list(inner.possible_agents)
        self._agent = others.pop(whole_number("player", player, 0, len(others) - 1))
        listed = opponents if isinstance(opponents, list | tuple) else [opponents] * len(others)
        if len(listed) != len(others):
            raise InputError(
                f"the game needs {len(others)} opponents, not {len(listed)}. To draw one from a "
                "pool, give a list for its seat: opponents=[[...]]"
            )
        seats: dict[str, Any] = dict(zip(others, listed, strict=True))
        super().__init__(SeatedWrapper(inner, seats, fresh_each_episode=fresh_each_episode))
        self.observation_space: Any = inner.observation_space(self._agent)
        self.action_space: Any = inner.action_space(self._agent)
        # A saved model keeps its spaces, so `from_sb3` can learn its seat from here.
        vars(self.action_space)["awesome_marl_seat"] = {
            "player": int(player),
            "own_first": inner.own_first,
            "width": self.observation_space.shape[0],
        }

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        observations, infos = self._reset(seed, options)
        return np.asarray(observations[self._agent]), infos[self._agent]

    def step(self, action: SupportsIndex) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        self._env._take_back()
        agent = self._agent
        seen, rewards, ended, truncated, infos = self._env.step({agent: action})
        return np.asarray(seen[agent]), rewards[agent], ended[agent], truncated[agent], infos[agent]

    # For the vector env, which plays this env's episodes in compiled code.

    def _settings(self) -> tuple[StageGame, int, int | None, int, bool, Noise]:
        inner = self._env.env
        player = inner.possible_agents.index(self._agent)
        return inner.game, player, inner.max_cycles, inner.memory, inner.own_first, inner._noise

    def _is_tabled(self) -> bool:
        has_begun = hasattr(self._env, "_observations")
        policies = list(self._env._policies.values())
        is_tabled = self._env._seating.is_tabled and can_be_compiled(policies)
        return has_begun and is_tabled and not self._was_assigned

    def _seated(self) -> tuple[dict[int, Policy], np.random.Generator | None]:
        return self._env._seating.by_seat(self._env._policies), self._env.env._noise_rng

    def _lend(self, take_back: Callable[[], object]) -> tuple[Ints, int]:
        """The episode's history and its rounds. `take_back` is called before any change to it."""
        self._env._before_change, inner = take_back, self._env.env
        return inner._layout.history(inner.state()), inner._round

    def _resume(self, state: Observation, rounds: int) -> Observation:
        self._env._before_change = None
        self._env._note(observations := self._env.env._resume(state, rounds))
        return np.asarray(observations[self._agent])
