"""Arithmetic on rows of 32-bit floats, written so that the processor takes many numbers at once.

Compiled code does not check the indices of `flat`, which is what allows that. So callers must give
rows of one length. No sum is reordered, so plain Python gives the same numbers.

Numba's `float` leaves a 32-bit float as it is, so this folder widens one with `np.float64`.
"""

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray

Singles = NDArray[np.float32]
ZERO, ONE = np.float32(0), np.float32(1)


def clear(row: Singles) -> None:
    for unit in range(len(row)):
        row.flat[unit] = ZERO


def add(total: Singles, scale: np.float32, row: Singles) -> None:
    for unit in range(len(total)):
        total.flat[unit] += scale * row.flat[unit]


def add_rows(total: Singles, scales: Singles, rows: Singles) -> None:
    """Add a row for each scale. Taking four at a time saves most of the stores."""
    width, in_fours = len(total), len(scales) // 4 * 4
    for row in range(0, in_fours, 4):
        a, b, c, d = scales[row], scales[row + 1], scales[row + 2], scales[row + 3]
        four = rows[row : row + 4]
        for unit in range(width):
            half = total.flat[unit] + a * four.flat[unit] + b * four.flat[width + unit]
            total.flat[unit] = (
                half + c * four.flat[2 * width + unit] + d * four.flat[3 * width + unit]
            )
    for row in range(in_fours, len(scales)):
        add(total, scales[row], rows[row])


def add_products(totals: Singles, scales: Singles, row: Singles) -> None:
    """Add the outer product of `scales` and `row`."""
    width = len(row)
    for at in range(len(scales)):
        scale = scales.flat[at]
        for unit in range(width):
            totals.flat[at * width + unit] += scale * row.flat[unit]


def copy_transposed(square: Singles, rows: Singles) -> None:
    width = len(square)
    for row in range(len(rows)):
        for unit in range(width):
            square.flat[unit * width + row] = rows.flat[row * width + unit]


def sum_of_squares(rows: Singles, sums: Singles) -> float:
    """`sums` is working space."""
    clear(sums)
    for at in range(len(rows)):
        row = rows[at]
        for unit in range(len(sums)):
            sums.flat[unit] += row.flat[unit] * row.flat[unit]
    total = 0.0
    for unit in range(len(sums)):
        total += np.float64(sums[unit])
    return total


def activate(units: Singles, is_rectified: bool) -> None:
    for unit in range(len(units)):
        total = units.flat[unit]
        units.flat[unit] = (ZERO if total < 0 else total) if is_rectified else _tanh(total)


def differentiate(deltas: Singles, units: Singles, is_rectified: bool) -> None:
    for unit in range(len(deltas)):
        value = units.flat[unit]
        deltas.flat[unit] *= (ONE if value > 0 else ZERO) if is_rectified else ONE - value * value


def _lambert_fraction(last: int) -> tuple[Singles, Singles]:
    """tanh(x) / x = 1 / (1 + x^2 / (3 + x^2 / (5 + ...))), as two polynomials in x^2."""
    above, below = np.ones(1), np.array([float(last)])
    for odd in range(last - 2, 0, -2):
        above, below = below, polynomial.polyadd(odd * below, polynomial.polymulx(above))
    return (above / below[0])[::-1].astype(np.float32), (below / below[0])[::-1].astype(np.float32)


_ABOVE, _BELOW = _lambert_fraction(25)
_SATURATED = np.float32(9)


def _tanh(x: np.float32) -> np.float32:
    """It is within 1e-6 of the system's, and can be worked out for many units at once."""
    x = _SATURATED if x > _SATURATED else -_SATURATED if x < -_SATURATED else x
    above = below = ZERO
    for power in range(len(_ABOVE)):
        above, below = above * (x * x) + _ABOVE[power], below * (x * x) + _BELOW[power]
    return x * above / below
