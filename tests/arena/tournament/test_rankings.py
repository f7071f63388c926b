"""Comparisons, worst cases and Nash averages."""

import functools

import numpy as np
import pytest
from scenarios import RPS

import awesome_marl as am
from awesome_marl.arena.tournament._robustness import nash_averages

pytestmark = pytest.mark.usefixtures("warm_workers")

run = functools.partial(am.tournament, seeds=2, rounds=200, workers=1, report=False)


def advantages(seed, size=6):
    table = np.random.default_rng(seed).random((size, size))
    return table - table.T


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


def test_two_seeds_name_no_winner(tmp_path):
    rivals = {"nice": "cycle(actions=[0])", "nasty": "cycle(actions=[1])"}
    two, three = (run("prisoners_dilemma", rivals, out=tmp_path, seeds=it) for it in (2, 3))
    assert [it.compare("nice", "nasty").winner for it in (two, three)] == [None, "nasty"]
