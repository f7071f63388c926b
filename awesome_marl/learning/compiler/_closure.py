"""All that a rule's machine code depends on: its own code, its helpers', and their constants.

Numba's cache watches one file, and so misses a change to a helper. A digest of all this does not.
"""

from collections.abc import Callable
from pathlib import Path
from types import CellType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from awesome_marl._errors import InputError, is_our_file
from awesome_marl.learning.compiler import _primitives
from awesome_marl.learning.compiler._digest import Digested, digest_of
from awesome_marl.learning.compiler._names import Chains, Names, is_native, names_in

_WHOLE: Chains = {()}
"""The value is used as it is, so any of its attributes may be read later."""


class Declared(NamedTuple):
    """The types that a user gave to `numba.njit`, to which it converts values."""

    signatures: tuple[Any, ...] = ()
    locals: tuple[tuple[str, Any], ...] = ()


class Closure(Digested):
    """A function, with what each of its free names means at this moment."""

    def __init__(self, source: Any, known: "dict[object, Closure | None] | None" = None) -> None:
        """`source` is a function, or Numba's wrapper of one."""
        self.function = function = getattr(source, "py_func", source)
        self.code, self.declared = function.__code__, _declared(source)
        self._known = known = {} if known is None else known
        self._helpers: list[Closure] = []
        known[source] = None
        # A primitive's Python body only stands in for its machine code.
        is_primitive = function.__module__ == _primitives.__name__
        self._names = names = Names({}, {}, []) if is_primitive else names_in(self.code)
        self._globals = {
            name: self._resolve(function.__globals__[name], chains)
            for name, chains in sorted(names.globals.items())
            if name in function.__globals__
        }
        cells = zip(self.code.co_freevars, function.__closure__ or (), strict=True)
        self._cells = [
            self._resolve(_held(it), names.cells.get(name, _WHOLE)) for name, it in cells
        ]
        self._defaults = tuple(self._resolve(it, _WHOLE) for it in function.__defaults__ or ())
        keywords = (function.__kwdefaults__ or {}).items()
        self._keywords = {name: self._resolve(it, _WHOLE) for name, it in keywords}
        values = self._globals, self._cells, self._defaults, self._keywords
        self.digest = digest_of((self.code, values, repr(self.declared), self._lines()))
        known[source] = self

    @property
    def size(self) -> int:
        """The bytes of code, helpers included."""
        return len(self.code.co_code) + sum(helper.size for helper in self._helpers)

    def rebuilt(self, wrap: "Callable[[Closure], object]") -> FunctionType:
        """A copy of the function that calls `wrap(helper)` in place of each helper, and has
        arrays of its own."""

        def rebuild(value: Any) -> Any:
            if isinstance(value, _Namespace):
                module = ModuleType(value.name)
                vars(module).update({name: rebuild(member) for name, member in value.items()})
                return module
            if isinstance(value, tuple):
                return getattr(type(value), "_make", tuple)(map(rebuild, value))
            if isinstance(value, np.ndarray | np.void):
                return value.copy()
            return wrap(value) if isinstance(value, Closure) else value

        names = {name: rebuild(value) for name, value in self._globals.items()}
        cells = tuple(CellType(rebuild(value)) for value in self._cells)
        # Cached code imports the module that it came from, and a plug-in's cannot be imported.
        names["__name__"] = __name__
        copy = FunctionType(self.code, names, None, rebuild(self._defaults) or None, cells)
        copy.__kwdefaults__ = {name: rebuild(it) for name, it in self._keywords.items()} or None
        # Machine code is linked by name, so different code must never share one.
        copy.__qualname__ = f"{self.code.co_name}_{self.digest[:24]}"
        return copy

    def _lines(self) -> object:
        """A user's machine code names lines in its errors, and so depends on them."""
        code = self.code
        if is_our_file(code.co_filename):
            return None
        return Path(code.co_filename).name, code.co_firstlineno, code.co_linetable

    def _resolve(self, value: Any, chains: Chains, path: tuple[str, ...] = ()) -> Any:
        if isinstance(value, ModuleType) and not is_native(value):
            return self._members(value, chains, path)
        is_jitted = is_native(type(value), ("numba",)) and hasattr(value, "py_func")
        function = value.py_func if is_jitted else value
        if not isinstance(function, FunctionType) or is_native(function):
            return function
        try:
            helper = self._known[value] if value in self._known else Closure(value, self._known)
            if helper is None:
                code = self.code
                place = f"{code.co_name} ({code.co_filename}, line {code.co_firstlineno})"
                raise InputError(f"{place} is recursive; write it as a loop")
        except InputError:
            if "-packages" not in function.__code__.co_filename:
                raise
            return function  # A library's, which Numba refuses at the line that calls it.
        self._helpers.append(helper)
        return helper

    def _members(self, module: ModuleType, chains: Chains, path: tuple[str, ...]) -> "_Namespace":
        if () not in chains:
            wanted = {head: {it[1:] for it in chains if it[0] == head} for head, *_ in chains}
        elif module.__name__ in path:  # Modules may import one another.
            wanted = {}
        else:
            wanted = dict.fromkeys(self._names.attributes, _WHOLE)
        members = {
            name: self._resolve(getattr(module, name), wanted[name], (*path, module.__name__))
            for name in sorted(wanted)
            if hasattr(module, name)
        }
        return _Namespace(module.__name__, members)


class _Namespace(dict[str, Any]):
    """The members of a user's module that a function reads."""

    def __init__(self, name: str, members: dict[str, Any]) -> None:
        super().__init__(members)
        self.name = name


def _declared(source: Any) -> Declared:
    if isinstance(source, FunctionType):
        return Declared()
    is_fixed = not getattr(source, "_can_compile", True)
    signatures = tuple(source.nopython_signatures) if is_fixed else ()
    return Declared(signatures, tuple(sorted((getattr(source, "locals", None) or {}).items())))


def _held(cell: CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:
        return cell  # Numba refuses it, at the line that reads it.
