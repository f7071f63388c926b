"""Making somebody else's parallel env emit the observations that our policies read."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pettingzoo import ParallelEnv
from pettingzoo.utils.wrappers import BaseParallelWrapper

from awesome_marl._checks import true_or_false
from awesome_marl._errors import InputError
from awesome_marl._types import Observation
from awesome_marl.envs._history import History
from awesome_marl.envs._recover import action_counts_of, game_from_env
from awesome_marl.envs._repeated_game import Actions, Infos, Step, checked_actions
from awesome_marl.games._load import GameLike, load_game
from awesome_marl.games._noise import checked_noise, noise_generator
from awesome_marl.games._unknown import UnknownGame, unknown_game

_SINGLE_ROUNDING = 1e-6
"""An env that pays in 32-bit floats may miss its own range by this share."""


class JointActionWrapper(History, BaseParallelWrapper):
    """Replaces each observation with the last `memory` joint actions, and numbers actions from 0.

    Seats follow `env.possible_agents`.

    Parameters
    ----------
    env : ParallelEnv
        An env with discrete actions.
    game : game, optional
        Its stage game. By default it is `game_from_env(env)`, unless `reward_range` is given.
    reward_range : (low, high), or one such pair for each agent, optional
        With this, the env is not probed and its rewards may be random. Only policies that are not
        told the payoffs can then be seated. A reward outside the range raises `InputError`.
    keep_observations : bool, default False
        Whether the agents keep the env's own observations and their spaces. A `SeatedWrapper` still
        gives its policies ours. In a loop of your own, give them `joint_observation()`.
    memory, own_first, tremble, reward_noise
        As for `parallel_env`.
    """

    _keeps_observations = False
    """Also for an env that was pickled before there was a choice."""

    def __init__(
        self,
        env: ParallelEnv,
        game: GameLike | None = None,
        *,
        reward_range: ArrayLike | None = None,
        keep_observations: bool = False,
        memory: int = 1,
        own_first: bool = False,
        tremble: float = 0.0,
        reward_noise: float = 0.0,
    ) -> None:
        super().__init__(env)
        self._keeps_observations = true_or_false("keep_observations", keep_observations)
        if self._keeps_observations and own_first:
            raise InputError(
                "own_first reorders our observations, and with keep_observations the agents see "
                "the env's own; pass only one of them"
            )
        counts = action_counts_of(env)
        if reward_range is not None:
            if game is not None:
                raise InputError("pass a game or a reward_range, not both")
            game = unknown_game(counts, reward_range)
        self.game = game_from_env(env) if game is None else load_game(game)
        if self.game.action_counts != counts:
            raise InputError(f"the env has {counts} actions, the game {self.game.action_counts}")
        self._lay_out(memory, own_first)
        if self._keeps_observations:
            self.observation_spaces = {a: env.observation_space(a) for a in env.possible_agents}
        self._noise = checked_noise(tremble, reward_noise)
        self._noise_rng = noise_generator(None) if self._noise else None
        self._starts = {agent: int(env.action_space(agent).start) for agent in env.possible_agents}

    @property
    def keep_observations(self) -> bool:
        return self._keeps_observations

    def joint_observation(self) -> Observation:
        """The last `memory` joint actions in seat order, which is what our policies read."""
        return self._observation.copy()

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Any], Infos]:
        observations, infos = self.env.reset(seed=seed, options=options)
        self._start_over(seed)
        return self._shown_to(observations), infos

    def step(self, actions: Actions) -> Step:
        chosen = dict(zip(self.agents, checked_actions(self, actions), strict=True))
        if len(chosen) < len(self._starts):
            raise InputError(f"only {self.agents} are live, so there is no joint action")
        if self._noise_rng:
            meant = tuple(chosen[agent] for agent in self._starts)
            executed = self._noise.executed(meant, self.game.action_counts, self._noise_rng)
            chosen = dict(zip(self._starts, executed, strict=True))
        observations, rewards, terminations, truncations, infos = self.env.step(
            {agent: start + chosen[agent] for agent, start in self._starts.items()}
        )
        if isinstance(self.game, UnknownGame):
            self._check_range(rewards, self.game.payoff_bounds.tolist())
        if self._noise_rng:
            rewards = self._noise.paid(rewards, self._noise_rng)
        latest = self._layout.encode([chosen[agent] for agent in self._starts])
        self._observation = np.concatenate((latest, self._observation[: -len(latest)]))
        return self._shown_to(observations), rewards, terminations, truncations, infos

    def _check_range(self, rewards: dict[str, float], bounds: list[list[float]]) -> None:
        for agent, (low, high) in zip(self._starts, bounds, strict=True):
            slack = _SINGLE_ROUNDING * (high - low)
            if not low - slack <= rewards[agent] <= high + slack:
                raise InputError(
                    f"the env paid {agent} {rewards[agent]:g}, outside its reward_range of {low:g} "
                    f"to {high:g}. Give a range that covers every reward"
                )

    def state(self) -> Observation:
        """With `own_first`, the joint actions in seat order; otherwise the inner env's state."""
        return self._observation.copy() if self.own_first else self.env.state()

    def _shown_to(self, observations: dict[str, Any]) -> dict[str, Any]:
        if self._keeps_observations:
            return observations
        if not self.own_first:  # The inner env may have keys beyond its agents.
            return {agent: self._observation.copy() for agent in observations}
        seen = self._observations()
        return {agent: seen[agent] for agent in observations}
