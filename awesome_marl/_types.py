"""Types used across the package."""

from collections.abc import Sequence
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Observation: TypeAlias = NDArray[np.float32]
Profile: TypeAlias = Sequence[Floats]
"""One mixed strategy for each player."""
Count: TypeAlias = SupportsIndex | float
"""A whole number, which may be written as 1e5."""
ProfileLike: TypeAlias = Sequence[ArrayLike] | NDArray[np.number]


class Shared(np.ndarray[Any, Any]):
    """A table that nobody writes to, so that many learners can hold the same one."""

    def __deepcopy__(self, memo: object) -> "Shared":
        return self


def shared(array: NDArray[Any]) -> Shared:
    table = np.ascontiguousarray(array).view(Shared)
    table.flags.writeable = False
    return table
