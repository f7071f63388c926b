"""Curves of a match, recorded at a bounded number of checkpoints."""

import functools
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from awesome_marl._types import Floats, Ints
from awesome_marl.arena.match._frames import by_round_and_seat, frame
from awesome_marl.arena.match._story import Spell
from awesome_marl.equilibria._measures import gains_along
from awesome_marl.games._stage_game import StageGame

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Curves:
    """A match over time, with a row for each checkpoint and a column for each seat.

    What cannot be known is NaN.
    """

    rounds: Ints
    """The rounds played at each checkpoint."""
    mean_rewards: Floats
    """The mean reward over the rounds so far."""
    regrets: Floats
    """What the best single action would have earned so far, less what was earned."""
    strategies: tuple[Floats, ...]
    """For each seat, its strategy at each checkpoint."""
    adapting: Floats
    """For an AWESOME seat, 1 in the adapting phase and 0 in the equilibrium phase."""
    restarts: Floats
    initial_strategies: tuple[Floats, ...] = ()
    """For each seat, its strategy before the first round."""
    _game: StageGame | None = field(default=None, repr=False)
    # For the plot, by seat. A pickle from an earlier release has none of these.
    _counts: tuple[Floats, ...] = field(default=(), repr=False)
    _spells: dict[int, list[Spell]] | None = field(default=None, repr=False)
    _debuts: dict[tuple[int, int], int] | None = field(default=None, repr=False)

    @functools.cached_property
    def gains(self) -> Floats:
        """What a best response to the others' current strategies would add to the expected reward.

        In a large game this costs more than the match, so it is worked out when first asked for.
        """
        return self._gains_at(slice(None))

    def _gains_at(self, rows: slice) -> Floats:
        if "gains" in vars(self) or self._game is None:
            return vars(self)["gains"][rows]
        return gains_along(self._game, [curve[rows] for curve in self.strategies])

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
    """The latest row of a match's `Curves`, as a callback gets it. Arrays are indexed by seat."""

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


def recent_rewards(rounds: Ints, mean_rewards: Floats) -> Floats:
    """The mean reward between each checkpoint and the one before."""
    totals = np.diff(mean_rewards * rounds[:, None], axis=0, prepend=0)
    return totals / np.diff(rounds, prepend=0)[:, None]
