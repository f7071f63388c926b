"""Text that changes whenever a constant of a rule does."""

import enum
import hashlib
import uuid
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from awesome_marl.learning.compiler._names import is_native

_THIS_PROCESS = uuid.uuid4().hex


class Digested:
    """Something that has described itself already."""

    digest: str


def digest_of(value: object) -> str:
    return hashlib.sha256(_describe(value).encode(errors="replace")).hexdigest()


def _describe(value: Any) -> str:
    if isinstance(value, Digested):
        return value.digest
    if isinstance(value, enum.Enum):
        return _describe((type(value), value.name))
    if isinstance(value, np.ndarray | np.generic):
        return f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, int | float | complex | str | bytes | slice | None) or value is Ellipsis:
        return repr(value)
    if isinstance(value, CodeType):
        parts = value.co_code, value.co_consts, value.co_names, value.co_varnames, value.co_freevars
        return _describe((*parts, value.co_argcount, value.co_exceptiontable))
    if isinstance(value, dict):
        return _describe(list(value.items()))
    if isinstance(value, tuple | list):
        return f"{getattr(value, '_fields', '')}({', '.join(map(_describe, value))})"
    if isinstance(value, frozenset):
        return repr(sorted(map(_describe, value)))
    if isinstance(value, enum.EnumMeta):  # Iterating over it would leave out its aliases.
        members: Any = value.__members__
        values = {name: member.value for name, member in members.items()}
        return _describe((value.__name__, issubclass(value, int), values))
    if isinstance(value, type) and issubclass(value, tuple):
        return _describe((getattr(value, "_fields", ()), getattr(value, "_field_defaults", {})))
    if isinstance(value, type) and issubclass(value, BaseException):
        return f"{value.__module__}.{value.__qualname__}"
    is_named = isinstance(value, type | FunctionType | BuiltinFunctionType | ModuleType)
    if is_named and is_native(value):
        return f"{getattr(value, '__module__', '')}.{value.__name__}"
    if not is_named and is_native(type(value), ("numpy",)):
        return repr(value).partition(" at 0x")[0]
    # What cannot be seen into is known by its address, which machine code keeps from being reused.
    return f"{_THIS_PROCESS}{id(value)}"
