"""Digests of what a policy is made of, so that results are not reused once it has changed.

Users' own code and data count. Installed libraries count by name alone.
"""

import ast
import contextlib
import copyreg
import dis
import functools
import hashlib
import importlib.util
import random
import sys
import sysconfig
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from awesome_marl._errors import PACKAGE, is_users_file
from awesome_marl._stored._homes import FINGERPRINTED_AS
from awesome_marl._stored._migrations import as_fingerprinted
from awesome_marl.learning._policy_base import SeatedPolicy
from awesome_marl.seating.text._policy import Retries

_INCIDENTAL = {
    "__dict__",
    "__weakref__",
    "__doc__",
    "__firstlineno__",
    "__slotnames__",
    "_abc_impl",
}
_ANNOTATING = {"__annotate_func__", "__annotations_cache__", "__classdictcell__"}
"""From Python 3.14, these come and go as a class is inspected or pickled."""
_SEEDING = ("_seed", "_lacks_a_seed")
_VERSIONS = (3, 2)
"""Of the pickled states that stored fingerprints took in. New ones keep to the first."""

Modules = dict[str, str]
"""The `code_of` each of a user's modules, by name."""

# Read on import, so that it is the code that runs even if the files are upgraded meanwhile.
PACKAGE_CODE = hashlib.sha256(
    b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in sorted(PACKAGE.rglob("*.py")))
).hexdigest()


def package_digest() -> str:
    return hashlib.sha256((PACKAGE_CODE + np.__version__).encode()).hexdigest()


class _Fingerprint(str):
    former: Callable[[int], str]
    """What earlier releases made of the same thing. It can take seconds, so it waits."""

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


def fingerprint_of_module(module: ModuleType, modules: Modules) -> str:
    """Covers its file and the user's modules that it imports, at any depth, but no comments.
    Adds them all to `modules`."""
    fingerprint = _Fingerprint(_Walk(modules).digest_of_files(module))
    fingerprint.former = lambda version: _FormerWalk({}, version).digest_of_files(module)
    return fingerprint


def fingerprint_of_object(source: object, modules: Modules) -> str:
    fingerprint = _Fingerprint(_Walk(modules).digest(source))
    fingerprint.former = lambda version: _FormerWalk({}, version).digest(source)
    return fingerprint


def digest_of_contents(source: object, with_generators: bool) -> str:
    """It changes with any data that the source holds or that its code names. It is never stored."""
    return _ContentsWalk(with_generators).digest(source)


def is_unchanged(fingerprint: str | None, stored: object) -> bool:
    """Whether a fingerprint is of the same thing as one that any release stored."""
    return fingerprint == stored or (
        isinstance(fingerprint, _Fingerprint)
        and any(fingerprint.former(it) == stored for it in _VERSIONS)
    )


def code_of(path: Path) -> str:
    """A digest of the file as it is now, without its comments."""
    try:
        return _code_in(path.read_bytes())
    except (OSError, SyntaxError, ValueError):
        return ""


@functools.lru_cache(maxsize=1024)
def _code_in(source: bytes) -> str:
    return hashlib.sha256(ast.unparse(ast.parse(source)).encode()).hexdigest()


def _file_of(name: str) -> str:
    spec: Any = importlib.util.find_spec(name)
    return spec.origin or next(iter(spec.submodule_search_locations))


def _imported_names(tree: ast.AST, package: str) -> Iterator[str]:
    for node in ast.walk(tree):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and (package or not node.level):
            with contextlib.suppress(ImportError):
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                names = [f"{base}.{alias.name}" for alias in node.names]
        for parts in (name.split(".") for name in names):
            yield from (".".join(parts[:end]) for end in range(1, len(parts) + 1))


