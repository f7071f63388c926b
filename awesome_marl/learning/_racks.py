"""One allocation for the same array of many copies of a learner.

NumPy asks the system for huge pages when an allocation is large. With ordinary pages, a step of a
thousand copies spends much of its time translating addresses.
"""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import NDArray

_LARGEST_ARRAY, _LARGEST_RACK = 2**20, 2**25
"""In bytes. A larger array may be mostly unused, and a kept learner keeps its whole rack alive."""

_Racks = dict[tuple[object, ...], list[NDArray[Any]]]
_racking: ContextVar[tuple[int, _Racks] | None] = ContextVar("racking", default=None)


@contextlib.contextmanager
def side_by_side(copies: int) -> Iterator[None]:
    """Within it, about so many copies of the same learners are made."""
    token = _racking.set((copies, {}))
    try:
        yield
    finally:
        _racking.reset(token)


def racked(array: NDArray[Any]) -> NDArray[Any] | None:
    """A copy of the array in a rack, or None if it should stand alone."""
    if (racking := _racking.get()) is None or not 0 < array.nbytes <= _LARGEST_ARRAY:
        return None
    copies, racks = racking
    free = racks.setdefault((array.shape, array.dtype), [])
    if not free:
        rows = min(copies, _LARGEST_RACK // array.nbytes)
        free.extend(np.empty((rows, *array.shape), array.dtype)[::-1])
    place = free.pop()
    place[...] = array
    return place
