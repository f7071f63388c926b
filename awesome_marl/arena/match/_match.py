"""A match in progress, which plays each stretch by the fastest route that the seats allow."""

import operator
from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np

from awesome_marl._checks import whole_number
from awesome_marl._types import Observation
from awesome_marl.arena.match._story import Debuts
from awesome_marl.arena.match._trace import Trace, in_some_order
from awesome_marl.envs._repeated_game import RepeatedGameEnv, playable
from awesome_marl.games._noise import Noise, noise_generator
from awesome_marl.games._observations import layout_of
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._briefing import Briefing
from awesome_marl.learning._protocol import memory_needed
from awesome_marl.learning.engine._match import MatchTable, Notes
from awesome_marl.learning.engine._table import can_be_compiled
from awesome_marl.seating._eventually_stationary import Lineup

_LONGEST_ENV_STRETCH = 1_000
_ORDER_STREAM = (0, 0, 2)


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
        self._game, self._seated, self._route = playable(game), seated, route
        self._trace, self._traced, self.played = trace, 0, 0
        self._shuffler: Any = trace and np.random.default_rng(
            np.random.SeedSequence(seed, spawn_key=_ORDER_STREAM)
        )
        needed = memory_needed(seated)
        self._memory = needed if memory is None else whole_number("memory", memory, needed)
        self._state = layout_of(game.action_counts).initial(self._memory)
        """The observation, but for the rounds in `_unstepped`."""
        self._unstepped: deque[list[int]] = deque(maxlen=self._memory)
        """The latest joint actions that were played without the env."""
        self._noise, self._noise_rng = noise, noise_generator(seed) if noise.reaches(game) else None
        self._briefing, self.tally = Briefing(seated, game.action_counts), game._new_tally()
        self._lineup, self.debuts = Lineup(seated), Debuts(self.tally)
        self._has_handovers = any(map(operator.is_not, self._lineup.players, seated))
        self._players: list[Any] = []
        self._is_skipping = False
        self._compiled: MatchTable | None = None
        self._env: RepeatedGameEnv | None = None

    def can_take_notes(self) -> bool:
        """Whether `advance` would play round by round in the compiled loop."""
        if self._has_handovers:
            return False
        self._seat(self._lineup.players)
        return self._compiled is not None and not self._compiled.may_hold

    def advance(self, most: int, *notes: Notes) -> None:
        """Play at most `most` rounds by one route."""
        if self._has_handovers:
            self._lineup = Lineup(self._seated)
            most = self._lineup.lasts(most)
        self._seat(self._lineup.players)
        if (table := self._compiled) is None:
            self._step_env(min(most, _LONGEST_ENV_STRETCH))
            return
        self._is_skipping = self._route == "auto"
        if self._is_skipping and (rounds := min(most, table.holds_for())):
            counts = table.skip(rounds)
            if self._trace:
                self._keep(*in_some_order(counts, self._game, self._noise, self._shuffler))
        else:
            self._is_skipping = False
            rounds = table.play(most, *notes)
            self._note(table.actions[:rounds], table.rewards[:rounds])
            self._unstepped.extend(table.actions[max(rounds - self._memory, 0) : rounds].tolist())
        self.played += rounds
        self._lineup.note_played(rounds)

    def trace(self) -> Trace | None:
        """It lacks any rounds that were drawn at once just before an error."""
        kept = self._trace
        return kept and Trace(kept.actions[: self._traced], kept.rewards[: self._traced])

    def catch_up(self) -> None:
        """Take account of the rounds that were played in a stretch that ended with an error."""
        self.played = int(self.tally.action_counts()[0].sum())
        if self._trace and (table := self._compiled):
            untraced = self.played - self._traced
            if not self._is_skipping:
                self._keep(table.actions[:untraced], table.rewards[:untraced])

    def _seat(self, players: list[Any]) -> None:
        """Between stretches, a seat may have handed over, or been reset by a callback."""
        are_same = players is self._players or (
            bool(self._players) and all(map(operator.is_, players, self._players))
        )
        if are_same and not (self._compiled and self._compiled.follow_resets()):
            return
        if self._unstepped:
            joints = reversed(self._unstepped)
            latest = [*map(layout_of(self._game.action_counts).encode, joints), self._state]
            self._state = np.concatenate(latest)[: len(self._state)]
        self._unstepped.clear()
        self._players, self._compiled = players, None
        if self._route != "env" and can_be_compiled(players):
            for player in players:
                player.before_acting(self._state.copy())
            self._compiled = MatchTable(players, self.tally, self._noise, self._noise_rng)

    def _step_env(self, rounds: int) -> None:
        if self._env is None:  # With a thousand players, an env is costly.
            self._env = RepeatedGameEnv(self._game, None, self._memory, None, noise=self._noise)
            self._env._noise_rng = self._noise_rng
        env, briefing, count = self._env, self._briefing, self.tally.add
        observations: dict[str, Observation] = env._resume(self._state, self.played)
        seats = list(zip(env.agents, self._seated, strict=True))
        for _ in range(rounds):
            actions = {agent: policy.act(observations[agent]) for agent, policy in seats}
            briefing.note_strategies()
            observations, rewards, *_ = env.step(actions)
            count(env._joint)
            by_seat = list(rewards.values())
            self._note([env._joint], [by_seat])
            for seat, observation in enumerate(observations.values()):
                briefing.tell(seat, observation, by_seat)
        self._state = env.state()
        self.played += rounds

    def _note(self, actions: Any, rewards: Any) -> None:
        self.debuts.note(actions)
        self._keep(actions, rewards)

    def _keep(self, actions: Any, rewards: Any) -> None:
        if trace := self._trace:
            rows = slice(self._traced, self._traced + len(actions))
            trace.actions[rows], trace.rewards[rows], self._traced = actions, rewards, rows.stop
