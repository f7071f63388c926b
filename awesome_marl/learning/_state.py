"""A learner's state, `me`: named numbers and arrays that Python and compiled code both see.

It is a row of 8-byte words. A number takes one word, and an array its address and then its shape.
So the layout, on which compiled code depends, is the same for games of every size.
"""

import ctypes
import functools
import numbers
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from awesome_marl._errors import InputError, brief, suggest
from awesome_marl._types import Floats, Ints, is_shared
from awesome_marl.learning.engine._memory import racked_zeros

INTEGER, FLOAT, BOOLEAN, ARRAY, GENERATOR, GROUP = "int float bool array generator group".split()  # noqa: SIM905

_LARGEST_NEARBY = 512
"""Arrays of up to so many words follow a state's own, so that a learner is fetched in one go."""


class Slot(NamedTuple):
    name: str
    kind: str
    word: int
    """Where it starts, within its group."""
    writable: bool
    dtype: str = ""
    ndim: int = 0
    members: "Layout" = ()
    is_shared: bool = False


Layout = tuple[Slot, ...]


class State:
    """What a rule gets as `me`. Each field keeps the kind that it started with.

    Assigning to an array copies into it, so its shape never changes. To have a rule type-checked,
    annotate `me` with a subclass that declares your fields. `Learner.begin` makes the state, so you
    never call this class.

    Parameters
    ----------
    fields : dict
        Numbers, arrays, and dicts or named tuples of those.
    read_only : tuple of str, optional
        The fields that may not be assigned.
    """

    strategy: Floats
    player: int
    sizes: Ints
    rounds: int
    rng: np.random.Generator
    tie: float
    wants_python: bool
    _made: ClassVar[int] = 0
    """How many there have been. While it stands still, no learner has been reset."""
    _borrows: ClassVar[bool] = False
    _layout: Layout
    _words: Ints

    def __init__(self, fields: Mapping[str, object], read_only: tuple[str, ...] = ()) -> None:
        arrays: list[tuple[State, Slot, NDArray[Any]]] = []
        layout, size = _layout_of(fields, read_only)
        State._made += 1
        block = racked_zeros((size + _nearby_words(fields),), np.dtype(np.int64))
        self._fill(fields, layout, block, arrays)
        start, origin = size, address_of(block)
        for group, field, array in sorted(arrays, key=lambda entry: entry[2].nbytes):
            if self._borrows or is_shared(array):
                address = address_of(held := array)
            elif words := _words_if_nearby(array):
                held = block[start : start + words].view(array.dtype)[: array.size]
                held[:], address, start = array.ravel(), origin + 8 * start, start + words
                held = held.reshape(array.shape)
            else:
                address = address_of(held := _apart(array)[...])
            vars(group)[field.name] = held  # It is a view, which cannot be resized or moved.
            held.flags.writeable &= field.writable
            group._words[field.word : field.word + 1 + array.ndim] = address, *array.shape

    def _fill(
        self, fields: Mapping[str, Any], layout: Layout, words: Ints, arrays: list[Any]
    ) -> None:
        held = vars(self)
        held.update(_layout=layout, _words=words, _floats=words.view(np.float64))
        held["_fields"] = {field.name: field for field in layout}
        for field in layout:
            value = fields[field.name]
            if field.kind == ARRAY:
                array = value if is_shared(value) else np.asarray(value, dtype=field.dtype)
                arrays.append((self, field, array))
            elif field.kind == GENERATOR:
                held[field.name], words[field.word] = value, source_of(value)
            elif field.kind == GROUP:
                group = State.__new__(State)
                group._fill(_members(value), field.members, words[field.word :], arrays)
                held[field.name] = value if isinstance(value, tuple) else group
            else:
                self._store(field, value)

    def _store(self, field: Slot, number: Any) -> None:
        if field.kind == FLOAT:
            self._floats[field.word] = number
        elif isinstance(number, numbers.Integral | np.bool_):
            self._words[field.word] = bool(number) if field.kind == BOOLEAN else number
        else:
            raise InputError(not_whole(f"me.{field.name}"))

    def __getattr__(self, name: str) -> Any:
        field = self._field(name)
        if field.kind == FLOAT:
            return self._floats[field.word]
        return (bool if field.kind == BOOLEAN else int)(self._words[field.word])

    def __setattr__(self, name: str, value: Any) -> None:
        field = self._field(name)
        if not field.writable or field.kind in (GENERATOR, GROUP):
            raise AttributeError(f"me.{name} cannot be assigned")
        if field.kind != ARRAY:
            self._store(field, value)
        elif np.shape(value) == vars(self)[name].shape:
            np.copyto(vars(self)[name], value)
        else:
            raise ValueError(RESHAPED)

    def _field(self, name: str) -> Slot:
        fields = vars(self).get("_fields", {})
        if name not in fields:
            raise AttributeError(no_field(name, tuple(fields.values())))
        return fields[name]

    def __dir__(self) -> list[str]:
        return list(self._fields)

    def __reduce__(self) -> tuple[object, ...]:
        read_only = tuple(field.name for field in self._layout if not field.writable)
        return State, (fields_of(self), read_only)

    def __repr__(self) -> str:
        return f"State({', '.join(f'{k}={brief(v)}' for k, v in fields_of(self).items())})"


