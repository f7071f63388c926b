"""Real kills, a real limit on disk space and a real cluster. Each run must end byte for byte like
an undisturbed one."""

import contextlib
import os
import re
import shutil
import signal
import sqlite3
import subprocess
import sys

import pytest
from helpers import COMMAND, ROOT, run_cli
from processes import cluster, process, wait_for

import awesome_marl as am

psutil = pytest.importorskip("psutil")
resource = pytest.importorskip("resource")

# While the file `gate` exists in its folder, a worker stops at its twentieth match and says so.
PLUGIN = """
import itertools, os, pathlib, time

_made = itertools.count()

class Gated:
    def __init__(self):
        gate = pathlib.Path(os.environ["GATE"])
        if next(_made) >= 20 and gate.exists():
            (gate.parent / f"waiting-{os.getpid()}").touch()
            while gate.exists():
                time.sleep(0.05)
    def act(self, observation): return int(observation[0])
    def observe(self, observation, reward): pass
"""

# Whether Dask has restarted its workers by then is a matter of timing.
pytestmark = pytest.mark.filterwarnings("ignore:waiting for workers")


class Run:
    def __init__(self, folder):
        self.folder, self.out, self.gate = folder, folder / "out", folder / "gate"
        (folder / "gated.py").write_text(PLUGIN)
        self.options = {"cwd": folder, "env": os.environ | {"GATE": str(self.gate)}}
        self.arguments = [
            "tournament",
            "--games",
            "shapley",
            "minority",
            "--out",
            "out",
            "--no-report",
        ]
        self.arguments += ["--policies", "gated.py:Gated", "q_learning", "awesome"]
        self.arguments += ["--seeds", "6", "--rounds", "200"]

    def finish(self, **options):
        return run_cli(*self.arguments, "--workers", "2", **self.options, **options)

    @contextlib.contextmanager
    def started(self, *backend):
        """The driver, and a worker that is held in the middle of the run."""
        self.gate.touch()
        command = [*COMMAND, *self.arguments, *(backend or ["--workers", "2"])]
        with process(command, stderr=subprocess.PIPE, text=True, **self.options) as driver:
            marker = wait_for(lambda: next(self.folder.glob("waiting-*"), None))
            yield driver, psutil.Process(int(marker.name.partition("-")[2]))
        self.gate.unlink(missing_ok=True)

    def stored(self):
        with contextlib.closing(sqlite3.connect(self.out / "tournament.sqlite")) as store:
            return store.execute("SELECT rowid, game, lineup, seed FROM matches").fetchall()

    def files(self):
        return [(self.out / name).read_bytes() for name in ("results.csv", "probes.csv")]


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    run = Run(tmp_path_factory.mktemp("undisturbed"))
    assert run.finish().returncode == 0
    return run.files()


@pytest.fixture
def run(tmp_path):
    return Run(tmp_path)


def is_gone(worker):
    with contextlib.suppress(psutil.NoSuchProcess):
        return worker.status() == psutil.STATUS_ZOMBIE
    return True


def test_kill_9(run, expected):
    with run.started() as (driver, worker):
        second = run.finish()
        assert second.returncode == 2 and "another tournament is running" in second.stderr
        driver.kill()
        wait_for(lambda: is_gone(worker))
    before = run.stored()
    assert 0 < len(before) < 270
    assert (
        "Unfinished"
        in (run.folder / run_cli("report", "out", **run.options).stdout.strip()).read_text()
    )
    assert run.finish().returncode == 0
    assert run.files() == expected
    assert set(before) < set(run.stored())  # Nothing was played again.


def test_ctrl_c(run, expected):
    with run.started() as (driver, worker):
        os.killpg(driver.pid, signal.SIGINT)
        _, errors = driver.communicate(timeout=60)
        assert driver.returncode == 130 and "resumes" in errors and "Traceback" not in errors
        wait_for(lambda: is_gone(worker))
    assert run.finish().returncode == 0
    assert run.files() == expected


def test_a_dead_worker(run, expected):
    with run.started() as (driver, worker):
        worker.kill()
        run.gate.unlink()
        assert driver.wait(120) == 0
    assert run.files() == expected


def test_a_full_disk(run, expected):
    full = run.finish(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (150_000,) * 2))
    assert full.returncode == 1 and "disk full" in full.stderr and "Traceback" not in full.stderr
    assert 0 < len(run.stored()) < 270
    assert run.finish().returncode == 0
    assert run.files() == expected


def test_a_disk_that_fills_while_the_report_is_drawn(run):
    assert run.finish().returncode == 0
    (run.out / "results.csv").unlink()
    limit = (len((run.out / "probes.csv").read_bytes()) * 4,) * 2
    full = run_cli(
        "report", run.out, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit)
    )
    assert (
        full.returncode == 1 and "File too large" in full.stderr and "Traceback" not in full.stderr
    )
    assert not [path for path in run.out.rglob(".*") if path.name != ".lock"]


def test_a_dask_cluster_that_loses_a_worker(run, expected, tmp_path_factory):
    with (
        cluster(tmp_path_factory.mktemp("cluster"), run.options["env"]) as address,
        run.started("--scheduler", address) as (driver, victim),
    ):
        (run.folder / "gated.py").unlink()  # The survivor cannot read it from a disk.
        victim.kill()
        run.gate.unlink()
        assert driver.wait(120) == 0
    assert run.files() == expected


