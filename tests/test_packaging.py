"""The built wheel, away from the checkout."""

import dataclasses
import doctest
import inspect
import operator
import os
import re
import subprocess
import sys
import zipfile
from typing import Any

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
    assert bool(list(tmp_path.rglob("*.rule"))) == user_cache


PUBLIC = [*am.__all__, *(f"kit.{name}" for name in am.kit.__all__)]


def test_every_public_function_and_class_is_in_the_reference():
    pages = " ".join(page.read_text() for page in (ROOT / "docs/api").glob("*.md"))
    listed = [
        operator.attrgetter(name)(am) for name in re.findall(r":: awesome_marl.([\w.]+)", pages)
    ]
    for name in PUBLIC:
        item = operator.attrgetter(name)(am)
        assert item in listed or not (inspect.isfunction(item) or inspect.isclass(item)), name


@pytest.mark.parametrize("name", PUBLIC)
def test_docstrings_describe_every_parameter(name):
    item = operator.attrgetter(name)(am)
    items = [item] if inspect.isfunction(item) else []
    if inspect.isclass(item):
        is_result = dataclasses.is_dataclass(item) or hasattr(item, "_fields")
        items += [] if is_result or issubclass(item, Exception) or item is am.Policy else [item]
        if not name.endswith("Wrapper"):  # Their methods are PettingZoo's.
            members = inspect.getmembers(item, inspect.isfunction)
            items += [method for called, method in members if not called.startswith("_")]
    for item in items:
        section = (inspect.getdoc(item) or "").partition("Parameters\n---")[2]
        headings = re.findall(r"^\**(\w[\w, ]*?)(?: : .*)?$", section, re.MULTILINE)
        described = {"self", *", ".join(headings).split(", ")}
        assert set(inspect.signature(item).parameters) - described == set(), item


def test_the_citation_names_this_release():
    assert f"\nversion: {am.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_public_signatures_have_real_types():
    for name in am.__all__:
        if inspect.isfunction(item := getattr(am, name)) or hasattr(item, "about"):
            signature = inspect.signature(item)
            named = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
            assert Any not in [signature.return_annotation, *(p.annotation for p in named)], name


def test_a_users_program_type_checks(tmp_path):
    api = pytest.importorskip("mypy.api")
    program = tmp_path / "program.py"
    program.write_text(
        "import awesome_marl as am\n"
        "learner = am.make_policy(am.QLearning, [[[1, 0]], [[0, 1]]], 0)\n"
        "print(learner.q_values.max())\n"
        "am.play('chicken', [learner, 'nash'], rounds=1e5)\n"
        "am.tournament(['chicken'], {'a': am.Nash}, out='x', rounds=1e5)\n"
        "am.play('chicken', [3, 'nash'])\n"
    )
    settings = ["--config-file", ROOT / "pyproject.toml", "--cache-dir", ROOT / ".mypy_cache"]
    printed = api.run(list(map(str, [*settings, ROOT / "awesome_marl", program])))[0]
    assert re.findall(r"program.py:(\d+): error", printed) == ["6"]


FUNCTIONS = [name for name in am.__all__ if inspect.isfunction(getattr(am, name))]
NEEDS = {
    "from_sb3": "stable_baselines3",
    "sb3_vec_env": "stable_baselines3",
    "from_openspiel": "pyspiel",
    "roshambo_scores": "pyspiel",
}


@pytest.mark.parametrize("name", [*FUNCTIONS, "BatchedEnv", "kit.Learner"])
def test_the_examples_in_docstrings_run(name, tmp_path, monkeypatch):
    item = operator.attrgetter(name)(am)
    pytest.importorskip(NEEDS.get(name, "numpy"))
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(
        item.__doc__, {"am": am, "kit": am.kit}, name, None, 0
    )
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed
