"""Who meets whom: chosen opponents, grids and mixed lineups."""

import functools

import numpy as np
import pandas as pd
import pytest

import awesome_marl as am
from awesome_marl.arena.tournament._plan import Field
from awesome_marl.arena.tournament._sweeps import sweeps_among

pytestmark = pytest.mark.usefixtures("warm_workers")

run = functools.partial(am.tournament, seeds=2, rounds=200, workers=1, report=False)


def test_a_sweep_against_one_opponent(tmp_path):
    sweep = (
        "q_learning(epsilon=grid(0.1, 0.2, [1, 4, .5]), learning_rate=grid(.1, .2, .5), memory=0)"
    )
    result = run("chicken", sweep, opponents="bully", out=tmp_path, report=True)
    assert result.played == 9 * 2 * 2 and len(result.standings) == 9
    table = result.to_pandas().query("policy != 'bully'")
    assert set(table.opponents) == {"bully"} and table.groupby("seat").size().tolist() == [18, 18]
    means = table.groupby("policy").mean_reward_normalised.mean()
    assert result.standings.to_pandas().set_index("policy").score.to_dict() == pytest.approx(
        means.to_dict()
    )
    assert "Sweep of q_learning: epsilon, learning_rate" in (tmp_path / "report.html").read_text()
    assert np.isnan(result.robustness[0].nash_average)
    assert run("chicken", sweep, opponents=["bully", "nash"], out=tmp_path).reused == 36
    with pytest.raises(am.InputError, match="which this run leaves out"):
        run("chicken", [sweep, "nash"], opponents="bully", out=tmp_path)


def test_grids_of_classes_and_plugins():
    assert list(am.grid(am.UCB, exploration=np.array([1.0, 2.0]))) == [
        "ucb(exploration=1.0)",
        "ucb(exploration=2.0)",
    ]
    labels = list(am.grid("a(1)/b.py:C(x=1)", y=[1, 2]))
    assert (
        labels[1] == "a(1)/b.py:C(x=1, y=2)"
        and len(sweeps_among([*labels, "ucb", "odd(label"])) == 1
    )
    with pytest.raises(am.InputError, match="from 1 to 1,000 settings"):
        am.grid("ucb", a=range(99), b=range(99))


def test_three_different_learners_share_a_game(tmp_path):
    assert len(Field("abc", mixed=True).lineups(3, 3)) == 27 + 9
    policies = {"give": "cycle(actions=[0])", "keep": "cycle(actions=[1])", "turns": "cycle"}
    result = run("public_goods", policies, out=tmp_path, mixed=True, seeds=1)
    lineups = pd.read_csv(tmp_path / "results.csv")[["policy_0", "policy_1", "policy_2"]]
    assert (lineups.nunique(axis=1) == 3).sum() == 6
    # The others give 1 in all on average, which brings 0.5; payoffs run from -0.5 to 1.
    scores = {row.policy: row.score for row in result.standings}
    assert scores == pytest.approx({"keep": 1 / 1.5, "turns": 0.75 / 1.5, "give": 0.5 / 1.5})


def test_a_grid_can_stand_in_a_list(tmp_path):
    result = run("chicken", [am.grid("cycle", actions=[[0], [1]]), "nash"], out=tmp_path)
    labels = {standing.policy for standing in result.standings}
    assert labels == {"cycle(actions=[0])", "cycle(actions=[1])", "nash"}
