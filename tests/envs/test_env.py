import functools
import pickle
import types

import numpy as np
import pettingzoo
import pytest
from pettingzoo import test as conformance

import awesome_marl as am
from awesome_marl import repeated_game_v0

GAMES = ["rock_paper_scissors", "matching_pennies_3p", "random_general_sum(actions=[2, 4, 3])"]
MOVE = {"player_0": 0, "player_1": 1}


@pytest.mark.filterwarnings("error", "ignore:Agents have different action space sizes")
@pytest.mark.parametrize("memory", [1, 3])
@pytest.mark.parametrize("game", GAMES)
def test_pettingzoos_own_tests_pass(game, memory):
    aec = functools.partial(repeated_game_v0.env, game, memory=memory)
    parallel = functools.partial(repeated_game_v0.parallel_env, game, memory=memory)
    conformance.api_test(aec())
    conformance.parallel_api_test(parallel())
    conformance.seed_test(aec)
    conformance.parallel_seed_test(parallel)
    conformance.max_cycles_test(types.SimpleNamespace(env=aec, parallel_env=parallel))
    conformance.state_test(aec(), parallel())
    conformance.render_test(aec)


@pytest.mark.skipif(not hasattr(pettingzoo, "make"), reason="this PettingZoo has no registry")
def test_the_registry():
    parallel = pettingzoo.make(
        "parallel", "awesome_marl/repeated_game-v0", game="chicken", max_cycles=3
    )
    assert (parallel.game.name, parallel.max_cycles) == ("chicken", 3)
    assert isinstance(pettingzoo.make("aec", "awesome_marl/repeated_game-v0"), pettingzoo.AECEnv)


def test_an_episode():
    env = am.parallel_env("prisoners_dilemma", 2, memory=2, render_mode="ansi")
    observations, infos = env.reset()
    assert observations["player_1"].tolist() == [0, 0, 1] * 4
    assert infos == {"player_0": {}, "player_1": {}}
    _, rewards, _, truncations, _ = env.step(MOVE)
    assert rewards == {"player_0": 0, "player_1": 5} and not any(truncations.values())
    assert env.render() == "Round 1: player_0 plays cooperate (+0), player_1 plays defect (+5)"
    observations, _, terminations, truncations, _ = env.step(
        {"player_0": np.int8(1), "player_1": np.array(1)}
    )
    assert (
        observations["player_0"].tolist()
        == env.state().tolist()
        == [0, 1, 0] * 2 + [1, 0, 0, 0, 1, 0]
    )
    assert all(truncations.values()) and not any(terminations.values()) and env.agents == []


def test_what_it_returns_can_be_written_into():
    env = am.parallel_env()
    env.reset()
    expected = repr(env.step(MOVE))
    returned = env.step(MOVE)
    returned[0]["player_0"][:] = 9
    returned[4]["player_0"]["note"] = 1
    assert returned[0]["player_1"].max() == 1 and not returned[4]["player_1"]
    for part in returned:
        part["__all__"] = True
    assert repr(env.step(MOVE)) == expected


@pytest.mark.parametrize(
    ("actions", "message"),
    [
        ({"player_0": 0}, "player_1 is missing"),
        (MOVE | {"player_2": 0}, "got an action for 'player_2'"),
        *(
            (MOVE | {"player_1": a}, "illegal action .* for player_1.* 0 to 2")
            for a in (3, -1, 1.0, None, [1])
        ),
        (MOVE | {"player_1": "1"}, "illegal action '1' for player_1. Choose from: paper, rock"),
        ([0, 1], "must be a dict"),
    ],
)
def test_a_bad_step_changes_nothing(actions, message):
    env = am.parallel_env(max_cycles=2)
    env.reset()
    env.step(MOVE)
    before = pickle.dumps(env)
    with pytest.raises(am.InputError, match=message):
        env.step(actions)
    assert pickle.dumps(env) == before


def test_stepping_outside_an_episode():
    env = am.parallel_env(max_cycles=1)
    with pytest.raises(RuntimeError, match="reset"):
        env.step(MOVE)
    env.reset()
    env.step(MOVE)
    for actions in (MOVE, {}):
        with pytest.raises(RuntimeError, match="episode is over"):
            env.step(actions)


def test_the_aec_form_hides_the_first_move_and_refuses_bad_ones_at_once():
    env = am.env(max_cycles=1)
    env.reset()
    before = env.observe("player_1")
    with pytest.raises(am.InputError, match="illegal action 7 for player_0"):
        env.step(7)
    env.step(0)
    assert np.array_equal(env.last()[0], before)
    env.step(1)
    assert env.rewards == {"player_0": -1, "player_1": 1}
    with pytest.raises(am.InputError, match="takes None"):
        env.step(0)
    env.step(None)
    env.step(None)
    with pytest.raises(RuntimeError, match="episode is over"):
        env.step(0)


@pytest.mark.parametrize(
    "option", [{"memory": 0}, {"memory": 10**9}, {"max_cycles": 0}, {"render_mode": "rgb"}]
)
def test_bad_options(option):
    with pytest.raises(am.InputError, match=next(iter(option))):
        am.parallel_env(**option)
