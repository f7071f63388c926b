"""Files as each format version wrote them. They must keep opening, so never edit them."""

import pickle
import sqlite3

import pytest
from helpers import ROOT

import awesome_marl as am

STORED = ROOT / "tests/stored"


@pytest.mark.parametrize("name", ["game_v1.json", "game_v1.nfg"])
def test_games(name):
    assert am.load_game(STORED / name) == am.StageGame(
        [[[1, 0.1]], [[-2, 1e22]]],
        name='é "x"',
        player_names=["a", "b"],
        action_names=[["u"], ["l", "r's"]],
    )


def test_a_tournament_is_read_and_extended(tmp_path):
    store = sqlite3.connect(tmp_path / "tournament.sqlite")
    store.executescript((STORED / "tournament_v1.sql").read_text())
    store.close()
    am.report(tmp_path)
    old_rows = (tmp_path / "results.csv").read_text().splitlines()
    result = am.tournament(
        "chicken", "q_learning", out=tmp_path, seeds=2, rounds=5, workers=1, report=False
    )
    assert result.played == 6
    assert (tmp_path / "results.csv").read_text().splitlines()[:2] == old_rows
    # The same match, played today, has the seed and so the result that it had then.
    am.tournament(
        "chicken", "q_learning", out=tmp_path / "new", seeds=1, rounds=5, workers=1, report=False
    )
    assert (tmp_path / "new/results.csv").read_text().splitlines() == old_rows


def test_pickled_policies_go_on_as_they_would_have():
    policies, expected = pickle.loads((STORED / "policies_v1.pickle").read_bytes())
    assert am.play("shapley", policies, 1000).joint_counts.tolist() == expected
