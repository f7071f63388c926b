"""An env that plays back rounds which a match has already played."""

from collections import deque
from typing import Any, NamedTuple

import gymnasium
import numpy as np

from awesome_marl._errors import InputError
from awesome_marl._types import Observation


class Round(NamedTuple):
    action: int
    seen: Observation
    reward: float
    restart: Observation | None = None
    """The next episode's first observation, if this round was the last of one."""


class Tape(gymnasium.Env[Any, Any]):
    def __init__(self, n_actions: int, width: int, player: int) -> None:
        self.observation_space = gymnasium.spaces.Box(0, 1, (width,), np.float32)
        self.action_space = gymnasium.spaces.Discrete(n_actions)
        seat = {"player": player, "own_first": False, "width": width}
        vars(self.action_space)["awesome_marl_seat"] = seat  # For `from_sb3`.
        self.rounds: deque[Round] = deque()
        self._restart: Observation | None = None

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[Any, dict[str, Any]]:
        restart, self._restart = self._restart, None
        if restart is None:
            raise _not_in_a_match()
        return restart, {}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        if not self.rounds:
            raise _not_in_a_match()
        played, seen, reward, self._restart = self.rounds.popleft()
        if action != played:
            raise InputError("the algorithm has its own way to choose actions, so it cannot sit")
        return seen, reward, False, self._restart is not None, {}


def _not_in_a_match() -> InputError:
    return InputError(
        "a seat's model has only its match's rounds to learn from. To train it elsewhere, save it "
        "and load it with an env"
    )
