"""Bully (Littman and Stone, 2001). It knows the game and observes nothing."""

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import About, GameLike
from awesome_marl.policies.scripted._stationary import Fixed


class Bully(Fixed):
    """Bully (Littman and Stone, 2001).

    It always plays the action that earns most if the opponent best-responds to it. Where the
    opponent has several best responses, it expects the worst for itself.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    """

    about = About("bully", source="Littman and Stone, 2001", knows="the game", games="two players")

    def __init__(self, game: GameLike, player: int, seed: int | None = None) -> None:
        super().__init__(game, player, seed)
        # By the opponent's action, and then its own.
        theirs = np.moveaxis(self.unit_payoffs()[1 - self.player], self.player, -1)
        is_response = theirs >= theirs.max(axis=0) - self.tie_tolerance(1 - self.player)
        expected = np.where(is_response, self.own_payoffs(), np.inf).min(axis=0)
        action = kit.first_best(expected, self.tie_tolerance())
        self.begin(strategy=kit.pure_strategy(action, self.n_actions))
