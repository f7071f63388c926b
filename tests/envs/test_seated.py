import copy
import pickle

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test

import awesome_marl as am

ID = "awesome_marl/RepeatedGame-v0"


def rewards_for_rock(env, episodes=1, seed=None):
    rewards = []
    for episode in range(episodes):
        env.reset(seed=None if episode else seed)
        truncated = False
        while not truncated:
            _, reward, _, truncated, _ = env.step(0)
            rewards.append(reward)
    return rewards


@pytest.mark.filterwarnings("error")
def test_the_wrapper_exposes_only_the_open_seats():
    def make():
        inner = am.parallel_env("random_general_sum(actions=[2, 3, 4])")
        return am.SeatedWrapper(inner, {"player_1": "nash_q"})

    parallel_api_test(make())
    parallel_seed_test(make)
    env = make()
    env.reset()
    assert all(
        list(part) == ["player_0", "player_2"] for part in env.step({"player_0": 1, "player_2": 3})
    )
    assert isinstance(env.policies["player_1"], am.NashQ)


def test_a_bad_action_leaves_the_seated_policy_untouched():
    env = am.SeatedWrapper(am.parallel_env(), {"player_1": "uniform"})
    env.reset(seed=0)
    before = pickle.dumps(env.policies)
    for actions in ({"player_0": 5}, {"player_0": 0, "player_1": 0}, {}):
        with pytest.raises(am.InputError):
            env.step(actions)
    assert pickle.dumps(env.policies) == before


@pytest.mark.parametrize(
    ("policies", "message"),
    [
        ({"player_7": "uniform"}, "unknown agent"),
        ({"player_0": "uniform", "player_1": "uniform"}, "every seat is taken"),
        ({"player_1": "iga"}, "seat 0 shows none"),
        ({"player_1": "q_learning(memory=2)"}, "memory=2"),
    ],
)
def test_bad_seatings(policies, message):
    with pytest.raises(am.InputError, match=message):
        am.SeatedWrapper(am.parallel_env("chicken"), policies)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("game", "opponents"), [("shapley", ["fast_awesome"]), ("minority", "q_learning")]
)
def test_gymnasiums_checker(game, opponents):
    check_env(gymnasium.make(ID, game=game, opponents=opponents, player=1).unwrapped)


def test_opponents_learn_across_short_episodes_unless_told_not_to():
    learning = gymnasium.make(ID, opponents=["fast_awesome"], max_cycles=5)
    assert rewards_for_rock(learning, 20, seed=0)[-50:] == [-1] * 50
    assert learning.unwrapped.policies["player_1"].phase == "adapting"
    fresh = gymnasium.make(ID, opponents=["fast_awesome"], max_cycles=3, fresh_each_episode=True)
    rewards = np.reshape(rewards_for_rock(fresh, 200, seed=0), (200, 3))
    assert abs(rewards.mean()) < 0.15 and len(np.unique(rewards, axis=0)) > 10


@pytest.mark.parametrize("opponent", ["q_learning", am.QLearning("rock_paper_scissors", 1)])
def test_a_seeded_reset_starts_afresh_and_reproducibly(opponent):
    env = gymnasium.make(ID, opponents=[opponent], max_cycles=20)
    first = rewards_for_rock(env, 3, seed=1)
    assert rewards_for_rock(env, 3, seed=2) != first == rewards_for_rock(env, 3, seed=1)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
@pytest.mark.parametrize("opponent", ["uniform", "eventually_stationary(policy=uniform, after=9)"])
def test_clones_do_not_share_a_random_stream(clone, opponent):
    env = gymnasium.make(ID, opponents=[opponent])
    env.reset(seed=0)
    envs = [env, clone(env), clone(env)]
    assert len({tuple(rewards_for_rock(each)) for each in envs}) == 3
    assert len({tuple(rewards_for_rock(each, seed=4)) for each in envs}) == 1


def test_vector_envs():
    histories = []
    for mode, options in [("sync", {}), ("async", {"context": "spawn"})]:
        envs = gymnasium.make_vec(ID, 2, mode, options, opponents=["fast_awesome"], max_cycles=5)
        envs.reset(seed=0)
        histories.append(np.array([envs.step(np.array([0, 0]))[1] for _ in range(59)]))
        envs.close()
    assert np.array_equal(*histories)
    assert not np.array_equal(*histories[0].T)
    assert (histories[0][-5:] == -1).all()
