"""The built wheel, away from the checkout."""

import os
import subprocess
import sys
import zipfile

import pytest
from helpers import ROOT, run_cli

import awesome_marl as am

MATCH = ["play", "shapley", "awesome", "cycle", "--rounds", "2000", "--json"]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run(
        [sys.executable, "-m", "build", "-wn", "-o", folder, ROOT], check=True, capture_output=True
    )
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def test_the_wheel_holds_one_typed_package(site):
    assert sorted(path.name for path in site.iterdir()) == [
        "awesome_marl",
        f"awesome_marl-{am.__version__}.dist-info",
    ]
    assert (site / "awesome_marl/py.typed").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="sets the user's cache folder the Linux way")
@pytest.mark.parametrize("user_cache", [True, False])
def test_the_wheel_plays_the_same_from_a_folder_that_cannot_hold_a_cache(
    site, tmp_path, user_cache
):
    # A file in each cache folder's place blocks it even for root, who ignores permissions.
    for package in site.rglob("__init__.py"):
        (package.parent / "__pycache__").touch()
    cache = tmp_path / "cache"
    if not user_cache:
        cache.touch()
    env = os.environ | {
        "PYTHONPATH": str(site),
        "XDG_CACHE_HOME": str(cache),
        "NUMBA_CACHE_DIR": "",
    }
    assert run_cli(*MATCH, cwd=tmp_path, env=env).stdout == run_cli(*MATCH).stdout != ""
    assert bool(list(tmp_path.rglob("*.nbi"))) == user_cache


def test_every_public_name_loads_and_is_documented():
    manual = " ".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    for name in am.__all__:
        assert getattr(am, name).__doc__ and name in manual, name
