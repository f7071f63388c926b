"""Expected payoffs in a count game: against unequal strategies, and against one shared by all."""

from typing import Any

import numpy as np

from awesome_marl._types import Floats
from awesome_marl.equilibria._system import FlatGame
from awesome_marl.games._count_game import CountGame
from awesome_marl.games._spreads import count_spreads


def values_by_player(game: CountGame, rows: Floats, strategies: Floats) -> Floats:
    """What each action earns for each player, exactly. `rows` is laid out as the game's payoffs.

    One pass finds the chance of each spread of the players before a seat. A pass back finds what
    each such spread is worth once the later players have joined it.
    """
    n_players, n_actions = strategies.shape
    if (strategies == strategies[0]).all():
        return np.tile(chances_of_spreads(game, strategies[0]) @ rows, (n_players, 1))
    successors = np.asarray(game._successors)
    before: list[Any] = [np.ones(1)]
    for placed, strategy in enumerate(strategies[:-1], start=1):
        reached, weights = successors[: len(before[-1])], np.outer(before[-1], strategy)
        size = count_spreads(placed, n_actions)
        before.append(np.bincount(reached.ravel(), weights.ravel(), size))
    values, worth = np.empty(strategies.shape), np.asarray(rows)
    for player in range(n_players - 1, -1, -1):
        values[player] = before[player] @ worth
        if player:
            worth = strategies[player] @ worth.take(successors[: len(before[player - 1])], axis=0)
    return values


def chances_of_spreads(game: CountGame, strategy: Floats) -> Floats:
    """If all the others play this strategy."""
    from scipy.special import gammaln, softmax, xlogy

    counts = np.arange(game.n_players)[:, None]
    terms = xlogy(counts, strategy) - gammaln(counts + 1)
    return softmax(terms[game._spreads, np.arange(len(strategy))].sum(axis=1))


class SharedStrategy(FlatGame):
    """The equations of a symmetric equilibrium: those of one player, whose strategy all play."""

    def __init__(self, game: CountGame, rows: Floats) -> None:
        super().__init__(np.zeros((1, rows.shape[1])))
        self._game, self._rows = game, rows

    def values_and_slopes(self, probabilities: Floats) -> tuple[Floats, Floats]:
        chances = chances_of_spreads(self._game, probabilities / probabilities.sum())
        spreads = self._game._spreads
        return chances @ self._rows, (self._rows.T * chances) @ (spreads - chances @ spreads)
