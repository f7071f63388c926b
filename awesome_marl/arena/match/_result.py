"""What `play` returns."""

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from awesome_marl._types import Floats, Ints
from awesome_marl.arena.match._curves import Curves
from awesome_marl.arena.match._trace import Trace
from awesome_marl.equilibria._measures import marginal_counts, swap_gains
from awesome_marl.games._payoffs import MAX_PLAYERS
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._protocol import Policy

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class MatchResult:
    """The outcome of a match. Per-seat values are indexed by seat."""

    game: StageGame
    labels: tuple[str, ...]
    """The name of each seat's policy."""
    policies: tuple[Policy, ...]
    """The policy objects, as they stand after the last round."""
    joint_counts: Ints
    """How often each joint action was played. A count game has too many, and gives None."""
    curves: Curves
    """The rewards, regrets and strategies at each checkpoint."""
    trace: Trace | None = None
    """Every round, if `play` was asked to keep them."""
    last_tenth_shares: tuple[Floats, ...] | None = None
    """For each seat, each action's share of the last tenth of the rounds. In a dilemma, the first
    is the cooperation rate. It is None if the match was cut short."""
    _action_counts: tuple[Ints, ...] | None = None
    _swap_regrets: Floats | None = None

    @property
    def rounds(self) -> int:
        """The number of rounds that were played."""
        return int(self.curves.rounds[-1])

    @property
    def mean_rewards(self) -> Floats:
        """Each seat's mean reward a round, in the game's units."""
        return self.curves.mean_rewards[-1]

    @property
    def regrets(self) -> Floats:
        """What each seat's best single action would have earned, less what the seat earned."""
        return self.curves.regrets[-1]

    @property
    def frequencies(self) -> tuple[Floats, ...]:
        """For each seat, each action's share of all the rounds."""
        by_seat = self._action_counts or marginal_counts(self.joint_counts)
        return tuple(counts / self.rounds for counts in by_seat)

    @functools.cached_property
    def swap_regrets(self) -> Floats:
        """What each seat would have gained by replacing each of its actions with the best other."""
        if self._swap_regrets is not None:
            return self._swap_regrets
        with np.errstate(over="ignore"):
            gains = swap_gains(self.game._incentives, self.joint_counts.astype(np.float64))
            return gains * self.game._ordinary_scales

    @property
    def correlated_gap(self) -> float:
        """The largest swap regret a round. It is 0 if the joint frequencies are a correlated
        equilibrium."""
        return float(self.swap_regrets.max()) / self.rounds

    @property
    def coarse_correlated_gap(self) -> float:
        """The largest regret a round, or 0. It is 0 if the joint frequencies are a coarse
        correlated equilibrium."""
        return max(float(self.regrets.max()), 0.0) / self.rounds

    @property
    def welfare(self) -> float:
        """The sum of the seats' mean rewards."""
        return sum(self.mean_rewards.tolist())

    @property
    def final_strategies(self) -> tuple[Floats | None, ...]:
        """None for a policy that shows no `strategy`."""
        last = (curve[-1] for curve in self.curves.strategies)
        return tuple(None if np.isnan(strategy[0]) else strategy for strategy in last)

    @property
    def nash_conv(self) -> float:
        """The NashConv of the final strategies; NaN if one is unknown."""
        return float(self.curves._gains_at(slice(-1, None)).sum())

    def plot(self) -> "Figure":
        """What each seat played over time, with each AWESOME's modes. Then the rewards, the gains
        from deviating and the regrets. If a 2x2 or 3x3 game's strategies mix, also their path."""
        from awesome_marl.arena.match._match_plot import plot_match

        return plot_match(self.game, self.labels, self.curves)

    def __repr__(self) -> str:
        seats = zip(self.labels, self.mean_rewards, strict=True)
        shown = [f"{label} {reward:.4g}" for label, reward in seats]
        rewards = ", ".join(shown if len(shown) <= MAX_PLAYERS else [*shown[:3], "..."])
        return f"<MatchResult of {self.rounds:,} rounds; mean rewards: {rewards}>"
