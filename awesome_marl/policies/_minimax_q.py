"""Minimax-Q (Littman, 1994), for two players. It observes the joint action and its own reward."""

import numpy as np

from awesome_marl._types import Floats
from awesome_marl.equilibria._maximin import maximin
from awesome_marl.policies._base import About
from awesome_marl.policies._stage_q import StageQ


class MinimaxQ(StageQ):
    """Plays the maximin strategy of its Q-values, which start at the best payoff.

    Outside zero-sum games that is safe, but need not be an equilibrium.
    """

    _about = About("payoff range", "joint actions, own reward", "its security level")

    def _count_tables(self) -> int:
        self._require(self.game.n_players == 2, "two players")
        return 1

    def _solve(self, tables: Floats) -> tuple[Floats, Floats]:
        strategy, value = maximin(np.moveaxis(tables[0], self.player, -1))
        return strategy, np.array([value])
