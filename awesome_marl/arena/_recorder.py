"""Collecting a match's checkpoints, and measuring them in batches, which is far quicker."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from awesome_marl._types import Floats, Ints
from awesome_marl.arena._curves import Checkpoint, Curves
from awesome_marl.equilibria._measures import (
    deviation_gains,
    expected_payoffs,
    incentives,
    unit_gains,
)
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._learner import Learner
from awesome_marl.learning._protocol import strategy_of
from awesome_marl.policies.awesome._epochs import EpochLearner
from awesome_marl.policies.awesome.parts._base import SkeletonLearner

_BATCH_CELLS = 500_000


class Recorder:
    def __init__(self, game: StageGame, policies: Sequence[Any], most: int) -> None:
        """It has room for `most` checkpoints."""
        self._game, self._policies = game, policies
        self._rounds = np.zeros(most, dtype=np.int64)
        self._strategies = np.full((most, sum(game.action_counts)), np.nan)
        self._rewards, self._regrets, self._gains, self._adapting, self._restarts = np.full(
            (5, most, game.n_players), np.nan
        )
        self._is_plain = [
            isinstance(policy, Learner) and type(policy).strategy is Learner.strategy
            for policy in policies
        ]
        self._phased = [
            (seat, policy)
            for seat, policy in enumerate(policies)
            if isinstance(policy, EpochLearner | SkeletonLearner)
        ]
        batch = int(np.clip(_BATCH_CELLS // game.payoffs[0].size, 1, most))
        self._counts = np.empty((batch, game.payoffs[0].size))
        self._recorded = self._measured = 0
        self._initial = np.concatenate(self._present_strategies(asks=False))

    @property
    def last_round(self) -> int:
        return int(self._rounds[self._recorded - 1]) if self._recorded else -1

    def record(self, rounds: int, counts: Ints, asks: bool = True) -> None:
        """Unless it `asks`, it runs none of a user's code, and so may not know their strategies."""
        row = self._recorded
        self._rounds[row], self._counts[row - self._measured] = rounds, counts
        np.concatenate(self._present_strategies(asks), out=self._strategies[row])
        for seat, policy in self._phased:
            self._adapting[row, seat] = policy.phase == "adapting"
            self._restarts[row, seat] = policy.restarts
        self._recorded += 1
        if self._recorded == self._measured + len(self._counts):
            self._measure()

    def latest(self) -> Checkpoint:
        self._measure()
        row = self._recorded - 1
        figures = (curve[row].copy() for curve in (self._rewards, self._regrets, self._gains))
        rewards, regrets, gains = figures
        strategies = self._by_seat(self._strategies[row])
        return Checkpoint(self.last_round, rewards, regrets, gains, strategies, float(gains.sum()))

    def curves(self) -> Curves:
        self._measure()
        rows = slice(self._recorded)
        return Curves(
            rounds=self._rounds[rows],
            mean_rewards=self._rewards[rows],
            regrets=self._regrets[rows],
            gains=self._gains[rows],
            strategies=self._by_seat(self._strategies[rows]),
            adapting=self._adapting[rows],
            restarts=self._restarts[rows],
            initial_strategies=self._by_seat(self._initial),
        )

    def _present_strategies(self, asks: bool) -> list[Floats]:
        seats = zip(self._policies, self._is_plain, self._game.action_counts, strict=True)
        # A plain learner's is checked when it is drawn from.
        return [
            policy.me.strategy if plain else _shown(policy if asks else None, n)
            for policy, plain, n in seats
        ]

    def _by_seat(self, strategies: Floats) -> tuple[Floats, ...]:
        ends = np.cumsum(self._game.action_counts).tolist()
        pairs = zip(ends, self._game.action_counts, strict=True)
        return tuple(strategies[..., end - size : end].copy() for end, size in pairs)

    def _measure(self) -> None:
        rows, self._measured = slice(self._measured, self._recorded), self._recorded
        if rows.start == rows.stop:
            return
        game = self._game
        counts = self._counts[: rows.stop - rows.start]
        with np.errstate(over="ignore", invalid="ignore"):  # Round 0 has no mean.
            shares = (counts / self._rounds[rows, None]).reshape(-1, *game.action_counts)
            self._rewards[rows] = expected_payoffs(game.payoffs, shares)
            regrets = deviation_gains(incentives(game), counts.reshape(shares.shape))
            self._regrets[rows] = regrets * game._ordinary_scales
        profile = self._by_seat(self._strategies[rows])
        self._gains[rows] = unit_gains(game, profile) * game._ordinary_scales


def _shown(policy: object, n_actions: int) -> Floats:
    strategy = strategy_of(policy, n_actions)
    return np.full(n_actions, np.nan) if strategy is None else strategy
