"""Making workers prove that they run the driver's code. A cluster's may outlive an edit."""

import functools
import importlib
import sys
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from pathlib import Path
from typing import TypeVar

from awesome_marl._errors import InputError
from awesome_marl.arena.tournament._backends import Backend
from awesome_marl.arena.tournament._entries import Entrant
from awesome_marl.arena.tournament._fingerprint import PACKAGE_CODE, Modules, code_of
from awesome_marl.seating._plugins import forget_plugins

T = TypeVar("T")

_one_task_at_a_time = threading.Lock()
"""A Dask worker's threads share its modules, and the global generators that plug-ins may use."""
_imported: list[Modules] = []
"""The code for which this worker last imported users' modules afresh."""


class SameCode:
    """A backend whose tasks raise `InputError`, and give no result, on a worker with other code."""

    def __init__(self, backend: Backend, entrants: Iterable[Entrant]) -> None:
        self._backend, self.has_room, self.close = backend, backend.has_room, backend.close
        self.courier = backend.courier
        self._modules = {name: code for entrant in entrants for name, code in entrant.modules}

    def submit(self, task: Callable[[], T]) -> Future[T]:
        return self._backend.submit(functools.partial(_run, task, PACKAGE_CODE, self._modules))


def _run(task: Callable[[], T], package: str, modules: Modules) -> T:
    if package != PACKAGE_CODE:
        raise InputError(
            "a worker's copy of awesome-marl differs from the driver's. Install the same one "
            "everywhere, and restart the workers and this program"
        )
    with _one_task_at_a_time:
        if _imported != [modules]:
            _forget(modules)
            _imported[:] = [modules]
        result = task()
        for name, code in modules.items():
            file = getattr(sys.modules.get(name), "__file__", None)
            if file and code_of(Path(file)) != code:
                _imported.clear()
                raise InputError(
                    f"a worker's module {name} ({file}) differs from the one that this run began "
                    "with, so its results were not stored. Give every worker the same file, and "
                    "run again"
                )
        return result


def _forget(modules: Modules) -> None:
    """Nothing tells which version of a file a module was once imported from."""
    for name in modules:
        if sys.modules.pop(name, None):
            # `from package import module` would otherwise find the old one.
            package, _, last = name.rpartition(".")
            if package in sys.modules:
                vars(sys.modules[package]).pop(last, None)
    forget_plugins()
    importlib.invalidate_caches()
