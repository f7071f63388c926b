"""Nash's bargaining point for any number of players, as shares of a few joint actions."""

import numpy as np
from numpy.typing import NDArray

from awesome_marl import SolverError
from awesome_marl.kit import Floats, Ints

PARTS = 720_720
"""Shares are whole numbers that sum to this, which every number up to 16 divides."""
LEAST_GAIN = 1e-5
_PRECISION = 1e-7
_MOST_STEPS = 200


def bargain(gains: Floats) -> tuple[Ints, Ints]:
    """The rows of `gains` to play, the commonest first, and their shares. Empty if nobody can gain.

    `gains` has a row for each joint action: what each player gets above its maximin value. The mix
    leaves nobody a loss, and maximises the product of the gains of those who can gain at all.
    """
    # Rounded, so that rescaling a game leaves its ties.
    points, rows = np.unique(gains.round(9), axis=0, return_index=True)
    best_for_each = np.array([_furthest(points, aim) for aim in np.eye(gains.shape[1])])
    gainers = best_for_each.diagonal() > LEAST_GAIN
    if not gainers.any():
        return rows[:0], rows[:0]
    point = _largest_product(points, best_for_each[gainers], gainers)
    shares = np.diff(np.rint(_mix_that_reaches(points, point).cumsum() * PARTS), prepend=0)
    order = np.lexsort((rows, -shares))[: np.count_nonzero(shares)]
    return rows[order], shares[order].astype(np.int64)


def _largest_product(points: Floats, corners: Floats, gainers: NDArray[np.bool]) -> Floats:
    """Frank and Wolfe's method: mix the corners found so far, and add the one that helps most."""
    for _ in range(_MOST_STEPS):
        point = _best_mix(corners[:, gainers]) @ corners
        slope = gainers / np.where(gainers, point, 1)
        corner = _furthest(points, slope)
        if slope @ (corner - point) < _PRECISION or (corners == corner).all(axis=1).any():
            break
        corners = np.vstack([corners, corner])
    return point


def _best_mix(corners: Floats) -> Floats:
    from scipy.optimize import minimize

    scaled = corners / corners.max(axis=0)

    def loss(weights: Floats) -> tuple[float, Floats]:
        # The sum's term makes the best weights sum to 1, so that bounds are the only constraints.
        point = np.maximum(weights @ scaled, 1e-12)
        return weights.sum() - np.log(point).mean(), 1 - (scaled / point).mean(axis=1)

    start, bounds = np.full(len(corners), 1 / len(corners)), [(0, None)] * len(corners)
    options = {"ftol": 0, "gtol": 1e-12}
    weights = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
    return weights / weights.sum()


def _furthest(points: Floats, direction: Floats) -> Floats:
    """Of the mixes that leave nobody a loss, one that goes furthest in this direction."""
    best = points[(points @ direction).argmax()]
    if best.min() >= 0:
        return best
    return _program(points, points @ direction, np.zeros(len(direction))) @ points


def _mix_that_reaches(points: Floats, point: Floats) -> Floats:
    """One joint action if that will do, and otherwise at most one more than there are players."""
    least = np.maximum(point - LEAST_GAIN / 10, 0)
    totals = points.sum(axis=1)
    if (reaches := (points >= least).all(axis=1)).any():
        return 1.0 * (np.arange(len(points)) == np.where(reaches, totals, -1).argmax())
    return _program(points, totals, point)


def _program(points: Floats, worth: Floats, least: Floats) -> Floats:
    from scipy.optimize import linprog

    ones = np.ones((1, len(points)))
    # Where interests are opposed, the mixes that qualify have no room between them.
    for slack in (_PRECISION / 10, _PRECISION, _PRECISION * 10):
        solution = linprog(-worth, -points.T, slack - least, ones, [1.0], method="highs-ds")
        if solution.status == 0:
            return np.maximum(solution.x, 0) / np.maximum(solution.x, 0).sum()
    raise SolverError(f"no bargain was found: {solution.message}")