class BorrowingState(State):
    """It holds the given arrays themselves, which must be contiguous, and not copies."""

    _borrows = True


RESHAPED = "an array in `me` keeps its shape, but was assigned one of another shape"


def no_field(name: str, layout: Layout) -> str:
    hint = suggest(name, [field.name for field in layout])
    return f"`me` has no field {name!r}; its fields come from self.begin(...). {hint}"


def not_whole(target: str) -> str:
    return (
        f"{target} holds integers, but is given a float. Start it as a float, such as 0.0, or "
        "round the value with int(...)"
    )


def fields_of(state: State) -> dict[str, Any]:
    """Plain values from which an equal state can be built. Arrays are not copied."""
    values = ((field.name, getattr(state, field.name)) for field in state._layout)
    return {name: fields_of(v) if isinstance(v, State) else v for name, v in values}


def address_of(array: NDArray[Any]) -> int:
    return array.ctypes.data


_capsule_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def source_of(generator: np.random.Generator) -> int:
    """The address of the generator's `bitgen_t`, NumPy's C interface to its bits."""
    return _capsule_pointer(generator.bit_generator.capsule, b"BitGenerator")


def rewinder(state: State, fields: Mapping[str, Any]) -> list[tuple[NDArray[Any], NDArray[Any]]]:
    """Pairs of a target and a source, whose copying brings back a state just made from `fields`."""
    return [(state._words, state._words.copy()), *_arrays_apart(state, fields)]


def bytes_of(state: State) -> int:
    """The memory that it does not share."""
    return state._words.nbytes + sum(
        own.nbytes for own, _ in _arrays_apart(state, fields_of(state))
    )


def _arrays_apart(
    state: State, fields: Mapping[str, Any]
) -> Iterator[tuple[NDArray[Any], NDArray[Any]]]:
    for name, value in fields.items():
        held = getattr(state, name)
        if isinstance(held, State):
            yield from _arrays_apart(held, value)
        elif type(held) is np.ndarray and held.flags.writeable and not _words_if_nearby(held):
            yield held, np.asarray(value)


def _words_if_nearby(array: NDArray[Any]) -> int:
    words = -(-array.nbytes // 8)
    return words if words <= _LARGEST_NEARBY and not is_shared(array) else 0


def _nearby_words(fields: Mapping[str, Any]) -> int:
    words = 0
    for value in fields.values():
        if isinstance(value, dict) or hasattr(value, "_fields"):
            words += _nearby_words(_members(value))
        elif isinstance(value, np.ndarray | list | tuple):
            words += _words_if_nearby(value if is_shared(value) else np.asarray(value))
    return words


def is_blank(array: NDArray[Any]) -> bool:
    return not (array.any() or np.signbit(array).any())


def _apart(array: NDArray[Any]) -> NDArray[Any]:
    held = racked_zeros(array.shape, array.dtype)
    # The system gives memory to a page of zeros only once it is written to.
    if not is_blank(array):
        held[...] = array
    return held


@functools.cache
def _name_of(dtype: np.dtype[Any]) -> str:
    return dtype.name


def _members(group: Any) -> Mapping[str, Any]:
    return group if isinstance(group, dict) else group._asdict()


def _layout_of(fields: Mapping[str, Any], read_only: tuple[str, ...]) -> tuple[Layout, int]:
    layout, word = [], 0
    for name, value in fields.items():
        if not isinstance(name, str) or not name.isidentifier() or name.startswith("_"):
            raise InputError(f"{brief(name)} cannot name a field: use a word that starts a-z")
        field, size = Slot(name, _kind_of(name, value), word, name not in read_only), 1
        if field.kind == ARRAY:
            array = np.asarray(value)
            field = field._replace(
                dtype=_name_of(array.dtype), ndim=array.ndim, is_shared=is_shared(value)
            )
            size += array.ndim
        elif field.kind == GROUP:
            members, size = _layout_of(_members(value), getattr(value, "_fields", ()))
            field = field._replace(members=members)
        layout.append(field)
        word += size
    return tuple(layout), word


def _kind_of(name: str, value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return BOOLEAN
    if isinstance(value, int | np.integer) and -(2**63) <= value < 2**63:
        return INTEGER
    if isinstance(value, float | np.floating):
        return FLOAT
    if isinstance(value, np.random.Generator):
        return GENERATOR
    if isinstance(value, dict) or (isinstance(value, tuple) and hasattr(value, "_fields")):
        return GROUP
    if isinstance(value, np.ndarray | list | tuple):
        try:
            if (array := np.asarray(value)).dtype.kind in "biuf" and array.ndim:
                return ARRAY
        except ValueError:
            pass
    raise InputError(
        f"the field {name} cannot hold {brief(value)}: a learner's state is numbers, arrays of "
        "numbers, and dicts or named tuples of those"
    )
