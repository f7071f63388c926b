"""Users' policies in files or modules: `file.py:Class(option=value)`, `package.module:Class`."""

import functools
import hashlib
import importlib
import re
import sys
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from awesome_marl._errors import InputError, brief, describe_failure, suggest
from awesome_marl._specs import parse_spec

_PLUGIN = re.compile(r"(.+?\.py):(\w+\s*(?:\(.*)?)", re.DOTALL)
_MODULE = re.compile(r"(\w+(?:\.\w+)*):(\w+\s*(?:\(.*)?)", re.DOTALL)


class Plugin(NamedTuple):
    """It carries its source, so that it also runs on a machine without the file."""

    path: Path
    source: bytes
    name: str
    options: dict[str, Any]
    module: str = ""
    """If given, this is imported instead, and `path` is only the last folder to look in."""

    def imported(self) -> types.ModuleType:
        return _import(self.module, self.path) if self.module else _run(self.path, self.source)

    def load(self) -> Callable[..., Any]:
        names = vars(module := self.imported())
        if callable(found := getattr(module, self.name, None)):
            return found
        classes = [name for name, value in names.items() if isinstance(value, type)]
        hint = suggest(self.name, classes)
        raise InputError(f"{self.module or self.path} defines no class {self.name!r}. {hint}")


def read_plugin(spec: str) -> Plugin | None:
    """The plug-in that `spec` names, or None if it names no file or module."""
    spec = spec.strip()
    if spec.endswith(".py"):
        raise InputError(f"name the class too, as in {spec}:MyLearner")
    if (match := _MODULE.fullmatch(spec)) and not match[1].endswith(".py"):
        return Plugin(Path.cwd(), b"", *parse_spec(match[2]), module=match[1])
    match = _PLUGIN.fullmatch(spec)
    if not match or re.match(r"\w+\s*\(\s*\w+\s*=", spec):  # The latter is a name with options.
        return None
    path = Path(match[1]).expanduser().absolute()
    try:
        return Plugin(path, path.read_bytes(), *parse_spec(match[2]))
    except OSError as error:
        raise InputError(f"cannot read the policy {brief(spec)}: {error.strerror}") from None


def forget_plugins() -> None:
    """Have each file run again at its next use, since what it imports has changed."""
    _run.cache_clear()


@functools.cache
def _run(path: Path, source: bytes) -> types.ModuleType:
    module = types.ModuleType(f"awesome_marl_plugin_{hashlib.sha256(source).hexdigest()[:16]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # Dataclasses and pickle look classes up there.
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # Like a script, it may import its neighbours.
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"{path} failed to load: {describe_failure(error)}") from error
    return module


def _import(name: str, folder: Path) -> types.ModuleType:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))  # A console script does not look in the working folder.
    try:
        return importlib.import_module(name)
    except (Exception, SystemExit) as error:
        raise InputError(f"{name} failed to load: {describe_failure(error)}") from error
