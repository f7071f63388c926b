"""What it has learned of its own payoffs. A cell is one joint action."""

import math

import numpy as np

from awesome_marl.policies._part import Part

WIDTH = 0.25
"""Under noise, a cell's bonus is WIDTH * noise * ln t * sqrt(share / visits). The share is that of
the others' joint action, since the errors of an action's cells partly cancel while their bonuses
add up. With the usual sqrt(ln t), a bonus this small would not bring an unlucky action back."""
UNSEEN_SQUARE = 1.0
"""A cell's own noise is measured as if one reward had been a whole range from its mean. A few
equal rewards do not show that it is quiet."""
PRIOR_MEAN, PRIOR_VARIANCE = 0.6, 0.1
"""A vague and slightly hopeful guess at any payoff, which softens a cell's first noisy rewards."""
GROWTH = 10
"""An estimate is renewed when its visits, or the rounds, have grown by one part in so many."""
_WEIGHT_OF_A_CELL = 20
"""The most that one cell counts in the measure of noise, so that a quiet one cannot drown it."""
_ROUNDING = 1e-12


class Estimates(Part):
    def __init__(self, shape: tuple[int, int]) -> None:
        # The first four are by row and action.
        self.means = np.zeros(shape)  # Of the cell's rewards.
        self.squares = np.zeros(shape)  # The sum of their squared deviations from that mean.
        self.visits = np.zeros(shape, dtype=np.int64)  # Their number.
        self.due = np.zeros(shape, dtype=np.int64)  # The visits at which it is next renewed.
        self.all_due = 0  # The round in which all are next renewed, and the last three measured.
        self.is_noisy = False  # Whether a cell has paid two different rewards.
        self.variance = 0.0  # Of a typical cell's rewards.
        self.prior_visits = 0.0  # How many rewards of PRIOR_MEAN each cell imagines.
        self.widths = np.zeros(shape[0])  # By row: the bonus, over the mean's standard error.


def record(estimates: Estimates, others: int, own: int, reward: float) -> bool:
    """Add a reward, and tell whether that cell's estimate is due to be renewed."""
    cell = others, own
    visits = estimates.visits[cell] = estimates.visits[cell] + 1
    surprise = reward - estimates.means[cell]
    if visits > 1 and abs(surprise) > _ROUNDING and not estimates.is_noisy:
        estimates.is_noisy, estimates.all_due = True, 0
    if visits == 1 or estimates.is_noisy:
        estimates.means[cell] += surprise / visits
        estimates.squares[cell] += surprise * (reward - estimates.means[cell])
    if visits < estimates.due[cell]:
        return False
    estimates.due[cell] = visits + 1 + visits // GROWTH
    return True


def are_all_due(estimates: Estimates, rounds: int) -> bool:
    """If so, it also measures the noise again."""
    if rounds < estimates.all_due:
        return False
    estimates.all_due = rounds + 1 + rounds // GROWTH
    if estimates.is_noisy:
        estimates.variance = _variance(estimates)
        estimates.prior_visits = estimates.variance / PRIOR_VARIANCE
        for others in range(len(estimates.widths)):
            share = max(estimates.visits[others].sum() / rounds, 1 / len(estimates.widths))
            estimates.widths[others] = WIDTH * math.log(rounds) * math.sqrt(share)
    return True


def optimistic(estimates: Estimates, others: int, own: int) -> float:
    visits = estimates.visits[others, own]
    if not visits:
        return 1.0
    mean, weight = estimates.means[others, own], visits + estimates.prior_visits
    mean += (PRIOR_MEAN - mean) * estimates.prior_visits / weight
    variance = max(estimates.variance, (estimates.squares[others, own] + UNSEEN_SQUARE) / visits)
    return min(max(mean, 0.0) + estimates.widths[others] * math.sqrt(variance / weight), 1.0)


def _variance(estimates: Estimates) -> float:
    total = weights = 0.0
    for others in range(estimates.visits.shape[0]):
        for own in range(estimates.visits.shape[1]):
            repeats = estimates.visits[others, own] - 1
            if repeats > 0:
                weight = min(repeats, _WEIGHT_OF_A_CELL)
                total += weight * estimates.squares[others, own] / repeats
                weights += weight
    return total / weights
