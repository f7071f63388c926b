"""Other installations of Python, other versions of it, and other processors."""

import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from helpers import ROOT, run_cli

QUICKLY = ["--seeds", 1, "--rounds", 9, "--workers", 1, "--no-report"]


def printed_by(script, **options):
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, **options)
    assert run.returncode == 0, run.stderr
    return run.stdout.strip()


def store_setting(folder, name, value):
    with closing(sqlite3.connect(folder / "tournament.sqlite")) as store, store:
        store.execute("UPDATE settings SET value = ? WHERE name = ?", (json.dumps(value), name))


@pytest.fixture
def homebrew(tmp_path):
    """Options for a process whose Python names its home by a link, and loads from the real path."""
    if sys.platform == "win32":
        pytest.skip("making a link needs a privilege")
    (link := tmp_path / "opt").symlink_to(sys.base_prefix)
    (site := tmp_path / "site").mkdir()
    (site / "sitecustomize.py").write_text(
        "import sys, sysconfig\n"
        f"sys.base_prefix = sys.base_exec_prefix = {str(link)!r}\n"
        "sysconfig.get_config_vars().update(installed_base=sys.base_prefix)\n"
    )
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": f"{site}{os.pathsep}{ROOT}"}}
    named = printed_by("import sysconfig; print(sysconfig.get_path('stdlib'))", **options)
    assert named.startswith(str(link))
    return options


def test_homebrews_python_compiles_once_and_may_import_the_standard_library(tmp_path, homebrew):
    (tmp_path / "mine.py").write_text(
        "import math, random\n"
        "from awesome_marl import kit\n"
        "class Mine(kit.Learner):\n"
        "    def __init__(self, game, player, seed=None):\n"
        "        super().__init__(game, player, seed)\n"
        "        self.begin()\n"
        "    @staticmethod\n"
        "    def rule(me, actions, reward):\n"
        "        kit.play_purely(math.floor(1.5), me.strategy)\n"
    )
    line = ["tournament", "--games", "chicken", "--policies", "mine.py:Mine", "hedge", *QUICKLY]
    first, second = (run_cli(*line, "--out", out, **homebrew) for out in "ab")
    assert first.returncode == 0 and "plain Python" not in first.stderr
    assert (second.returncode, second.stderr) == (0, "")


def test_the_standard_library_is_known_wherever_it_lies(homebrew):
    script = (
        "import json, sys, sysconfig\n"
        "from awesome_marl._errors import is_users_file\n"
        "windows = sys.base_exec_prefix + '/DLLs/unicodedata.pyd'\n"
        "linked = sysconfig.get_path('stdlib') + '/random.py'\n"
        "print([*map(is_users_file, [json.__file__, linked, windows, 'random.py'])])"
    )
    assert printed_by(script, **homebrew) == "[False, False, False, True]"


def test_what_release_0_3_stored_under_homebrew_resumes(tmp_path, homebrew):
    """Its fingerprints took in the code of the standard modules that a plug-in imports."""
    source = (
        "import keyword\n"
        "class Mine:\n"
        "    def act(self, observation): return 0\n"
        "    def observe(self, observation, reward): pass\n"
    )
    (tmp_path / "mine.py").write_text(source)
    former = printed_by(
        "import ast, hashlib, keyword\n"
        "files = 'mine.py', keyword.__file__\n"
        "texts = [ast.unparse(ast.parse(open(it).read())) for it in files]\n"
        "print(hashlib.sha256(repr(texts).encode()).hexdigest())",
        **homebrew,
    )
    line = ["tournament", "--games", "chicken", "--policies", "mine.py:Mine", *QUICKLY]
    assert run_cli(*line, "--out", "a", **homebrew).returncode == 0
    store_setting(tmp_path / "a", "fingerprints", {"mine.py:Mine": former})
    assert "3 of them reused" in run_cli(*line, "--out", "a", **homebrew).stdout
    (tmp_path / "old.toml").write_text(
        f"games = ['chicken']\npolicies = [{{policy = 'mine.py:Mine', fingerprint = '{former}'}}]"
    )
    printed_by("import awesome_marl as am; am.read_config('old.toml')", **homebrew)
