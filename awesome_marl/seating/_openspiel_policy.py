"""An OpenSpiel agent in a seat."""

import copy
from typing import Any

import numpy as np

from awesome_marl._errors import import_extra
from awesome_marl._types import Observation
from awesome_marl.games._load import GameLike
from awesome_marl.seating._adapter_base import Adapter
from awesome_marl.seating._global_seeds import lent_to_globals, seeded_globals
from awesome_marl.seating._viewpoint import Home

_TABULAR = "open_spiel.python.algorithms."


def makes_agents(source: object) -> bool:
    return isinstance(source, type) or not hasattr(source, "step")


class _OpenSpiel(Adapter):
    """OpenSpiel agents learn and choose in one call, so `observe` picks the next action."""

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        agent: Any,
        learn: bool,
        home: Home | None = None,
    ) -> None:
        super().__init__(game, player, seed)
        self._source, self._learn = agent, learn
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
        self.agent = copy.deepcopy(self.agent)
        self._step(self._layout.initial(), None)

    def act(self, observation: Observation) -> int:
        return self._action

    def observe(self, observation: Observation, reward: float) -> None:
        if self._layout.decode(observation) is not None:
            self._step(observation[: self._layout.width], reward)

    def _step(self, observation: Observation, reward: float | None) -> None:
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
            discounts=None if first else [1.0 for _ in seats],
            step_type=environment.StepType.FIRST if first else environment.StepType.MID,
        )
        only_numpy = type(self.agent).__module__.startswith(_TABULAR)
        with lent_to_globals(self._rng, only_numpy):  # The agents have no generators of their own.
            output = self.agent.step(time_step, is_evaluation=not self._learn)
        self._action = int(output.action)
        self.strategy = np.array(output.probs, dtype=np.float64)
