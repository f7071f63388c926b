"""A match in progress, which plays each stretch by the fastest route that the seats allow."""

import operator
from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np

from awesome_marl._checks import whole_number
from awesome_marl._types import Floats, Ints, Observation
from awesome_marl.arena._trace import Trace
from awesome_marl.envs._repeated_game import RepeatedGameEnv
from awesome_marl.equilibria._measures import marginal_counts
from awesome_marl.games._noise import Noise, noise_generator
from awesome_marl.games._observations import layout_of
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._briefing import Briefing
from awesome_marl.learning._protocol import memory_needed
from awesome_marl.learning._table import Table, can_be_tabled
from awesome_marl.seating._eventually_stationary import Lineup

_LONGEST_ENV_STRETCH = 1_000


class Match:
    def __init__(
        self,
        game: StageGame,
        seated: Sequence[Any],
        memory: int | None,
        route: str,
        noise: Noise,
        seed: int,
        trace: Trace | None,
    ) -> None:
        self._game, self._seated, self._route = game, seated, route
        self._trace, self._traced, self.played = trace, 0, 0
        needed = memory_needed(seated)
        memory = needed if memory is None else whole_number("memory", memory, needed)
        self._env = RepeatedGameEnv(game, None, memory, None, noise=noise)
        self._briefing = Briefing(seated, game.action_counts)
        self.counts = np.zeros(game.payoffs[0].size, dtype=np.int64)
        """How often each joint action was played, in C order."""
        self._observations: dict[str, Observation] = self._env.reset(seed)[0]
        self._unstepped: deque[int] = deque(maxlen=memory)
        """The latest joint actions that were played without the env."""
        self._players: list[Any] = []
        self._table: Table | None = None

    def advance(self, most: int) -> None:
        """Play at most `most` rounds by one route."""
        lineup = Lineup(self._seated)
        most = lineup.lasts(most)
        self._seat(lineup.players)
        if self._table is None:
            self._step_env(min(most, _LONGEST_ENV_STRETCH))
            return
        if (
            self._route == "auto"
            and not self._trace
            and (rounds := min(most, self._table.holds_for()))
        ):
            self._table.skip(rounds)
        else:
            joints, rewards = self._table.play(most)
            self._note_joints(joints, rewards)
            self._unstepped.extend(joints[-self._env.memory :].tolist())
            rounds = len(joints)
        self.played += rounds
        lineup.note_played(rounds)

    def catch_up(self) -> None:
        """Take account of the rounds that were played in a stretch that ended with an error."""
        self.played = int(self.counts.sum())
        if self._table:
            self._note_joints(*self._table.latest(self.played - self._traced))

    def action_counts(self) -> list[Ints]:
        return marginal_counts(self.counts.reshape(self._game.action_counts))

    def _seat(self, players: list[Any]) -> None:
        """Between stretches, a seat may have handed over, or been reset by a callback."""
        are_same = bool(self._players) and all(map(operator.is_, players, self._players))
        if are_same and (self._table is None or self._table.is_current()):
            return
        self._players, self._table = players, None
        if self._unstepped:
            sizes, state = self._game.action_counts, self._env.state()
            joints = np.column_stack(np.unravel_index(list(self._unstepped)[::-1], sizes))
            latest = np.concatenate([*map(layout_of(sizes).encode, joints), state])
            self._observations = self._env._resume(latest[: len(state)], len(joints))
        self._unstepped.clear()
        if self._route != "env" and can_be_tabled(players):
            for player, observation in zip(players, self._observations.values(), strict=True):
                player.before_acting(observation)
            noise, rng = self._env._noise, self._env._noise_rng or noise_generator(0)
            self._table = Table(self._game, players, self.counts, noise, rng)

    def _step_env(self, rounds: int) -> None:
        env, briefing, observations = self._env, self._briefing, self._observations
        seats = list(zip(env.agents, self._seated, strict=True))
        by_joint_action = self.counts.reshape(self._game.action_counts)
        for _ in range(rounds):
            actions = {agent: policy.act(observations[agent]) for agent, policy in seats}
            briefing.note_strategies()
            observations, rewards, *_ = env.step(actions)
            by_joint_action[env._joint] += 1
            by_seat = list(rewards.values())
            if self._trace:
                self._note(self._trace, [env._joint], [by_seat])
            for seat, observation in enumerate(observations.values()):
                briefing.tell(seat, observation, by_seat)
        self._observations = observations
        self.played += rounds

    def _note_joints(self, joints: Ints, rewards: Floats) -> None:
        if self._trace:
            actions = np.column_stack(np.unravel_index(joints, self._game.action_counts))
            self._note(self._trace, actions, rewards)

    def _note(self, trace: Trace, actions: Any, rewards: Any) -> None:
        rows = slice(self._traced, self._traced + len(actions))
        trace.actions[rows], trace.rewards[rows], self._traced = actions, rewards, rows.stop
