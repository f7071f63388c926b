import functools
import html.parser
import sqlite3

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT

import awesome_marl as am
from awesome_marl.arena.match._metrics import match_metrics
from awesome_marl.arena.tournament._plan import Field
from awesome_marl.arena.tournament._standings import fair_scores, mean_and_interval

GAMES = ["prisoners_dilemma", "matching_pennies_3p"]
POLICIES = ["fast_awesome", "q_learning", "tit_for_tat"]
run = functools.partial(am.tournament, seeds=2, rounds=300, workers=2, report=False)

PLUGIN = """
import os, random

class Blind:
    def act(self, observation): return random.randrange(2)
    def observe(self, observation, reward): pass

class Raises(Blind):
    def observe(self, observation, reward): raise KeyError("oops")

class Crashes(Blind):
    def __init__(self, game, player):
        if player == 1: os._exit(3)
"""


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    return run(GAMES, POLICIES, out=tmp_path_factory.mktemp("reference"))


def files(folder):
    return [(folder / name).read_bytes() for name in ("results.csv", "probes.csv")]


def test_seating():
    def lineups(labels, players):
        return Field(labels).lineups(players, players)

    scored_seats = Field("ab").scored_seats
    assert set(lineups("ab", 2)) == {(x, y) for x in ("a", "b", None) for y in ("a", "b", None)} - {
        (None, None)
    }
    three = [lineup for lineup in lineups("abc", 3) if None not in lineup]
    assert len(three) == 3 + 3 * 2 * 3 and all(len(set(lineup)) <= 2 for lineup in three)
    assert list(scored_seats(("a", "b", "a"))) == [(1, "b", "a")]
    assert list(scored_seats(("a", "b"))) == [(0, "a", "b"), (1, "b", "a")]


def test_metrics_by_hand():
    turncoat = (
        "eventually_stationary(policy=stationary(strategy=[1, 0]), after=50, strategy=[0, 1])"
    )
    metrics = match_metrics(am.play("prisoners_dilemma", [turncoat, "fast_awesome"], 100))
    assert metrics["seats"] == {
        "mean_reward": [0.5, 3],
        "mean_reward_normalised": [0.1, 0.6],
        "last_tenth_reward": [1, 1],
        "last_tenth_reward_normalised": [0.2, 0.2],
        "regret": [50, 0],
        "rounds_until_settled": [50, 1],
        "restarts": [None, 0],
        "swap_regret": [50, 0],
        "action_0_share": [0, 0],
        "action_1_share": [1, 1],
    }
    assert metrics["match"] == {
        "nash_conv": 0,
        "empirical_nash_conv": 0.5,
        "rounds_until_settled": 50,
        "correlated_gap": 0.5,
        "coarse_correlated_gap": 0.5,
        "welfare": 3.5,
    }
    cycling = match_metrics(am.play("prisoners_dilemma", ["cycle", "nash"], 101))
    assert cycling["seats"]["rounds_until_settled"] == [None, 1]


def test_skipping_a_hard_game_does_not_raise_a_score():
    skill, ease = np.array([0.0, 0.1, 0.2]), np.array([[0.7, 0.6, 0.5], [0.1, 0.2, 0.0]])
    rewards = skill[:, None, None] + ease
    assert fair_scores(rewards) == pytest.approx(rewards.mean(axis=(1, 2)))
    rewards[0, 1], rewards[:, 1, 0] = np.nan, np.nan
    assert np.nanmean(rewards[0]) > np.nanmean(rewards[1])
    assert fair_scores(rewards) == pytest.approx(skill + (0.6 + 0.1) / 2)


@pytest.mark.parametrize("seeds", [2, 5, 30])
def test_intervals_hold_their_level(seeds):
    sample = np.random.default_rng(0).normal(size=(seeds + 1, 20_000))
    sample[-1] = np.nan  # A seed that is still to play.
    _, low, high = mean_and_interval(sample)
    assert ((low <= 0) & (high >= 0)).mean() == pytest.approx(0.95, abs=0.005)
    assert np.isnan(mean_and_interval(sample[:1])[1:]).all()


