"""Teaches Numba to read and write a `State`, and to run the primitives."""

import hashlib
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, models, register_model

from awesome_marl.learning import _state
from awesome_marl.learning._state import RESHAPED, Layout, Slot
from awesome_marl.learning.compiler import _primitives

_WORD = ir.IntType(64)
_SOURCE_MEMBERS = ("state", "fnptr_next_uint64", "fnptr_next_uint32", "fnptr_next_double")
"""The first members of NumPy's `bitgen_t`, by Numba's names for them."""


class StateType(types.Type):
    """A pointer to a state's words."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        super().__init__(f"State_{hashlib.sha256(repr(layout).encode()).hexdigest()[:16]}")

    def field(self, name: str) -> Slot:
        for field in self.layout:
            if field.name == name:
                return field
        raise numba.TypingError(_state.no_field(name, self.layout))


def rule_arguments(layout: Layout) -> tuple[Any, ...]:
    return StateType(layout), types.Array(types.int64, 1, "C", readonly=True), types.float64


def type_of(field: Slot) -> Any:
    if field.kind == _state.ARRAY:
        element = numba.from_dtype(np.dtype(field.dtype))
        return types.Array(element, field.ndim, "C", readonly=field.is_shared or not field.writable)
    if field.kind == _state.GROUP:
        return StateType(field.members)
    if field.kind == _state.GENERATOR:
        return types.NumPyRandomGeneratorType("NumPyRandomGeneratorType")
    return {_state.INTEGER: types.int64, _state.FLOAT: types.float64}.get(field.kind, types.boolean)


@register_model(StateType)
class _StateModel(models.PrimitiveModel):
    def __init__(self, manager: Any, state_type: StateType) -> None:
        super().__init__(manager, state_type, _WORD.as_pointer())


@infer_getattr
class _StateAttributes(AttributeTemplate):
    key = StateType

    def generic_resolve(self, state_type: StateType, name: str) -> Any:
        return type_of(state_type.field(name))


@lower_getattr_generic(StateType)
def _get(context: Any, builder: Any, state_type: StateType, words: Any, name: str) -> Any:
    field = state_type.field(name)
    start, numba_type = builder.gep(words, [_WORD(field.word)], inbounds=True), type_of(field)
    if field.kind == _state.GROUP:
        return start
    if field.kind == _state.ARRAY:
        address, *shape = (_fixed_word(builder, start, word) for word in range(1 + field.ndim))
        return _array(context, builder, numba_type, address, shape)
    if field.kind == _state.GENERATOR:
        return _generator(context, builder, numba_type, _fixed_word(builder, start, 0))
    if field.kind == _state.FLOAT:
        return builder.load(builder.bitcast(start, ir.DoubleType().as_pointer()))
    return context.cast(builder, builder.load(start), types.int64, numba_type)


@lower_setattr_generic(StateType)
def _set(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    (state_type, value_type), (words, value) = signature.args, values
    field = state_type.field(name)
    start = builder.gep(words, [_WORD(field.word)], inbounds=True)
    if field.kind == _state.ARRAY:
        target = _get(context, builder, state_type, words, name)
        _copy(context, builder, value_type, target, value)
    elif field.kind == _state.FLOAT:
        builder.store(value, builder.bitcast(start, value.type.as_pointer()))
    else:
        builder.store(context.cast(builder, value, value_type, types.int64), start)


def _fixed_word(builder: Any, start: Any, word: int) -> Any:
    """No rule can change it, and saying so lets LLVM move the load out of loops."""
    loaded = builder.load(builder.gep(start, [_WORD(word)], inbounds=True))
    loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
    return loaded


def _array(context: Any, builder: Any, array_type: Any, address: Any, shape: list[Any]) -> Any:
    array = context.make_array(array_type)(context, builder)
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(array_type.dtype)))]
    for size in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], size))
    data = builder.inttoptr(address, array.data.type)
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None
    )
    return array._getvalue()


def _copy(context: Any, builder: Any, array_type: Any, *values: Any) -> None:
    target, source = (context.make_array(array_type)(context, builder, value) for value in values)
    for sizes in zip(
        *(cgutils.unpack_tuple(builder, a.shape) for a in (target, source)), strict=True
    ):
        with cgutils.if_unlikely(builder, builder.icmp_signed("!=", *sizes)):
            context.call_conv.return_user_exc(builder, ValueError, (RESHAPED,))
    cgutils.raw_memmove(builder, target.data, source.data, target.nitems, target.itemsize)


def _generator(context: Any, builder: Any, generator_type: Any, address: Any) -> Any:
    source = builder.inttoptr(address, _WORD.as_pointer())
    bits_type = types.NumPyRandomBitGeneratorType("bit_generator")
    bits = cgutils.create_struct_proxy(bits_type)(context, builder)
    for word, member in enumerate(_SOURCE_MEMBERS):
        setattr(bits, member, _fixed_word(builder, source, word))
    generator = cgutils.create_struct_proxy(generator_type)(context, builder)
    generator.bit_generator = bits._getvalue()
    return generator._getvalue()


def _vector_at(element: Any) -> Any:
    @intrinsic
    def vector_at(_: Any, address: Any, size: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return _array(context, builder, signature.return_type, values[0], [values[1]])

        return element[::1](types.int64, types.int64), generate

    return vector_at


_floats_at, _words_at = _vector_at(types.float64), _vector_at(types.int64)


@intrinsic
def _next_uniform(_: Any, source: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        members = builder.inttoptr(values[0], _WORD.as_pointer())
        function = ir.FunctionType(ir.DoubleType(), [_WORD]).as_pointer()
        address = _fixed_word(builder, members, _SOURCE_MEMBERS.index("fnptr_next_double"))
        return builder.call(builder.inttoptr(address, function), [_fixed_word(builder, members, 0)])

    return types.float64(types.int64), generate


@intrinsic
def _prefetch(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        hints = [ir.IntType(32)(it) for it in (0, 2, 1)]  # Read data, into the second cache.
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *(it.type for it in hints)])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [builder.inttoptr(values[0], cgutils.voidptr_t), *hints])
        return context.get_dummy_value()

    return types.none(types.int64), generate


@intrinsic
def _call_rule(_: Any, rule: Any, state: Any, actions: Any, reward: Any) -> Any:
    """Every state is a pointer, so all rules share one signature at the machine's level."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention, arguments = context.call_conv, rule_arguments(())
        pointer = convention.get_function_type(types.none, arguments).as_pointer()
        given = builder.inttoptr(values[1], _WORD.as_pointer()), *values[2:]
        status, _ = convention.call_function(
            builder, builder.inttoptr(values[0], pointer), types.none, arguments, given
        )
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return context.get_dummy_value()

    return types.none(types.int64, types.int64, types.int64[::1], types.float64), generate


COMPILED_PRIMITIVES: dict[object, object] = {
    _primitives.floats_at: _floats_at,
    _primitives.words_at: _words_at,
    _primitives.next_uniform: _next_uniform,
    _primitives.prefetch: _prefetch,
    _primitives.call_rule: _call_rule,
}
