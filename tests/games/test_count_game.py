"""Count games: against their full tables, at size, and with bad input."""

import json
import pickle

import numpy as np
import pytest
from helpers import run_cli
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scenarios import random_count_game

import awesome_marl as am
from awesome_marl.games import _count_game

SMALL = st.builds(
    random_count_game,
    st.integers(2, 5),
    st.integers(1, 4),
    st.integers(0, 99),
    st.sampled_from([None, 3]),
)


def test_payoff_gets_counts_that_include_the_player():
    game = am.CountGame(
        lambda action, counts: 10 * counts[0] + action, players=3, actions=["x", "y"]
    )
    assert game.as_table().payoffs[:, 0, 1, 0].tolist() == [20, 21, 20]
    env = am.parallel_env(game)
    env.reset()
    assert list(env.step(dict(zip(env.agents, "xyx", strict=True)))[1].values()) == [20, 21, 20]


@given(SMALL, st.integers(0, 99))
def test_nash_conv_is_the_tables(game, seed):
    profile = np.random.default_rng(seed).dirichlet(np.ones(game.action_counts[0]), game.n_players)
    for strategies in (profile, [profile[0]] * game.n_players):
        assert am.nash_conv(game, strategies) == approx(
            am.nash_conv(game.as_table(), strategies), abs=1e-12
        )


@settings(max_examples=300)
@given(SMALL)
def test_the_equilibrium_is_symmetric_and_one_of_the_table(game):
    profile = np.array(am.nash_equilibrium(game))
    assert (profile == profile[0]).all() and am.nash_conv(
        game.as_table(), profile
    ) <= 1e-8 * game.n_players


@pytest.mark.parametrize(("players", "actions"), [(1001, 2), (60, 3), (15, 4)])
def test_rough_games_are_solved_at_size(players, actions):
    for seed in range(3):
        game = random_count_game(players, actions, seed)
        assert am.nash_conv(game, am.nash_equilibrium(game)) <= 1e-8 * players


def test_worked_equilibria():
    assert am.nash_equilibrium("minority(players=1001)")[0] == approx([0.5, 0.5], abs=1e-9)
    assert am.nash_equilibrium("braess")[0].tolist() == [0, 0, 1]
    assert am.nash_equilibrium("el_farol(players=1001)")[0][0] == approx(0.6, abs=0.002)
    roads = am.CountGame(lambda road, counts: -(road + 1) * counts[road], players=100, actions=4)
    costs = np.arange(1, 5) * (1 + 99 * am.nash_equilibrium(roads)[0])
    assert costs == approx([costs[0]] * 4, abs=1e-6)


def test_nash_conv_for_a_thousand_unequal_players():
    """On a road with a linear cost, only the others' expected number matters."""
    chances = np.random.default_rng(0).random(1001)
    gains = 1 - (1 + chances.sum() - chances) / 1001
    found = am.nash_conv("congestion(players=1001)", np.column_stack([chances, 1 - chances]))
    assert found == approx(gains @ (1 - chances), rel=1e-10)


@pytest.mark.parametrize(
    "spec",
    [
        "minority(players=5)",
        "public_goods(players=4, multiplier=2)",
        "bertrand(prices=4, players=3)",
        "cournot(quantities=6, players=4)",
        "minimum_effort(efforts=4, players=3)",
        "dispersion(actions=3, players=4)",
        "first_price_auction(bids=4, players=3)",
        "second_price_auction(bids=4, players=4)",
    ],
)
def test_a_family_is_the_same_game_in_both_forms(spec, monkeypatch):
    table = am.load_game(spec)
    monkeypatch.setattr(_count_game, "fits_a_table", lambda *size: False)
    counted = am.load_game(spec)
    assert (type(table), type(counted)) == (am.StageGame, am.CountGame)
    assert (
        counted.as_table().payoffs == approx(table.payoffs)
        and counted.action_names == table.action_names
    )


def test_a_family_keeps_its_table_while_that_fits():
    assert [type(am.load_game("minority", players=n)) for n in (19, 20)] == [
        am.StageGame,
        am.CountGame,
    ]


def test_braess_costs():
    table = am.load_game("braess(players=4)").as_table().payoffs
    assert table[:, 0, 0, 1, 1].tolist() == [-1.5] * 4 and table[:, 2, 2, 2, 2].tolist() == [-2] * 4
    assert table[:, 2, 0, 1, 1].tolist() == [-1.25, -1.5, -1.75, -1.75]


def test_it_is_saved_pickled_and_solved(tmp_path):
    game, path = random_count_game(40, 3, 0), tmp_path / "game.json"
    am.save_game(game, path)
    assert (
        am.load_game(path)
        == pickle.loads(pickle.dumps(game))
        == game
        != random_count_game(40, 3, 1)
    )
    assert json.loads(run_cli("solve", path, "--json").stdout)["nash_conv"] < 1e-6
    assert "40 players with 3 actions" in str(game)
    with pytest.raises(am.InputError, match="only .json can hold a count game"):
        am.save_game(game, tmp_path / "game.nfg")
    path.write_text(path.read_text().replace('"players": 40', '"players": 41'))
    with pytest.raises(am.InputError, match="must have the shape"):
        am.load_game(path)


@pytest.mark.parametrize(
    ("payoff", "players", "actions", "message"),
    [
        (lambda a, counts: 1 / counts[1], 3, 2, r"payoff\(0, \(3, 0\)\) raised ZeroDivisionError"),
        (lambda a, counts: np.nan if a else 0, 3, 2, r"payoff\(1, \(2, 1\)\) gave nan"),
        (lambda a, counts: None, 3, 2, "gave None"),
        (pytest.fail, 100, 5, "more payoffs than the limit of 1,000,000"),
        (pytest.fail, 10**9, 2, "from 2 to 5,000"),
        (pytest.fail, 5000, 1000, "more payoffs than the limit"),
        ("cost", 3, 2, "must be a function"),
    ],
)
def test_bad_input(payoff, players, actions, message):
    with pytest.raises(am.InputError, match=message):
        am.CountGame(payoff, players=players, actions=actions)


def test_a_payoff_may_be_an_array_of_no_dimensions():
    game = am.CountGame(lambda action, counts: np.where(counts[action] < 3, 1, -1), 3, 2)
    assert game.as_table().payoffs[0].tolist() == [[[-1, 1], [1, 1]], [[1, 1], [1, -1]]]
    for value in (np.array(np.nan), np.array([1.0]), np.array("1"), np.ma.masked):
        with pytest.raises(am.InputError, match="not a finite number"):
            am.CountGame(lambda action, counts, value=value: value, 3, 2)