def test_the_results_file(reference):
    table = pd.read_csv(reference.folder / "results.csv")
    assert len(table) == 2 * (9 + 21)
    assert not table.duplicated(["game", "seed", "policy_0", "policy_1", "policy_2"]).any()
    skipped = table[table.status == "skipped"]
    assert (
        set(skipped.game) == {"matching_pennies_3p"}
        and skipped.reason.str.contains("TitForTat needs").all()
    )
    friends = table.query("game == 'prisoners_dilemma' and policy_0 == policy_1 == 'tit_for_tat'")
    assert (
        friends[["mean_reward_0", "regret_1", "nash_conv"]].to_numpy().tolist() == [[3, 600, 4]] * 2
    )
    assert (reference.played, reference.skipped, reference.failed) == (58, 32, 0)
    scorecard = {row.policy: (row.self_play_share, row.games_played) for row in reference.standings}
    assert (scorecard["fast_awesome"], scorecard["tit_for_tat"]) == ((1, 2), (0, 1))


def test_order_workers_and_extension_change_nothing(reference, tmp_path):
    run(GAMES[1:], POLICIES[1:], out=tmp_path, seeds=1, workers=1)
    run(GAMES[::-1], [" q_learning() ", "tit_for_tat", "fast_awesome"], out=tmp_path, workers=3)
    assert files(tmp_path) == files(reference.folder)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rounds": 301}, "rounds=300, not 301"),
        ({"seeds": 1}, "seeds=2"),
        ({"policies": POLICIES[:2]}, "'tit_for_tat', which is not listed"),
        ({"policies": dict.fromkeys(POLICIES, "uniform")}, "has changed"),
        ({"games": dict.fromkeys(GAMES, "chicken")}, "game .* has changed"),
        ({"policies": [*POLICIES, "exp4"]}, "Did you mean 'exp3'"),
        ({"policies": [*POLICIES, "exp3(gamma=7)"]}, "gamma must be"),
        ({"policies": [*POLICIES, "q_learning"]}, "both called"),
        ({"policies": [f"{ROOT}/policies/template.py:RecencyLearner(stepp=1)"]}, "mean 'step'"),
        ({"seeds": 10**6}, "limit"),
        ({"scheduler": "127.0.0.1:1"}, "not both"),
    ],
)
def test_a_conflict_or_slip_is_refused_and_changes_nothing(reference, change, message):
    before = (reference.folder / "tournament.sqlite").read_bytes()
    with pytest.raises(am.InputError, match=message):
        run(**{"games": GAMES, "policies": POLICIES, "out": reference.folder} | change)
    assert (reference.folder / "tournament.sqlite").read_bytes() == before


