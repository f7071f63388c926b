"""Other installations of Python, other versions of it, and other processors."""

import dis
import functools
import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager

import cloudpickle
import pytest
from helpers import ROOT, run_cli

import awesome_marl as am
from awesome_marl.arena.tournament._entries import shipped
from awesome_marl.arena.tournament._fingerprint import _Walk
from awesome_marl.arena.tournament._pythons import PYTHON
from awesome_marl.games._count_game import counted_from_rows
from awesome_marl.games._load import NAMED_GAMES

run = functools.partial(am.tournament, seeds=1, rounds=9, workers=1, report=False)

QUICKLY = ["--seeds", 1, "--rounds", 9, "--workers", 1, "--no-report"]


def printed_by(script, **options):
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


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


HEADS = {
    "plain": "class Mine:\n    step = 0.1",
    "annotated": "class Mine:\n    step: float = 0.1",
    "dataclass": "@dataclasses.dataclass\nclass Mine:\n    step: float = 0.1",
    "named tuple": "class Mine(typing.NamedTuple):\n    step: float = 0.1",
    "subclass": "class Base:\n    step: float = 0.1\nclass Mine(Base):",
}


def defined(head):
    cell = {"__name__": "__main__"}
    exec(
        f"import dataclasses, typing\n{head}\n"
        "    def act(self, observation: object) -> int: return 0\n"
        "    def observe(self, observation, reward): pass\n",
        cell,
    )
    return cell["Mine"]


@pytest.mark.parametrize("head", HEADS.values(), ids=HEADS)
def test_a_class_keeps_its_fingerprint_when_it_is_pickled_inspected_or_moved(head):
    entrant = shipped(mine := defined(head))
    entrant.unpacked()
    assert isinstance(mine.__annotations__, dict)
    assert shipped(mine).fingerprint == entrant.fingerprint
    assert shipped(defined("\n\n" + head)).fingerprint == entrant.fingerprint
    assert shipped(defined(head.replace("0.1", "0.2"))).fingerprint != entrant.fingerprint


def test_the_order_of_a_classes_static_attributes_does_not_count():
    first, second = (defined(HEADS["plain"]) for _ in range(2))
    first.__static_attributes__, second.__static_attributes__ = ("a", "b"), ("b", "a")
    assert shipped(first).fingerprint == shipped(second).fingerprint


def test_an_annotated_class_resumes_also_from_its_config(tmp_path):
    mine = defined(HEADS["annotated"])
    run("chicken", mine, out=tmp_path)
    assert run("chicken", mine, out=tmp_path).reused == 3
    again = run_cli("tournament", "--config", tmp_path / "config.toml", "--out", tmp_path, *QUICKLY)
    assert "3 of them reused" in again.stdout, again.stderr


@pytest.mark.usefixtures("warm_workers")
def test_a_class_whose_annotations_release_0_3_counted_resumes(tmp_path, monkeypatch):
    def inspected():
        mine = defined(HEADS["plain"])
        assert mine.__annotations__ == {}
        return mine

    with monkeypatch.context() as formerly:
        formerly.setattr(_Walk, "_lasting", lambda self, members: members)
        run("chicken", inspected(), out=tmp_path)
    assert run("chicken", inspected(), out=tmp_path).reused == 3


@contextmanager
def payoffs_scaled(name, factor):
    """Within this, a named game is built as another machine or release might build it."""
    build = NAMED_GAMES[name]

    @functools.wraps(build)
    def scaled(*arguments, **options):
        game = build(*arguments, **options)
        if isinstance(game, am.CountGame):
            return counted_from_rows(game._rows * factor, game.n_players, game.action_names[0])
        return am.StageGame(game.payoffs * factor, action_names=game.action_names)

    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(NAMED_GAMES, name, scaled)
        yield


LAST_BITS = 1 + 2**-51


@pytest.mark.parametrize(
    "game",
    ["bertrand(players=3)", "braess(players=4)", "congestion(players=4)", "random_correlated"],
)
@pytest.mark.usefixtures("warm_workers")
def test_a_config_gives_the_payoffs_of_the_machine_that_wrote_it(tmp_path, game):
    with payoffs_scaled(game.partition("(")[0], LAST_BITS):
        theirs = am.load_game(game)
        run(game, "uniform", out=tmp_path, self_play=True)
    (tmp_path / "tournament.sqlite").unlink()
    assert am.read_config(tmp_path / "config.toml")["games"][game] == theirs != am.load_game(game)


