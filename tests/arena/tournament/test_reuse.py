"""Stored results are reused only while the policy is the one that earned them."""

import errno
import functools
import json
import pickle
import random
import sqlite3
import subprocess
import sys

import numpy as np
import pytest
from helpers import run_cli

import awesome_marl as am

run = functools.partial(am.tournament, "chicken", seeds=1, rounds=30, workers=1, report=False)

CLASS = """
class Mine:
    def act(self, observation): return {action}
    def observe(self, observation, reward): pass
"""
# Unseeded draws would give two matches the same mean about one time in a hundred. This never does.
FICKLE = """
class Mine:
    def __init__(self):
        with open({tally!r}, "a") as made:
            made.write(".")
            self.dares = made.tell()
    def act(self, observation): return int(self.dares > 0)
    def observe(self, observation, reward): self.dares -= 1
"""


def mean_reward(result):
    return {row.policy: row.mean_reward for row in result.standings}


@pytest.mark.parametrize("spec", ["mine.py:Mine", "mine:Mine"])
def test_an_edit_to_an_imported_module_is_noticed_and_can_be_replayed(tmp_path, spec):
    (tmp_path / "mine.py").write_text("from middle import RARE" + CLASS.format(action=0))
    (tmp_path / "middle.py").write_text("from deep import RARE")
    (tmp_path / "deep.py").write_text("RARE = 0")
    line = f"tournament --games chicken --policies {spec} nash --out run --seeds 1 --rounds 9"
    command = functools.partial(run_cli, *line.split(), "--no-report", "--workers", 1, cwd=tmp_path)
    assert "8 matches played, 0 skipped" in command().stdout
    (tmp_path / "deep.py").write_text("RARE = 0  # A comment changes nothing.")
    assert "8 matches played (8 of them reused from earlier runs)" in command().stdout
    (tmp_path / "deep.py").write_text("RARE = 1")
    refused = command()
    assert refused.returncode == 2 and f"--replay {spec}" in refused.stderr
    assert "(3 of them reused" in command("--replay", spec).stdout


@pytest.mark.usefixtures("warm_workers")
def test_a_redefined_class_or_a_retrained_object_is_noticed(tmp_path):
    def define(action, constant=0):
        cell = {"__name__": "__main__", "UNSEEN": constant}
        exec(CLASS.format(action=action) + "    def rare(self): return UNSEEN", cell)
        return cell["Mine"]

    def trained(rounds):
        return am.play("chicken", ["q_learning", "uniform"], rounds).policies[0]

    for out, first, same, changed in [
        ("a", define(0), define(0), [define(1), define(0, constant=1)]),
        ("b", trained(50), trained(50), [trained(51)]),
        ("c", am.Exp3("chicken", 0), am.Exp3("chicken", 0), [am.Exp3("chicken", 0, gamma=0.5)]),
    ]:
        played = run({"it": first}, out=tmp_path / out).played
        assert run({"it": same}, out=tmp_path / out).reused == played
        stored = (tmp_path / out / "tournament.sqlite").read_bytes()
        for policy in changed:
            with pytest.raises(am.InputError, match="'it', which has changed"):
                run({"it": policy}, out=tmp_path / out)
        assert (tmp_path / out / "tournament.sqlite").read_bytes() == stored
    replayed = run({"it": define(1)}, out=tmp_path / "a", replay=["it"])
    assert (replayed.reused, mean_reward(replayed)) == (0, {"it": 0})


def test_a_retrained_model_is_noticed_and_a_reloaded_one_is_not(tmp_path):
    sb3 = pytest.importorskip("stable_baselines3")
    model = sb3.A2C("MlpPolicy", "awesome_marl/RepeatedGame-v0", seed=0)
    model.save(tmp_path / "model")
    options = {"out": tmp_path, "seeds": 1, "rounds": 9, "workers": 1, "report": False}
    rps = functools.partial(am.tournament, "rock_paper_scissors", **options)
    rps(am.from_sb3(model))
    assert rps(am.from_sb3(sb3.A2C.load(tmp_path / "model"))).reused == 3
    with pytest.raises(am.InputError, match="has changed"):
        rps(am.from_sb3(model.learn(5)))


@pytest.mark.usefixtures("warm_workers")
def test_a_changed_file_of_weights_is_noticed(tmp_path):
    weights = tmp_path / "weights.txt"
    (tmp_path / "mine.py").write_text(CLASS.format(action=f"int(open({str(weights)!r}).read())"))
    weights.write_text("0")
    run(f"{tmp_path}/mine.py:Mine", out=tmp_path)
    weights.write_text("1")
    with pytest.raises(am.InputError, match="now end differently"):
        run(f"{tmp_path}/mine.py:Mine", out=tmp_path)


@pytest.mark.usefixtures("warm_workers")
def test_a_policy_that_ignores_its_seed_can_still_be_resumed(tmp_path):
    (tmp_path / "mine.py").write_text(FICKLE.format(tally=str(tmp_path / "made.txt")))
    run(f"{tmp_path}/mine.py:Mine", out=tmp_path, rounds=3000)
    with pytest.warns(UserWarning, match="plays differently each time"):
        assert run(f"{tmp_path}/mine.py:Mine", out=tmp_path, rounds=3000, seeds=2).reused == 3


