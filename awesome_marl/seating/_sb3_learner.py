"""Stable-Baselines3's own algorithms, learning as a match goes on."""

import copy
import functools
from typing import Any, Self

import numpy as np

from awesome_marl._checks import checked_seed, one_of, real_number, whole_number
from awesome_marl._errors import InputError
from awesome_marl._types import Floats, Observation
from awesome_marl.games._load import GameLike
from awesome_marl.games._observations import MAX_MEMORY
from awesome_marl.learning._about import About
from awesome_marl.learning._choice import draw
from awesome_marl.learning._policy_base import reseed
from awesome_marl.seating._adapter_base import Adapter
from awesome_marl.seating._sb3_options import checked_algorithm, checked_options, is_algorithm

_LIBRARY_SEEDS = 2**32


class SB3(Adapter):
    """It needs the sb3 extra. The policy's `model` is the library's model, as trained so far.

    `name` is PPO, A2C or DQN; or sb3-contrib's RecurrentPPO, TRPO or QRDQN; or any such class.
    `memory` is how many past rounds an observation holds.
    `reward_units` is "range" for rewards mapped onto [0, 1] by the seat's payoff range, or "game".
    `total_timesteps` is the number of rounds that schedules and DQN's exploration are a share of.
    Learning goes on after that, with their final values.
    `net_arch` lists the hidden layers' widths. The library's default is [64, 64].
    Any other options go to the algorithm, as in sb3(PPO, n_steps=256).
    """

    about = About(
        "sb3",
        source="Stable-Baselines3",
        knows="payoff range",
        sees="joint actions",
        counts=True,
    )

    _learns = _explores = True
    _action: int | None

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        name: Any,
        memory: int = 1,
        reward_units: str = "range",
        total_timesteps: int = 100_000,
        net_arch: Any = None,
        **options: Any,
    ) -> None:
        super().__init__(game, player, seed)
        self.observation_memory = whole_number("memory", memory, 1, MAX_MEMORY)
        self._units = 0.0, 1.0
        if one_of("reward_units", reward_units, ("range", "game")) == "range":
            self._units = float(self.game._lows[self.player]), float(self.game._scales[self.player])
        self._total_timesteps = whole_number("total_timesteps", total_timesteps, 1)
        self._algorithm = checked_algorithm(name)
        self._options = checked_options(self._algorithm, options, net_arch)
        self._start()

    @property
    def model(self) -> Any:
        """The library's model, which goes on changing if the policy goes on playing."""
        self._trainer.known.clear()  # The caller may load other weights.
        return self._trainer.model

    @property
    def strategy(self) -> Floats:
        """The mixed strategy that the next `act` draws from."""
        return self._trainer.strategy(self._explores)

    def act(self, observation: Observation) -> int:
        seen = self._seen(observation)
        if not np.array_equal(seen, self._trainer.seen):
            self._trainer.begin_episode(seen)
        if not self._learns:
            return int(draw(self.strategy, self._rng.random()))
        self._action = self._trainer.draw()
        return self._action

    def observe(self, observation: Observation, reward: float) -> None:
        seen, action, self._action = self._seen(observation), self._action, None
        if self._layout.decode(observation) is None:
            self._trainer.begin_episode(seen)
        elif not self._learns:
            self._trainer.move_on(seen)
        elif action is None:
            raise InputError("sb3 learns only from rounds that it acted in; call act first")
        else:
            low, scale = self._units
            self._trainer.record(action, seen, (real_number("reward", reward) - low) / scale)

    def _seen(self, observation: Observation) -> Observation:
        return self._rounds(observation, self.observation_memory).astype(np.float32).ravel()

    def _start(self) -> None:
        from awesome_marl.seating._sb3_tape import Tape
        from awesome_marl.seating._sb3_training import make_trainer

        first = self._layout.initial(self.observation_memory)
        if self._learns:
            tape, seed = Tape(self.n_actions, len(first), self.player), self._library_seed()
            self._trainer = make_trainer(
                self._algorithm, self._options, tape, seed, self._total_timesteps
            )
        super()._reseed(self._seed)
        self._trainer.begin_episode(first)
        self._action = None

    def _reseed(self, seed: int) -> None:
        super()._reseed(seed)
        # Not the seed that it was made with, whose first draws went into the weights.
        self._trainer.reseed(self._library_seed(stream=2))

    def _library_seed(self, stream: int = 1) -> int:
        return int(self._generator(stream).integers(_LIBRARY_SEEDS))

    def _frozen(self, explore: bool, seed: int | None) -> Self:
        buffer = getattr(self._trainer.model, "replay_buffer", None)
        frozen = copy.deepcopy(self, {id(buffer): None})  # It is large, and no longer needed.
        frozen._learns, frozen._explores = False, explore and self._explores
        reseed(frozen, checked_seed(seed))
        return frozen


def sb3_options(source: Any) -> dict[str, Any] | None:
    """The seat's options, if `source` is an algorithm's class or a partial of that or of `SB3`."""
    if isinstance(source, functools.partial) and not source.args:
        inner = {} if source.func is SB3 else sb3_options(source.func)
        return None if inner is None else inner | source.keywords
    return {"name": source} if is_algorithm(source) else None
