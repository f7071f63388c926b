"""The 43 bots of the RoShamBo competitions, as OpenSpiel ships them (Lanctot et al., 2023)."""

import ctypes
import functools
import os
from types import ModuleType
from typing import Any

import numpy as np

from awesome_marl._checks import one_of
from awesome_marl._errors import InputError, import_extra
from awesome_marl._types import Observation
from awesome_marl.games._load import GameLike, load_game
from awesome_marl.learning._about import About
from awesome_marl.learning._policy_base import SeatedPolicy

THROWS = 1000
"""The bots are written for episodes of this length."""


class Roshambo(SeatedPolicy):
    """A bot by name. It starts afresh after every 1,000 rounds."""

    about = About(
        "roshambo", source="Lanctot et al., 2023", sees="joint actions", games="two players"
    )

    def __init__(self, game: GameLike, player: int, seed: int | None = None, *, name: str) -> None:
        super().__init__(game, player, seed)
        self._name = one_of("RoShamBo bot", name, bot_names())
        rules = load_game("rock_paper_scissors")._unit
        self.require(
            self.game.payoffs.shape == rules.shape and np.allclose(self.game._unit, rules),
            "rock-paper-scissors, with the actions in that order",
        )
        self._start()

    def act(self, observation: Observation) -> int:
        return self._action

    def observe(self, observation: Observation, reward: float) -> None:
        if (actions := self._layout.decode(observation)) is None:
            return
        if len(self._history) == THROWS - 1:
            self._begin_episode(self._next_seed())
        else:
            self._play(actions.tolist())

    def _start(self) -> None:
        self._rng = self._generator(stream=0)
        self._begin_episode(self._next_seed())

    def _reseed(self, seed: int) -> None:
        super()._reseed(seed)
        self._seed_draws(self._next_seed())
        if not self._history:  # Its first move is drawn already.
            self._begin_episode(self._seeds[0])

    def _next_seed(self) -> int:
        return int(self._rng.integers(1, 2**31))

    def _begin_episode(self, seed: int) -> None:
        self._history: list[list[int]] = []
        self._seeds: dict[int, int] = {}
        self._state = _episode().new_initial_state()
        self._seed_draws(seed)
        self._bot = self._drawing(_pyspiel().make_roshambo_bot, self.player, self._name, THROWS)
        self._action: int = self._drawing(self._bot.step, self._state)

    def _play(self, actions: list[int]) -> None:
        self._history.append(actions)
        self._state.apply_actions(actions)
        self._action = self._drawing(self._bot.step, self._state)

    def _seed_draws(self, seed: int) -> None:
        self._seeds[len(self._history)] = seed
        self._draws = ctypes.create_string_buffer(128)
        _libc().setstate(_libc().initstate(seed, self._draws, len(self._draws)))

    def _drawing(self, function: Any, *arguments: Any) -> Any:
        """The bots draw from the C library's one generator: lend it this bot's state."""
        shared = _libc().setstate(self._draws)
        try:
            return function(*arguments)
        finally:
            _libc().setstate(shared)

    def __getstate__(self) -> dict[str, Any]:
        native = ("_state", "_bot", "_draws")
        return {name: value for name, value in super().__getstate__().items() if name not in native}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A bot cannot be copied, so the episode is played again."""
        super().__setstate__(state)
        history, seeds = self._history, self._seeds
        self._begin_episode(seeds[0])
        for actions in history:
            self._play(actions)
            if len(self._history) in seeds:
                self._seed_draws(seeds[len(self._history)])


def bot_names() -> list[str]:
    return sorted(_pyspiel().roshambo_bot_names())


def _pyspiel() -> ModuleType:
    return import_extra("pyspiel", "openspiel")


@functools.cache
def _episode() -> Any:
    return _pyspiel().load_game(f"repeated_game(stage_game=matrix_rps(),num_repetitions={THROWS})")


@functools.cache
def _libc() -> Any:
    if os.name == "nt":
        raise InputError("the RoShamBo bots cannot be seeded on Windows")
    libc = ctypes.PyDLL(None)
    libc.initstate.argtypes = [ctypes.c_uint, ctypes.c_void_p, ctypes.c_size_t]
    libc.setstate.argtypes = [ctypes.c_void_p]
    libc.initstate.restype = libc.setstate.restype = ctypes.c_void_p
    return libc
