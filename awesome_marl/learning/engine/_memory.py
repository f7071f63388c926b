"""All that the engine knows of hardware: fetching learners ahead, and placing them side by side.

Thousands of learners do not fit in the processor's caches. Nothing here changes any result.
"""

import contextlib
import math
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import NDArray

from awesome_marl._types import Ints
from awesome_marl.learning._context import setting
from awesome_marl.learning.compiler._primitives import prefetch
from awesome_marl.learning.engine._columns import BYTES, RULE, SOURCE, STATE, STRATEGY

_CACHE_LINE, _GENERATOR_BYTES, _MOST_BYTES_FETCHED = 64, 192, 16_384
_SEATS_AHEAD, _BYTES_AHEAD = 8, 6144
"""Within a round, learners are fetched so many seats ahead. Copies are, by about so many bytes."""
_LARGEST_ARRAY, _LARGEST_RACK = 2**20, 2**25
"""In bytes. A larger array may be mostly unused, and a kept learner keeps its whole rack alive."""

_Racks = dict[tuple[object, ...], list[NDArray[Any]]]
_racking: ContextVar[tuple[int, _Racks] | None] = ContextVar("racking", default=None)


def before_choosing(seats: Ints, player: int) -> None:
    if player + _SEATS_AHEAD < len(seats):
        _fetch(seats[player + _SEATS_AHEAD, SOURCE], _GENERATOR_BYTES)
        prefetch(seats[player + _SEATS_AHEAD, STRATEGY])


def before_learning(seats: Ints, player: int) -> None:
    if player + _SEATS_AHEAD < len(seats):
        _fetch(seats[player + _SEATS_AHEAD, STATE], seats[player + _SEATS_AHEAD, BYTES])


def copies_ahead(seats: Ints) -> int:
    size = 1
    for player in range(len(seats)):
        size += seats[player, BYTES]
    return 1 + _BYTES_AHEAD // size


def before_playing(copies: Ints, copy: int, ahead: int) -> None:
    for player in range(copies.shape[1] if copy + ahead < len(copies) else 0):
        seat = copies[copy + ahead, player]
        if seat[RULE]:
            _fetch(seat[STATE], seat[BYTES])
            _fetch(seat[SOURCE], _GENERATOR_BYTES)


def _fetch(address: int, size: int) -> None:
    for offset in range(0, min(size, _MOST_BYTES_FETCHED), _CACHE_LINE):
        prefetch(address + offset)


def side_by_side(copies: int) -> contextlib.AbstractContextManager[None]:
    """Within it, about so many copies of the same learners are made.

    One allocation then holds an array of many copies. NumPy asks the system for huge pages when an
    allocation is large, which saves most of the time that goes to translating addresses.
    """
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
