"""Seeding the global generators that a user's policy may draw from, and putting them back."""

import contextlib
import importlib.util
import random
import sys
from collections.abc import Callable, Iterator
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

import numpy as np


@contextlib.contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """Python's, NumPy's, and PyTorch's if anyone has imported it or does so meanwhile."""
    legacy: Any = np.random
    with contextlib.ExitStack() as restore:
        restore.callback(legacy.set_state, legacy.get_state(legacy=False))
        legacy.seed(seed % 2**32)
        _seed_others(seed, restore)
        yield


@contextlib.contextmanager
def lent_to_globals(rng: np.random.Generator, only_numpy: bool) -> Iterator[None]:
    """NumPy's global draws come from `rng`, and Python's and PyTorch's follow from its state."""
    legacy: Any = np.random
    with contextlib.ExitStack() as restore:
        # Changing the bit generator discards the second of a pair of normal draws.
        if (state := legacy.get_state(legacy=False))["has_gauss"]:
            restore.callback(legacy.set_state, state)
        restore.callback(legacy.set_bit_generator, legacy.get_bit_generator())
        legacy.set_bit_generator(rng.bit_generator)
        if only_numpy:
            yield
            return
        _seed_others(rng.bit_generator.state["state"]["state"], restore)
        seeded = _states_of_others()
        yield
        if _states_of_others() != seeded:
            rng.random()  # Or they would get the same seed next time.


def global_states() -> list[object]:
    """They change whenever anyone draws from a global generator."""
    return [np.random.get_state(legacy=False), *_states_of_others()]  # noqa: NPY002


def _seed_others(seed: int, restore: contextlib.ExitStack) -> None:
    restore.callback(random.setstate, random.getstate())
    random.seed(seed)

    def seed_torch() -> None:
        for generator in _torch_generators():
            restore.callback(generator.set_state, generator.get_state())
            generator.manual_seed(seed % 2**63)

    if sys.modules.get("torch") is not None:
        seed_torch()
    else:
        sys.meta_path.insert(0, hook := _AfterImport("torch", seed_torch))
        restore.callback(sys.meta_path.remove, hook)


def _torch_generators() -> list[Any]:
    if (torch := sys.modules.get("torch")) is None:
        return []
    on_gpus = torch.cuda.default_generators if torch.cuda.is_initialized() else ()
    return [torch.default_generator, *on_gpus]


def _states_of_others() -> list[object]:
    return [random.getstate(), *(it.get_state().numpy().tobytes() for it in _torch_generators())]


class _AfterImport:
    def __init__(self, name: str, then: Callable[[], None]) -> None:
        self._name, self._then, self._is_looking = name, then, False

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name != self._name or self._is_looking:
            return None
        self._is_looking = True
        try:
            spec: Any = importlib.util.find_spec(name)
        finally:
            self._is_looking = False
        if spec is not None:
            execute = spec.loader.exec_module

            def execute_and_tell(module: ModuleType) -> None:
                vars(spec.loader).pop("exec_module", None)  # Another such hook may have done so.
                execute(module)
                self._then()

            spec.loader.exec_module = execute_and_tell
        return spec
