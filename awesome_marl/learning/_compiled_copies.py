"""Many copies of one match, each with its own learners and noise, and with seats left open."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from awesome_marl._errors import UnsupportedGameError
from awesome_marl._types import Floats, Ints
from awesome_marl.games._noise import Noise
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning import _loop
from awesome_marl.learning._learner import Learner
from awesome_marl.learning._seat import Seat
from awesome_marl.learning._state import State, source_of
from awesome_marl.learning.compiler._binding import is_interpreting, machine_code


class CompiledCopies:
    def __init__(self, game: StageGame, noise: Noise, copies: int) -> None:
        self._payoffs, self._terms = _loop.game_arrays(game, noise)
        self._counting = np.array(game._successors), np.zeros(game.action_counts[0], dtype=np.int64)
        self._play = machine_code(
            _loop.play_copies, _loop.PLAY_COPIES, interpreted=is_interpreting()
        )
        self._rows = np.zeros((copies, game.n_players, len(_loop.COLUMNS)), dtype=np.int64)
        self._rows[..., _loop.N_ACTIONS] = game.action_counts
        self._noises = np.zeros(copies, dtype=np.int64)
        self._generators: list[np.random.Generator | None] = [None] * copies
        self._seated: dict[int, dict[int, tuple[Learner, Seat]]] = {}
        self._states_made = State._made

    def seat(
        self, copy: int, learners: Mapping[int, Any], noise: np.random.Generator | None
    ) -> None:
        """Every copy must get learners in the same seats, and with noise, a generator."""
        seated = {player: (learner, learner._seat) for player, learner in learners.items()}
        for player, (learner, seat) in seated.items():
            if seat.row[_loop.STRATEGIES]:
                raise UnsupportedGameError(f"{type(learner).__name__} cannot play an open seat")
            self._rows[copy, player] = seat.row
            self._terms[_loop.LOW, player], self._terms[_loop.SCALE, player] = learner._units
            if seat.is_interpreted:
                self._play = _loop.play_copies
        if seated:
            self._seated[copy] = seated
        self._generators[copy], self._noises[copy] = noise, source_of(noise) if noise else 0

    def learners(self, copy: int) -> dict[int, Learner]:
        return {player: learner for player, (learner, _) in self._seated.get(copy, {}).items()}

    def follow_resets(self) -> list[int]:
        """Reseat the copies in which someone has reset a learner, and return those."""
        if self._states_made == State._made:
            return []
        stale = [
            copy
            for copy, seated in self._seated.items()
            if any(learner._me is not seat.state for learner, seat in seated.values())
        ]
        for copy in stale:
            self.seat(copy, self.learners(copy), self._generators[copy])
        self._states_made = State._made
        return stale

    def play(self, statuses: Ints, actions: Ints, rewards: Floats) -> None:
        """As `_loop.play_copies`. The open seats' actions must be legal."""
        game = self._payoffs, self._terms, *self._counting
        if not self._play(self._rows, *game, self._noises, statuses, actions, rewards):
            return
        for copy in np.flatnonzero(statuses > _loop.PLAYING).tolist():
            status, statuses[copy] = statuses[copy], _loop.PLAYING
            if status == _loop.BROKEN:
                raise self._seated[copy][int(actions[copy].argmin())][1].bad_strategy()
            for learner, seat in self._seated[copy].values():
                if seat.state.wants_python:
                    learner._attend()
