"""Nash-Q (Hu and Wellman, 1998 and 2003). It observes the joint action and everyone's reward."""

from awesome_marl._types import Floats
from awesome_marl.equilibria._measures import expected_payoffs, joint_distribution
from awesome_marl.equilibria._nash import nash_equilibrium
from awesome_marl.games._stage_game import StageGame
from awesome_marl.policies._base import About
from awesome_marl.policies._stage_q import StageQ


class NashQ(StageQ):
    """Learns every player's Q-values, and plays its part of their `nash_equilibrium`."""

    _about = About("payoff ranges", "joint actions, all rewards", "Nash in self-play")
    also_observes = ("rewards",)

    def _count_tables(self) -> int:
        return self.game.n_players

    def _solve(self, tables: Floats) -> tuple[Floats, Floats]:
        # Rounded, so that rescaling the game does not break its ties.
        profile = nash_equilibrium(StageGame(tables.round(8)))
        return profile[self.player], expected_payoffs(tables, joint_distribution(profile))
