"""The stationary distribution of a chain whose rates may be too small even for logarithms.

A rate is `exp(log_weight - alpha * cost)`. The parts are kept apart, since a large alpha would
round the weight away, and so alpha may also be infinite. A third part, the slack, is how far the
cost may be from another that it ties with. Arrays of rates have the three along their last axis.
"""

import functools
import math
from collections.abc import Callable

import numpy as np

from awesome_marl._types import Floats

Rate = tuple[float, float, float]

NEVER: Rate = (math.inf, 0.0, 0.0)
_MOST_UNCOMPILED_STATES = 150
"""Up to here, compiling takes longer than it saves."""


def scaled(amounts: Floats, alpha: float) -> Floats:
    """Times alpha. An amount of 0 stays 0 even if alpha is infinite."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.where(amounts == 0, 0.0, alpha * amounts)


def values_of(rates: Floats, alpha: float) -> Floats:
    return np.exp(rates[..., 1] - scaled(rates[..., 0], alpha))


def stationary(rates: Floats, alpha: float) -> Floats:
    """`rates` is by source and target, and is overwritten. Its diagonal is ignored."""
    solve = _eliminate if len(rates) <= _MOST_UNCOMPILED_STATES else _compiled()
    with np.errstate(over="ignore"):
        return values_of(solve(rates, alpha), alpha)


@functools.cache
def _compiled() -> Callable[[Floats, float], Floats]:
    import numba

    return numba.njit(_eliminate)


def _eliminate(rates: Floats, alpha: float) -> Floats:
    """Grassmann, Taksar and Heyman's method. The helpers are nested so that they compile too."""

    def at(source: int, target: int) -> Rate:
        return rates[source, target, 0], rates[source, target, 1], rates[source, target, 2]

    def times(one: Rate, other: Rate) -> Rate:
        return one[0] + other[0], one[1] + other[1], max(one[2], other[2])

    def over(one: Rate, other: Rate) -> Rate:
        cost, log_weight, slack = one[0] - other[0], one[1] - other[1], max(one[2], other[2])
        return (cost, log_weight, slack) if abs(cost) > slack else (0.0, log_weight, 0.0)

    def plus(one: Rate, other: Rate) -> Rate:
        cheap, dear = (one, other) if one[0] <= other[0] else (other, one)
        if dear[0] == math.inf:
            return cheap
        gap = dear[0] - cheap[0]
        added = dear[1] - (alpha * gap if gap > max(one[2], other[2]) else 0.0)
        log_weight = max(cheap[1], added) + math.log1p(math.exp(-abs(cheap[1] - added)))
        return cheap[0], log_weight, cheap[2]

    left, gone = list(range(len(rates))), np.zeros(len(rates), np.int64)
    while len(left) > 1:
        # The cheapest to leave goes first, so that no large cost is taken from a small one.
        state, least = left[0], math.inf
        for source in left:
            for target in left:
                if rates[source, target, 0] < least and source != target:
                    state, least = source, rates[source, target, 0]
        left.remove(state)
        gone[len(left)], leaving = state, NEVER
        for target in left:
            leaving = plus(leaving, at(state, target))
        rates[state, state] = leaving
        jumps = [(target, over(at(state, target), leaving)) for target in left]
        for source in left:
            if rates[source, state, 0] < math.inf:
                for target, jump in jumps:
                    rate = plus(at(source, target), times(at(source, state), jump))
                    rates[source, target, 0], rates[source, target, 1] = rate[:2]
                    rates[source, target, 2] = rate[2]

    gone[0] = left[0]
    found = [(0.0, 0.0, 0.0)]
    total = found[0]
    for state in gone[1:]:
        entering = NEVER
        for place, mass in enumerate(found):
            entering = plus(entering, times(mass, at(gone[place], state)))
        found.append(over(entering, at(state, state)))
        total = plus(total, found[-1])
    masses = np.zeros((len(rates), 3))
    for place, mass in enumerate(found):
        masses[gone[place]] = over(mass, total)
    return masses
