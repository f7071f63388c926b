"""`play`: one match, by the fastest route that the seated policies allow."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from awesome_marl._checks import MAX_ROUNDS, one_of, whole_number
from awesome_marl._errors import InputError
from awesome_marl.arena._curves import Recorder, checkpoint_rounds
from awesome_marl.arena._result import MatchResult
from awesome_marl.arena._routes import CompiledRoute, EnvRoute, draw_counts
from awesome_marl.games._load import load_game
from awesome_marl.games._stage_game import StageGame
from awesome_marl.policies._base import CompiledPolicy, checked_seed
from awesome_marl.policies._eventually_stationary import EventuallyStationary
from awesome_marl.policies._protocol import memory_needed
from awesome_marl.policies._registry import (
    checked_for_seat,
    is_policy_object,
    label_of,
    make_policy,
)

ROUTES = ("auto", "compiled", "env")
MAX_CHECKPOINTS = 100_000


def play(
    game: Any,
    policies: Sequence[Any],
    rounds: int = 10_000,
    seed: int | None = 0,
    *,
    memory: int | None = None,
    checkpoints: int = 200,
    route: str = "auto",
    progress: Callable[[int], object] | None = None,
) -> MatchResult:
    """Play `rounds` rounds of `game`, with one of `policies` in each seat.

    A policy is anything that `make_policy` takes, made with `seed`; or a policy object, which
    plays itself and keeps what it learns. `memory` is the env's, by default the most that a policy
    asks for. `route="compiled"` never draws rounds as counts, and `route="env"` always steps the
    env. `progress` is called now and then with the number of rounds played.
    """
    game = load_game(game)
    rounds = whole_number("rounds", rounds, 1, MAX_ROUNDS)
    stops = checkpoint_rounds(rounds, whole_number("checkpoints", checkpoints, 1, MAX_CHECKPOINTS))
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of the rounds played, not {progress!r}")
    seated = _seat(game, policies, checked_seed(seed))
    match = _Match(game, seated, memory, one_of("route", route, ROUTES))
    recorder = Recorder(game, seated, stops)
    played = 0
    for stop in stops:
        while played < stop:
            played += match.advance(stop - played)
            if progress:
                progress(played)
        recorder.record(match.counts)
    labels = tuple(map(label_of, policies))
    joint_counts = match.counts.reshape(game.action_counts)
    return MatchResult(game, labels, tuple(seated), joint_counts, recorder.curves())


def _seat(game: StageGame, policies: Sequence[Any], seed: int) -> list[Any]:
    if not isinstance(policies, list | tuple):
        raise InputError('policies must be a list, such as ["awesome", "q_learning"]')
    if len(policies) != game.n_players:
        raise InputError(
            f"the game has {game.n_players} players, so it needs {game.n_players} policies, "
            f"not {len(policies)}"
        )
    return [
        checked_for_seat(policy, game, seat)
        if is_policy_object(policy)
        else make_policy(policy, game, seat, seed)
        for seat, policy in enumerate(policies)
    ]


class _Match:
    def __init__(self, game: StageGame, seated: list[Any], memory: int | None, route: str) -> None:
        self._game, self._seated, self._route = game, seated, route
        needed = memory_needed(seated)
        memory = needed if memory is None else whole_number("memory", memory, needed)
        self._env = EnvRoute(game, seated, memory)
        self.counts = np.zeros(game.payoffs[0].size, dtype=np.int64)
        self._find_players()
        if self._all_compiled:
            for player, observation in zip(
                self._players, self._env.observations.values(), strict=True
            ):
                player._look(observation)

    def _find_players(self) -> None:
        """Look through `EventuallyStationary` seats to the policies now playing for them."""
        self._handovers: list[EventuallyStationary] = []
        self._players: list[Any] = []
        for policy in self._seated:
            while _is_unchanged(policy, EventuallyStationary):
                if policy._rounds_left is not None:
                    self._handovers.append(policy)
                policy = policy._current
            self._players.append(policy)
        self._all_compiled = self._route != "env" and all(
            _is_unchanged(player, CompiledPolicy) for player in self._players
        )
        self._compiled: CompiledRoute | None = None

    def advance(self, most: int) -> int:
        """Play at most `most` rounds by one route, and return how many."""
        until_handover = min((seat._rounds_left or 0 for seat in self._handovers), default=None)
        most = min(most, until_handover or most)
        if self._all_compiled:
            rounds = self._advance_compiled(most)
            for seat in reversed(self._handovers):  # Inner ones first.
                seat._advance(rounds)
        else:
            rounds = min(most, self._env.longest_stretch)
            self._env.play(rounds, self.counts)
        if rounds == until_handover:
            self._find_players()
        return rounds

    def _advance_compiled(self, most: int) -> int:
        if self._route == "auto":
            held = min(most, *(player._holds_for() for player in self._players))
            if held:
                draw_counts(self._players, held, self.counts)
                return held
        if self._compiled is None:
            self._compiled = CompiledRoute(self._game, self._players)
        rounds = min(most, self._compiled.longest_stretch)
        self._compiled.play(rounds, self.counts)
        return rounds


def _is_unchanged(policy: object, base: Any) -> bool:
    """False if a user has overridden `act` or `observe`, which only the env route would call."""
    return isinstance(policy, base) and all(
        getattr(getattr(policy, name), "__func__", None) is getattr(base, name)
        for name in ("act", "observe")
    )
