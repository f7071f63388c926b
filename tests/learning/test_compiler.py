"""Machine code is never out of date, is made once, and can be done without."""

import errno
import gc
import io
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import weakref
from pathlib import Path
from types import SimpleNamespace

import cloudpickle
import pytest
from helpers import COMMAND, ROOT, SMALL_NETWORKS, run_cli

import awesome_marl as am
from awesome_marl import kit
from awesome_marl.learning.compiler import _cache
from awesome_marl.seating import POLICIES

PLUGIN = """
from awesome_marl import kit
import neighbour

class Mine(kit.Learner):
    def __init__(self, game, player, seed=None):
        super().__init__(game, player, seed)
        self.begin()

    @staticmethod
    def rule(me, actions, reward):
        kit.play_purely(neighbour.choose(), me.strategy)
"""


@pytest.fixture
def cold(tmp_path):
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    return {"cwd": tmp_path, "env": env}


def final_strategy(policy, game="shapley", **options):
    run = run_cli("play", game, policy, policy, "--rounds", 9, "--json", **options)
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)["final_strategies"][0], "compiling" in run.stderr


def test_changes_are_compiled_and_nothing_else_is(tmp_path, cold):
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "awesome_marl", tmp_path / "awesome_marl", ignore=ignored)
    (tmp_path / "mine.py").write_text(PLUGIN)
    neighbour = tmp_path / "neighbour.py"
    neighbour.write_text("ACTION = 1\ndef choose(): return ACTION")
    assert final_strategy("mine.py:Mine", **cold) == ([0, 1, 0], True)
    assert final_strategy("mine.py:Mine", "chicken", **cold) == ([0, 1], False)

    neighbour.write_text("ACTION = 2\ndef choose(): return ACTION")
    assert final_strategy("mine.py:Mine", **cold) == ([0, 0, 1], True)

    shared = tmp_path / "awesome_marl/learning/_choice.py"  # As an upgrade would.
    shared.write_text(shared.read_text().replace("candidate == action", "candidate == action - 2"))
    assert final_strategy("mine.py:Mine", **cold) == ([1, 0, 0], True)

    for stored in tmp_path.rglob("*.rule"):
        stored.write_bytes(stored.read_bytes()[:-100])
    assert final_strategy("mine.py:Mine", **cold) == ([1, 0, 0], True)


def test_a_helper_or_constant_redefined_in_a_notebook_takes_effect(capsys):
    cell = {"__name__": "__main__"}
    exec("import numpy as np\nPICKS = np.array([1])\ndef choose(): return PICKS[0]", cell)
    exec(PLUGIN.replace("import neighbour", "").replace("neighbour.", ""), cell)

    def action():
        return am.play("shapley", [cell["Mine"], "uniform"], 2).final_strategies[0].argmax()

    assert action() == 1
    cell["PICKS"][0] = 2
    assert action() == 2
    exec("def choose():\n print('chosen')\n return 0", cell)
    assert action() == 0 and capsys.readouterr().out == "chosen\n" * 2


def notebook(*cells):
    names = {"__name__": "__main__"}
    plugin = PLUGIN.replace("import neighbour", "").replace("neighbour.", "")
    for cell in ("import enum\nimport numpy as np", plugin, *cells):
        exec(cell, names)
    return names


def action_of(names):
    return am.play("shapley", [names["Mine"], "uniform"], 2).final_strategies[0].argmax()


ALIASED = "class Move(enum.IntEnum):\n ONE = 1\n TWO = 2\n BEST = {}\n"


@pytest.mark.parametrize(
    ("first", "edit"),
    [
        ("PICKS = (np.array([1]), 0)\ndef choose(): return PICKS[0][0]", "PICKS[0][0] = 2"),
        ("PICKS = np.array([1])\ndef choose(picks=PICKS): return picks[0]", "PICKS[0] = 2"),
        ("def choose(pick=1): return pick", "choose.__defaults__ = (2,)"),
        (ALIASED.format(1) + "def choose(): return Move.BEST.value", ALIASED.format(2)),
    ],
    ids=["tuple", "default", "new default", "alias"],
)
def test_no_edit_leaves_stale_code(first, edit):
    names = notebook(first)
    assert action_of(names) == 1
    exec(edit, names)
    assert action_of(names) == 2


def test_a_missing_name_is_found_once_it_is_defined():
    names = notebook("def choose(): return int(math.sqrt(4))")
    with pytest.raises(am.InputError, match="'math' is not defined"):
        action_of(names)
    exec("import math", names)
    assert action_of(names) == 2


def test_a_users_module_may_have_a_standard_name(tmp_path, cold):
    (tmp_path / "mine.py").write_text(PLUGIN.replace("neighbour", "profile"))
    for action, strategy in [(1, [0, 1, 0]), (2, [0, 0, 1])]:
        (tmp_path / "profile.py").write_text(f"def choose(): return {action}")
        assert final_strategy("mine.py:Mine", **cold)[0] == strategy


