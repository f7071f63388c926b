"""The Gymnasium id's vector env: a `SyncVectorEnv` that steps in compiled code whenever it can."""

import dataclasses
import functools
from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode, SyncVectorEnv
from gymnasium.wrappers import OrderEnforcing, PassiveEnvChecker

from awesome_marl._registration import ENV_ID
from awesome_marl.envs._copies import Copies
from awesome_marl.envs._fixed import Fixed
from awesome_marl.envs._single_seat import SingleSeatEnv
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning.engine._memory import side_by_side

_BYTES_AN_ENV = 25_000
"""Roughly, without its opponents."""


class NativeVectorEnv(SyncVectorEnv):
    """The copies are real envs, and own the opponents. While stepping natively, their episodes
    live in arrays; any use of `envs`, which all inherited methods make, first writes them back. So
    does a change to a copy that someone has kept.
    """

    game = Fixed[StageGame]()
    _copies: Copies | None = None

    def __init__(
        self,
        num_envs: int,
        autoreset_mode: str | AutoresetMode = AutoresetMode.NEXT_STEP,
        **options: Any,
    ) -> None:
        spec = dataclasses.replace(gymnasium.spec(ENV_ID), kwargs={})
        make = functools.partial(gymnasium.make, spec, **options)
        first = make()
        first.unwrapped._env._seating.check_room(num_envs, _BYTES_AN_ENV)  # type: ignore[attr-defined]
        makers = [lambda: first] + [make] * (num_envs - 1)
        super().__init__(makers[:num_envs], autoreset_mode=autoreset_mode)
        self.env_fns = [make] * num_envs
        self.game, self._may_be_native = self._envs[0].unwrapped.game, False

    @property
    def envs(self) -> list[Any]:
        if (copies := self._copies) is not None:
            self._copies = None
            for copy, env in enumerate(self._envs):
                episode = copies.state(copy), int(copies.rounds[copy])
                self._env_obs[copy] = env.unwrapped._resume(*episode)
        return self._envs

    @envs.setter
    def envs(self, envs: list[Any]) -> None:
        self._envs, self._copies = envs, None

    @property
    def drawn(self) -> list[dict[str, int]]:
        """For each copy and seat with a pool, the place in it of this episode's opponent."""
        return [env.unwrapped.drawn for env in self._envs]

    def reset(self, *, seed: Any = None, options: Any = None) -> tuple[Any, dict[str, Any]]:
        self._may_be_native = True
        with side_by_side(self.num_envs):
            return super().reset(seed=seed, options=options)

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
        copies = self._copies or self._go_native()
        ended = self._autoreset_envs if self._autoreset_envs.any() else None
        if copies is None or (ended is not None and self.autoreset_mode != AutoresetMode.NEXT_STEP):
            return super().step(actions)
        copies.rest(ended)
        rewards = copies.step(np.asarray(actions)[..., None])
        if rewards is None:  # The single envs say what is wrong.
            return super().step(actions)
        if ended is not None:
            self._restart(copies, ended)
        truncations, infos = copies.rounds >= self._max_cycles, {}
        if self.autoreset_mode != AutoresetMode.SAME_STEP:
            self._autoreset_envs = truncations.copy()
        elif truncations.any():
            infos = _final_infos(copies.observations()[:, 0], truncations)
            self._restart(copies, truncations)
        never = np.zeros(self.num_envs, dtype=np.bool_)
        paid = rewards[:, self._player].copy()
        return copies.observations()[:, 0], paid, never, truncations, infos

    def _go_native(self) -> Copies | None:
        """Only if the copies are plain, alike, and have kit learners for opponents."""
        singles = [_plain(env) for env in self._envs] if self._may_be_native else [None]
        ready = [single for single in singles if single and single._is_tabled()]
        if len(ready) < len(singles) or len({single._settings() for single in ready}) > 1:
            self._may_be_native = False
            return None
        game, self._player, max_cycles, memory, own_first, noise = ready[0]._settings()
        self._singles = ready
        self._max_cycles = max_cycles or np.iinfo(np.int64).max
        self._copies = Copies(game, self.num_envs, [self._player], memory, own_first, noise)
        for copy, single in enumerate(ready):
            self._copies.history[copy], self._copies.rounds[copy] = single._lend(lambda: self.envs)
            self._copies.seat(copy, *single._seated())
        if self.autoreset_mode == AutoresetMode.SAME_STEP:
            self._autoreset_envs[:] = False  # Its ended copies were reset at once.
        return self._copies

    def _restart(self, copies: Copies, which: Any) -> None:
        if self._singles[0]._env._fresh_each_episode:
            for copy in np.flatnonzero(which).tolist():
                if self._singles[copy]._env._seat_afresh():
                    copies.seat(copy, *self._singles[copy]._seated())
        copies.restart(which)

    def __getstate__(self) -> dict[str, Any]:
        return {"_envs": self.envs} | vars(self)


def _plain(env: Any) -> SingleSeatEnv | None:
    while type(env) in (OrderEnforcing, PassiveEnvChecker):
        env = env.env
    return env if type(env) is SingleSeatEnv and env.render_mode is None else None


def _final_infos(observations: Any, ended: Any) -> dict[str, Any]:
    finals = np.full(len(ended), None, dtype=object)
    for copy in np.flatnonzero(ended):
        finals[copy] = observations[copy]
    return {
        "final_obs": finals,
        "_final_obs": ended.copy(),
        "final_info": {},
        "_final_info": ended.copy(),
    }
