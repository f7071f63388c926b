"""Every open seat of a repeated game as one Gymnasium env: "awesome_marl/MultiAgentGame-v0"."""

from collections.abc import Mapping, Sequence
from typing import Any, SupportsIndex

import numpy as np
from gymnasium import spaces

from awesome_marl._checks import true_or_false
from awesome_marl._errors import InputError, brief
from awesome_marl._types import Count, Ints, Observation
from awesome_marl.envs._open_seats import OpenSeats
from awesome_marl.envs._repeated_game import parallel_env
from awesome_marl.envs._seated import SeatedWrapper
from awesome_marl.envs._seating import Occupant
from awesome_marl.games._load import GameLike

Observations = tuple[Observation, ...]


class MultiAgentEnv(OpenSeats[Observations]):
    """The form that EPyMARL takes: `Tuple` spaces, a list of rewards, and single end flags.

    Parameters
    ----------
    game : game, default "rock_paper_scissors"
        Anything that `load_game` takes.
    policies : dict from agent to policy, optional
        As for `SeatedWrapper`. By default every seat is open.
    max_cycles : int, optional
        The rounds in an episode. By default it has no end, since a limit of ours would cut short
        the one that EPyMARL sets.
    fresh_each_episode : bool, default False
        As for `SeatedWrapper`.
    memory, render_mode, own_first, tremble, reward_noise
        As for `parallel_env`.

    Attributes
    ----------
    agents : tuple of str
        The open seats, in the order of the actions, observations and rewards.
    n_agents : int
        Their number.
    """

    def __init__(
        self,
        game: GameLike = "rock_paper_scissors",
        *,
        policies: Mapping[str, Occupant] | None = None,
        max_cycles: Count | None = None,
        fresh_each_episode: bool = False,
        memory: int = 1,
        render_mode: str | None = None,
        own_first: bool = False,
        tremble: float = 0.0,
        reward_noise: float = 0.0,
    ) -> None:
        # On EPyMARL's command line, "false" arrives as a string, which would count as true.
        is_fresh = true_or_false("fresh_each_episode", fresh_each_episode)
        inner = parallel_env(
            game,
            max_cycles,
            memory=memory,
            render_mode=render_mode,
            own_first=true_or_false("own_first", own_first),
            tremble=tremble,
            reward_noise=reward_noise,
        )
        seats = {} if policies is None else policies
        super().__init__(SeatedWrapper(inner, seats, fresh_each_episode=is_fresh))
        self.agents = tuple(self._env.possible_agents)
        self.n_agents = len(self.agents)
        self.observation_space: Any = spaces.Tuple(map(inner.observation_space, self.agents))
        self.action_space: Any = spaces.Tuple(map(inner.action_space, self.agents))

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observations, dict[str, Any]]:
        observations, _ = self._reset(seed, options)
        return tuple(observations[agent] for agent in self.agents), {}

    def step(  # type: ignore[override]  # Gymnasium's own reward is one number.
        self, actions: Sequence[SupportsIndex] | Ints
    ) -> tuple[Observations, list[float], bool, bool, dict[str, Any]]:
        agents = self.agents
        listed = actions.tolist() if isinstance(actions, np.ndarray) else actions
        if not isinstance(listed, list | tuple) or len(listed) != len(agents):
            raise InputError(
                f"actions must be a list with one for each open seat, {brief(list(agents))}, "
                f"not {brief(actions)}"
            )
        seen, paid, ended, truncated, _ = self._env.step(dict(zip(agents, listed, strict=True)))
        observations, rewards = tuple(seen[a] for a in agents), [paid[a] for a in agents]
        return observations, rewards, all(ended.values()), all(truncated.values()), {}
