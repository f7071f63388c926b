"""One allocation for the same array of many copies of a learner.

NumPy asks the system for huge pages when an allocation is large. With ordinary pages, a step of a
thousand copies spends much of its time translating addresses.
"""

import contextlib
import math
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import NDArray

from awesome_marl.learning._context import setting

_LARGEST_ARRAY, _LARGEST_RACK = 2**20, 2**25
"""In bytes. A larger array may be mostly unused, and a kept learner keeps its whole rack alive."""

_Racks = dict[tuple[object, ...], list[NDArray[Any]]]
_racking: ContextVar[tuple[int, _Racks] | None] = ContextVar("racking", default=None)


def side_by_side(copies: int) -> contextlib.AbstractContextManager[None]:
    """Within it, about so many copies of the same learners are made."""
    return setting(_racking, (copies, {}))


def racked_zeros(shape: tuple[int, ...], dtype: np.dtype[Any]) -> NDArray[Any]:
    """They stand alone outside `side_by_side`, or if they are too large for a rack."""
    size = math.prod(shape) * dtype.itemsize
    if (racking := _racking.get()) is None or not 0 < size <= _LARGEST_ARRAY:
        return np.zeros(shape, dtype)
    copies, racks = racking
    free = racks.setdefault((shape, dtype), [])
    if not free:
        rows = min(copies, _LARGEST_RACK // size)
        free.extend(np.empty((rows, *shape), dtype)[::-1])
    place = free.pop()
    place.fill(0)
    return place