def test_kit_learners_from_a_file_and_a_notebook_run_on_dask(tmp_path):
    source = ROOT / "policies/template_compiled.py"
    notebook = {"__name__": "__main__"}
    exec(source.read_text(), notebook)
    policies = [f"{source}:RecencyLearner", notebook["RecencyLearner"]]
    options = {"seeds": 1, "rounds": 500, "report": False}
    options["metrics"] = {"draws": lambda match: match.joint_counts.trace()}
    with cluster(tmp_path) as address:
        result = am.tournament(
            "shapley", policies, out=tmp_path / "a", scheduler=address, **options
        )
    am.tournament("shapley", policies, out=tmp_path / "b", workers=1, **options)
    assert (result.played, result.failed) == (8, 0) and result.to_pandas().draws.sum() > 0
    assert (tmp_path / "a/results.csv").read_bytes() == (tmp_path / "b/results.csv").read_bytes()


def test_a_match_that_crashes_kills_three_dask_workers_and_fails_alone(tmp_path):
    deaths = tmp_path / "deaths"
    (tmp_path / "mine.py").write_text(
        "import os\n"
        "class Crashes:\n"
        "    def __init__(self, game, player): self.player = player\n"
        "    def act(self, observation): return 0\n"
        "    def observe(self, observation, reward):\n"
        "        if self.player and observation[0] == 0:\n"
        f"            print(1, file=open({str(deaths)!r}, 'a'), flush=True), os._exit(3)\n"
    )
    options = {"out": tmp_path / "out", "seeds": 1, "rounds": 200, "report": False}
    with cluster(tmp_path, nanny="--nanny") as address:
        result = am.tournament(
            "chicken", f"{tmp_path}/mine.py:Crashes", scheduler=address, **options
        )
    assert (result.played, result.failed, len(deaths.read_text().split())) == (2, 1, 3)


@pytest.mark.parametrize("spec", ["{}/mine.py:Mine", "lasting.mine:Mine"])
def test_workers_that_stay_up_run_an_edited_module(tmp_path, monkeypatch, spec):
    (package := tmp_path / "lasting").mkdir()
    (package / "__init__.py").touch()
    for folder in (tmp_path, package):
        (folder / "mine.py").write_text(
            "from lasting import helper\n"
            "class Mine:\n"
            "    def act(self, observation): return helper.ACTION\n"
            "    def observe(self, observation, reward): pass\n"
        )
    (package / "helper.py").write_text("ACTION = 0")
    options = {"out": tmp_path / "out", "seeds": 2, "rounds": 9, "report": False}
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path)])
    for name in [it for it in sys.modules if it.startswith("lasting")]:
        del sys.modules[name]
    with cluster(tmp_path) as address:
        field = "prisoners_dilemma", {"it": spec.format(tmp_path)}
        first = am.tournament(*field, scheduler=address, **options)
        (package / "helper.py").write_text("ACTION = int(True)")
        second = am.tournament(*field, scheduler=address, replay=["it"], **options)
    assert [it.standings[0].mean_reward for it in (first, second)] == pytest.approx([0.6, 0.2])


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("helper_of_mine.py", "0", "1", "module helper_of_mine .* differs"),
        ("awesome_marl/_types.py", "import", "import ", "copy of awesome-marl differs"),
        ("awesome_marl/__init__.py", am.__version__, "0.0.1", "has awesome-marl 0.0.1, but"),
    ],
)
def test_workers_with_other_code_are_refused(tmp_path, file, old, new, message):
    here, there = tmp_path / "here", tmp_path / "there"
    shutil.copytree(ROOT / "awesome_marl", there / "awesome_marl")
    for folder in (here, there):
        folder.mkdir(exist_ok=True)
        (folder / "helper_of_mine.py").write_text("ACTION = 0")
    (here / "mine.py").write_text(
        "from helper_of_mine import ACTION\n"
        "class Mine:\n"
        "    def act(self, observation): return ACTION\n"
        "    def observe(self, observation, reward): pass\n"
    )
    (there / file).write_text((there / file).read_text().replace(old, new))
    line = "tournament --games chicken --policies mine.py:Mine --out run --no-report --scheduler"
    with cluster(there) as address:
        run = run_cli(*line.split(), address, cwd=here)
    assert run.returncode == 2 and re.search(message, run.stderr), run.stderr
    with contextlib.closing(sqlite3.connect(here / "run/tournament.sqlite")) as store:
        assert store.execute("SELECT COUNT(*) FROM matches").fetchone() == (0,)


def test_workers_with_another_python_are_refused(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import platform\n"
        "def python_version(): return '3.10.4'\n"
        "platform.python_version = python_version\n"
    )
    line = "tournament --games chicken --policies nash --out run --no-report --scheduler"
    with cluster(tmp_path, os.environ | {"PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}"}) as address:
        run = run_cli(*line.split(), address, cwd=tmp_path)
    assert run.returncode == 2 and "has Python 3.10.4, but this is" in run.stderr, run.stderr
