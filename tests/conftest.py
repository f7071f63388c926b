import compileall
import functools
import os
from pathlib import Path

import pytest
from hypothesis import settings

# Derandomised, so that every run tries the same examples. No deadline: first calls compile.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

TESTS = Path(__file__).parent
QUICK = """
    games/test_count_game games/test_economic games/test_layouts games/test_stage_game
    games/test_surroundings envs/test_env envs/test_seated equilibria/test_enumeration
    evolution/ policies/test_updates policies/awesome/test_awesome policies/scripted/
    arena/test_measures arena/test_trace seating/test_registry seating/test_frozen
""".split()  # noqa: SIM905


def pytest_configure(config):
    """Make the hundreds of Pythons that the tests start cheaper. They inherit the environment."""
    if hasattr(config, "workerinput"):
        return
    # Under PYTHONDONTWRITEBYTECODE, each would parse the package again.
    compileall.compile_dir(TESTS.parent / "awesome_marl", quiet=2)
    # Idle BLAS threads spin, and the tests' matrices are too small to need them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    paths = os.environ.get("PYTHONPATH"), str(TESTS / "startup")
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.relative_to(TESTS).as_posix().startswith(tuple(QUICK)):
            item.add_marker("quick")


@pytest.fixture
def outside_games():
    """Other projects' game files, which cannot be shipped here. See docs/contributing.md."""
    folder = os.environ.get("AWESOME_MARL_OUTSIDE_GAMES")
    if not folder:
        pytest.skip("AWESOME_MARL_OUTSIDE_GAMES is not set")
    return Path(folder)


@pytest.fixture(scope="session")
def lasting_backend():
    """One backend for each number of workers, which only the end of all tests closes."""
    from awesome_marl.arena.tournament._backends import LocalBackend

    made = []

    class Lasting(LocalBackend):
        def __init__(self, workers):
            super().__init__(workers)
            made.append(self)

        def close(self):
            if not all(future.done() for future in filter(None, self._latest)):
                super().close()  # A task that was left behind must not hold up the next test.
                backend_for.cache_clear()

    yield (backend_for := functools.cache(Lasting))
    for backend in made:
        LocalBackend.close(backend)


@pytest.fixture
def warm_workers(lasting_backend, monkeypatch):
    """Tournaments share workers that stay up, as a cluster's do, and save a second each.

    It is not for a test of workers, or of what must be the same in a new process.
    """
    monkeypatch.setattr("awesome_marl.arena.tournament._run.LocalBackend", lasting_backend)
