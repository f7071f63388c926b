import numpy as np
import pytest
import quantecon

import awesome_marl as am

pyspiel = pytest.importorskip("pyspiel")
UNEVEN = am.StageGame(
    np.random.default_rng(0).normal(size=(3, 2, 3, 4))
    * np.array([1e-9, 1, 1e22]).reshape(3, 1, 1, 1),
    name='a "quoted" {title}',
    player_names=["}", "é", "é"],
    action_names=[["up", "down"], ["", "", "x y"], list("wxyz")],
)


def test_nashpy_both_ways():
    game = am.load_game("random_general_sum(actions=[2, 3])")
    assert np.array_equal(game.to_nashpy().payoff_matrices, game.payoffs)
    assert np.array_equal(am.load_game(game.to_nashpy()).payoffs, game.payoffs)
    with pytest.raises(am.InputError, match="two-player"):
        UNEVEN.to_nashpy()


def test_quantecon():
    theirs = quantecon.game_theory.NormalFormGame(UNEVEN.action_counts)
    for joint in np.ndindex(*UNEVEN.action_counts):
        theirs[joint] = UNEVEN.payoffs[:, *joint]
    assert np.array_equal(am.load_game(theirs).payoffs, UNEVEN.payoffs)


def test_openspiel_matrix_and_tensor_games():
    for theirs, ours in [("matrix_rps", "rock_paper_scissors"), ("matching_pennies_3p",) * 2]:
        converted = am.load_game(pyspiel.load_game(theirs))
        assert np.array_equal(converted.payoffs, am.load_game(ours).payoffs)
    assert converted.action_names[0] == ("Heads", "Tails")
    with pytest.raises(am.InputError, match="not a matrix or tensor game"):
        am.load_game(pyspiel.load_game("kuhn_poker"))


@pytest.mark.parametrize(
    "game", [UNEVEN, am.load_game("chicken"), am.StageGame(np.eye(2)[None].repeat(2, 0))]
)
@pytest.mark.parametrize("reader", ["openspiel", "gambit"])
def test_others_read_our_nfg(game, reader, tmp_path):
    path = tmp_path / "game.nfg"
    am.save_game(game, path)
    if reader == "gambit":
        theirs = pytest.importorskip("pygambit").read_nfg(str(path))
    else:
        theirs = pyspiel.load_nfg_game(path.read_text())
    assert np.array_equal(am.load_game(theirs).payoffs, game.payoffs)
