"""Which of a function's numbers would be Python's own, and not NumPy's, if it were not compiled.

The two differ: `1 / 0` raises, while `np.int64(1) / 0` is infinite.
"""

from collections import defaultdict
from typing import Any

from numba import types
from numba.core import ir

from awesome_marl.learning._state import BOOLEAN, INTEGER
from awesome_marl.learning.compiler._lowering import StateType

_MAKE_PYTHON_NUMBERS = (len, int, float, bool, range)
_KEEP_THEIR_KIND = (abs, min, max)
_PASS_ON = ("binop", "inplace_binop", "unary", "phi", "getiter", "iternext", "pair_first", "cast")


def python_numbers(function: Any, typemap: Any) -> set[str]:
    """The variables that surely are. A helper's arguments are not known to be."""
    sources: dict[str, list[list[Any] | None]] = defaultdict(list)
    for block in function.blocks.values():
        for statement in block.find_insts(ir.Assign):
            sources[statement.target.name].append(_sources(statement.value, typemap))
    known = set(sources)
    while doubted := {
        name
        for name in known
        if any(it is None or not known.issuperset(v.name for v in it) for it in sources[name])
    }:
        known -= doubted
    return known


def _sources(value: Any, typemap: Any) -> list[Any] | None:
    """The variables that must be Python's for this value to be, or None if it may never be."""
    if isinstance(value, ir.Const | ir.Global | ir.FreeVar):
        return [] if type(value.value) in (int, float, bool) else None
    if isinstance(value, ir.Var):
        return [value]
    operation = getattr(value, "op", "")
    if operation in _PASS_ON:
        return value.list_vars()
    if operation == "getattr" and isinstance(owner := typemap[value.value.name], StateType):
        return [] if owner.field(value.attr).kind in (INTEGER, BOOLEAN) else None
    if operation == "call" and isinstance(callee := typemap[value.func.name], types.Function):
        function = callee.typing_key
        if function in _MAKE_PYTHON_NUMBERS or getattr(function, "__module__", "") == "math":
            return []
        return list(value.args) if function in _KEEP_THEIR_KIND else None
    return None
