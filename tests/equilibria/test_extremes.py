"""A huge penalty must not hide the differences between the other payoffs."""

import numpy as np
import pytest
from helpers import games
from hypothesis import given, settings

import awesome_marl as am

PENALTIES = [-1e6, -1e11, -1e30]


def forbidding(game, penalty):
    """The game with one more action for each player, which costs it `penalty`."""
    payoffs = am.load_game(game).payoffs
    grown = np.pad(payoffs, [(0, 0)] + [(0, 1)] * len(payoffs))
    for player, table in enumerate(grown):
        np.moveaxis(table, player, 0)[-1] = penalty
    return am.StageGame(grown)


def listed(profiles, allowed=slice(None)):
    return sorted(tuple(np.hstack([it[allowed] for it in each]).round(9)) for each in profiles)


@pytest.mark.parametrize("penalty", PENALTIES)
def test_the_dilemma_keeps_its_one_equilibrium(penalty):
    game = forbidding("prisoners_dilemma", penalty)
    assert listed(am.nash_equilibria(game)) == [(0, 1, 0, 0, 1, 0)]
    assert am.nash_conv(game, [[1, 0, 0]] * 2) == pytest.approx(4)
    assert am.repeated_equilibrium(game).cycle == [((0, 0), 1)]
    with pytest.raises(am.InputError, match="not a Nash"):
        am.kit.chosen_equilibrium(game, [[1, 0, 0]] * 2)


@given(games(players=(2, 2), actions=(1, 4)))
def test_a_forbidden_action_changes_no_list(game):
    found = am.nash_equilibria(forbidding(game, -1e11))
    assert listed(found, slice(-1)) == listed(am.nash_equilibria(game))


@settings(max_examples=40)
@given(games(players=(2, 3), actions=(2, 3)))
def test_one_equilibrium_is_one_of_the_game_without_the_penalty(game):
    profile = am.nash_equilibrium(forbidding(game, -1e11))
    assert am.nash_conv(game, [strategy[:-1] for strategy in profile]) < 1e-4


@pytest.mark.parametrize("penalty", PENALTIES)
def test_mixed_strategies(penalty):
    skewed = np.array([[3.0, 0], [1, 2]])
    game = forbidding([skewed, -skewed], penalty)
    assert listed([am.nash_equilibrium(game)]) == [(0.25, 0.75, 0, 0.5, 0.5, 0)]
    strategy, value = am.kit.maximin(np.column_stack([skewed.T, [penalty] * 2]))
    assert [*strategy, value] == pytest.approx([0.25, 0.75, 0, 1.5])


def test_a_penalty_that_is_risked_in_equilibrium():
    risky = np.array([[1, -1e11, 0], [0, 2, 1], [2, 0, -1]])
    game = am.StageGame([risky, -risky])
    assert listed([am.nash_equilibrium(game)])[0] in listed(am.nash_equilibria(game))
    value = am.kit.maximin(risky.T)[1]
    first, second = am.nash_equilibria(game)[0]
    assert value == pytest.approx(first @ risky @ second)


@pytest.mark.parametrize("penalty", PENALTIES)
def test_the_better_of_two_equilibria_is_chosen(penalty):
    game = forbidding([np.diag([1, 2])] * 2, penalty)
    assert am.nash_equilibrium(game)[0].tolist() == [0, 1, 0]
    assert am.welfare_equilibrium(game)[1:] == (4, True)


def test_plain_fractions_tie_as_they_are_meant_to():
    whole = np.array([[[3, 0], [2, 1], [0, 3]], [[0, 1], [2, 2], [1, 0]]])
    for scale in (10, 3):
        assert listed(am.nash_equilibria(whole / scale)) == listed(am.nash_equilibria(whole))


@pytest.mark.parametrize(
    "name", ["fictitious_play", "q_learning", "joint_action_learner", "calibrated", "bully", "phc"]
)
def test_learners_that_only_compare_values_still_defect(name):
    with pytest.warns(UserWarning, match="extreme payoffs"):
        result = am.play(
            forbidding("prisoners_dilemma", -1e11), [name, "cycle(actions=[0])"], 50_000
        )
    assert result.final_strategies[0][1] > 0.9


@pytest.mark.parametrize("penalty", PENALTIES)
def test_a_match_measures_the_small_differences(penalty):
    result = am.play(forbidding("prisoners_dilemma", penalty), ["cycle(actions=[0])"] * 2, 10)
    assert [result.nash_conv, *result.regrets] == pytest.approx([4, 20, 20])