@pytest.mark.parametrize("opponent", ["cycle", "{}/steady.py:Mine"])
@pytest.mark.usefixtures("warm_workers")
def test_only_the_policy_that_ignores_its_seed_is_blamed(tmp_path, opponent):
    (tmp_path / "mine.py").write_text(FICKLE.format(tally=str(tmp_path / "made.txt")))
    (tmp_path / "steady.py").write_text(CLASS.format(action=0))
    options = {"out": tmp_path, "rounds": 3000, "opponents": opponent.format(tmp_path)}
    run(f"{tmp_path}/mine.py:Mine", **options)
    with pytest.warns(UserWarning, match="plays differently each time") as caught:
        run(f"{tmp_path}/mine.py:Mine", **options)
    assert [str(it.message).split()[:2] for it in caught] == [["mine.py:Mine", "plays"]]


def test_a_built_in_that_another_release_played_differently_is_noticed(tmp_path):
    run(["cycle", "exp3"], out=tmp_path)
    store = sqlite3.connect(tmp_path / "tournament.sqlite")
    with store:
        store.execute("DELETE FROM settings WHERE name IN ('code', 'fingerprints')")
    assert run(["cycle", "exp3"], out=tmp_path).reused == 8
    with store:
        store.execute("DELETE FROM settings WHERE name = 'code'")
        store.execute(
            "UPDATE matches SET metrics = json_set(metrics, '$.seats.mean_reward_normalised[0]', 0)"
            " WHERE lineup LIKE '%exp3%'"
        )
    store.close()
    with pytest.raises(am.InputError, match="results for 'exp3', which has changed"):
        run(["cycle", "exp3"], out=tmp_path)
    assert run(["cycle", "exp3"], out=tmp_path, replay=[" exp3()"]).reused == 3
    with pytest.raises(am.InputError, match="Did you mean 'exp3'"):
        run(["cycle", "exp3"], out=tmp_path, replay=["exp4"])


@pytest.mark.parametrize("draw", ["random.randrange(2)", "int(np.random.rand() < 0.5)"])
def test_play_seeds_the_global_generators_and_puts_them_back(draw):
    cell = {"random": random, "np": np}
    exec(CLASS.format(action=draw), cell)

    def states():
        return random.getstate(), pickle.dumps(np.random.get_state())  # noqa: NPY002

    before = states()
    first, again, other = (
        am.play("chicken", [cell["Mine"], "cycle"], 500, seed).joint_counts.tolist()
        for seed in (0, 0, 1)
    )
    assert first == again != other
    assert states() == before


def test_pytorch_is_seeded_even_if_it_is_imported_in_mid_match():
    pytest.importorskip("torch")
    script = CLASS.format(action="int(__import__('torch').rand(1) < 0.5)") + (
        "import sys, awesome_marl as am\n"
        "am.play('chicken', [am.from_function(lambda seen: 0, player=0), 'cycle'], 5)\n"
        "assert 'torch' not in sys.modules\n"
        "play = lambda seed: am.play('chicken', [Mine, 'cycle'], 500, seed).joint_counts.tolist()\n"
        "first = play(0)\n"
        "import torch\n"
        "state = torch.get_rng_state()\n"
        "assert first == play(0) != play(1) and torch.equal(state, torch.get_rng_state())\n"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).stderr == b""


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
@pytest.mark.usefixtures("warm_workers")
def test_a_file_system_without_locks(tmp_path, monkeypatch, number):
    def refuse(*_):
        raise OSError(number, "no locks here")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    with pytest.warns(UserWarning, match="cannot be locked"):
        assert run("nash", out=tmp_path).played == 3


@pytest.mark.parametrize(
    ("limits", "status", "message"),
    [
        ((20, 20), 2, "too low to start a worker"),
        ((45, 45), 0, "2 of 6 workers"),
        ((30, 999), 0, ""),
    ],
)
def test_a_low_limit_on_open_files(tmp_path, limits, status, message):
    resource = pytest.importorskip("resource")
    line = "tournament --games chicken shapley --policies nash --out run --seeds 3 --workers 6"
    limit = functools.partial(resource.setrlimit, resource.RLIMIT_NOFILE, limits)
    done = run_cli(*line.split(), "--no-report", cwd=tmp_path, preexec_fn=limit)
    assert done.returncode == status and message in done.stderr
    assert ("open files" in done.stderr) == bool(message)


@pytest.mark.parametrize(
    "fault",
    ["numpy.random.default_rng().choice(2, p=[1, 1])", "random.choice([])", "json.loads('')"],
)
def test_a_failure_names_the_users_line_and_offers_the_traceback(tmp_path, fault):
    (tmp_path / "mine.py").write_text("import json, numpy, random" + CLASS.format(action=fault))
    line = ["play", "chicken", "mine.py:Mine", "nash"]
    short, long = run_cli(*line, cwd=tmp_path), run_cli(*line, "--traceback", cwd=tmp_path)
    assert "(mine.py, line 3)" in short.stderr and "Traceback" not in short.stderr
    assert "Traceback" in long.stderr and 'mine.py", line 3, in act' in long.stderr


@pytest.mark.usefixtures("warm_workers")
def test_a_tournament_keeps_one_traceback_a_reason(tmp_path):
    (tmp_path / "mine.py").write_text(CLASS.format(action="1 / 0"))
    (traceback,) = run(f"{tmp_path}/mine.py:Mine", out=tmp_path).tracebacks
    assert 'mine.py", line 3, in act' in traceback


def test_a_class_in_a_package(tmp_path):
    done = run_cli("play", "chicken", "awesome_marl:Cycle(actions=[1])", "nash", "--json")
    assert json.loads(done.stdout)["final_strategies"][0] == [0, 1]
    with pytest.raises(am.InputError, match="no_such.module failed to load"):
        am.make_policy("no_such.module:Mine", "chicken", 0)
