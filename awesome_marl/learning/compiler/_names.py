"""What a function's bytecode names, and whose code those names lead to."""

import dis
import functools
import itertools
import sys
from collections import defaultdict
from collections.abc import Collection, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

from awesome_marl._errors import is_users_file

_NATIVE = frozenset({"numpy", "numba", "scipy", *sys.stdlib_module_names})
"""Numba implements these libraries' functions itself, or not at all."""
_ATTRIBUTE_LOADS = ("LOAD_ATTR", "LOAD_METHOD")

Chains = set[tuple[str, ...]]
"""The attributes that follow each use of a name, such as ("total",) in `kit.total(x)`."""


class Names(NamedTuple):
    globals: dict[str, Chains]
    cells: dict[str, Chains]
    attributes: list[str]


@functools.lru_cache(maxsize=1024)
def names_in(code: CodeType) -> Names:
    """Those of nested functions are included."""
    chains: dict[str, dict[str, Chains]] = {
        "LOAD_GLOBAL": defaultdict(set),
        "LOAD_DEREF": defaultdict(set),
    }
    for part in _nested(code):
        operations = [it for it in dis.get_instructions(part) if it.opname != "EXTENDED_ARG"]
        for place, operation in enumerate(operations):
            if operation.opname in chains:
                later = itertools.islice(operations, place + 1, None)
                chain = itertools.takewhile(lambda it: it.opname in _ATTRIBUTE_LOADS, later)
                chains[operation.opname][operation.argval].add(tuple(it.argval for it in chain))
    attributes = sorted({name for part in _nested(code) for name in part.co_names})
    return Names(dict(chains["LOAD_GLOBAL"]), dict(chains["LOAD_DEREF"]), attributes)


def reads_argument(function: FunctionType, index: int) -> bool:
    name = function.__code__.co_varnames[index]
    loaded = (op.argval for op in dis.get_instructions(function) if op.opname != "LOAD_ATTR")
    return any(name in (names if isinstance(names, tuple) else (names,)) for names in loaded)


def is_native(value: Any, libraries: Collection[str] = _NATIVE) -> bool:
    """Whether a module, class or function is one of these libraries', and not a namesake."""
    name = value.__name__ if isinstance(value, ModuleType) else str(value.__module__)
    if name.partition(".")[0] not in libraries:
        return False
    if isinstance(value, FunctionType):
        return not _is_users(value.__code__.co_filename)
    module = value if isinstance(value, ModuleType) else sys.modules.get(name)
    file = vars(module).get("__file__") if module else None
    return not (file and _is_users(file))


_is_users = functools.lru_cache(maxsize=1024)(is_users_file)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)
