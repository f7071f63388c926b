import numpy as np
import pettingzoo
import pytest
from gymnasium import spaces
from helpers import rps_v2, step_through
from pettingzoo.test import parallel_api_test

import awesome_marl as am


class Foreign(pettingzoo.ParallelEnv):
    """Its actions are numbered from 1, and `bonus(env)` is added to one reward."""

    metadata = {"name": "foreign"}  # noqa: RUF012
    possible_agents = ("ann", "bob")

    def __init__(self, bonus=lambda env: 0, space=None):
        self.bonus = bonus
        self.spaces = {
            "ann": spaces.Discrete(2, start=1),
            "bob": space or spaces.Discrete(3, start=1),
        }

    def action_space(self, agent):
        return self.spaces[agent]

    def reset(self, seed=None, options=None):
        self.agents, self.history = list(self.possible_agents), []
        self.rng = np.random.default_rng(seed or 0)
        return dict.fromkeys(self.agents, 0), {agent: {} for agent in self.agents}

    def step(self, actions):
        self.history.append(actions["ann"])
        rewards = {
            "ann": 10 * actions["ann"] + actions["bob"] + self.bonus(self),
            "bob": -actions["bob"],
        }
        done = dict.fromkeys(self.agents, len(self.history) == 50)
        self.agents = [] if done["ann"] else self.agents
        return dict.fromkeys(done, 0), rewards, done, done, {agent: {} for agent in done}


def test_the_game_is_recovered_and_played():
    env = am.JointActionWrapper(Foreign())
    assert env.game.payoffs.tolist() == [[[11, 12, 13], [21, 22, 23]], [[-1, -2, -3]] * 2]
    assert env.game.player_names == ("ann", "bob")
    env.reset()
    observations, rewards, *_ = env.step({"bob": 2, "ann": 0})
    assert (observations["bob"].tolist(), rewards["ann"]) == ([1, 0, 0, 0, 0, 1, 0], 13)


@pytest.mark.parametrize(
    ("env", "message"),
    [
        (Foreign(lambda env: env.rng.normal()), "rewards are random"),
        (Foreign(lambda env: env.rng.random() < 0.02), "rewards are random"),
        (Foreign(lambda env: env.history[-2:] == [1, 2]), "depend on history"),
        (Foreign(lambda env: env.history[-15:] == [2] * 15), "depend on history"),
        (Foreign(lambda env: len(env.history) == 50), "depend on history"),
        (Foreign(space=spaces.Discrete(10**9)), "too many joint actions"),
        (Foreign(space=spaces.Box(0, 1)), "bob are not discrete"),
        (am.env(), "expected a PettingZoo ParallelEnv"),
    ],
)
def test_other_envs_are_refused_with_the_reason(env, message):
    with pytest.raises(am.InputError, match=message):
        am.game_from_env(env)


@pytest.mark.parametrize("seed", range(3))
def test_awesome_learns_in_pettingzoos_rock_paper_scissors(seed):
    env = am.JointActionWrapper(rps_v2())
    assert np.array_equal(env.game.payoffs, am.load_game("rock_paper_scissors").payoffs)
    learner = am.FastAwesome(env.game, 0, seed)
    step_through(env, [learner, am.Stationary(env.game, 1, seed, strategy=[0.7, 0.2, 0.1])], 60)
    assert learner.strategy.tolist() == [0, 1, 0]


def test_a_policy_can_be_seated_in_a_foreign_env():
    env = am.SeatedWrapper(am.JointActionWrapper(rps_v2()), {"player_1": "awesome"})
    parallel_api_test(env)
    env.reset(seed=0)
    for _ in range(15):
        env.step({"player_0": 0})
    env.reset()
    for _ in range(9):
        env.step({"player_0": 0})
    assert env.policies["player_1"].events[0] == (24, "equilibrium_rejected", 0)
