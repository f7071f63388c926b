"""Numba's compiler, made to optimise each rule once, and to refuse code that would mislead."""

import operator
import random
from typing import Any

import numpy as np
from numba import TypingError, types
from numba.core import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import AnalysisPass, FunctionPass, register_pass
from numba.core.ir_utils import build_definitions, find_const, guard
from numba.core.typed_passes import NativeLowering, NopythonTypeInference
from numba.core.untyped_passes import ReconstructSSA

from awesome_marl._errors import is_our_file
from awesome_marl.learning._state import ARRAY, GENERATOR, GROUP, Slot, not_whole
from awesome_marl.learning.compiler._lowering import StateType, type_of
from awesome_marl.learning.compiler._strict import StrictLower

_GLOBAL_DRAW = (
    "it draws from a global generator, so its play would not follow the seed. Draw from me.rng, as "
    "in me.rng.random()"
)


@register_pass(mutates_CFG=False, analysis_only=False)
class _NegativePowers(FunctionPass):
    """`rounds ** -1` is a float in Python, but Numba would make it an integer."""

    _name = "awesome_marl_negative_powers"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        function = state.func_ir
        for block in function.blocks.values():
            for statement in list(block.find_insts(ir.Assign)):
                power = statement.value
                is_binary = getattr(power, "op", "") in ("binop", "inplace_binop")
                if not is_binary or power.fn not in (operator.pow, operator.ipow):
                    continue
                exponent = guard(find_const, function, power.rhs)
                if type(exponent) is int and exponent < 0:
                    power.rhs = block.scope.redefine("$exponent", power.loc)
                    power.static_rhs = ir.UNDEFINED
                    constant = ir.Const(float(exponent), power.loc)
                    block.body.insert(
                        next(at for at, it in enumerate(block.body) if it is statement),
                        ir.Assign(constant, power.rhs, power.loc),
                    )
        function._definitions = build_definitions(function.blocks)
        return True


@register_pass(mutates_CFG=True, analysis_only=False)
class _StrictLowering(NativeLowering):
    _name = "awesome_marl_strict_lowering"
    lowering_class = StrictLower


@register_pass(mutates_CFG=False, analysis_only=True)
class _CheckAssignments(AnalysisPass):
    _name = "awesome_marl_check_assignments"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for statement in block.body:
                if fault := _fault(statement, state.typemap):
                    raise TypingError(fault, loc=statement.loc)
        return False


class _HelperLibrary(JITCodeLibrary):
    """A helper's code, left for its rule to optimise and emit.

    Numba would do both again at every level of calls, which takes most of a compile.
    """

    def _optimize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # Keeps a copy for the callers.
        self._finalized = False
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"


class RuleCompiler(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.add_pass_after(_CheckAssignments, NopythonTypeInference)
        if not is_our_file(self.state.func_id.code.co_filename):
            pipeline.add_pass_after(_NegativePowers, ReconstructSSA)
            place = [stage for stage, _ in pipeline.passes].index(NativeLowering)
            pipeline.passes[place] = _StrictLowering, "lowering, with Python's checks"
        pipeline.finalize()
        return [pipeline]


class HelperCompiler(RuleCompiler):
    def define_pipelines(self) -> list[Any]:
        self.state.library = _HelperLibrary(self.state.targetctx.codegen(), "helper")
        return super().define_pipelines()


def _fault(statement: Any, typemap: Any) -> str | None:
    if isinstance(statement, ir.Assign) and _is_global_generator(typemap[statement.target.name]):
        return _GLOBAL_DRAW
    if isinstance(statement, ir.SetAttr | ir.SetItem | ir.StaticSetItem):
        target, value = typemap[statement.target.name], typemap[statement.value.name]
    elif isinstance(statement, ir.Assign) and getattr(statement.value, "op", "") == "inplace_binop":
        target, value = typemap[statement.value.lhs.name], typemap[statement.value.rhs.name]
    else:
        return None
    if isinstance(target, StateType):
        return _field_fault(target.field(statement.attr), value)
    if isinstance(target, types.Array) and _truncates(target, value):
        return not_whole("this array")
    return None


def _is_global_generator(kind: Any) -> bool:
    """Compiled code has global generators of its own, which no seed of ours reaches."""
    if isinstance(kind, types.Module):
        return kind.pymod in (random, np.random)
    function = kind.typing_key if isinstance(kind, types.Function) else None
    is_method = isinstance(getattr(function, "__self__", 0), random.Random | np.random.RandomState)
    return is_method or str(getattr(function, "__module__", "")).startswith("numpy.random")


def _field_fault(field: Slot, value: Any) -> str | None:
    name, held = f"me.{field.name}", type_of(field)
    if field.is_shared or not field.writable or field.kind in (GENERATOR, GROUP):
        return f"{name} cannot be assigned"
    if _truncates(held, value):
        return not_whole(name)
    if field.kind == ARRAY:
        fits = value in (held, held.copy(readonly=True))
        return None if fits else f"{name} is an array of {held.dtype}: write {name}[:] ="
    is_number = isinstance(value, types.Integer | types.Float | types.Boolean)
    return None if is_number else f"{name} holds one number, but is given {value}"


def _truncates(target: Any, value: Any) -> bool:
    held, given = getattr(target, "dtype", target), getattr(value, "dtype", value)
    return isinstance(held, types.Integer | types.Boolean) and isinstance(given, types.Float)