def test_a_rule_that_is_no_longer_used_is_freed():
    sent = cloudpickle.dumps(notebook("BIG = np.ones(9, int)\ndef choose(): return BIG[0]")["Mine"])
    rules = []
    for _ in range(4):  # As a worker does for each match.
        made = cloudpickle.loads(sent)
        assert action_of({"Mine": made}) == 1
        rules.append(weakref.ref(made.rule))
    del made
    gc.collect()
    assert [rule() is None for rule in rules[1:]] == [True] * 3


def test_a_second_process_compiles_no_built_in():
    for name in POLICIES:
        am.play("chicken", [name, name], 20, route="compiled")
    script = (
        "import sys, awesome_marl as am\n"
        "from awesome_marl.learning.compiler._binding import announcing\n"
        "with announcing(print):\n"
        f"  for name in {list(POLICIES)}: am.play('chicken', [name, name], 20, route='compiled')\n"
        "assert 'numba.np.polynomial' not in sys.modules, 'it readied the compiler'"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (run.returncode, run.stdout) == (0, ""), run.stderr


@pytest.mark.parametrize(
    "change",
    [
        "del numba.core.compiler.CompileResult._reduce",
        "del numba.core.codegen.JITCodeLibrary.get_pointer_to_function",
        "del numba.core.untyped_passes.ReconstructSSA",
        "del numba.core.cgutils.raw_memmove",
    ],
)
def test_a_changed_numba_falls_back_to_python_with_a_warning(change, cold):
    match = "am.play('shapley', ['hedge', 'cycle'], 99).joint_counts.tolist()"
    script = f"import numba, awesome_marl as am\n{change}\nprint({match})"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, **cold)
    assert run.stdout == f"{eval(match)}\n" and run.stderr.count("as plain Python") == 1


def test_processes_that_start_together_compile_once_and_agree(tmp_path, cold):
    script = (
        "from awesome_marl.learning.compiler._machine_code import Job\n"
        "original = Job._compile\n"
        "Job._compile = lambda job: (open('compiled', 'a').write(job._key + ' '), original(job))\n"
        "import awesome_marl as am\n"
        "print(am.play('shapley', ['exp3', 'cycle'], 999).joint_counts.tolist())"
    )
    options = cold | {"stdout": subprocess.PIPE, "text": True}
    started = [subprocess.Popen([sys.executable, "-c", script], **options) for _ in range(3)]
    printed = {process.communicate()[0].strip() for process in started}
    assert printed == {str(am.play("shapley", ["exp3", "cycle"], 999).joint_counts.tolist())}
    compiled = (tmp_path / "compiled").read_text().split()
    assert len(compiled) == len(set(compiled)) == 4  # Two rules, the payoffs and the loop.


def test_a_protected_folder_on_windows_is_tried_once(tmp_path, monkeypatch):
    """There, `os.access` calls it writable, so `tempfile` takes each refusal for a taken name."""
    protected, spare, tries = tmp_path / "protected", tmp_path / "spare", []

    def guarded(opener):
        def open_unless_protected(path, *arguments, **options):
            if not isinstance(path, int) and Path(path).parent == protected:
                tries.append(path)
                assert len(tries) == 1
                raise PermissionError(errno.EACCES, "Access is denied")
            return opener(path, *arguments, **options)

        return open_unless_protected

    for module in (io, os):
        monkeypatch.setattr(module, "open", guarded(module.open))
    monkeypatch.setattr(tempfile, "_os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(tempfile, "TemporaryFile", tempfile.NamedTemporaryFile)
    monkeypatch.setattr(_cache, "_folders", lambda: [protected, spare])
    _cache.write("key", b"code")
    assert len(tries) == 1 and [it.name for it in spare.iterdir()] == ["key.rule"]


def test_a_tournament_says_once_that_it_compiles(cold):
    line = "tournament --games chicken --policies cycle exp3 --seeds 1 --rounds 9 --no-report --out"
    assert run_cli(*line.split(), "a", **cold).stderr.splitlines() == [
        "awesome-marl: compiling cycle, exp3 (first use only)",
        "awesome-marl: compiled cycle (1 of 2)",
        "awesome-marl: compiled exp3 (2 of 2)",
    ]
    assert run_cli(*line.split(), "b", **cold).stderr == ""


def test_every_learner_plays_the_same_without_the_compiler(cold):
    script = (
        "import awesome_marl as am\n"
        f"for name in {[SMALL_NETWORKS.get(name, name) for name in POLICIES]}:\n"
        "  for other, route in [('q_learning(memory=1)', 'auto'), (name, 'auto'), (name, 'env')]:\n"
        "    result = am.play('tricky', [name, other], 400, checkpoints=5, route=route)\n"
        "    print(name, result.joint_counts.tolist(), result.final_strategies[0].round(9))"
    )
    compiled, plain = (
        subprocess.run([COMMAND[0], "-c", script], env=env, capture_output=True, text=True)
        for env in (None, cold["env"] | {"NUMBA_DISABLE_JIT": "1"})
    )
    assert (plain.stdout, plain.stderr) == (compiled.stdout, "") and "grim_trigger" in plain.stdout
    assert not (cold["cwd"] / "cache").exists()


def test_the_kit_is_documented():
    page = (ROOT / "docs/api/kit.md").read_text()
    assert [name for name in kit.__all__ if not re.search(rf"(`|kit\.){name}\b", page)] == []
