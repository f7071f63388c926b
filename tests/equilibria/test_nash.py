import itertools
import json
import subprocess
import sys

import numpy as np
import pytest
from hard_games import CHANGES, KINDS, SHAPES, hard_game, largest_gain
from helpers import games, payoff_arrays
from hypothesis import given, settings
from hypothesis import strategies as st
from scenarios import values_against

import awesome_marl as am
from awesome_marl.equilibria import _nash

RPS = am.load_game("rock_paper_scissors").payoffs


def assert_solved(payoffs):
    game = am.StageGame(payoffs)
    profile = am.nash_equilibrium(game)
    assert largest_gain(game.payoffs, profile) <= 1e-8
    unit = am.StageGame([(table - table.min()) / (np.ptp(table) or 1) for table in game.payoffs])
    for player, strategy in enumerate(profile):
        values = values_against(unit, player, profile)
        assert not strategy[values < values.max() - 1e-8].any()


@pytest.mark.parametrize(
    ("game", "expected"),
    [
        ("shapley", [[1 / 3] * 3] * 2),
        ("tricky", [[0.5, 0.5]] * 2),
        ("matching_pennies_3p", [[0.5, 0.5]] * 3),
        ("stag_hunt", [[1, 0]] * 2),
        ([[[3, -1], [-2, 1]], [[-3, 1], [2, -1]]], [[3 / 7, 4 / 7], [2 / 7, 5 / 7]]),
    ],
)
def test_known_equilibria(game, expected):
    np.testing.assert_allclose(am.nash_equilibrium(game), expected, atol=1e-12)


def test_nash_conv():
    assert am.nash_conv("rock_paper_scissors", [[1, 0, 0], [0, 1, 0]]) == 2
    assert am.nash_conv("prisoners_dilemma", [[1, 0], [0.5, 0.5]]) == pytest.approx(1.5 + 1)
    with pytest.raises(am.InputError, match=r"profile\[1\] must sum to 1"):
        am.nash_conv("chicken", [[1, 0], [1, 1]])


@pytest.mark.parametrize(
    "payoffs",
    [
        np.zeros((2, 3, 3)),
        np.zeros((2, 1, 1)),
        [[1, 5, 2]],
        RPS[:, [0, 0, 1, 2, 2]][:, :, [0, 1, 1, 2]],
        RPS * 1e300,
        RPS * 1e-300,
        RPS + 1e15,
        RPS * np.array([1e12, 1e-12]).reshape(2, 1, 1),
        np.pad(RPS, ((0, 0), (0, 1), (0, 1)), constant_values=-1e4) + np.diag([0, 0, 0, -1]),
        np.concatenate([RPS[..., None], np.zeros((1, 3, 3, 1))]),
        [[[1e9, 0], [0, 1]], [[0, 1e9], [1, 0]]],
    ],
    ids=[
        "all zero",
        "one action",
        "one player",
        "duplicate actions",
        "huge",
        "tiny",
        "far from zero",
        "unequal scales",
        "an outlier",
        "a bystander",
        "a tiny probability",
    ],
)
def test_the_kinds_of_game_that_break_solvers(payoffs):
    assert_solved(payoffs)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_games_without_a_pure_equilibrium(shape):
    small = np.prod(shape) < 400
    for kind, change, seed in itertools.product(
        KINDS, CHANGES[: 4 if small else 3], range(3 if small else 1)
    ):
        assert_solved(hard_game(shape, kind, change, seed))


@pytest.mark.parametrize("shape", [(3, 4, 3), (2,) * 5, (6, 7)], ids=str)
@pytest.mark.filterwarnings("ignore:this game's payoffs differ on very different scales")
def test_games_whose_payoffs_differ_on_many_scales(shape):
    """The logit path must be followed to a precision of 1e8 and beyond."""
    for seed in range(15):
        noise = np.random.default_rng(seed).standard_cauchy((len(shape), *shape))
        assert_solved(hard_game(shape, "ties", "plain", seed) + 1e-7 * noise)
        assert_solved(noise**3 - (noise**3).mean(axis=0))


@settings(max_examples=300)
@given(payoff_arrays(players=(2, 4), actions=(1, 4)) | payoff_arrays(st.floats(-1e9, 1e9)))
@pytest.mark.filterwarnings("ignore:this game's payoffs differ on very different scales")
def test_any_game(payoffs):
    assert_solved(payoffs)


