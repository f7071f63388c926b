"""Checkpoints, starting strategies, phase portraits and basins."""

import numpy as np
import pytest
from matplotlib.collections import LineCollection

import awesome_marl as am

STARTERS = [
    "q_learning(temperature=0.1)",
    "q_learning(temperature=0.1, memory=1)",
    "hysteretic_q",
    "fmq",
    "exp3(gamma=0.001)",
    "hedge",
    "giga",
    "giga_wolf",
    "iga",
    "wolf_iga",
    "phc(epsilon=0)",
]


def segments_in(axes):
    lines = (lines for lines in axes.collections if isinstance(lines, LineCollection))
    return np.array([segment for line in lines for segment in line.get_segments()])


def test_explicit_checkpoints_may_include_round_0():
    lineup = ["iga(initial_strategy=[0.8, 0.2])"] * 2
    result = am.play("matching_pennies", lineup, 25, checkpoints=range(0, 25, 10))
    assert result.curves.rounds.tolist() == [0, 10, 20, 25]
    assert result.curves.strategies[0][0].tolist() == result.curves.initial_strategies[0].tolist()
    assert result.curves.strategies[0][0].tolist() == [0.8, 0.2]
    assert np.isnan(result.curves.mean_rewards[0]).all() and result.plot().axes


@pytest.mark.parametrize("checkpoints", [[-1], [11], [0.5], "ten", range(10**12)])
def test_bad_checkpoints(checkpoints):
    with pytest.raises(am.InputError, match="checkpoint"):
        am.play("chicken", ["ucb"] * 2, 10, checkpoints=checkpoints)


def test_the_default_plot_draws_no_chord_across_a_circle():
    lineup = ["iga(initial_strategy=[0.7, 0.3], step=0.001)"] * 2
    figure = am.play("matching_pennies", lineup, 200_000).plot()
    segments = segments_in(next(axes for axes in figure.axes if "path" in axes.get_title("left")))
    assert segments[0, 0].tolist() == [0.7, 0.7] and len(segments) > 20
    assert np.hypot(*(segments.mean(axis=1) - 0.5).T).min() > 0.95 * np.hypot(0.2, 0.2)


@pytest.mark.parametrize("spec", STARTERS)
def test_learners_start_at_a_given_strategy(spec):
    policy = am.make_policy(spec, "stag_hunt", 0, seed=0, initial_strategy=[0.8, 0.2])
    assert policy.strategy == pytest.approx([0.8, 0.2], abs=1e-3)


def test_the_start_outlasts_the_first_round():
    for spec in ["q_learning(temperature=0.1, learning_rate=1e-6)", "exp3(gamma=1e-4)"]:
        policy = am.make_policy(spec, "stag_hunt", 0, seed=0, initial_strategy=[0.8, 0.2])
        assert am.play("stag_hunt", [policy, "uniform"], 3).final_strategies[0][0] == pytest.approx(
            0.8, abs=0.01
        )
    believer = am.FictitiousPlay("stag_hunt", 0, prior=50, initial_beliefs=[[0.5, 0.5], [0.9, 0.1]])
    assert believer.beliefs[1] == pytest.approx([0.9, 0.1]) and believer.strategy[0] == 1


@pytest.mark.parametrize("policy", [None, "iga", "hedge(exact=True, step=0.05)"])
def test_the_stag_hunts_basins(policy):
    """The mixed equilibrium has stag at 3/4. A run ends at stag only if it starts high."""
    found = am.basins("stag_hunt", policy, steps=10)
    ends_at_stag, first = found.equilibria[found.reached, 0, 0] == 1, found.starts[:, :, 0]
    assert (
        ends_at_stag[first.min(axis=1) > 0.8].all()
        and not ends_at_stag[first.max(axis=1) < 0.7].any()
    )
    assert 0.05 < found.shares[0] < 0.25 and found.shares.sum() == 1


RECIPROCITY = np.array([[3, 3, 0.99], [3, 3, 0], [1.04, 5, 1]])
"""Tit for tat, always cooperate and always defect. Many mixes of the first two are equilibria."""


@pytest.mark.parametrize(
    ("game", "policy"),
    [
        ([RECIPROCITY, RECIPROCITY.T], None),
        ([[[1, 1], [0, 0]], [[0, 0], [0, 0]]], "iga"),
        (np.zeros((2, 2, 2)), None),
        (np.zeros((2, 3, 3)), None),
    ],
)
def test_a_run_that_ends_inside_a_continuum_reaches_an_equilibrium(game, policy):
    found = am.basins(game, policy, steps=6, rounds=20_000)
    extreme = np.array(am.nash_equilibria(game))
    assert found.shares.sum() == pytest.approx(1) and found.shares[len(extreme) :].sum() > 0.2
    assert (found.equilibria[: len(extreme)] == extreme).all()
    assert np.abs(found.ends - found.equilibria[found.reached]).max() <= 0.1
    assert max(am.nash_conv(game, profile) for profile in found.equilibria) < 1e-9


def test_a_run_between_continua_reaches_none():
    """The equilibria are two sides of the square, and one round barely moves a run."""
    table = np.array([[0, 0], [0, -1]])
    found = am.basins([table, table], steps=7, rounds=1)
    assert ((found.reached >= 0) == (found.starts[:, :, 0].max(axis=1) > 0.9)).all()


def test_a_portrait_gives_the_inside_of_a_continuum_one_colour(monkeypatch):
    monkeypatch.setattr("awesome_marl.arena.studies._portrait._BASIN_STEPS", 4)
    (axes,) = am.phase_portrait(np.zeros((2, 2, 2)), steps=1, rounds=5, basins=True).axes
    names = [text.get_text() for text in axes.get_legend().get_texts()]
    assert [it for it in names if "ends at" in it] == ["ends at a continuum's inner points: 100.0%"]


def test_an_orbit_ends_at_no_equilibrium():
    assert (am.basins("rock_paper_scissors", steps=2, rounds=200).reached == -1).all()


@pytest.mark.parametrize(
    ("game", "policy", "paths"),
    [("stag_hunt", "fictitious_play(prior=20)", 4), ("rock_paper_scissors", "wolf_phc", 3)],
)
def test_a_portrait_has_a_path_from_each_start(game, policy, paths):
    (axes,) = am.phase_portrait(game, policy, steps=2, rounds=300).axes
    assert sum(isinstance(lines, LineCollection) for lines in axes.collections) == paths


@pytest.mark.parametrize(
    ("game", "policy", "message"),
    [
        ("stag_hunt", "ucb", "no option initial_strategy"),
        ("stag_hunt", "q_learning", "needs a temperature"),
        ("climbing", "hedge", "same from every seat"),
        ("minority", "hedge", "needs a 2x2 game"),
    ],
)
def test_what_has_no_portrait(game, policy, message):
    with pytest.raises(am.InputError, match=message):
        am.phase_portrait(game, policy)
