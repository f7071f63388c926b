"""How the rest of the package runs rules and the loop: compiled, or as plain Python.

Numba is imported only when something has to run.
"""

import contextlib
import functools
import sys
import warnings
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from types import FunctionType
from typing import Any, TypeVar, cast

from awesome_marl._errors import InputError, is_our_file, printable
from awesome_marl.learning._context import setting
from awesome_marl.learning._state import Layout, State, address_of
from awesome_marl.learning.compiler._closure import Closure
from awesome_marl.learning.compiler._primitives import python_rules

F = TypeVar("F", bound=Callable[..., Any])

_NO_MACHINE_CODE = -1
"""Stands for a rule's address. The loop takes 0 to mean an open seat."""

_interpreting = ContextVar("interpreting", default=False)
_listener: ContextVar[Callable[[str], None]] = ContextVar("listener", default=lambda news: None)
_is_compiler_broken = False


def interpreting() -> contextlib.AbstractContextManager[None]:
    """Policies that first play within this run as plain Python, for good."""
    return setting(_interpreting, True)


def announcing(listener: Callable[[str], None]) -> contextlib.AbstractContextManager[None]:
    """Within this, `listener` hears of each wait for machine code."""
    return setting(_listener, listener)


def say_compiling(news: str) -> None:
    print(f"awesome-marl: {printable(news)}", file=sys.stderr)


def announce(name: str) -> None:
    _listener.get()(f"compiling {name} (first use only)")


def announce_progress(name: str, done: int, total: int) -> None:
    _listener.get()(f"compiled {name} ({done} of {total})")


def is_interpreting() -> bool:
    import numba

    return bool(numba.config.DISABLE_JIT) or _interpreting.get() or _is_compiler_broken


class BoundRule:
    """A rule for one state. While this lives, the loop can run it as plain Python, and also by
    its `address` unless it `is_interpreted`."""

    def __init__(self, name: str, rule: Callable[..., None], state: State) -> None:
        _check_form(name, rule)
        self._call = python_rules[address_of(state._words)] = functools.partial(rule, state)
        self.address = _NO_MACHINE_CODE
        if not is_interpreting():
            with _falling_back():
                self.address = _address(name, rule, state._layout)
        self.is_interpreted = self.address == _NO_MACHINE_CODE


def is_compiled(name: str, rule: Callable[..., None], state: State) -> bool:
    """Whether the rule could run without a wait for the compiler."""
    _check_form(name, rule)
    return is_interpreting() or _job(rule, state._layout).is_done()


def machine_code(function: F, signature: str, *, interpreted: bool) -> F:
    """A part of the loop. Its machine code checks neither its arguments' types nor any bounds."""
    return function if interpreted else _compiled(function, signature)


@functools.cache
def _compiled(function: F, signature: str) -> F:
    with _falling_back():
        from awesome_marl.learning.compiler._machine_code import Job

        job = Job(Closure(function), None, signature)
        return cast(F, job.function(lambda: announce("the match loop")))
    return function


def _check_form(name: str, rule: Callable[..., None]) -> None:
    function = getattr(rule, "py_func", rule)
    if not isinstance(function, FunctionType):
        raise InputError(f"{name} needs a static method rule(me, actions, reward)")
    if function.__code__.co_argcount + function.__code__.co_kwonlyargcount != 3:
        raise InputError(f"the rule of {name} must take (me, actions, reward), and no self")


def _address(name: str, rule: Callable[..., None], layout: Layout) -> int:
    """A user's rule is read afresh every time. So no edit is missed, and no rule is kept alive."""
    is_ours = is_our_file(getattr(rule, "py_func", rule).__code__.co_filename)
    try:
        return (_built_in_job if is_ours else _job)(rule, layout).address(lambda: announce(name))
    except InputError as error:
        raise InputError(f"the rule of {name} does not compile: {error}") from error


def _job(rule: Callable[..., None], layout: Layout) -> Any:
    from awesome_marl.learning.compiler._machine_code import Job

    closure = Closure(rule)
    return Job(closure, _unguarded(layout) if is_our_file(closure.code.co_filename) else layout)


def _unguarded(layout: Layout) -> Layout:
    """No built-in writes to a shared table, so one compile can serve every kind of game."""
    return tuple(it._replace(is_shared=False, members=_unguarded(it.members)) for it in layout)


_built_in_job = functools.cache(_job)


@contextlib.contextmanager
def _falling_back() -> Iterator[None]:
    """The compiler uses private parts of Numba. Any fault but the user's means they changed."""
    global _is_compiler_broken
    try:
        yield
    except (InputError, MemoryError, OSError):
        raise
    except Exception as error:
        import numba

        if not _is_compiler_broken:
            cause = str(error).strip().partition("\n")[0]
            warnings.warn(
                f"Numba {numba.__version__} does not work with this release of awesome-marl "
                f"({type(error).__name__}: {cause}). Learners will play as plain Python, which "
                "gives the same results far more slowly. Install an older Numba, or "
                "upgrade awesome-marl",
                stacklevel=2,
            )
        _is_compiler_broken = True
