"""The scale on which payoffs count as tied, which one huge penalty must not set."""

import numpy as np

from awesome_marl._types import Floats

_MARGIN = 1000
"""A range counts as it is, up to this many times the spread of the ordinary payoffs."""
_ROUNDING = 1e-14


def ordinary_range(payoffs: Floats) -> float:
    """The range of the payoffs; or less, if a few extreme ones make nearly all of it."""
    values = np.unique(payoffs)
    gaps = np.diff(values)
    gaps = gaps[gaps > _ROUNDING * np.abs(values[1:])]
    if not len(gaps):
        return float(values[-1] - values[0])
    spread = float(np.quantile(gaps, 0.25, method="lower")) * len(gaps)
    return min(float(values[-1] - values[0]), _MARGIN * spread)


def centred(payoffs: Floats, scale: float) -> Floats:
    """In units of `scale`, with the most crowded payoffs near 0, where floats are finest."""
    values = np.unique(payoffs)
    gaps = np.diff(values)
    crowded = values[1:][gaps <= scale]
    with np.errstate(over="ignore"):
        return np.clip((payoffs - crowded[np.abs(crowded).argmin()]) / scale, -1e300, 1e300)
