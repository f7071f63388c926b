"""What a report says of how its results came about."""

import contextlib
import functools
import inspect
import platform
from collections.abc import Mapping
from contextvars import ContextVar
from importlib import metadata
from typing import Any

from awesome_marl import __version__
from awesome_marl._errors import brief
from awesome_marl.arena.tournament._entries import Entrant
from awesome_marl.arena.tournament._frameworks import framework_versions
from awesome_marl.arena.tournament._pythons import python_note
from awesome_marl.seating._adapters import is_adapter
from awesome_marl.seating._registry import is_policy_object, resolve

command_line = ContextVar("command_line", default="")


def provenance(entrants: Mapping[str, Entrant], stored: Mapping[str, Any]) -> dict[str, Any]:
    """`stored` is the folder's settings so far. Versions and commands gather over its runs."""
    libraries = (f"{name} {metadata.version(name)}" for name in ("numpy", "numba", "scipy"))
    versions = [f"awesome-marl {__version__}", f"Python {platform.python_version()}", *libraries]
    versions += framework_versions(entrants.values())
    commands = [*stored.get("commands", []), command_line.get() or "awesome_marl.tournament(...)"]
    return {
        "options": {label: _resolved_options(entrant) for label, entrant in entrants.items()},
        "versions": list(dict.fromkeys([*stored.get("versions", []), *versions])),
        "commands": list(dict.fromkeys(commands)),
    }


def has_changed(stored: Mapping[str, Any]) -> str:
    """What to say of a policy whose fingerprint is not the stored one."""
    named = (it.partition(" ") for it in stored.get("versions", []))
    return "has changed" + python_note(version for name, _, version in named if name == "Python")


def _resolved_options(entrant: Entrant) -> str:
    source = entrant.unpacked()
    if is_policy_object(source):
        return f"a ready-made {type(source).__name__}"
    _, factory, given = resolve(source)
    if is_adapter(factory):
        plain = (bool, int, tuple)
        given = {k: v for k, v in factory.keywords.items() if isinstance(v, plain)}  # type: ignore[attr-defined]
        return ", ".join(f"{key}={brief(value)}" for key, value in given.items())
    defaults = {}
    with contextlib.suppress(ValueError, TypeError):
        parameters = inspect.signature(factory).parameters.values()
        defaults = {it.name: it.default for it in parameters if it.default is not it.empty}
    defaults.pop("seed", None)
    named = factory.func if isinstance(factory, functools.partial) else factory
    options = ", ".join(f"{key}={brief(value)}" for key, value in (defaults | given).items())
    return f"{getattr(named, '__name__', 'factory')}({options})"
