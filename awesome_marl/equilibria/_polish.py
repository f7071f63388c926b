"""From near an equilibrium to one that is exact but for rounding, by Newton's method."""

import numpy as np

from awesome_marl._types import Floats
from awesome_marl.equilibria._system import FlatGame

EXACT = 1e-13
_NEGLIGIBLE = 1e-13
_MAX_STEPS = 30


def polish(game: FlatGame, guess: Floats) -> tuple[float, Floats]:
    """Equalise the payoffs on the support of `guess`, which may shrink but never grows.

    Return the best point seen, after its error: the most that a played action loses to the best.
    """
    probabilities = guess
    best = (np.inf, guess)
    tied = np.zeros(game.size, dtype=bool)
    stalls = 0
    for _ in range(_MAX_STEPS):
        support = probabilities > _NEGLIGIBLE * game.player_max(probabilities)
        probabilities = np.where(support, probabilities, 0.0)
        probabilities /= game.player_sum(probabilities)
        values, slopes = game.values_and_slopes(probabilities)
        error = float((game.player_max(values) - values)[support].max())
        stalls += error > 0.6 * best[0]
        if error < best[0]:
            best = (error, probabilities)
        if error < EXACT or stalls > 3:
            break
        excess = values - game.player_sum(probabilities * values)
        # With ties, an unplayed action can bound the equilibria: hold it level with the played.
        tied |= ~support & (excess > 2 * np.abs(excess[support]).max())
        level = support | tied

        # The unknowns are each played probability's relative change, and each player's payoff.
        # Least squares copes with the singular systems that ties make.
        membership = (game.owner[:, None] == np.arange(game.n_players)).astype(float)
        indifference = np.hstack([slopes[level][:, support], -membership[level]])
        totals = np.zeros((game.n_players, indifference.shape[1]))
        totals[:, : -game.n_players] = membership[support].T * probabilities[support]
        target = np.concatenate([-excess[level], np.zeros(game.n_players)])
        try:
            change = np.linalg.lstsq(np.vstack([indifference, totals]), target, rcond=1e-14)[0]
        except np.linalg.LinAlgError:
            break
        probabilities = probabilities.copy()
        probabilities[support] *= 1 + change[: -game.n_players]
        if not (game.player_max(probabilities) > 0).all():
            break
    return best
