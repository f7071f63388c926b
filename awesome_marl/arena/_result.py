"""What `play` returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from awesome_marl._types import Floats, Ints
from awesome_marl.arena._curves import Curves
from awesome_marl.arena._trace import Trace
from awesome_marl.equilibria._measures import incentives, swap_gains
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._protocol import Policy

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class MatchResult:
    """The outcome of a match. Per-seat values are indexed by seat."""

    game: StageGame
    labels: tuple[str, ...]
    policies: tuple[Policy, ...]
    """The policy objects, as they stand after the last round."""
    joint_counts: Ints
    """How often each joint action was played."""
    curves: Curves
    trace: Trace | None = None
    """Every round, if `play` was asked to keep them."""
    last_tenth_shares: tuple[Floats, ...] | None = None
    """For each seat, each action's share of the last tenth of the rounds. In a dilemma, the first
    is the cooperation rate. It is None if the match was cut short."""

    @property
    def rounds(self) -> int:
        return int(self.curves.rounds[-1])

    @property
    def mean_rewards(self) -> Floats:
        return self.curves.mean_rewards[-1]

    @property
    def regrets(self) -> Floats:
        """What each seat's best single action would have earned, less what the seat earned."""
        return self.curves.regrets[-1]

    @property
    def swap_regrets(self) -> Floats:
        """What each seat would have gained by replacing each of its actions with the best other."""
        with np.errstate(over="ignore"):
            gains = swap_gains(incentives(self.game), self.joint_counts.astype(np.float64))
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
        return float(self.curves.nash_conv[-1])

    def plot(self) -> "Figure":
        """Strategies, rewards and regret over time, with AWESOME's phases and restarts. In a 2x2
        or a 3x3 game, also the path of the strategies."""
        from awesome_marl.arena._match_plot import plot_match

        return plot_match(self.game, self.labels, self.curves)

    def __repr__(self) -> str:
        seats = zip(self.labels, self.mean_rewards, strict=True)
        rewards = ", ".join(f"{label} {reward:.4g}" for label, reward in seats)
        return f"<MatchResult of {self.rounds:,} rounds; mean rewards: {rewards}>"
