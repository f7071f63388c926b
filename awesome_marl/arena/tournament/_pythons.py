"""Noticing code from another version of Python, whose bytecode can crash this one."""

import dis
import pickle
import sys
from collections.abc import Iterable
from pathlib import Path
from types import CodeType
from typing import Any

from awesome_marl._errors import InputError

PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
"""Releases that share these two numbers share their bytecode."""


def is_this_python(version: str) -> bool:
    return version.split(".")[:2] == PYTHON.split(".")


def python_note(versions: Iterable[str]) -> str:
    """To follow "has changed", given the versions of Python that made a stored fingerprint."""
    other = next((it for it in versions if not is_this_python(it)), None)
    if other is None:
        return ""
    return f", or only seems to because it ran on Python {other} and this is {PYTHON}"


def unpickled(path: Path, python: str | None) -> Any:
    """`python` is the version that wrote the file, if that was recorded."""

    def checked_code(*parts: Any) -> CodeType:
        if not (is_this_python(python) if python else _may_be_ours(parts)):
            writer = f"Python {python}" if python else "another version of Python"
            raise InputError(
                f"it holds code from {writer}, and this is {PYTHON}. Use that version, or put "
                "the code in a file and name it as file.py:Class"
            )
        return CodeType(*parts)

    class Unpickler(pickle.Unpickler):
        def find_class(self, module: str, name: str) -> Any:
            found = super().find_class(module, name)
            if module.startswith("cloudpickle") and name == "_builtin_type":
                return lambda kind: checked_code if kind == "CodeType" else found(kind)
            return found

    with path.open("rb") as file:
        return Unpickler(file).load()


def _may_be_ours(parts: Iterable[Any]) -> bool:
    """Versions number their instructions differently, and all code has a RESUME."""
    used = set(next(it for it in parts if isinstance(it, bytes))[::2])
    return dis.opmap["RESUME"] in used and used <= set(dis.opmap.values())