def test_a_run_from_another_processor_repeats_and_resumes_exactly(tmp_path):
    bertrand = functools.partial(run, "bertrand", "uniform", self_play=True)
    with payoffs_scaled("bertrand", LAST_BITS):
        bertrand(out=tmp_path / "whole", seeds=2)
        bertrand(out=tmp_path / "half")
    shutil.rmtree(tmp_path / "whole/inputs")  # Release 0.3 wrote none.
    run(**am.read_config(tmp_path / "whole/config.toml"), out=tmp_path / "again")
    assert bertrand(out=tmp_path / "half", seeds=2).reused == 1
    assert len({it.read_bytes() for it in tmp_path.glob("*/results.csv")}) == 1
    (tmp_path / "whole/tournament.sqlite").unlink()
    with pytest.raises(am.InputError, match="this machine rounds differently"):
        am.read_config(tmp_path / "whole/config.toml")


@pytest.mark.usefixtures("warm_workers")
def test_a_game_that_has_really_changed_is_refused(tmp_path):
    def resume(game):
        return run({"it": game}, "uniform", out=tmp_path, self_play=True)

    resume("bertrand")
    own = am.StageGame(am.load_game("bertrand").payoffs * LAST_BITS, name="bertrand")
    for game in (own, "bertrand(cost=1.000000000001)"):
        with pytest.raises(am.InputError, match="'it', which has changed"):
            resume(game)
    with payoffs_scaled("bertrand", 1 + 1e-9):
        with pytest.raises(am.InputError, match="'it', which has changed"):
            resume("bertrand")
        with pytest.raises(am.InputError, match="now has other payoffs"):
            am.read_config(tmp_path / "config.toml")


@pytest.mark.usefixtures("warm_workers")
def test_code_from_another_python_is_refused_with_the_cause(tmp_path):
    (plugin := tmp_path / "mine.py").write_text("from awesome_marl import Cycle")
    policies = {"class": defined(HEADS["plain"]), "file": f"{plugin}:Cycle", "named": am.Cycle}
    run("chicken", policies, out=tmp_path, self_play=True)
    config = tmp_path / "config.toml"
    foreign = config.read_text().replace(f'python = "{PYTHON}"', 'python = "3.10"')
    config.write_text(foreign)
    with pytest.raises(am.InputError, match=f"code from Python 3.10, and this is {PYTHON}"):
        am.read_config(config)
    config.write_text(foreign.replace('"3.10"', f'"{PYTHON}"', 1))  # The others hold no bytecode.
    assert am.read_config(config)["policies"]["named"] is am.Cycle
    plugin.write_text("from awesome_marl import Cycle, kit")
    with pytest.raises(am.InputError, match="Cycle has changed, or .* Python 3.10"):
        am.read_config(config)
    store_setting(tmp_path, "versions", ["numpy 2.0.0", "Python 3.10.4"])
    with pytest.raises(am.InputError, match="'file', which has changed, or .* Python 3.10.4"):
        run("chicken", policies, out=tmp_path, self_play=True)


@pytest.mark.parametrize("fault", ["no resume", "unknown instruction"])
def test_foreign_bytecode_is_noticed_where_release_0_3_recorded_no_version(tmp_path, fault):
    def metric(match):
        return 7

    (tmp_path / "c.toml").write_text("games = []\npolicies = []\nmetrics.it.pickle = 'it'")
    (tmp_path / "it").write_bytes(pickled := cloudpickle.dumps(metric))
    assert am.read_config(tmp_path / "c.toml")["metrics"]["it"](None) == 7
    ours, unknown = metric.__code__.co_code, max(set(range(256)) - set(dis.opmap.values()))
    theirs = ours[:-2] + bytes([unknown, 0])
    if fault == "no resume":
        theirs = bytes([dis.opmap["NOP"]]) + ours[1:]
    (tmp_path / "it").write_bytes(pickled.replace(ours, theirs))
    with pytest.raises(am.InputError, match="code from another version of Python"):
        am.read_config(tmp_path / "c.toml")
