"""Curves of a match, recorded at a bounded number of checkpoints."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from awesome_marl._types import Floats, Ints
from awesome_marl.arena._frames import by_round_and_seat, frame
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

if TYPE_CHECKING:
    from pandas import DataFrame

_BATCH_CELLS = 500_000


@dataclass(frozen=True, eq=False)
class Curves:
    """A row for each checkpoint, and a column for each seat. What cannot be known is NaN."""

    rounds: Ints
    """The rounds played at each checkpoint."""
    mean_rewards: Floats
    """The mean reward over the rounds so far."""
    regrets: Floats
    """What the best single action would have earned so far, less what was earned."""
    gains: Floats
    """What a best response to the others' current strategies would add to the expected reward."""
    strategies: tuple[Floats, ...]
    """For each seat, its strategy at each checkpoint."""
    adapting: Floats
    """For an AWESOME seat, 1 in the adapting phase and 0 in the equilibrium phase."""
    restarts: Floats

    @property
    def nash_conv(self) -> Floats:
        """The NashConv of the current strategies."""
        return self.gains.sum(axis=1)

    def to_pandas(self) -> "DataFrame":
        """A row for each checkpoint and seat. `p_0`, `p_1` and so on are the strategy."""
        columns = {"mean_reward": self.mean_rewards, "regret": self.regrets, "gain": self.gains}
        columns |= {"adapting": self.adapting, "restarts": self.restarts}
        padded = np.full((max(it.shape[1] for it in self.strategies), *self.gains.shape), np.nan)
        for seat, strategy in enumerate(self.strategies):
            padded[: strategy.shape[1], :, seat] = strategy.T
        columns |= {f"p_{action}": chances for action, chances in enumerate(padded)}
        return frame(by_round_and_seat(self.rounds, columns))


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """The latest row of the curves. Arrays are indexed by seat."""

    rounds: int
    mean_rewards: Floats
    regrets: Floats
    gains: Floats
    strategies: tuple[Floats, ...]
    nash_conv: float

    def scalars(self) -> dict[str, float]:
        """Those that are known, by names such as "mean_reward/0", for a logger."""
        by_seat = {"mean_reward": self.mean_rewards, "regret": self.regrets, "gain": self.gains}
        named = {
            f"{k}/{seat}": float(v) for k, row in by_seat.items() for seat, v in enumerate(row)
        }
        return {k: v for k, v in (named | {"nash_conv": self.nash_conv}).items() if not np.isnan(v)}


@functools.lru_cache(maxsize=16)
def checkpoint_rounds(rounds: int, count: int) -> tuple[int, ...]:
    """About `count` rounds, half of them evenly spaced and half evenly in the logarithm.

    The last tenth, over which settling is judged, gets its start and up to ten more.
    """
    steps = -(-count // 2)
    even = [rounds * step // steps for step in range(1, steps + 1)]
    logarithmic = [int(rounds ** (step / (count // 2))) for step in range(count // 2)]
    start, extra = last_tenth_start(rounds), min(steps, 10)
    late = [start + (rounds - start) * step // extra for step in range(extra)]
    return tuple(sorted({*even, *logarithmic, *late} - {0}))


def last_tenth_start(rounds: int) -> int:
    return rounds * 9 // 10


class Recorder:
    """Collects checkpoints, and measures them in batches, which is far quicker than singly."""

    def __init__(self, game: StageGame, policies: Sequence[Any], rounds: Sequence[int]) -> None:
        self._game, self._policies = game, policies
        self._rounds = np.array(rounds)
        self._strategies = tuple(np.full((len(rounds), n), np.nan) for n in game.action_counts)
        self._rewards, self._regrets, self._gains, self._adapting, self._restarts = np.full(
            (5, len(rounds), game.n_players), np.nan
        )
        batch = int(np.clip(_BATCH_CELLS // game.payoffs[0].size, 1, len(rounds)))
        self._counts = np.empty((batch, game.payoffs[0].size))
        self._recorded = self._measured = 0

    def record(self, counts: Ints) -> None:
        row = self._recorded
        self._counts[row - self._measured] = counts
        for seat, policy in enumerate(self._policies):
            curve = self._strategies[seat]
            if isinstance(policy, Learner) and type(policy).strategy is Learner.strategy:
                curve[row] = policy.me.strategy  # It is checked when it is drawn from.
            elif (strategy := strategy_of(policy, curve.shape[1])) is not None:
                curve[row] = strategy
            if isinstance(policy, EpochLearner | SkeletonLearner):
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
        strategies = tuple(curve[row].copy() for curve in self._strategies)
        return Checkpoint(
            int(self._rounds[row]), rewards, regrets, gains, strategies, float(gains.sum())
        )

    def _measure(self) -> None:
        rows, self._measured = slice(self._measured, self._recorded), self._recorded
        if rows.start == rows.stop:
            return
        game = self._game
        counts = self._counts[: rows.stop - rows.start]
        shares = (counts / self._rounds[rows, None]).reshape(-1, *game.action_counts)
        self._rewards[rows] = expected_payoffs(game.payoffs, shares)
        with np.errstate(over="ignore"):
            regrets = deviation_gains(incentives(game), counts.reshape(shares.shape))
            self._regrets[rows] = regrets * game._ordinary_scales
        profile = [curve[rows] for curve in self._strategies]
        self._gains[rows] = unit_gains(game, profile) * game._ordinary_scales

    def curves(self) -> Curves:
        self._measure()
        rows = slice(self._recorded)
        return Curves(
            rounds=self._rounds[rows],
            mean_rewards=self._rewards[rows],
            regrets=self._regrets[rows],
            gains=self._gains[rows],
            strategies=tuple(curve[rows] for curve in self._strategies),
            adapting=self._adapting[rows],
            restarts=self._restarts[rows],
        )
