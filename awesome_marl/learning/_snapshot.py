"""A copy of part of a learner's state, which says so if someone writes to it."""

import warnings
from typing import Any

import numpy as np

from awesome_marl._types import Floats


class _Snapshot(np.ndarray[Any, Any]):
    _name = ""
    """Empty on views and copies, which are plainly the caller's own."""

    def __setitem__(self, key: Any, value: Any) -> None:
        self._warn()
        super().__setitem__(key, value)

    def fill(self, value: Any) -> None:
        self._warn()
        super().fill(value)

    def _warn(self) -> None:
        if self._name:
            message = f"{self._name} is a copy, so writing to it does not change the policy"
            warnings.warn(f"{message}. Its live state is `policy.me`", stacklevel=3)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        plain = array.view(np.ndarray)
        return plain[()] if return_scalar else plain

    def __reduce_ex__(self, protocol: Any) -> Any:
        return self.view(np.ndarray).__reduce_ex__(protocol)

    def __repr__(self) -> str:
        return repr(self.view(np.ndarray))


def snapshot(name: str, values: Floats) -> Floats:
    """A copy of an array for a property to return. It warns of writes, which change nothing.

    Parameters
    ----------
    name : str
        The property's name, for that warning.
    values : array
        The live array.
    """
    copy = values.copy().view(_Snapshot)
    copy._name = name
    return copy
