"""Tests for the cases in which Numba would silently depart from Python. They are compiled into
users' rules, by `_strict`."""

import math
from typing import Any

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

_LARGEST_INTEGER = 2.0**63


def is_zero(number: float) -> bool:
    return number == 0


def is_negative(number: float) -> bool:
    return number < 0


def has_zero(values: NDArray[Any]) -> bool:
    return not values.all()


def has_negative(values: NDArray[Any]) -> bool:
    return bool((values < 0).sum())


def is_no_integer(number: float) -> bool:
    return not -_LARGEST_INTEGER <= number < _LARGEST_INTEGER


def power_overflows(base: int, exponent: int) -> bool:
    return abs(float(base)) ** float(exponent) >= _LARGEST_INTEGER


def shift_overflows(number: int, places: int) -> bool:
    return places < 0 or abs(float(number)) * 2.0 ** float(places) >= _LARGEST_INTEGER


def is_long_shift(places: int) -> bool:
    return not 0 <= places < 64


def inverts_zero(base: float, exponent: float) -> bool:
    return base == 0 and exponent < 0


def is_undefined(result: float, first: float, last: float) -> bool:
    """Where the functions of `math` raise."""
    if math.isnan(result):
        return not (math.isnan(first) or math.isnan(last))
    return math.isinf(result) and math.isfinite(first) and math.isfinite(last)


def does_not_fit(target: NDArray[Any], source: NDArray[Any]) -> bool:
    """Whether `source` cannot be broadcast to the shape of `target`."""
    if source.ndim > target.ndim:
        return True
    for axis in range(1, source.ndim + 1):
        if source.shape[-axis] != 1 and source.shape[-axis] != target.shape[-axis]:
            return True
    return False


def is_wrong_mask(array: NDArray[Any], mask: NDArray[Any], first_axis: int) -> bool:
    for axis in range(mask.ndim):  # noqa: SIM110 - Numba compiles no generator.
        if mask.shape[axis] != array.shape[first_axis + axis]:
            return True
    return False


def is_outside(values: Any, index: int) -> bool:
    return not 0 <= index < len(values)


def unshared(target: NDArray[Any], source: NDArray[Any]) -> NDArray[Any]:
    """`source`, or a copy of it if writing to `target` might change it."""
    (start, end), (source_start, source_end) = _extent(target), _extent(source)
    return np.copy(source) if start < source_end and source_start < end else source


@register_jitable
def _extent(array: NDArray[Any]) -> tuple[Any, Any]:
    start = end = np.int64(array.ctypes.data)
    for axis in range(array.ndim):
        reach = (array.shape[axis] - 1) * array.strides[axis]
        start, end = start + min(reach, 0), end + max(reach, 0)
    return start, end + array.itemsize
