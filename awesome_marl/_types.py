"""Types used across the package."""

from collections.abc import Sequence
from typing import Any, SupportsIndex, TypeAlias, TypeGuard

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
    """A table that nobody can write to, so that many learners can hold the same one.

    NumPy gives this class to every array derived from it too. So ask `is_shared`, and not the type.
    """

    is_the_table = False

    def __deepcopy__(self, memo: object) -> Any:
        return self if self.is_the_table else np.array(self)

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        return shared if self.is_the_table else np.array, (np.asarray(self),)


def shared(array: NDArray[Any]) -> Shared:
    table = np.ascontiguousarray(array).view(Shared)
    table.flags.writeable, table.is_the_table = False, True
    return table


def is_shared(value: object) -> TypeGuard[Shared]:
    return isinstance(value, Shared) and value.is_the_table
