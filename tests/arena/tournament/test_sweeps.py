"""Self-play, listed lineups, users' metrics, heat maps and the meta-game."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import awesome_marl as am

pytestmark = pytest.mark.usefixtures("warm_workers")

DILEMMA = "prisoners_dilemma"
COOPERATOR, DEFECTOR = "cycle(actions=[0])", "cycle(actions=[1])"


def run(folder, games, policies, **options):
    defaults = {"seeds": 1, "rounds": 100, "workers": 1, "report": False}
    result = am.tournament(games, policies, out=folder, **defaults | options)
    return result, pd.read_csv(folder / "results.csv")


def test_a_sweep_of_a_policy_and_a_game_with_ones_own_measures(tmp_path):
    metrics = {"mutual": lambda r: r.joint_counts[0, 0], "doubled": lambda r: 2 * r.mean_rewards}
    games, policies = f"{DILEMMA}(reward=grid(2, 3, 4))", am.grid("tit_for_tat", first=[0, 1])
    result, rows = run(tmp_path, games, policies, self_play=True, metrics=metrics, report=True)
    assert result.played == 6 and (rows.policy_0 == rows.policy_1).all()
    assert rows.mutual.tolist() == [100, 0] * 3 and rows.doubled_1.tolist() == [4, 2, 6, 2, 8, 2]
    assert (
        rows.action_0_share_1.tolist() == [1, 0] * 3
        and rows.welfare.tolist() == rows.doubled_0.tolist()
    )
    assert rows.swap_regret_0.tolist() == approx([300, 0, 200, 0, 100, 0])
    assert [row.score for row in result.standings] == approx([0.6, 0.2])
    assert result.to_pandas().doubled.tolist() == np.repeat(rows.doubled_0, 2).tolist()
    for column in ("doubled", "doubled_1", "welfare"):
        cells = result.plot_sweep(column).axes[0].collections[0].get_array()
        assert cells.tolist() == [[4, 2], [6, 2], [8, 2]]
    am.report(tmp_path, ["correlated_gap"])
    drawn = {path.stem for path in (tmp_path / "figures").glob("heat_map_*.svg")}
    assert drawn >= {"heat_map_mutual", "heat_map_correlated_gap"}
    with pytest.raises(am.InputError, match="unknown column 'wellfare'. Did you mean"):
        result.plot_sweep("wellfare")
    again = am.tournament(
        **am.read_config(tmp_path / "config.toml"), out=tmp_path / "again", workers=1, report=False
    )
    assert (again.folder / "results.csv").read_text() == (tmp_path / "results.csv").read_text()


def test_metrics_follow_a_resume(tmp_path):
    def resume(**options):
        return run(tmp_path, DILEMMA, [COOPERATOR], self_play=True, **options)

    def constant(value):
        return {"mine": lambda result: value}

    resume()
    result, rows = resume(metrics=constant(1))
    assert (result.reused, rows.mine.tolist()) == (0, [1])
    result, rows = resume(metrics=constant(1), seeds=2)
    assert (result.reused, rows.mine.tolist()) == (1, [1, 1])
    assert resume(metrics=constant(2), seeds=2)[1].mine.tolist() == [2, 2]
    with pytest.warns(UserWarning, match="the metric mine failed: it must give a number"):
        _, rows = resume(metrics=constant("text"), seeds=2)
    assert rows.mine.isna().all() and rows.mean_reward_0.tolist() == [3, 3]
    with pytest.raises(am.InputError, match="the metric mine, which is not listed now"):
        resume(seeds=2)


def test_listed_lineups(tmp_path):
    policies = {"C": COOPERATOR, "D": DEFECTOR, "tit_for_tat": "tit_for_tat"}
    lineups = [["C", "D"], ["D", "tit_for_tat"], ["C", "C", "D"]]
    result, rows = run(tmp_path, [DILEMMA, "public_goods"], policies, lineups=lineups, report=True)
    assert result.played == 3 and rows.mean_reward_0.tolist() == approx([0, 1.04, 0])
    assert "does not mean a stronger policy" in (tmp_path / "report.html").read_text()
    assert am.read_config(tmp_path / "config.toml")["lineups"] == sorted(lineups)


def test_matches_end_at_random(tmp_path):
    options = {"end_probability": 0.2, "seeds": 30, "report": True}
    result, rows = run(tmp_path, DILEMMA, ["tit_for_tat", DEFECTOR], **options)
    met = rows[(rows.policy_0 == DEFECTOR) & (rows.policy_1 == "tit_for_tat")]
    assert rows.rounds.mean() == approx(5, abs=1.7) and np.isfinite(result.standings[0].score)
    assert met.mean_reward_0.tolist() == approx((1 + 4 / met.rounds).tolist())
    with pytest.raises(am.InputError, match="it has end_probability=0.2, not 0"):
        run(tmp_path, DILEMMA, ["tit_for_tat", DEFECTOR], seeds=30)


def test_the_meta_game(tmp_path):
    policies = {"C": COOPERATOR, "D": DEFECTOR}
    result, _ = run(tmp_path, [DILEMMA, "battle_of_the_sexes", "minority"], policies, report=True)
    assert result.meta_game(DILEMMA).payoffs == approx(am.load_game(DILEMMA).payoffs / 5)
    seated = result.meta_game("battle_of_the_sexes", by_seat=True).payoffs
    assert seated == approx(am.load_game("battle_of_the_sexes").payoffs / 3)
    assert result.meta_game().payoffs[0] == approx(
        np.array([[0.6 + 5 / 6, 0], [1, 0.2 + 5 / 6]]) / 2
    )
    assert result.meta_game().action_names == (("C", "D"),) * 2
    assert "take over a population" in (tmp_path / "report.html").read_text()
    with pytest.raises(am.InputError, match="two-player game"):
        result.meta_game("minority")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"self_play": True, "opponents": "ucb"}, "neither together"),
        ({"lineups": [["ucb"] * 3]}, "no game has 3 players"),
        ({"lineups": [["ucb", "exp3"]]}, "unknown policy in a lineup"),
        ({"lineups": ["ucb", "ucb"]}, "list of lists"),
        ({"metrics": {"welfare": len}}, "name of a column"),
        ({"metrics": {"=1": len}}, "cannot name a metric"),
        ({"metrics": {"mine": 3}}, "must be a function"),
        ({"opponents": "human"}, "a person cannot enter"),
    ],
)
def test_bad_input(options, message, tmp_path):
    with pytest.raises(am.InputError, match=message):
        run(tmp_path, DILEMMA, "ucb", **options)


def test_the_meta_game_can_keep_the_games_units(tmp_path):
    shifted = f"{DILEMMA}(reward=4, sucker=1, temptation=6, punishment=2)"
    games = {"shifted": shifted, "sexes": "battle_of_the_sexes", "three": "minority"}
    run(tmp_path, games, {"a": "tit_for_tat", "b": DEFECTOR}, rounds=4)
    result = am.load_tournament(tmp_path)
    table = np.array([[4, (1 + 3 * 2) / 4], [(6 + 3 * 2) / 4, 2]])
    assert result.meta_game("shifted", normalised=False).payoffs[0] == approx(table)
    assert result.meta_game("shifted").payoffs[0] == approx((table - 1) / 5)
    seated = result.meta_game("sexes", by_seat=True, normalised=False)
    assert seated.payoffs[:, 1, 1].tolist() == [2, 3]
    assert result.meta_game(normalised=False).payoffs[0, 1, 1] == (2 + 2.5) / 2


def test_an_oversized_grid_is_refused_before_it_is_read():
    class Unread:
        def __len__(self):
            return 10**9

        def __iter__(self):
            yield pytest.fail("the values were read")

    with pytest.raises(am.InputError, match="not 2,000,000,000"):
        am.grid("q_learning", epsilon=Unread(), memory=[0, 1])
    with pytest.raises(am.InputError, match="not 50,000,000,000,000,000,000"):
        am.grid("q_learning", epsilon=range(10**20, 0, -2))
    values = iter(range(5000))
    with pytest.raises(am.InputError, match="1,000 settings, and epsilon has more"):
        am.grid("q_learning", epsilon=values)
    assert next(values) == 1001
    assert len(am.grid("q_learning", epsilon=iter(range(1000)))) == 1000
