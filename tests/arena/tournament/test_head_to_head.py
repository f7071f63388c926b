"""Each policy's reward against each opponent, in Python and in the report."""

import contextlib
import functools
import sqlite3

import numpy as np
import pytest
from scipy import stats

import awesome_marl as am

run = functools.partial(am.tournament, seeds=4, rounds=50, workers=1, report=False)
GAMES = ["prisoners_dilemma", "matching_pennies"]
FIELD = {"coin": "uniform", "a_&<b>": "stationary(strategy=[0.2, 0.8])"}


def by_seed(result, row):
    table = result.to_pandas().query("not is_probe")
    table = table[(table.policy == row.policy) & (table.opponents == row.opponent)]
    return table.pivot_table("mean_reward_normalised", "seed", "game").mean(axis=1)


def expected(rewards):
    return rewards.mean(), *stats.ttest_1samp(rewards, 0).confidence_interval()


def forget(folder, condition):
    with contextlib.closing(sqlite3.connect(folder / "tournament.sqlite")) as store, store:
        assert store.execute(f"DELETE FROM matches WHERE {condition}").rowcount
    return am.load_tournament(folder)


def test_intervals_are_over_seeds_and_the_report_has_the_same_figures(tmp_path):
    result = run(GAMES, FIELD, out=tmp_path, report=True)
    rows, ranked = result.head_to_head(), [row.policy for row in result.standings]
    assert [row[:2] for row in rows] == [(one, other) for one in ranked for other in ranked]
    for row in rows:
        assert row[2:] == pytest.approx((*expected(by_seed(result, row)), 4, 2))
    means = rows.to_pandas().groupby("policy").reward.mean()
    assert dict(means) == pytest.approx({row.policy: row.score for row in result.standings})

    cells = [f"{row.reward:.3f} ± {(row.high - row.low) / 2:.3f}" for row in rows]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    places = [page.index(f">{cell}</td>") for cell in cells]
    assert places == sorted(places) and "<b>" not in page and "Cells that lack" not in page
    latex = (tmp_path / "tables/head_to_head.tex").read_text().replace(r"$\pm$", "±")
    at = 2 * ranked.index("a_&<b>")
    assert rf"a\_\&\textless{{}}b\textgreater{{}} & {cells[at]} & {cells[at + 1]} \\" in latex


@pytest.mark.parametrize("lost", ["game = 'matching_pennies'", """lineup LIKE '["coin"%'"""])
def test_a_seed_that_lacks_a_game_or_a_seat_is_left_out(tmp_path, lost):
    run(GAMES, FIELD, out=tmp_path)
    result = forget(tmp_path, f"seed = 3 AND {lost}")
    for row in result.head_to_head():
        if row.policy != row.opponent:
            assert row[2:] == pytest.approx((*expected(by_seed(result, row)[:3]), 3, 2))


def test_without_a_whole_seed_there_is_a_mean_and_a_warning_but_no_interval(tmp_path):
    run(GAMES, {"nasty": "cycle(actions=[1])"}, out=tmp_path, seeds=3)
    (row,) = forget(tmp_path, "(seed = 0) = (game = 'matching_pennies')").head_to_head()
    # Mutual defection pays 0.2, and the two seats of matching pennies average 0.5.
    assert row[2:] == pytest.approx((0.35, np.nan, np.nan, 0, 2), nan_ok=True)
    page = am.report(tmp_path).read_text(encoding="utf-8")
    assert "Cells that lack some of their matches: 1." in page and "<td>0.350</td>" in page


def test_given_opponents_one_seed_and_pairs_that_never_met(tmp_path):
    result = run("shapley", ["uniform"], opponents=["iga", "cycle"], out=tmp_path, seeds=1)
    once, never = result.head_to_head()
    assert never[:2] == ("uniform", "iga") and np.isnan(never[2:5]).all() and never[5:] == (0, 0)
    assert once.reward == pytest.approx(by_seed(result, once)[0]) and np.isnan(once.low)


def test_policies_that_share_no_opponents_are_refused(tmp_path):
    with pytest.raises(am.InputError, match="share opponents"):
        run(GAMES, FIELD, out=tmp_path, self_play=True).head_to_head()
