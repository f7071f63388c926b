"""Nash-Q (Hu and Wellman, 1998 and 2003). It observes the joint action and everyone's reward."""

import math

from awesome_marl import StageGame, kit, nash_equilibrium
from awesome_marl.kit import About, Floats, Ints, State
from awesome_marl.policies.value._stage_q import StageQ, learn_values


class NashQ(StageQ):
    """Learns every player's Q-values, and plays its part of their `nash_equilibrium`."""

    about = About(
        "nash_q",
        source="Hu and Wellman, 1998",
        knows="payoff ranges",
        sees="joint actions, all rewards",
        guarantees="Nash in self-play",
    )
    also_observes = ("rewards",)

    @staticmethod
    def rule(me: State, actions: Ints, reward: float) -> None:
        learn_values(me, actions, me.all_rewards)

    def _count_tables(self) -> int:
        return self.game.n_players

    def _solve(self, tables: Floats) -> tuple[Floats, Floats]:
        # Rounded, so that rescaling the game does not break its ties.
        finest = min(map(self.tie_tolerance, range(len(tables))))
        profile = nash_equilibrium(StageGame(tables.round(round(-math.log10(finest)) - 1)))
        values = kit.joint_distribution(profile).ravel() @ tables.reshape(len(tables), -1).T
        return profile[self.player], values