@given(payoff_arrays(players=(2, 3), actions=(2, 4)))
def test_any_zero_sum_game(payoffs):
    payoffs[-1] = -payoffs[:-1].sum(axis=0)
    assert_solved(payoffs)


def test_outside_games(outside_games):
    for report in json.loads((outside_games / "reported_games.json").read_text()):
        assert_solved(report["payoffs"])
    for path in (outside_games / "files").iterdir():
        assert_solved(am.load_game(path).payoffs)


def test_another_process_finds_the_same_equilibrium():
    payoffs = hard_game((3, 3, 3), "ties", "plain", 0).tolist()
    code = f"import awesome_marl as am; print([s.tolist() for s in am.nash_equilibrium({payoffs})])"
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert json.loads(printed) == [strategy.tolist() for strategy in am.nash_equilibrium(payoffs)]


def test_a_game_is_solved_once_and_the_answer_cannot_be_spoilt(monkeypatch):
    solve, calls = _nash._solve, []
    monkeypatch.setattr(_nash, "_solve", lambda game: calls.append(game) or solve(game))
    am.play(RPS * 1.2345, ["awesome", "fast_awesome"], 10)
    am.nash_equilibrium(RPS * 1.2345)[0][:] = 0
    assert am.nash_equilibrium(RPS * 1.2345)[0].sum() == pytest.approx(1)
    assert len(calls) == 1


def test_a_wrong_answer_is_never_returned(monkeypatch):
    monkeypatch.setattr(_nash, "_guesses", lambda *_: iter([np.array([1.0, 0, 0, 1, 0, 0])]))
    with pytest.raises(am.SolverError, match="equilibrium="):
        am.nash_equilibrium(RPS * 5.4321)


def test_welfare_can_need_a_mixed_equilibrium():
    # Matching pennies for 10 or 12, beside a safe pure equilibrium that pays 1.
    row = [[12, 10, 0], [10, 12, 0], [0, 0, 1]]
    column = [[10, 12, 0], [12, 10, 0], [0, 0, 1]]
    best = am.welfare_equilibrium([row, column])
    np.testing.assert_allclose(best.profile, [[0.5, 0.5, 0]] * 2)
    assert (best.welfare, best.optimal) == (pytest.approx(22), True)
    assert am.Awesome([row, column], 0, equilibrium="welfare").strategy == pytest.approx(
        [0.5, 0.5, 0]
    )
    assert am.Awesome([row, column], 0).strategy.tolist() == [0, 0, 1]


@pytest.mark.parametrize("seed", range(25))
def test_welfare_matches_enumeration_in_generic_bimatrix_games(seed):
    game = am.load_game("random_correlated", actions=[4, 5], correlation=-0.6, seed=seed)
    peer = game.to_nashpy()
    expected = max(peer[row, column].sum() for row, column in peer.vertex_enumeration())
    best = am.welfare_equilibrium(game)
    assert (best.welfare, best.optimal) == (pytest.approx(expected, abs=1e-5), True)


@settings(max_examples=40)
@given(games(players=(1, 3)))
def test_welfare_is_an_equilibrium_and_no_worse_than_the_default(game):
    best, default = am.welfare_equilibrium(game), am.nash_equilibrium(game)
    assert largest_gain(game.payoffs, best.profile) <= 1e-8
    usual = sum(values_against(game, p, default) @ default[p] for p in range(game.n_players))
    assert best.welfare >= usual - 1e-9


def test_welfare_is_not_called_optimal_without_a_proof():
    # Correlation beats the only Nash equilibrium here, so the bound cannot certify it.
    shapley = am.load_game("shapley").payoffs[..., None]
    assert not am.welfare_equilibrium(np.concatenate([shapley, shapley[:1] * 0])).optimal
    assert am.welfare_equilibrium("public_goods").optimal


def test_a_large_zero_sum_game_takes_one_program(monkeypatch):
    monkeypatch.setattr(_nash, "maximin", None)
    payoffs = hard_game((210, 220), "zero_sum", "plain", 0)
    assert largest_gain(payoffs, am.nash_equilibrium(payoffs)) <= 1e-8


@pytest.mark.parametrize("kind", KINDS)
def test_an_indifferent_player_is_taken_out_of_a_large_game(monkeypatch, kind):
    monkeypatch.setattr(_nash, "logit_guesses", None)
    payoffs = hard_game((40, 40), kind, "indifferent", 0)
    assert largest_gain(payoffs, am.nash_equilibrium(payoffs)) <= 1e-8
