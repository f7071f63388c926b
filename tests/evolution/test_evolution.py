"""Replicator dynamics, fixation and alpha-rank, against OpenSpiel, Nashpy and worked cases."""

import nashpy
import numpy as np
import pytest
from helpers import games
from hypothesis import given
from pytest import approx

import awesome_marl as am


def random_game(shape, seed=0):
    return am.StageGame(np.random.default_rng(seed).random((len(shape), *shape)))


def symmetric_game(actions, seed=0):
    table = np.random.default_rng(seed).random((actions, actions)) + 0.1
    return am.StageGame([table, table.T])


def test_one_population_follows_nashpy():
    game, start, times = symmetric_game(4), [0.1, 0.2, 0.3, 0.4], np.linspace(0, 20, 30)
    theirs = nashpy.Game(game.payoffs[0]).replicator_dynamics(np.array(start), times)
    assert am.replicator(game, start, times) == approx(theirs, abs=1e-5)


def test_two_populations_follow_nashpy():
    game, start, times = random_game((2, 3)), [[0.3, 0.7], [0.2, 0.5, 0.3]], np.linspace(0, 20, 30)
    theirs = game.to_nashpy().asymmetric_replicator_dynamics(*map(np.array, start), times)
    for ours, expected in zip(am.replicator(game, start, times), theirs, strict=True):
        assert ours == approx(expected, abs=1e-5)


def test_three_populations_move_as_openspiel_says():
    dynamics = pytest.importorskip("open_spiel.python.egt.dynamics")
    game, start = random_game((2, 2, 2)), [[0.3, 0.7], [0.6, 0.4], [0.1, 0.9]]
    later = np.concatenate([path[0] for path in am.replicator(game, start, [1e-5])])
    flow = dynamics.MultiPopulationDynamics(game.payoffs, dynamics.replicator)(np.ravel(start))
    assert (later - np.ravel(start)) / 1e-5 == approx(flow, abs=1e-5)


def test_an_orbit_keeps_its_invariant_and_an_absent_action_stays_absent():
    path = am.replicator("rock_paper_scissors", [0.6, 0.3, 0.1], np.arange(500))
    assert path.prod(axis=1) == approx(0.018, abs=1e-7)
    assert am.replicator("prisoners_dilemma", [1, 0], [1000]).tolist() == [[1, 0]]


@pytest.mark.parametrize("alpha", [0.01, 0.3, 2])
@pytest.mark.parametrize("shape", [(3, 3), (2, 4), (2, 3, 2)], ids=str)
def test_alpha_rank_agrees_with_openspiel(shape, alpha):
    alpharank = pytest.importorskip("open_spiel.python.egt.alpharank")
    game = random_game(shape)
    theirs = alpharank.compute(list(game.payoffs), m=12, alpha=alpha)[2]
    assert am.alpha_rank(game, population=12, alpha=alpha).ravel() == approx(theirs, abs=1e-8)


@pytest.mark.parametrize("alpha", [0.05, 1])
def test_one_population_agrees_with_openspiel(alpha):
    alpharank = pytest.importorskip("open_spiel.python.egt.alpharank")
    game, options = symmetric_game(4), {"m": 12, "use_local_selection_model": False}
    chances, _, masses, *_ = alpharank.compute([game.payoffs[0]], alpha=alpha, **options)
    ours = am.fixation(game, 12, alpha, single_population=True)
    assert ours[~np.eye(4, dtype=bool)] == approx(chances[~np.eye(4, dtype=bool)])
    assert am.alpha_rank(game, 12, alpha, single_population=True) == approx(masses)


def test_classical_fixation_agrees_with_nashpys_simulation():
    game = am.StageGame([[[2, 1], [4, 3]], [[2, 4], [1, 3]]])
    np.random.seed(0)  # noqa: NPY002 - Nashpy draws from the global generator.
    simulated = nashpy.Game(game.payoffs[0]).fixation_probabilities(np.array([0, 0, 0, 1]), 1500)
    exact = am.fixation(game, 4, None, single_population=True)[0, 1]
    assert exact == approx(simulated[1, 1, 1, 1], abs=4 * np.sqrt(0.25 / 1500))


