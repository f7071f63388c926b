"""The vector env in Stable-Baselines3's form."""

from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.env_util import is_wrapped
from stable_baselines3.common.vec_env import VecEnv

from awesome_marl.envs._fixed import Fixed
from awesome_marl.envs._vector import NativeVectorEnv
from awesome_marl.games._stage_game import StageGame


class Sb3VecEnv(VecEnv):
    game = Fixed[StageGame]()

    def __init__(self, num_envs: int, **options: Any) -> None:
        self._vector = vector = NativeVectorEnv(num_envs, AutoresetMode.SAME_STEP, **options)
        self.game = vector.game
        super().__init__(num_envs, vector.single_observation_space, vector.single_action_space)

    def reset(self) -> Any:
        observations, _ = self._vector.reset(seed=self._seeds)
        self._reset_seeds()
        self._reset_options()
        return observations

    def step_async(self, actions: Any) -> None:
        self._actions = actions

    def step_wait(self) -> tuple[Any, Any, Any, list[dict[str, Any]]]:
        observations, rewards, _, ended, finals = self._vector.step(self._actions)
        infos: list[dict[str, Any]] = [{"TimeLimit.truncated": it} for it in ended.tolist()]
        for copy in np.flatnonzero(ended):
            infos[copy]["terminal_observation"] = finals["final_obs"][copy]
        return observations, rewards.astype(np.float32), ended, infos

    def close(self) -> None:
        self._vector.close()

    def get_images(self) -> list[Any]:
        return list(self._vector.render())

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [env.get_wrapper_attr(attr_name) for env in self._chosen(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        for env in self._chosen(indices):
            env.set_wrapper_attr(attr_name, value)

    def env_method(
        self, method_name: str, *given: Any, indices: Any = None, **named: Any
    ) -> list[Any]:
        return [method(*given, **named) for method in self.get_attr(method_name, indices)]

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [is_wrapped(env, wrapper_class) for env in self._chosen(indices)]

    def _chosen(self, indices: Any) -> list[Any]:
        return [self._vector.envs[index] for index in self._get_indices(indices)]
