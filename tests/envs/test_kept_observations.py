import copy
import pickle

import numpy as np
import pytest
from gymnasium import spaces
from helpers import rps_v2
from pettingzoo.test import parallel_api_test
from pettingzoo.utils.wrappers import BaseParallelWrapper

import awesome_marl as am


class Clock(BaseParallelWrapper):
    """A game of ours whose agents see only the round and their seat."""

    def __init__(self, game):
        super().__init__(am.parallel_env(game, 10))

    def observation_space(self, agent):
        return spaces.Dict(round=spaces.Discrete(11), seat=spaces.Discrete(20))

    def state(self):
        return np.array([self.round])

    def seen(self):
        return {a: {"round": self.round, "seat": i} for i, a in enumerate(self.possible_agents)}

    def reset(self, seed=None, options=None):
        self.round, (_, infos) = 0, self.env.reset(seed, options)
        return self.seen(), infos

    def step(self, actions):
        self.round += 1
        return self.seen(), *self.env.step(actions)[1:]


class Spy:
    def __init__(self):
        self.seen = []

    def act(self, observation):
        self.seen.append(observation.tolist())
        return 1

    def observe(self, observation, reward):
        self.seen.append(observation.tolist())


def rewards_of(env, seed=None, episodes=6):
    rng, rewards = np.random.default_rng(0), []
    for episode in range(episodes):
        env.reset(seed=None if episode else seed)
        while env.agents:
            rewards.append(env.step({agent: rng.integers(2) for agent in env.agents})[1])
    return rewards


def test_open_seats_see_the_envs_own_and_a_seated_policy_sees_ours():
    inner = Clock("chicken")
    kept = am.JointActionWrapper(inner, "chicken", keep_observations=True, memory=2)
    env = am.SeatedWrapper(BaseParallelWrapper(kept), {"player_1": Spy()})
    assert env.observation_space("player_0") == inner.observation_space("player_0")
    assert env.observation_spaces == {"player_0": inner.observation_space("player_0")}
    assert env.reset()[0] == {"player_0": {"round": 0, "seat": 0}}
    assert env.step({"player_0": 0})[0] == {"player_0": {"round": 1, "seat": 0}}
    assert env.state().tolist() == [1]
    none, played = [0, 0, 1, 0, 0, 1], [1, 0, 0, 0, 1, 0]
    assert env.policies["player_1"].seen == [none + none, played + none]
    kept.joint_observation()[:] = 7
    assert kept.joint_observation().tolist() == played + none


@pytest.mark.parametrize("policy", ["q_learning", ["q_learning", "uniform"]])
@pytest.mark.parametrize(
    ("game", "options"),
    [
        ("chicken", {"game": "chicken", "memory": 3}),
        ("chicken", {"game": "chicken", "tremble": 0.3, "reward_noise": 1.0}),
        ("chicken", {"reward_range": (-100, 100)}),
        ("el_farol(players=12)", {"game": "el_farol(players=12)"}),
    ],
)
def test_a_seated_policy_plays_the_same_whatever_the_others_see(game, options, policy):
    plain, kept, own_first = (
        rewards_of(
            am.SeatedWrapper(
                am.JointActionWrapper(Clock(game), **options, **view), {"player_1": policy}
            ),
            seed=5,
        )
        for view in ({}, {"keep_observations": True}, {"own_first": True})
    )
    assert plain == kept == own_first


def test_awesome_learns_while_the_open_seat_sees_pettingzoos_observations():
    inner = rps_v2(200)
    env = am.JointActionWrapper(inner, "rock_paper_scissors", keep_observations=True)
    env = am.SeatedWrapper(env, {"player_1": "fast_awesome"})
    parallel_api_test(env, 20)
    env.reset(seed=0)
    while env.agents:
        observations, rewards, *_ = env.step({"player_0": 0})
    assert env.observation_space("player_0") == spaces.Discrete(4)
    assert (observations, rewards) == ({"player_0": 1}, {"player_0": -1})


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_clone_keeps_the_observations_and_goes_on_from_the_same_round(clone):
    kept = am.JointActionWrapper(Clock("chicken"), "chicken", keep_observations=True)
    env = am.SeatedWrapper(kept, {"player_1": Spy()})
    env.reset()
    env.step({"player_0": 0})
    twin = clone(env)
    assert twin.step({"player_0": 1})[0] == {"player_0": {"round": 2, "seat": 0}}
    assert twin.policies["player_1"].seen[-2:] == [[1, 0, 0, 0, 1, 0], [0, 1, 0, 0, 1, 0]]


def test_a_wrapper_that_was_pickled_before_the_option_shows_our_observations():
    old = am.JointActionWrapper(Clock("chicken"), "chicken")
    del vars(old)["_keeps_observations"]
    env = pickle.loads(pickle.dumps(am.SeatedWrapper(old, {"player_1": "uniform"})))
    assert env.reset()[0]["player_0"].tolist() == [0, 0, 1, 0, 0, 1]


def test_bad_uses_are_refused():
    inner = Clock("chicken")
    with pytest.raises(am.InputError, match="own_first reorders our observations"):
        am.JointActionWrapper(inner, "chicken", keep_observations=True, own_first=True)
    with pytest.raises(am.InputError, match="keep_observations"):
        am.JointActionWrapper(inner, "chicken", keep_observations="no")
    with pytest.raises(AttributeError):
        am.JointActionWrapper(inner, "chicken").keep_observations = True