def test_other_peoples_files_and_newer_formats_are_left_alone(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(am.InputError, match="would be overwritten"):
        run(GAMES, POLICIES, out=tmp_path)
    sqlite3.connect(tmp_path / "tournament.sqlite").execute(
        "PRAGMA user_version = 2"
    ).connection.close()
    with pytest.raises(am.InputError, match="format version 2.*upgrade"):
        am.report(tmp_path)
    (tmp_path / "tournament.sqlite").write_text("not a database, but long enough to be read as one")
    with pytest.raises(am.InputError, match="damaged"):
        run(GAMES, POLICIES, out=tmp_path)
    assert (tmp_path / "results.csv").read_text() == "mine"


@pytest.mark.filterwarnings("ignore:.* sees observations in seat order")
@pytest.mark.usefixtures("warm_workers")
def test_folders_families_and_python_objects(tmp_path):
    class Local:
        def act(self, observation):
            return 0

        def observe(self, observation, reward):
            pass

    games = [ROOT / "envs", "random_zero_sum(actions=[2, 2], seed=5, count=2)"]
    result = run(games, [Local, am.from_function(lambda seen: 1)], out=tmp_path, seeds=1, rounds=20)
    names = set(pd.read_csv(tmp_path / "results.csv").game)
    assert {"patrol.gam", "pricing.xlsx", "random_zero_sum(actions=[2, 2], seed=6)"} < names
    assert (len(names), result.skipped, result.failed) == (11, 0, 0)


@pytest.mark.usefixtures("warm_workers")
def test_a_broken_plugin_fails_only_its_own_matches_and_can_be_mended(tmp_path):
    plugin = tmp_path / "mine.py"
    plugin.write_text(PLUGIN)
    options = {"games": "chicken", "out": tmp_path / "run", "seeds": 1}
    assert run(policies=[f"{plugin}:Raises", "uniform"], **options).failed == 5
    table = pd.read_csv(tmp_path / "run/results.csv")
    assert table[table.status == "ok"].policy_0.tolist() == ["uniform"]
    assert set(table.reason.dropna()) == {"KeyError: 'oops' (mine.py, line 9)"}
    plugin.write_text(PLUGIN.replace('raise KeyError("oops")', "pass"))
    assert run(policies=[f"{plugin}:Raises", "uniform"], **options).failed == 0
    plugin.write_text(PLUGIN)
    with pytest.raises(am.InputError, match="has changed"):
        run(policies=[f"{plugin}:Raises", "uniform"], **options)


def test_a_plugin_that_kills_its_worker_fails_alone(tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    result = run("chicken", [f"{tmp_path}/mine.py:Crashes"], out=tmp_path, seeds=1)
    assert (result.played, result.failed) == (1, 2)
    assert pd.read_csv(tmp_path / "results.csv").reason.tolist() == [
        "its worker process died 3 times"
    ]


def test_a_plugin_without_a_strategy_or_a_generator_of_its_own(tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    for workers in (1, 2):
        result = run(
            "chicken", [f"{tmp_path}/mine.py:Blind"], out=tmp_path / str(workers), workers=workers
        )
    assert files(tmp_path / "1") == files(tmp_path / "2")
    table = pd.read_csv(tmp_path / "1/results.csv")
    assert table.nash_conv.isna().all() and table.empirical_nash_conv.notna().all()
    assert (
        np.isnan(result.standings[0].self_play_share) and result.standings[0].stationary_regret > 0
    )
    assert (
        "no such match, or a policy that shows no strategy" in am.report(tmp_path / "1").read_text()
    )


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.links = set(), set(), []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.add(data)


@pytest.mark.usefixtures("warm_workers")
def test_the_report_is_self_contained_and_labels_stay_text(tmp_path):
    labels = ["<b>", "$x$", "=1+1", "$\\frac$", "_é"]
    game = am.StageGame(am.load_game("shapley").payoffs, action_names=[labels[:3]] * 2)
    run(
        {"<script>": game, "@tricky": "tricky"},
        dict.fromkeys(labels, "wolf_phc") | {"<i>": "iga"},
        out=tmp_path,
        report=True,
    )
    text = (tmp_path / "report.html").read_text()
    page = Page(text)
    assert {*labels, "<script>", "<i>"} <= page.texts and not {"b", "i", "script"} & page.tags
    assert len(page.links) == 10 and all(link.startswith("data:") for link in page.links)
    for figure in ("leaderboard", "head_to_head", "learning_curves", "strategy_paths_3x3"):
        assert set(labels) <= Page((tmp_path / f"figures/{figure}.svg").read_text()).texts
        assert (tmp_path / f"figures/{figure}.pdf").read_bytes().startswith(b"%PDF")
    table = pd.read_csv(tmp_path / "results.csv")
    assert "'=1+1" in set(table.policy_0) and "'@tricky" in set(table.game)

    (tmp_path / "report.html").unlink()
    assert am.report(tmp_path).read_text() == text
