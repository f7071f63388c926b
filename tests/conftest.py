import os
from pathlib import Path

import pytest
from hypothesis import settings

# Derandomised, so that every run tries the same examples. No deadline: first calls compile.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def outside_games():
    """Other projects' game files, which cannot be shipped here. See docs/contributing.md."""
    folder = os.environ.get("AWESOME_MARL_OUTSIDE_GAMES")
    if not folder:
        pytest.skip("AWESOME_MARL_OUTSIDE_GAMES is not set")
    return Path(folder)