class _Walk:
    """Follows what pickling would, but leaves out addresses, line numbers and the order of sets."""

    def __init__(self, modules: Modules, version: int = _VERSIONS[0]) -> None:
        self._modules, self._version = modules, version
        self._seen: dict[int, tuple[object, str]] = {}

    def digest(self, value: Any) -> str:
        if isinstance(value, int | float | complex | str | bytes | None):
            return repr(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "cycle"
            parts = "|".join(map(self.digest, self._parts(value)))
            self._seen[id(value)] = (
                value,
                hashlib.sha256(parts.encode(errors="replace")).hexdigest(),
            )
        return self._seen[id(value)][1]

    def digest_of_files(self, module: ModuleType) -> str:
        found: dict[Path, tuple[str, str]] = {}
        name = module.__name__ if module.__spec__ else ""
        self._read_with_imports(Path(module.__file__ or ""), name, module.__package__ or "", found)
        for path, (name, _) in found.items():
            if name not in ("", "__main__") and not path.is_relative_to(PACKAGE):
                self._modules[name] = code_of(path)
        return hashlib.sha256(repr([text for _, text in found.values()]).encode()).hexdigest()

    def _read_with_imports(
        self, path: Path, name: str, package: str, found: dict[Path, tuple[str, str]]
    ) -> None:
        if path in found:
            return
        try:
            tree = ast.parse(path.read_bytes())
        except (OSError, SyntaxError, ValueError):
            found[path] = name, ""  # Its matches will say what is wrong.
            return
        found[path] = name, ast.unparse(tree)
        for imported in _imported_names(tree, package):
            with contextlib.suppress(Exception):  # Finding a submodule runs its package.
                top = imported.partition(".")[0]
                if top == package.partition(".")[0] or self._is_users(_file_of(top)):
                    spec: Any = importlib.util.find_spec(imported)
                    if spec.origin.endswith(".py"):
                        self._read_with_imports(Path(spec.origin), imported, spec.parent, found)

    def _is_users(self, file: str) -> bool:
        return is_users_file(file)

    def _parts(self, value: Any) -> list[Any]:
        if isinstance(value, ModuleType):
            file = getattr(value, "__file__", None)
            if file and self._is_users(file):
                return [self.digest_of_files(value)]
            return [FINGERPRINTED_AS.get(value.__name__, value.__name__)]
        if isinstance(value, type | FunctionType):
            return self._definition(value)
        if isinstance(value, CodeType):
            return [value.co_code, value.co_consts, value.co_names]
        if isinstance(value, staticmethod | classmethod):
            return [value.__func__]
        if isinstance(value, property):
            return [value.fget, value.fset]
        if isinstance(value, functools.cached_property):
            return [value.func]
        if isinstance(value, set | frozenset):
            return sorted(map(self.digest, value))
        if isinstance(value, Mapping):
            return [part for item in value.items() for part in item]
        if isinstance(value, list | tuple):
            return list(value)
        if (torch := sys.modules.get("torch")) and torch.is_tensor(value):
            return [value.detach().cpu().double().numpy()]
        if torch and isinstance(value, torch.nn.Module):  # Without its optimiser's state.
            plain = {k: v for k, v in vars(value).items() if isinstance(v, int | float | str)}
            return [type(value), plain, value.state_dict(), [*value.children()]]
        if isinstance(value, np.ndarray) and value.dtype != object:
            return [str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest()]
        if isinstance(value, np.random.Generator):
            return ["generator"]  # Often unseeded, and so new in every process.
        if isinstance(value, SeatedPolicy):  # Each match gives it a seed.
            state = as_fingerprinted(value, self._version)
            return [type(value), {k: v for k, v in sorted(state.items()) if k not in _SEEDING}]
        if isinstance(value, Retries):
            return []
        if hasattr(value, "py_func"):
            return [value.py_func]
        return self._reduced(value)

    def _definition(self, value: Any) -> list[Any]:
        module = sys.modules.get(value.__module__)
        if self._goes_by_name(value, module):
            return [value.__qualname__, module]
        if isinstance(value, type):
            members = {k: v for k, v in sorted(vars(value).items()) if k not in _INCIDENTAL}
            return [value.__name__, value.__bases__, self._lasting(members)]
        used = {name: value.__globals__.get(name) for name in sorted(_names_in(value.__code__))}
        cells = [_held(cell) for cell in value.__closure__ or ()]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, used, cells]

    def _goes_by_name(self, value: Any, module: ModuleType | None) -> bool:
        """Whether workers import it afresh."""
        named: Any = functools.reduce(
            lambda owner, name: getattr(owner, name, None), value.__qualname__.split("."), module
        )
        return id(named) == id(value) and value.__module__ != "__main__"

    def _lasting(self, members: dict[str, Any]) -> dict[str, Any]:
        if not members.get("__annotations__"):  # Before Python 3.14, reading them adds them.
            members.pop("__annotations__", None)
        if names := members.get("__static_attributes__"):  # Python 3.13.0 gives them in any order.
            members["__static_attributes__"] = sorted(names)
        return {name: member for name, member in members.items() if name not in _ANNOTATING}

    def _reduced(self, value: Any) -> list[Any]:
        try:
            reducer = copyreg.dispatch_table.get(type(value))
            parts = reducer(value) if reducer else value.__reduce_ex__(4)
        except Exception:  # Any object's own pickling code may run.
            return [type(value)]
        if isinstance(parts, str):
            return [parts]
        return [list(part) if isinstance(part, Iterator) else part for part in parts]


class _FormerWalk(_Walk):
    """Release 0.3's, which also took in things that are no part of a policy."""

    def _is_users(self, file: str) -> bool:
        return is_users_file(file, lambda path: path.is_relative_to(sysconfig.get_path("stdlib")))

    def _lasting(self, members: dict[str, Any]) -> dict[str, Any]:
        return members


class _ContentsWalk(_Walk):
    """It looks into a user's functions, classes and modules as they now are in memory."""

    def __init__(self, with_generators: bool) -> None:
        super().__init__({})
        self._with_generators = with_generators

    def _goes_by_name(self, value: Any, module: ModuleType | None) -> bool:
        is_users = value.__module__ == "__main__" or self._holds_users_code(module)
        return not is_users and super()._goes_by_name(value, module)

    def _parts(self, value: Any) -> list[Any]:
        if isinstance(value, np.random.Generator | np.random.RandomState | random.Random):
            return self._reduced(value) if self._with_generators else []
        if isinstance(value, ModuleType) and self._holds_users_code(value):
            return [it for name, it in vars(value).items() if not name.startswith("__")]
        if isinstance(value, FunctionType):
            return [*self._definition(value), vars(value)]
        return super()._parts(value)

    def _holds_users_code(self, module: ModuleType | None) -> bool:
        return self._is_users(getattr(module, "__file__", None) or "built-in")


def _names_in(code: CodeType) -> set[str]:
    nested = (_names_in(it) for it in code.co_consts if isinstance(it, CodeType))
    return {op.argval for op in dis.get_instructions(code) if op.opname == "LOAD_GLOBAL"}.union(
        *nested
    )


def _held(cell: Any) -> object:
    with contextlib.suppress(ValueError):
        return cell.cell_contents
    return None