def test_fixation_in_a_game_of_three_players():
    """In a population of three, everyone meets the other two. A lone keeper is ahead by 1."""
    chances = am.fixation("public_goods", 3, 1.0, single_population=True)
    assert chances[0, 1] == approx(1 / (1 + np.exp(-1) + np.exp(-2)))
    assert am.fixation("prisoners_dilemma", 3, 1.0)[1][0, 0, 1] == approx(
        1 / (1 + np.exp(-2) + np.exp(-4))
    )


@given(games(players=(1, 3)))
def test_any_alpha_gives_a_distribution_and_large_ones_agree(game):
    chosen = am.alpha_rank(game)
    assert chosen.shape == game.action_counts and chosen.sum() == approx(1) and chosen.min() >= 0
    for alpha in (1e3, 1e300):
        assert am.alpha_rank(game, alpha=alpha) == approx(chosen, abs=1e-6)


def test_strong_selection_picks_the_risk_dominant_equilibrium_and_keeps_a_cycle():
    assert am.alpha_rank("stag_hunt")[1, 1] == approx(1)
    assert am.alpha_rank("rock_paper_scissors", single_population=True) == approx([1 / 3] * 3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: am.replicator("tricky", [0.5, 0.5], [1]), "same from every seat"),
        (lambda: am.replicator(nashpy.Game(np.eye(2)), [0.5, 0.5], [1]), "pass just that"),
        (lambda: am.fixation(np.eye(2)), r"pass \[A, A.T\]"),
        (lambda: am.replicator([[1, 2], [3]], [0.5, 0.5], [1]), "ragged"),
        (lambda: am.replicator(np.ma.masked_equal(np.eye(2), 0), [0.5, 0.5], [1]), "is masked"),
        (lambda: am.replicator("chicken", [0.5, 0.5], [2, 1]), "increases from 0"),
        (lambda: am.replicator("chicken", [0.5, 0.5], [1e30]), "can run up to"),
        (lambda: am.fixation("chicken", alpha=None), "must be positive"),
        (lambda: am.alpha_rank("chicken", alpha=-1), "alpha must be"),
        (lambda: am.alpha_rank("travellers_dilemma"), "at most 1,600 states"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(am.InputError, match=message):
        call()


def test_a_payoff_of_zero_is_a_fitness():
    """Among five, each term is a product of the doves' fitness over the hawks'."""
    table = np.array([[0, 4], [1, 2]])
    hawks = 1 / (1 + np.cumprod([7 / 16, 6 / 12, 5 / 8, 4 / 4]).sum())
    doves = 1 / (1 + np.cumprod([4 / 4, 8 / 5, 12 / 6, 16 / 7]).sum())
    chances = am.fixation([table, table.T], 5, None, single_population=True)
    assert chances == approx(np.array([[0.2, doves], [hawks, 0.2]]))


def test_a_type_of_no_fitness_has_no_offspring():
    alone = am.fixation("prisoners_dilemma", 3, None, single_population=True)
    assert alone == approx(np.array([[1 / 3, 1 / (1 + 3 / 10)], [0, 1 / 3]]))
    apart = am.fixation("prisoners_dilemma", 3, None)[0][:, 1]
    assert apart == approx(np.array([[1 / 3, 1], [0, 1 / 3]]))
    assert am.fixation(np.zeros((2, 2, 2)), 4, None, single_population=True) == approx(0.25)


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist])
def test_one_matrix_serves_a_single_population(form):
    game, start = symmetric_game(3), [0.2, 0.3, 0.5]
    matrix = form(game.payoffs[0])
    assert am.replicator(matrix, start, [5]) == approx(am.replicator(game, start, [5]))
    for function in (am.fixation, am.alpha_rank):
        expected = function(game, 5, 1, single_population=True)
        assert function(matrix, 5, 1, single_population=True) == approx(expected)


def test_the_advice_for_a_file_of_win_rates_works(tmp_path):
    path = tmp_path / "rates.csv"
    path.write_text(",elk,yak,gnu\nelk,0.5,0.7,0.4\nyak,0.3,0.5,0.8\ngnu,0.6,0.2,0.5\n")
    with (
        pytest.warns(UserWarning, match="zero-sum"),
        pytest.raises(am.InputError, match='single_numbers="symmetric"'),
    ):
        am.alpha_rank(path, single_population=True)
    game = am.load_game(path, single_numbers="symmetric")
    assert am.alpha_rank(game, single_population=True) == approx([1 / 3] * 3)
