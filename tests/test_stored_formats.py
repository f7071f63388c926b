"""Files as each format version wrote them. They must keep opening, so never edit them."""

import lzma
import pickle
import sqlite3

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from stored import write_tournament
from stored.write_policies import GAMES, life_in_a_crowd, life_of, rewards_in, transcript

import awesome_marl as am

STORED = ROOT / "tests/stored"
CORRECTED = ("cooperative_awesome", "manipulator", "s_plus_plus")
"""Policies whose play has been corrected since the samples were made. See docs/upgrading.md."""


@pytest.mark.parametrize("name", ["game_v1.json", "game_v1.nfg"])
def test_games(name):
    assert am.load_game(STORED / name) == am.StageGame(
        [[[1, 0.1]], [[-2, 1e22]]],
        name='é "x"',
        player_names=["a", "b"],
        action_names=[["u"], ["l", "r's"]],
    )


def test_a_game_with_noise():
    assert am.load_game(STORED / "game_v2.json") == am.StageGame(
        [[[1, 0.1]], [[-2, 3]]], noise=[[0.5, 0]], noise_kind="coin"
    )


def test_a_count_game():
    game = am.load_game(STORED / "count_game_v2.json")
    assert game == am.CountGame(
        lambda a, n: 100 * a + 10 * n[1] + n[2], 3, ["x", "y", "z"], name="g"
    )


@pytest.mark.usefixtures("warm_workers")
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
    stored, today = (pd.read_csv(it / "results.csv")[:1] for it in (tmp_path, tmp_path / "new"))
    assert list(stored) == list(today) and stored.loc[:, "welfare":].isna().all(axis=None)
    shared = list(stored)[: list(stored).index("welfare")]
    pd.testing.assert_frame_equal(stored[shared], today[shared], check_dtype=False, rtol=0, atol=0)


def restore(name, folder):
    store = sqlite3.connect(folder / "tournament.sqlite")
    store.executescript(lzma.decompress((STORED / name).read_bytes()).decode())
    store.close()
    return am.load_tournament(folder).played


@pytest.mark.usefixtures("warm_workers")
def test_a_tournament_of_policy_objects_resumes(tmp_path):
    objects, stored = write_tournament.objects(), restore("objects_v3.sql.xz", tmp_path)
    corrected = [it for it in objects if it.startswith(("manipulator", "s_plus_plus after 437"))]
    result = write_tournament.run(objects, tmp_path, replay=corrected)
    assert result.played == stored >= len(objects)
    assert result.reused == stored * (len(objects) - len(corrected)) // len(objects)


@pytest.mark.usefixtures("warm_workers")
def test_objects_from_before_the_last_version_of_pickles_resume(tmp_path):
    specs, stored = (
        ("q_learning", "fast_awesome", "safe_awesome", "nash_q", "minimax_q"),
        restore("objects_v2.sql.xz", tmp_path),
    )
    objects = {f"{it} after {n}": write_tournament.trained(it, n) for it in specs for n in (0, 437)}
    options = {"opponents": ["uniform"], "seeds": 1, "rounds": 30, "workers": 1, "report": False}
    assert (
        am.tournament(write_tournament.GAME, objects, out=tmp_path, **options).reused == stored > 0
    )


@pytest.mark.usefixtures("warm_workers")
def test_a_config_repeats_its_tournament(tmp_path):
    config = am.read_config(STORED / "config_v1.toml")
    result = am.tournament(**config, out=tmp_path, workers=1, report=False)
    assert {it.policy: it.score for it in result.standings} == pytest.approx(
        {"q_learning(epsilon=0.2)": 0.58674242, "exp3": 0.54}
    )


def test_pickled_policies_go_on_as_they_would_have():
    policies, expected = pickle.loads((STORED / "policies_v1.pickle").read_bytes())
    assert am.play("shapley", policies, 1000).joint_counts.tolist() == expected


def assert_same_play(found, expected):
    assert found[0] == expected[0]
    np.testing.assert_allclose(found[1], expected[1], rtol=1e-9, atol=1e-12)


@pytest.fixture(scope="module", params=sorted(STORED.glob("every_policy_*")), ids=lambda p: p.name)
def sample(request):
    return pickle.loads(lzma.decompress(request.param.read_bytes()))


def test_every_pickled_policy_goes_on_and_resets_as_it_did(sample):
    kinds = set()
    for stored in sample["policies"]:
        opened = pickle.loads(stored["pickle"])
        kinds.add(type(opened))
        for policy in (pickle.loads(pickle.dumps(opened)) if stored["spec"] else None, opened):
            if policy is not None:
                going_on, after_reset, events = life_of(policy)
                if (stored["spec"] or "").startswith(CORRECTED):
                    fresh = am.make_policy(stored["spec"], policy.game, policy.player, seed=7)
                    assert_same_play(after_reset, transcript(fresh, "exp3"))
                    continue
                assert_same_play(going_on, stored["life"][0])
                assert_same_play(after_reset, stored["life"][1])
                if hasattr(policy, "mode"):  # It had no log, but has one since the reset.
                    assert events[0] == (0, "opening", 0) and not stored["life"][2]
                else:
                    assert events == stored["life"][2]
    assert len(kinds) > 21


def test_every_policy_plays_as_it_did_for_the_same_seed(sample):
    for stored in sample["policies"]:
        if stored["spec"] and not stored["spec"].startswith(CORRECTED):
            game = GAMES[np.ndim(stored["first"][0]) - 2]
            policy = am.make_policy(stored["spec"], game, game.n_players - 1, seed=7)
            assert_same_play(transcript(policy, "q_learning", rounds=437), stored["first"])


def test_pickled_policies_of_a_count_game_go_on_and_reset_as_they_did():
    crowd = pickle.loads(lzma.decompress((STORED / "every_policy_v3.pickle.xz").read_bytes()))
    for stored in crowd["crowd"]:
        policy = pickle.loads(stored["pickle"])
        life = life_in_a_crowd(policy)
        np.testing.assert_allclose(life[0], stored["life"][0], err_msg=stored["spec"])
        if stored["spec"].startswith("fictitious_play"):  # Its reset used to keep old beliefs.
            policy.reset()
            fresh = am.make_policy(stored["spec"], policy.game, policy.player)
            assert policy.me.values.tolist() == fresh.me.values.tolist()
        else:
            np.testing.assert_allclose(life[1], stored["life"][1], err_msg=stored["spec"])


@pytest.mark.filterwarnings("ignore:.* sees observations in seat order")
def test_pickles_that_hold_or_name_policies(sample):
    env, rewards = sample["env"]
    assert rewards_in(pickle.loads(env)) == rewards
    result = pickle.loads(sample["result"])
    assert result.labels == ("awesome", "phc") and result.policies[0].epoch > 0
    assert pickle.loads(sample["seated_function"]).act(np.eye(6)[1]) == 1
    assert am.make_policy(pickle.loads(sample["function"]), "chicken", 1).act(np.eye(6)[1]) == 1
    for name, stored in sample["names"].items():
        assert pickle.loads(stored) is getattr(am, name)
