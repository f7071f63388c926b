"""Collecting a match's checkpoints, and measuring them in batches, which is far quicker."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from awesome_marl._checks import require_room
from awesome_marl._types import Floats
from awesome_marl.arena.match._curves import Checkpoint, Curves
from awesome_marl.arena.match._story import MOST_SEATS, ModeReader
from awesome_marl.equilibria._measures import gains_along
from awesome_marl.games._stage_game import StageGame
from awesome_marl.games._tally import Tally
from awesome_marl.learning._learner import Learner
from awesome_marl.learning._protocol import strategy_of
from awesome_marl.learning.engine._match import Notes

_BATCH_CELLS = 500_000


def require_room_for_curves(game: StageGame, checkpoints: int) -> None:
    """A checkpoint has five figures for each seat, and strategies and counts, copied once."""
    by_action = sum(game.action_counts) + sum(game.action_counts[:MOST_SEATS])
    numbers = checkpoints * (5 * game.n_players + 2 * by_action)
    what = f"the curves of {game.n_players:,} players at {checkpoints:,} checkpoints"
    require_room(numbers * np.dtype(np.float64).itemsize, what)


class Recorder:
    def __init__(
        self, game: StageGame, policies: Sequence[Any], tally: Tally, stops: Sequence[int]
    ) -> None:
        """The checkpoints are to come after these rounds."""
        self._game, self._policies, self._tally = game, policies, tally
        self._rounds, most = np.array(stops, dtype=np.int64), len(stops)
        self._strategies = np.full((most, sum(game.action_counts)), np.nan)
        self._counts = np.full((most, sum(game.action_counts[:MOST_SEATS])), np.nan)  # For plots.
        self._rewards, self._regrets, self._adapting, self._restarts = np.full(
            (4, most, game.n_players), np.nan
        )
        self._is_plain = [
            isinstance(policy, Learner)
            and type(policy).strategy is Learner.strategy
            and bool(policy.me)
            for policy in policies
        ]
        self._phased: list[tuple[int, Any]] = [
            (seat, policy)
            for seat, policy in enumerate(policies)
            if isinstance(policy, Learner) and policy._shows_phases
        ]
        self._readers = {seat: ModeReader(it) for seat, it in self._phased if seat < MOST_SEATS}
        batch = max(min(_BATCH_CELLS // tally.values.size, most), 1)
        self._snapshots = np.empty((batch, *tally.values.shape), tally.values.dtype)
        self._recorded = self._measured = 0
        self._initial = np.concatenate(self._present_strategies(asks=False))

    @property
    def last_round(self) -> int:
        return int(self._rounds[self._recorded - 1]) if self._recorded else -1

    def record(self, rounds: int, asks: bool = True) -> None:
        """Unless it `asks`, it runs none of a user's code, and so may not know their strategies."""
        row = self._recorded
        self._rounds[row], self._snapshots[row - self._measured] = rounds, self._tally.values
        self._strategies[row] = np.concatenate(self._present_strategies(asks))
        for seat, policy in self._phased:
            self._adapting[row, seat] = policy.phase == "adapting"
            self._restarts[row, seat] = policy.restarts
        for reader in self._readers.values():
            reader.read(rounds)
        self._recorded += 1
        if self._recorded == self._measured + len(self._snapshots):
            self._measure()

    @property
    def needs_python(self) -> bool:
        """Whether a checkpoint holds more than the compiled loop can note."""
        return bool(self._phased) or not all(self._is_plain)

    def delegate(self, played: int, last: int) -> tuple[int, Notes]:
        """How many rounds the loop may play, up to round `last`, and the checkpoints among them.

        Afterwards, `note_delegated` must be told how far it came.
        """
        row, free = self._recorded, self._snapshots[self._recorded - self._measured :]
        ahead = self._rounds[row : row + len(free)] - played
        words = free.reshape(len(free), -1).view(np.int64)
        return min(int(ahead[-1]), last - played), (ahead[:-1], words, self._strategies[row:])

    def note_delegated(self, played: int) -> None:
        self._recorded = max(self._recorded, int(self._rounds.searchsorted(played)))

    def latest(self) -> Checkpoint:
        self._measure()
        row = self._recorded - 1
        rewards, regrets = self._rewards[row].copy(), self._regrets[row].copy()
        strategies = self._by_seat(self._strategies[row])
        gains = gains_along(self._game, [strategy[None] for strategy in strategies])[0]
        return Checkpoint(self.last_round, rewards, regrets, gains, strategies, float(gains.sum()))

    def curves(self, debuts: dict[tuple[int, int], int]) -> Curves:
        self._measure()
        rows = slice(self._recorded)
        return Curves(
            rounds=self._rounds[rows],
            mean_rewards=self._rewards[rows],
            regrets=self._regrets[rows],
            _game=self._game,
            strategies=self._by_seat(self._strategies[rows]),
            adapting=self._adapting[rows],
            restarts=self._restarts[rows],
            initial_strategies=self._by_seat(self._initial),
            _counts=self._by_seat(self._counts[rows], MOST_SEATS),
            _spells={seat: reader.spells() for seat, reader in self._readers.items()},
            _debuts=debuts,
        )

    def _present_strategies(self, asks: bool) -> list[Floats]:
        seats = zip(self._policies, self._is_plain, self._game.action_counts, strict=True)
        # A plain learner's is checked when it is drawn from.
        return [
            policy._me.strategy if plain else _shown(policy if asks else None, n)
            for policy, plain, n in seats
        ]

    def _by_seat(self, by_action: Floats, seats: int | None = None) -> tuple[Floats, ...]:
        sizes = self._game.action_counts[:seats]
        pairs = zip(np.cumsum(sizes).tolist(), sizes, strict=True)
        return tuple(by_action[..., end - size : end].copy() for end, size in pairs)

    def _measure(self) -> None:
        rows, self._measured = slice(self._measured, self._recorded), self._recorded
        if rows.start == rows.stop:
            return
        snapshots = self._snapshots[: rows.stop - rows.start]
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):  # Round 0 has no mean.
            rewards, regrets, counts = self._tally.measure(snapshots, self._rounds[rows])
        self._rewards[rows], self._regrets[rows] = rewards, regrets
        self._counts[rows] = counts[:, : self._counts.shape[1]]


def _shown(policy: object, n_actions: int) -> Floats:
    strategy = strategy_of(policy, n_actions)
    return np.full(n_actions, np.nan) if strategy is None else strategy
