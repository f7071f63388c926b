"""Continua of equilibria in a small two-player game, and the nearest point in one."""

import itertools

import numpy as np

from awesome_marl._types import Floats

Continuum = tuple[Floats, Floats]
"""Each player's corners. Any mix of the first's is in equilibrium with any mix of the second's."""


def continua(extreme: Floats) -> list[Continuum]:
    """From the extreme equilibria, by equilibrium, player and action."""
    partners: dict[tuple[float, ...], set[tuple[float, ...]]] = {}
    for first, second in extreme.round(12).tolist():
        partners.setdefault(tuple(first), set()).add(tuple(second))
    shared = {
        tuple(sorted(set.intersection(*chosen)))
        for size in range(1, len(partners) + 1)
        for chosen in itertools.combinations(partners.values(), size)
    }
    found = []
    for seconds in sorted(shared - {()}):
        firsts = [first for first, its in partners.items() if its.issuperset(seconds)]
        if len(firsts) * len(seconds) > 1:
            found.append((np.array(firsts), np.array(seconds)))
    return found


def nearest_in(continuum: Continuum, profile: Floats) -> Floats:
    """The distance is the largest difference in any probability."""
    return np.array([_nearest_mix(*side) for side in zip(continuum, profile, strict=True)])


def _nearest_mix(corners: Floats, strategy: Floats) -> Floats:
    from scipy.optimize import linprog

    if len(corners) == 1:
        return corners[0]
    # The variables are the corners' weights, and then the distance.
    is_weight = np.append(np.ones(len(corners)), 0)
    limits = np.column_stack([np.vstack([corners.T, -corners.T]), -np.ones(2 * len(strategy))])
    solution = linprog(1 - is_weight, limits, np.append(strategy, -strategy), [is_weight], [1])
    weights = np.maximum(solution.x[:-1], 0)
    return weights / weights.sum() @ corners
