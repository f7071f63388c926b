"""An OpenSpiel agent in a seat."""

import copy
import math
import sys
import warnings
from typing import Any, Self

import cloudpickle
import numpy as np

from awesome_marl._errors import import_extra
from awesome_marl._types import Observation
from awesome_marl.games._load import GameLike
from awesome_marl.seating._adapter_base import Adapter
from awesome_marl.seating._global_seeds import lent_to_globals, seeded_globals
from awesome_marl.seating._viewpoint import Home

_EPISODE_LENGTH = 100
"""For agents that need episodes. It is the envs' default too."""
_EPISODIC = ("PolicyGradient", "NFSP", "OpponentShapingAgent")
"""OpenSpiel's agents that learn, or choose how to play, only when an episode ends."""
_TABULAR = "open_spiel.python.algorithms."
"""Its agents draw only from NumPy, and seeding the other generators would double their time."""


def makes_agents(source: object) -> bool:
    return isinstance(source, type) or not hasattr(source, "step")


class _OpenSpiel(Adapter):
    """OpenSpiel agents learn and choose in one call, so `observe` picks the next action."""

    _episode_length: float | None = None
    _played = 0
    """The rounds of this episode, if there are episodes."""
    _watch: "_Watch | None" = None

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        agent: Any,
        learn: bool,
        home: Home | None = None,
        episode_length: float | None = None,
    ) -> None:
        super().__init__(game, player, seed)
        self._source, self._learn = agent, learn
        if episode_length is not None:  # Stored fingerprints lack the default.
            self._episode_length = episode_length
        self._sit("the OpenSpiel agent", home)
        self._start()

    def _start(self) -> None:
        self._reseed(self._seed)
        if makes_agents(self._source):
            # Networks draw their first weights from the global generators, and DQN reseeds them.
            with seeded_globals(int(self._generator(stream=1).integers(2**62))):
                self.agent = self._source(player_id=self.player, num_actions=self.n_actions)
        else:
            self.agent = self._source
        # A copy, since OpenSpiel's default schedules are objects that all its agents share.
        self.agent = copy.deepcopy(self.agent, _detached(self.agent))
        vars(self).pop("_played", None)
        if self._learn and self._episode_length is None and not _ancestors(self.agent):
            self._watch = _Watch()
        self._step(self._layout.initial(), None)

    def act(self, observation: Observation) -> int:
        return self._action

    def observe(self, observation: Observation, reward: float) -> None:
        if self._layout.decode(observation) is None:
            return
        latest, length = observation[: self._layout.width], self._rounds_an_episode()
        if length < math.inf:
            self._played = (self._played + 1) % int(length)
        if length < math.inf and not self._played:
            self._tell(latest, reward, is_last=True)
            self._step(latest, None)  # The game goes on, so the next episode starts from here.
        else:
            self._step(latest, reward)
        if self._watch and not (self._learn and self._watch.goes_on(self, latest)):
            del self._watch

    def _rounds_an_episode(self) -> float:
        if self._episode_length is not None:
            return self._episode_length
        needs_them = self._learn and not _ancestors(self.agent).isdisjoint(_EPISODIC)
        return _EPISODE_LENGTH if needs_them else math.inf

    def _step(self, observation: Observation, reward: float | None) -> None:
        output = self._tell(observation, reward)
        self._action = int(output.action)
        self.strategy = np.array(output.probs, dtype=np.float64)

    def _tell(self, observation: Observation, reward: float | None, is_last: bool = False) -> Any:
        environment = import_extra("open_spiel.python.rl_environment", "openspiel")
        seats = range(self.game.n_players)
        first = reward is None
        # Every seat's entry is this seat's, so the agent's own player id does not matter.
        time_step = environment.TimeStep(
            observations={
                "info_state": [observation[self._order].tolist() for _ in seats],
                "legal_actions": [list(range(self.n_actions)) for _ in seats],
                "current_player": getattr(self.agent, "player_id", self.player),
            },
            rewards=None if first else [reward for _ in seats],
            discounts=None if first else [0.0 if is_last else 1.0 for _ in seats],
            step_type=environment.StepType["FIRST" if first else "LAST" if is_last else "MID"],
        )
        only_numpy = type(self.agent).__module__.startswith(_TABULAR)
        with lent_to_globals(self._rng, only_numpy):  # The agents have no generators of their own.
            return self.agent.step(time_step, is_evaluation=not self._learn)

    def __getstate__(self) -> dict[str, Any]:
        return {name: it for name, it in super().__getstate__().items() if name != "_watch"}

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        memo.update(_detached(self.agent) | _detached(self._source))
        twin = memo[id(self)] = object.__new__(type(self))
        twin.__setstate__(copy.deepcopy(self.__getstate__(), memo))
        return twin


class _Watch:
    """Warns of a user's agent that takes rounds in, but never plays any differently for them."""

    def __init__(self) -> None:
        self._strategies: dict[bytes, bytes] = {}
        self._rounds, self._earlier = 0, b""

    def goes_on(self, seat: _OpenSpiel, observation: Observation) -> bool:
        strategy = seat.strategy.tobytes()
        if self._strategies.setdefault(observation.tobytes(), strategy) != strategy:
            return False
        self._rounds += 1
        if self._rounds == _EPISODE_LENGTH - 1:
            self._earlier = _pickled(seat.agent)
        elif self._rounds == _EPISODE_LENGTH and self._earlier != _pickled(seat.agent):
            warnings.warn(
                f"{type(seat.agent).__name__} has not changed its strategy in {self._rounds} "
                "rounds. If it learns when an episode ends, give from_openspiel an episode_length. "
                "If it needs no episodes, pass episode_length=math.inf",
                stacklevel=2,
            )
        return self._rounds < _EPISODE_LENGTH


def _pickled(agent: object) -> bytes:
    try:
        return cloudpickle.dumps(agent)
    except Exception:  # Any object's own pickling code may run.
        return b""


def _ancestors(agent: object) -> set[str]:
    """The names of those of OpenSpiel's own agents that this is a kind of."""
    theirs = (it for it in type(agent).__mro__ if it.__module__.startswith("open_spiel."))
    return {it.__name__ for it in theirs} - {"AbstractAgent"}


def _detached(agent: object) -> dict[int, Any]:
    """A memo for `deepcopy`, which refuses the outputs and losses that PyTorch's agents keep."""
    torch, held = sys.modules.get("torch"), _held(agent)
    held += [it for inner in held if _ancestors(inner) for it in _held(inner)]  # NFSP holds a DQN.
    tensors = (it for it in held if torch and torch.is_tensor(it) and not it.is_leaf)
    return {id(it): it.detach().clone() for it in tensors}


def _held(agent: object) -> list[Any]:
    return list(getattr(agent, "__dict__", {}).values())
