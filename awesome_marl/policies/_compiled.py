"""The Numba plumbing that lets one compiled loop call any learner's update rule.

A learner's state is one record, `me`, of named numbers and references to its arrays. Its rule is

    update(me, actions, reward, shown) -> bool

where `actions` is the joint action, `reward` is in unit payoffs, and `shown` holds any declared
extra observation. The rule returns True to have its policy's `_attend` run in Python. Records pass
by pointer, so all rules share one machine-level signature and the loop compiles once.
"""

import functools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, register_jitable

from awesome_marl._types import Floats

State: TypeAlias = Any
"""A NumPy record, whose fields compiled code reads as attributes."""

F = TypeVar("F", bound=Callable[..., Any])

_ARRAY = np.dtype([("address", np.int64), ("shape", np.int64, (3,))])


def compiled(function: F, *, inline: bool = False) -> F:
    """Compile on first use, and cache on disk: beside the source, or in the user's cache folder."""
    try:
        return numba.njit(cache=True, error_model="numpy", forceinline=inline)(function)
    except RuntimeError:  # Neither place is writable.
        return numba.njit(error_model="numpy", forceinline=inline)(function)


def compiled_inline(function: F) -> F:
    """Like `compiled`, for a part of every round that Python also calls."""
    return compiled(function, inline=True)


def inlined(function: F) -> F:
    """A helper that is compiled into its compiled callers, and stays plain Python for others."""
    return register_jitable(forceinline=True, error_model="numpy")(function)


def make_record(fields: Mapping[str, Any]) -> Any:
    """A record of numbers, named tuples of floats and float arrays, which must outlive it."""
    kinds: Any = tuple((name, type(value)) for name, value in fields.items())
    values = tuple(
        (value.ctypes.data, (*value.shape, 0, 0)[:3]) if isinstance(value, np.ndarray) else value
        for value in fields.values()
    )
    return np.array([values], dtype=_record_type(kinds))


@functools.cache
def _record_type(kinds: tuple[tuple[str, Any], ...]) -> np.dtype[Any]:
    def field_type(kind: Any) -> Any:
        if issubclass(kind, tuple):
            return [(name, np.float64) for name in kind._fields]
        return _ARRAY if kind is np.ndarray else np.float64 if issubclass(kind, float) else np.int64

    return np.dtype([(name, field_type(kind)) for name, kind in kinds])


class BoundRule(NamedTuple):
    call: Callable[..., bool]
    address: int


@functools.cache
def bind_rule(rule: Any, record_type: np.dtype[Any]) -> BoundRule:
    """Compile a rule for its state's record type."""
    arguments = (numba.from_dtype(record_type), types.int64[::1], types.float64, types.float64[::1])
    call = rule.compile(arguments)
    return BoundRule(call, types.CompileResultWAP(rule.overloads[arguments]).__wrapper_address__())


@intrinsic
def call_rule(_: Any, rule: Any, me: Any, actions: Any, reward: Any, shown: Any) -> Any:
    """Call the rule at one address on the record at another."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments = [builder.inttoptr(values[1], ir.IntType(8).as_pointer()), *values[2:]]
        returns = context.get_value_type(signature.return_type)
        function = ir.FunctionType(returns, [argument.type for argument in arguments])
        return builder.call(builder.inttoptr(values[0], function.as_pointer()), arguments)

    return types.boolean(rule, me, actions, reward, shown), generate


@intrinsic
def floats_at(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(signature.return_type))

    return types.CPointer(types.float64)(address), generate


@inlined
def vector(field: State) -> Floats:
    return numba.carray(floats_at(field.address), (field.shape[0],))


@inlined
def matrix(field: State) -> Floats:
    return numba.carray(floats_at(field.address), (field.shape[0], field.shape[1]))


@inlined
def cube(field: State) -> Floats:
    return numba.carray(floats_at(field.address), (field.shape[0], field.shape[1], field.shape[2]))
