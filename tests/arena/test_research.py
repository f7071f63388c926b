"""From a run to a paper: traces, callbacks, freezing, sweeps, configs and rankings."""

import functools
import pickle
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, run_cli, step_through
from scenarios import RPS

import awesome_marl as am
from awesome_marl.arena.report._latex import latex
from awesome_marl.arena.tournament._plan import Field
from awesome_marl.arena.tournament._robustness import nash_averages
from awesome_marl.arena.tournament._sweeps import sweeps_among
from awesome_marl.seating import POLICIES

run = functools.partial(am.tournament, seeds=2, rounds=200, workers=1, report=False)


def test_a_trace_is_the_same_on_every_route():
    game, lineup = "random_general_sum(actions=[2, 4, 3])", ["awesome", "stationary", "nash"]
    results = [
        am.play(game, lineup, 700, route=route, trace=True, reward_noise=0.5, tremble=0.1)
        for route in ("auto", "env")
    ]
    first, second = (result.trace for result in results)
    assert np.array_equal(first.actions, second.actions) and first.actions.shape == (700, 3)
    assert np.array_equal(first.rewards, second.rewards)
    assert (first.actions == [1, 0, 2]).all(axis=1).sum() == results[0].joint_counts[1, 0, 2]
    errors = first.rewards - results[0].game.payoffs[:, *first.actions.T].T
    assert errors.std() == pytest.approx(0.5, abs=0.03)
    with pytest.raises(am.InputError, match="at most 50,000,000 rounds"):
        am.play(RPS, ["nash"] * 2, 1e9, trace=True)


def test_frames_of_a_match():
    result = am.play([[[1, 2, 3]], [[4, 5, 6]]], ["nash", "cycle"], 2, trace=True)
    assert result.trace.to_pandas().to_dict("list") == {
        "round": [1, 1, 2, 2],
        "seat": [0, 1, 0, 1],
        "action": [0, 0, 0, 1],
        "reward": [1, 4, 2, 5],
    }
    last = result.curves.to_pandas().query("round == 2")
    assert last.mean_reward.tolist() == [1.5, 4.5] and last.p_2.fillna(-1).tolist() == [-1, 1]


def test_a_callback_sees_each_checkpoint_and_can_stop_the_match():
    seen, whole = [], am.play(RPS, ["exp3", "ucb"], 5000)

    def callback(checkpoint):
        seen.append(checkpoint)
        return checkpoint.rounds >= 2500 or "a logger's answer"

    result = am.play(RPS, ["exp3", "ucb"], 5000, callback=callback, trace=True)
    assert result.rounds == len(result.trace.actions) == result.joint_counts.sum() == 2500
    assert [it.rounds for it in seen] == result.curves.rounds.tolist()
    np.testing.assert_allclose(
        [it.regrets for it in seen], whole.curves.regrets[: len(seen)], atol=1e-9
    )
    assert seen[-1].scalars()["mean_reward/1"] == result.mean_rewards[1]


@pytest.mark.parametrize("explore", [True, False])
@pytest.mark.parametrize("name", POLICIES)
def test_every_learner_can_be_frozen(name, explore):
    trained = am.play("prisoners_dilemma", [name, "uniform"], 300).policies[0]
    before = pickle.dumps(trained)
    frozen = am.freeze(trained, explore=explore)
    if explore and name != "r_max":
        assert frozen.strategy == pytest.approx(trained.strategy)
    strategies = am.play(
        "prisoners_dilemma", [frozen, "cycle(actions=[0])"], 300
    ).curves.strategies[0]
    reacts = name in ("cycle", "r_max", "memory_one", "littman_stone")
    assert (reacts or not np.ptp(strategies, axis=0).any()) and pickle.dumps(trained) == before


def test_a_frozen_learner_keeps_its_states_and_its_meant_mixing():
    trained = am.play(RPS, ["q_learning(memory=1)", "cycle"], 20_000).policies[0]
    for route in ("compiled", "env"):
        greedy = am.freeze(trained, explore=False)
        assert am.play(RPS, [greedy, "cycle"], 300, route=route).mean_rewards[0] > 0.98
    history = step_through(am.parallel_env(RPS, 3), [greedy, am.Cycle(RPS, 1)], episodes=2)
    assert history[:3] == history[3:]
    assert 0.8 < am.play(RPS, [am.freeze(trained), "cycle"], 3000).mean_rewards[0] < 0.99
    assert am.freeze(am.FastAwesome(RPS, 0), explore=False).strategy == pytest.approx([1 / 3] * 3)
    planner = am.play("prisoners_dilemma", ["r_max", "tit_for_tat"]).policies[0]
    assert am.play("prisoners_dilemma", [am.freeze(planner), "tit_for_tat"]).mean_rewards[0] == 3


