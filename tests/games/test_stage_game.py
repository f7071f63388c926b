import copy
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hard_games import pure_equilibria

import awesome_marl as am


def test_it_cannot_be_changed_through_the_source_the_array_or_a_copy():
    source = np.zeros((2, 2, 3))
    game = am.StageGame(source, name="zero")
    source[0, 0, 0] = 1
    assert game.payoffs.max() == 0
    for version in (game, copy.deepcopy(game), pickle.loads(pickle.dumps(game))):
        assert version == game
        with pytest.raises(ValueError, match="read-only"):
            version.payoffs[0, 0, 0] = 1
        with pytest.raises(ValueError, match="WRITEABLE"):
            version.payoffs.setflags(write=True)
        with pytest.raises(AttributeError, match="immutable"):
            version.name = "other"


def test_sizes_and_labels():
    game = am.StageGame([[[Fraction(1, 2), 0, 1]], [[0, 0, 0]]], action_names=[["x"], list("abc")])
    assert (game.n_players, game.action_counts) == (2, (1, 3))
    assert game.payoffs[0, 0, 0] == 0.5
    assert game.player_names == ("player_0", "player_1")
    assert game.action_names == (("x",), ("a", "b", "c"))
    with pytest.raises(am.InputError, match=r"action_names\[1\] has 2 entries.*3"):
        am.StageGame(game.payoffs, action_names=[["x"], ["a", "b"]])


@pytest.mark.parametrize(
    ("payoffs", "message"),
    [
        ([[[1, 2]], [[3, np.nan]]], r"player 1 at joint action \(0, 1\) is NaN"),
        ([[[-np.inf, 2]], [[3, 4]]], r"player 0 at joint action \(0, 0\) is infinite"),
        ([[[1, 2], [3]], [[1, 2], [3, 4]]], r"ragged: payoffs\[0\]\[1\] has length 1"),
        ([[[1, 2], 3], [[1, 2], [3, 4]]], r"ragged: payoffs\[0\]\[1\] is one value"),
        ([np.zeros((2, 2)), np.zeros((2, 3))], r"ragged: payoffs\[1\]\[0\] has length 3"),
        (np.zeros((3, 2, 2)), r"shape \(n_players.*not \(3, 2, 2\)"),
        (np.zeros((2, 2)), r"pass \[A, -A\]"),
        (np.zeros((2, 2, 0)), "player 1 has no actions"),
        ([[[1, "x"]], [[3, 4]]], r"\(0, 1\) is not a real number: 'x'"),
        ([[[1, None]], [[3, 4]]], "not a real number: None"),
        ([[[1j, 2]], [[3, 4]]], "not a real number"),
        ([[10**400]], "too large"),
        ([[1e308, -1e308]], "overflows"),
        (np.broadcast_to(0.0, (2, 10**5, 10**5)), "limit of 10,000,000"),
    ],
)
def test_bad_payoffs_say_what_and_where(payoffs, message):
    with pytest.raises(am.InputError, match=message):
        am.StageGame(payoffs)


@pytest.mark.parametrize(
    ("name", "equilibria"),
    [
        ("matching_pennies", []),
        ("matching_pennies_3p", []),
        ("rock_paper_scissors", []),
        ("shapley", []),
        ("tricky", []),
        ("prisoners_dilemma", [[1, 1]]),
        ("stag_hunt", [[0, 0], [1, 1]]),
        ("chicken", [[0, 1], [1, 0]]),
        ("battle_of_the_sexes", [[0, 0], [1, 1]]),
        ("coordination", [[0, 0], [1, 1]]),
        ("climbing", [[0, 0], [1, 1]]),
        ("penalty", [[0, 0], [1, 1], [2, 2]]),
        ("public_goods(players=4)", [[1, 1, 1, 1]]),
    ],
)
def test_named_games_have_their_known_pure_equilibria(name, equilibria):
    assert pure_equilibria(am.load_game(name).payoffs).tolist() == equilibria


def test_a_textbook_bimatrix_is_pointed_out():
    with pytest.warns(UserWarning, match="moveaxis"):
        am.StageGame([[(3, 3), (0, 5)], [(5, 0), (1, 1)]])
    with pytest.raises(am.InputError, match="moveaxis"):
        am.StageGame(np.zeros((3, 3, 2)))


def test_n_player_payoffs():
    assert am.load_game("public_goods", multiplier=3).payoffs[:, 0, 0, 1].tolist() == [1, 1, 2]
    assert am.load_game("minority").payoffs[:, 0, 1, 0].tolist() == [0, 1, 0]
    assert am.load_game("minority(players=4)").payoffs[:, 0, 1, 0, 1].tolist() == [0, 0, 0, 0]


@pytest.mark.parametrize("family", ["general_sum", "zero_sum", "common_payoff", "correlated"])
def test_random_families_follow_their_seed(family):
    first, again, other = (
        am.load_game(f"random_{family}", actions=[2, 3, 4], seed=s) for s in (1, 1, 2)
    )
    assert first.action_counts == (2, 3, 4)
    assert first == again
    assert not np.array_equal(first.payoffs, other.payoffs)


def test_random_families_have_their_structure():
    assert not am.load_game("random_zero_sum(actions=[2, 3, 4])").payoffs.sum(axis=0).any()
    assert not np.ptp(am.load_game("random_common_payoff").payoffs, axis=0).any()
    for correlation in (-0.4, 0.7):
        game = am.load_game("random_correlated", actions=[40, 40, 40], correlation=correlation)
        expected = np.where(np.eye(3), 1, correlation)
        np.testing.assert_allclose(np.cov(game.payoffs.reshape(3, -1)), expected, atol=0.03)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("shaply", "Did you mean 'shapley'"),
        ("games/missing.nfg", "no such file"),
        ("x" * 5000, "no game or file"),
        ("minority(player=3)", "Did you mean 'players'"),
        ("minority(players=25000)", "from 2 to 5,000"),
        ("random_zero_sum(actions=[1e6, 1e6])", "limit"),
        ("random_correlated(correlation=2)", "correlation"),
        ("minority(players=__import__('os').getpid())", "cannot read"),
        (42, "cannot make a game"),
    ],
)
def test_bad_sources(source, message):
    with pytest.raises(am.InputError, match=message):
        am.load_game(source)


def test_every_kind_of_game_has_exact_payoff_bounds():
    table = am.StageGame([[[-1e20, 1], [0, 0]], [[2, 2], [2, 2]]])
    counted = am.CountGame(lambda action, counts: 1 if action else -1e20, players=3, actions=2)
    unknown = am.unknown_game([2, 3], [(-1e20, 1), (0, 2)])
    expected = [[[-1e20, 1], [2, 2]], [[-1e20, 1]] * 3, [[-1e20, 1], [0, 2]]]
    for game, bounds in zip((table, counted, unknown), expected, strict=True):
        for version in (game, pickle.loads(pickle.dumps(game))):
            assert version.payoff_bounds.tolist() == bounds
            with pytest.raises(ValueError, match="read-only"):
                version.payoff_bounds[0, 0] = 1
