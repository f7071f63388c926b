"""Makes a user's compiled code do what its Python does, or raise at the user's line.

Numba leaves out checks that Python and NumPy make. They are put back here, as each statement is
turned into machine code. The built-in rules go without, since tests compare them with their Python.
"""

import functools
import math
import operator
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils, ir
from numba.core.lowering import Lower

from awesome_marl.learning.compiler import _hazards
from awesome_marl.learning.compiler._provenance import python_numbers

_CHECKED_ARITHMETIC = {
    operator.add: "sadd_with_overflow",
    operator.sub: "ssub_with_overflow",
    operator.mul: "smul_with_overflow",
}
_TO_INTEGER = (int, round, math.floor, math.ceil, math.trunc)
_PLACE_OF_OUT = {np.clip: 3, np.round: 2, np.around: 2}
_TOO_LARGE = "the result does not fit in a 64-bit integer; use a float, or np.uint64 to wrap round"


class StrictLower(Lower):
    def lower_inst(self, statement: Any) -> None:
        self._stand_ins: dict[str, Any] = {}
        """Values that this statement reads in place of some variables."""
        if isinstance(statement, ir.SetItem):
            self._check_index(statement.target, statement.index)
        elif isinstance(statement, ir.StaticSetItem) and statement.index_var:
            self._check_index(statement.target, statement.index_var)
        super().lower_inst(statement)
        for name, value in self._stand_ins.items():
            self.decref(self.typeof(name), value)
        self._stand_ins = {}

    def loadvar(self, name: str) -> Any:
        stand_ins = getattr(self, "_stand_ins", {})
        return stand_ins[name] if name in stand_ins else super().loadvar(name)

    def lower_expr(self, result_type: Any, expr: Any) -> Any:
        if expr.op in ("binop", "inplace_binop"):
            operation = expr.fn if expr.op == "binop" else expr.immutable_fn
            self._check_arithmetic(operation, expr.lhs, expr.rhs, result_type)
            if expr.op == "inplace_binop":
                self._check_output(expr.lhs, [expr.rhs])
        elif expr.op == "unary" and expr.fn is operator.invert and self._is_pythons(expr.value):
            if isinstance(self.typeof(expr.value.name), types.Boolean):
                self._raise_if(cgutils.true_bit, TypeError, "~ makes a bool -1 or -2; write `not`")
        elif expr.op == "getitem":
            self._check_index(expr.value, expr.index)
        elif expr.op == "static_getitem" and expr.index_var:
            self._check_index(expr.value, expr.index_var)
        elif expr.op == "call":
            return self._checked_call(result_type, expr)
        return super().lower_expr(result_type, expr)

    def _check_arithmetic(self, operation: Any, left: Any, right: Any, result_type: Any) -> None:
        are_pythons = self._is_pythons(left) and self._is_pythons(right)
        is_whole = isinstance(getattr(result_type, "dtype", result_type), types.Integer)
        is_array = self._is_array(right)
        if operation in (operator.floordiv, operator.mod, operator.truediv, divmod):
            if is_whole or are_pythons:  # NumPy's floats give an infinity, in Python too.
                hazard = _hazards.has_zero if is_array else _hazards.is_zero
                self._guard(hazard, [right], ZeroDivisionError, "division by zero")
        elif operation is operator.pow and is_whole:
            hazard = _hazards.has_negative if is_array else _hazards.is_negative
            advice = "an integer is raised to a negative integer power; make either a float"
            self._guard(hazard, [right], ValueError, advice)
            if result_type == types.int64:
                self._guard(_hazards.power_overflows, [left, right], OverflowError, _TOO_LARGE)
        elif operation is operator.pow and are_pythons:
            cause = "zero is raised to a negative power"
            self._guard(_hazards.inverts_zero, [left, right], ZeroDivisionError, cause)
        elif result_type != types.int64:
            return
        elif operation is operator.lshift:
            self._guard(_hazards.shift_overflows, [left, right], OverflowError, _TOO_LARGE)
        elif operation is operator.rshift:
            self._guard(_hazards.is_long_shift, [right], ValueError, "shift by 0 to 63 places")
        elif operation in _CHECKED_ARITHMETIC:
            words = (self._as(it, types.int64) for it in (left, right))
            checked = getattr(self.builder, _CHECKED_ARITHMETIC[operation])(*words)
            self._raise_if(self.builder.extract_value(checked, 1), OverflowError, _TOO_LARGE)

    def _check_output(self, target: Any, sources: Sequence[Any]) -> None:
        """NumPy checks the shape of an array that it writes into, and reads before it writes."""
        if not self._is_array(target):
            return
        for source in {it.name: it for it in sources if self._is_array(it)}.values():
            if source.name != target.name:
                cause = "the shapes of these arrays do not match"
                self._guard(_hazards.does_not_fit, [target, source], ValueError, cause)
                kind = self.typeof(source.name)
                self._stand_ins[source.name] = self._call(_hazards.unshared, kind, [target, source])

    def _check_index(self, container: Any, index: Any) -> None:
        kind, index_kind = self.typeof(container.name), self.typeof(index.name)
        if isinstance(kind, types.NumpyFlatType):
            cause = "the index is out of bounds; compiled, `flat` takes no negative index either"
            self._guard(_hazards.is_outside, [container, index], IndexError, cause)
        elif isinstance(kind, types.Array):
            parts = [(index_kind, self.loadvar(index.name))]
            if isinstance(index_kind, types.BaseTuple):
                parts = list(
                    zip(index_kind, cgutils.unpack_tuple(self.builder, parts[0][1]), strict=True)
                )
            self._check_masks(container, parts)

    def _check_masks(self, array: Any, parts: list[tuple[Any, Any]]) -> None:
        kind, axis = self.typeof(array.name), 0
        spans = [_axes_spanned(part) for part, _ in parts]
        for (part, value), span in zip(parts, spans, strict=True):
            if isinstance(part, types.Array) and part.dtype == types.boolean:
                values = (
                    self.loadvar(array.name),
                    value,
                    self.context.get_constant(types.intp, axis),
                )
                signature = types.boolean(kind, part, types.intp)
                is_wrong = self._run(_hazards.is_wrong_mask, signature, values)
                self._raise_if(is_wrong, IndexError, "the mask's shape is not the array's")
            axis += kind.ndim - sum(spans) if part == types.ellipsis else span

    def _checked_call(self, result_type: Any, expr: Any) -> Any:
        function: Any = getattr(self.typeof(expr.func.name), "typing_key", None)
        given, named = list(expr.args), dict(expr.kws)
        place = function.nin if isinstance(function, np.ufunc) else _PLACE_OF_OUT.get(function)
        if place is not None:
            inputs = [*given[:place], *(it for name, it in named.items() if name != "out")]
            for output in filter(None, [*given[place:], named.get("out")]):
                self._check_output(output, inputs)
        elif function is divmod and len(given) == 2:
            self._check_arithmetic(divmod, given[0], given[1], result_type)
        elif function is pow and len(given) == 2:
            self._check_arithmetic(operator.pow, given[0], given[1], result_type)
        elif function in _TO_INTEGER and [type(self.typeof(it.name)) for it in given] == [
            types.Float
        ]:
            cause = "the number is NaN, infinite or too large to become an integer"
            self._guard(_hazards.is_no_integer, given, ValueError, cause)
        result = super().lower_expr(result_type, expr)
        if getattr(function, "__module__", "") == "math" and result_type == types.float64 and given:
            ends = (self._as(it, types.float64) for it in (given[0], given[-1]))
            signature = types.boolean(*[types.float64] * 3)
            is_undefined = self._run(_hazards.is_undefined, signature, [result, *ends])
            cause = f"math.{function.__name__} is undefined or too large there"
            self._raise_if(is_undefined, ValueError, cause)
        return result

    @functools.cached_property
    def _python_numbers(self) -> set[str]:
        return python_numbers(self.func_ir, self.fndesc.typemap)

    def _is_pythons(self, variable: Any) -> bool:
        return variable.name in self._python_numbers

    def _is_array(self, variable: Any) -> bool:
        kind = self.typeof(variable.name)
        return isinstance(kind, types.Array) and kind.ndim > 0

    def _as(self, variable: Any, kind: Any) -> Any:
        value = self.loadvar(variable.name)
        return self.context.cast(self.builder, value, self.typeof(variable.name), kind)

    def _call(self, function: Callable[..., Any], result_type: Any, variables: Any) -> Any:
        kinds = [types.unliteral(self.typeof(it.name)) for it in variables]
        return self._run(function, result_type(*kinds), list(map(self._as, variables, kinds)))

    def _run(self, function: Callable[..., Any], signature: Any, values: Any) -> Any:
        return self.context.compile_internal(self.builder, function, signature, values)

    def _guard(self, hazard: Any, variables: Any, error: type[Exception], cause: str) -> None:
        self._raise_if(self._call(hazard, types.boolean, variables), error, cause)

    def _raise_if(self, condition: Any, error: type[Exception], cause: str) -> None:
        message = f"{Path(self.loc.filename).name}, line {self.loc.line}: {cause}"
        with cgutils.if_unlikely(self.builder, condition):
            self.call_conv.return_user_exc(self.builder, error, (message,))


def _axes_spanned(index: Any) -> int:
    if index in (types.none, types.ellipsis):
        return 0
    return index.ndim if isinstance(index, types.Array) and index.dtype == types.boolean else 1
