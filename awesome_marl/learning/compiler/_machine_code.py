"""Compiles a function and its helpers with Numba, or loads what an earlier process compiled."""

import contextlib
import hashlib
import pickle
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import serialize
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.extending import register_jitable

from awesome_marl._errors import InputError, is_our_file
from awesome_marl.learning import _state
from awesome_marl.learning._choice import total
from awesome_marl.learning._state import Layout
from awesome_marl.learning.compiler import _cache, _lowering, _pipeline
from awesome_marl.learning.compiler._closure import Closure
from awesome_marl.learning.compiler._diagnosis import explain

# Read on import, so that it is the code that runs even if the files are upgraded meanwhile.
_OWN_SOURCE = hashlib.sha256(
    b"".join(
        path.read_bytes()
        for path in [Path(_state.__file__), *sorted(Path(__file__).parent.glob("*.py"))]
    )
).hexdigest()

_SHARED_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_RULE_OPTIONS = _SHARED_OPTIONS | {
    "boundscheck": True,
    "no_cpython_wrapper": True,
    "pipeline_class": _pipeline.RuleCompiler,
}
_LOOP_OPTIONS = _SHARED_OPTIONS | {"_nrt": False}
_HELPER_OPTIONS = {"no_cpython_wrapper": True, "pipeline_class": _pipeline.HelperCompiler}
_INLINED_SIZE = 2500
"""Helpers with less bytecode are always inlined, since passing an array takes many words."""

_helpers: dict[tuple[object, ...], object] = {}
_loaded: dict[str, CompileResult] = {}
"""Never emptied, since tables hold addresses in this code."""
_sources: list[Closure] = []
"""What was compiled here. A digest may know an object by its address, which must stay taken."""


def _probe(me: Any, actions: Any, reward: float) -> None:
    """A sound rule that uses each part of the compiler."""
    me.values += me.values * me.rng.random()
    me.values.flat[0] = me.count**-1 + total(me.values) + actions[0] // me.count


_PROBE = FunctionType(_probe.__code__.replace(co_filename="<probe>"), {"total": total})
_PROBE_LAYOUT = _state.State(
    {"values": np.zeros(1), "count": 0, "rng": np.random.default_rng(0)}
)._layout


class Job:
    """A function to compile: a rule for states of one `layout`, or else part of the loop."""

    def __init__(self, closure: Closure, layout: Layout | None, signature: str = "") -> None:
        self._closure, self._is_rule = closure, layout is not None
        self._arguments = signature if layout is None else _lowering.rule_arguments(layout)
        self._options = _RULE_OPTIONS if self._is_rule else _LOOP_OPTIONS
        libraries = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        settings = numba.config.BOUNDSCHECK, numba.config.OPT, numba.config.DEBUGINFO_DEFAULT
        machine = cpu_target.target_context.codegen().magic_tuple()
        made_of = closure.digest, self._arguments, _OWN_SOURCE, libraries, settings, machine
        self._key = hashlib.sha256(repr(made_of).encode()).hexdigest()[:32]

    def is_done(self) -> bool:
        return self._key in _loaded or _cache.read(self._key) is not None

    def address(self, announce: Callable[[], None]) -> int:
        result = self._result(announce)
        return result.library.get_pointer_to_function(result.fndesc.llvm_func_name)

    def function(self, announce: Callable[[], None]) -> Callable[..., Any]:
        return self._result(announce).entry_point

    def _result(self, announce: Callable[[], None]) -> CompileResult:
        with global_compiler_lock:
            if self._key not in _loaded and not self._load():
                announce()
                with _cache.turn_to_compile(self._key):
                    if not self._load():
                        self._compile()
        return _loaded[self._key]

    def _load(self) -> bool:
        if (content := _cache.read(self._key)) is None:
            return False
        if is_our_file(self._closure.code.co_filename):
            # Ours links only to Numba's runtime. A refresh would import all that Numba can compile.
            rtsys.initialize(cpu_target.target_context)
        else:
            cpu_target.target_context.refresh()
        try:
            parts = pickle.loads(content)
        except (ImportError, AttributeError):  # It names a user's class that is gone.
            return False
        _loaded[self._key] = CompileResult._rebuild(cpu_target.target_context, *parts)
        return True

    def _compile(self) -> None:
        _sources.append(self._closure)
        options = self._options | {"locals": dict(self._closure.declared.locals)}
        try:
            with warnings.catch_warnings(action="ignore", category=numba.NumbaWarning):
                function = numba.njit(**options)(self._closure.rebuilt(self._helper))
                function.compile(self._arguments)
        except Exception as error:  # Numba raises many kinds, assertions among them.
            if not self._is_rule or self._closure.code is _PROBE.__code__:
                raise
            # If this fails too, the fault is not the user's.
            Job(Closure(_PROBE), _PROBE_LAYOUT)._compile()
            raise InputError(explain(error, self._closure.code)) from error
        (result,) = function.overloads.values()
        if self._is_rule and result.signature.return_type != numba.none:
            raise InputError("it returns a value; a rule writes its next strategy into me.strategy")
        _loaded[self._key] = result
        for environment in result._find_referenced_environments():  # `print` needs a helper's.
            result.library.codegen.set_env(environment.env_name, environment)
        if not result.library.has_dynamic_globals and not result.lifted:
            with contextlib.suppress(pickle.PicklingError):
                _cache.write(self._key, serialize.dumps(result._reduce()))

    def _helper(self, helper: Closure) -> object:
        """Rules share their helpers, so that a process compiles each once."""
        if helper.function in _lowering.COMPILED_PRIMITIVES:
            return _lowering.COMPILED_PRIMITIVES[helper.function]
        key = helper.digest, helper.code.co_filename, helper.code.co_firstlineno, self._is_rule
        if key in _helpers:
            return _helpers[key]
        function, (signatures, variables) = helper.rebuilt(self._helper), helper.declared
        if signatures or variables:  # Numba converts values to these types, so they must be kept.
            options = self._options | {"no_cpython_wrapper": False, "locals": dict(variables)}
            _helpers[key] = numba.njit(list(signatures) or None, **options)(function)
        else:
            is_inlined = helper.size < _INLINED_SIZE or not self._is_rule
            options = self._options | _HELPER_OPTIONS | {"forceinline": is_inlined}
            _helpers[key] = register_jitable(**options)(function)
        return _helpers[key]
