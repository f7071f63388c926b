"""Repeating a run from its config."""

import functools

import numpy as np
import pytest
from helpers import ROOT, run_cli

import awesome_marl as am

pytestmark = pytest.mark.usefixtures("warm_workers")

run = functools.partial(am.tournament, seeds=2, rounds=200, workers=1, report=False)


def test_a_config_repeats_a_run_exactly(tmp_path):
    plugin = tmp_path / "mine.py"
    plugin.write_text((ROOT / "policies/template.py").read_text())
    big = am.StageGame(np.random.default_rng(0).random((2, 40, 30)))
    games = {'a "b"': "random_zero_sum(seed=3)", "file": ROOT / "envs/inspection.csv", "big": big}
    policies = [
        f"{plugin}:RecencyLearner(step=0.1)",
        functools.partial(am.UCB, exploration=1),
        "exp3",
    ]
    first = run(games, policies, out=tmp_path / "a", seed=9, tremble=0.1, seeds=1, rounds=30)
    line = ["tournament", "--config", tmp_path / "a/config.toml", "--no-report", "--workers", 1]
    assert run_cli(*line, "--out", tmp_path / "b").returncode == 0
    for name in ("results.csv", "probes.csv"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
    config = am.read_config(tmp_path / "a/config.toml")
    other = run(**config | {"seed": 10}, out=tmp_path / "c")
    assert other.standings[0].score != first.standings[0].score
    with pytest.raises(am.InputError, match="it has seed=9, not 10"):
        run(**config | {"seed": 10}, out=tmp_path / "a")
    plugin.write_text(plugin.read_text().replace("0.98", "0.980001"))
    with pytest.raises(am.InputError, match="has changed; remove its fingerprint"):
        am.read_config(tmp_path / "a/config.toml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("games = [", "not TOML"),
        ("version = 2", "has version 2"),
        ("game = ['chicken']", "Did you mean 'games'"),
        ("games = ['chicken']", "needs a list or table of policies"),
        ("games = []\npolicies = [{policy = 'nash', python = 3.1}]", "version in quotes"),
        ("games = [3]\npolicies = []", "3 is no game"),
    ],
)
def test_a_bad_config(tmp_path, text, message):
    (tmp_path / "c.toml").write_text(text)
    with pytest.raises(am.InputError, match=message):
        am.read_config(tmp_path / "c.toml")


def test_a_users_own_config_is_not_overwritten(tmp_path):
    (tmp_path / "config.toml").write_text("mine")
    with pytest.warns(UserWarning, match="left alone"):
        run("chicken", "nash", out=tmp_path)
    assert (tmp_path / "config.toml").read_text() == "mine"