def test_a_plain_object_can_be_frozen():
    spec = f"{ROOT}/policies/template.py:RecencyLearner"
    trained = am.play(RPS, [spec, "cycle(actions=[0])"], 500).policies[0]
    frozen = am.freeze(trained, explore=False)
    assert am.play(RPS, [frozen, "cycle(actions=[2])"], 500).mean_rewards[0] == -1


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


def test_comparisons_worst_cases_and_stored_frames(tmp_path):
    from scipy import stats

    policies = {"rock": "cycle(actions=[0])", "exp3": "exp3", "reply": "fictitious_play"}
    run(RPS, policies, out=tmp_path, seeds=6)
    result = am.load_tournament(tmp_path)
    table = result.to_pandas().query("not is_probe")
    scores = table.pivot_table("mean_reward_normalised", "seed", "policy")
    expected = stats.ttest_rel(scores.reply, scores.rock).confidence_interval(1 - 0.05 / 3)
    found = result.compare("reply", "rock")
    assert (found.low, found.high) == pytest.approx(expected) and found.winner == "reply"
    assert result.compare("reply", "rock", comparisons=1).low > found.low
    rock = result.robustness[-1]
    lowest = table.query("policy == 'rock'").pivot_table(
        "mean_reward_normalised", "opponents", "seat"
    )
    assert (rock.policy, rock.worst_opponent) == ("rock", "reply")
    assert rock.worst_case == pytest.approx(lowest.min(axis=None) - 0.5)
    curves = result.to_pandas("curves").query("policy == opponents == 'rock'")
    assert set(curves.reward_normalised) == {0.5} and curves["round"].max() == 200
    assert set(result.to_pandas("standings")) >= {"score", "nash_average", "worst_case"}


def advantages(seed, size=6):
    table = np.random.default_rng(seed).random((size, size))
    return table - table.T


@pytest.mark.parametrize("seed", range(8))
def test_duplicates_and_beaten_entrants_do_not_sway_nash_averages(seed):
    table = advantages(seed)
    ratings, weights = nash_averages(table)
    order = [*range(6), weights.argmax(), weights.argmax()]
    cloned, shares = nash_averages(table[np.ix_(order, order)])
    assert cloned == pytest.approx(ratings[order], abs=1e-6)
    assert shares[-1] == pytest.approx(weights.max() / 3, abs=1e-6)
    gifts = np.random.default_rng(seed).random((6, 1))
    assert nash_averages(np.block([[table, gifts], [-gifts.T, 0]]))[0][:6] == pytest.approx(ratings)


@pytest.mark.parametrize("seed", range(8))
def test_nash_averages_are_openspiels(seed):
    pyspiel = pytest.importorskip("pyspiel")
    theirs = pytest.importorskip("open_spiel.python.algorithms.nash_averaging")
    table = advantages(seed) if seed % 2 else np.sign(advantages(seed))  # Those have several.
    weights, ratings = theirs.nash_averaging(pyspiel.create_matrix_game(table, -table))
    assert np.array(nash_averages(table)) == pytest.approx(
        np.array([ratings, weights])[..., 0], abs=1e-3
    )


def test_latex_keeps_labels_as_text():
    assert latex([["Policy", "95%"], ["[a_b]\\$", "1"]]).split("\n")[2:5] == [
        r"Policy & 95\% \\",
        r"\midrule",
        r"{[}a\_b]\textbackslash{}\$ & 1 \\",
    ]


def test_two_seeds_name_no_winner(tmp_path):
    rivals = {"nice": "cycle(actions=[0])", "nasty": "cycle(actions=[1])"}
    two, three = (run("prisoners_dilemma", rivals, out=tmp_path, seeds=it) for it in (2, 3))
    assert [it.compare("nice", "nasty").winner for it in (two, three)] == [None, "nasty"]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex and booktabs")
def test_latex_tables_compile_and_fit_the_page(tmp_path):
    sweep = "q_learning(epsilon=Exponential(start=1, decay=4e-06), learning_rate=0.05, memory=1)"
    labels = ["ε-greedy ≤ Ω", 'é ł 学習 😀 "x"', sweep, "W" * 70, "a_b & {c}$"]
    games = [f"random_general_sum(actions=[3, 3], seed={it})" for it in range(9)]
    tables = [
        [["Policy", *games], *([it, *["0.123"] * 9] for it in labels)],
        [["Policy", "Less", "Interval"], *([it, it, "-0.123 to +0.456"] for it in labels)],
    ]
    body = "\n".join(f"\\noindent\n{latex(rows)}" for rows in tables)
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    command = ["pdflatex", "-halt-on-error", "paper.tex"]
    made = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert made.returncode == 0 and "Overfull \\hbox" not in made.stdout, made.stdout
    assert r"$\varepsilon$" in body
