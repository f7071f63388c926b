"""The package's errors, and helpers for wording them."""

import difflib
import functools
import importlib
import itertools
import os
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterable
from pathlib import Path
from types import ModuleType

PACKAGE = Path(__file__).parent
_BUILT_IN = ("built-in", "frozen")


class InputError(ValueError):
    """A game, file, option or action cannot be used. The message names the cause."""


class UnsupportedGameError(InputError):
    """A policy cannot play this game, or with these opponents. Tournaments skip the match."""


class SolverError(RuntimeError):
    """No equilibrium was found within the solver's step limits."""


class MatchError(RuntimeError):
    """A policy failed in a worker. The message is `describe_failure`'s."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the closest choices, or all of them."""
    choices = sorted(choices)
    lowered = {choice.lower(): choice for choice in choices}
    close = [lowered[match] for match in difflib.get_close_matches(word.lower(), lowered, 2, 0.65)]
    if close:
        return f"Did you mean {' or '.join(map(repr, close))}?"
    return f"Choose from: {', '.join(choices)}." if choices else "There are none."


def brief(value: object) -> str:
    """A repr that is short enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def printable(text: str) -> str:
    """Users' text on one line, without control characters."""
    return "".join(char if char.isprintable() else " " for char in text)


def describe_failure(error: BaseException) -> str:
    """An error in one line, with the place in a user's code that raised it."""
    if isinstance(error, InputError | SolverError | MatchError):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if is_users_file(frame.filename)]
    # An installed plug-in looks like a library: then it is the code that we called.
    called = [
        inner
        for outer, inner in itertools.pairwise(frames)
        if is_our_file(outer.filename)
        and "-packages" in inner.filename
        and not is_our_file(inner.filename)
    ]
    same = [frame for frame in frames if called and frame.filename == called[-1].filename]
    last = (own or same)[-1:]
    place = "".join(f" ({Path(frame.filename).name}, line {frame.lineno})" for frame in last)
    notes = "".join(f" {note}" for note in getattr(error, "__notes__", ()))
    return f"{type(error).__name__}: {error}{place}{notes}"


@functools.cache
def _standard_folders() -> list[str]:
    """Windows keeps the standard library's compiled modules apart from the rest."""
    loaded_from, compiled = Path(traceback.__file__).parent, Path(sys.base_exec_prefix, "DLLs")
    return [os.path.realpath(it) for it in (sysconfig.get_path("stdlib"), loaded_from, compiled)]


def _is_standard(path: Path) -> bool:
    """Links are followed, since Homebrew's Python names one folder and loads from another."""
    return any(map(Path(os.path.realpath(path.parent)).is_relative_to, _standard_folders()))


def is_users_file(name: str, is_standard: Callable[[Path], bool] = _is_standard) -> bool:
    """False for this package, the standard library, installed libraries and generated code."""
    path = Path(name)
    if name.startswith("<"):
        return name.startswith(("<ipython-input", "<stdin", "<python-input"))
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    is_compiled = path.suffix in (".pyx", ".pxd", ".pxi", ".c", ".cpp")
    is_ours = is_our_file(name)
    return not (is_installed or is_compiled or is_ours or name in _BUILT_IN or is_standard(path))


@functools.lru_cache(maxsize=1024)
def is_our_file(name: str) -> bool:
    return Path(name).is_relative_to(PACKAGE)


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs the {extra!r} extra ({error}); "
            f'in a clone of awesome-marl, run: pip install ".[{extra}]"'
        ) from error
