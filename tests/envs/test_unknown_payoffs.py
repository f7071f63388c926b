"""Learners that are not told the payoffs: in foreign envs, and in games that change."""

import pickle

import numpy as np
import pettingzoo
import pytest
from gymnasium import spaces
from helpers import rps_v2

import awesome_marl as am
from awesome_marl.seating._registry import POLICIES

BLANK = am.unknown_game([2, 2], (0, 5))


class Slots(pettingzoo.ParallelEnv):
    """Each agent wins 1 with a chance that depends on both actions."""

    metadata = {"name": "slots"}  # noqa: RUF012
    possible_agents = ("ann", "bob")
    chances = np.array([[0.2, 0.7, 0.4], [0.6, 0.1, 0.3]])
    steps = 0

    def action_space(self, agent):
        return spaces.Discrete(2 if agent == "ann" else 3)

    def reset(self, seed=None, options=None):
        self.agents, self.rng = list(self.possible_agents), np.random.default_rng(seed)
        return dict.fromkeys(self.agents, 0), {agent: {} for agent in self.agents}

    def step(self, actions):
        self.steps += 1
        chance, no = self.chances[actions["ann"], actions["bob"]], dict.fromkeys(self.agents, False)
        rewards = {agent: float(self.rng.random() < chance) for agent in self.agents}
        return dict.fromkeys(self.agents, 0), rewards, no, no, {agent: {} for agent in self.agents}


def test_it_beats_rock_in_rps_v2():
    env = am.JointActionWrapper(rps_v2(max_cycles=200), reward_range=(-1, 1))
    env = am.SeatedWrapper(env, {"player_1": "curious_awesome"})
    env.reset(seed=0)
    assert sum(env.step({"player_0": 0})[1]["player_0"] for _ in range(200)) < -180


@pytest.mark.parametrize("name", ["curious_awesome", "q_learning", "ucb"])
def test_random_rewards_are_learned_with_no_probing(name):
    foreign = Slots()
    env = am.SeatedWrapper(am.JointActionWrapper(foreign, reward_range=(0, 1)), {"bob": name})
    env.reset(seed=0)
    rewards = [env.step({"ann": 0})[1]["ann"] for _ in range(3000)]
    assert foreign.steps == 3000 and np.mean(rewards[1000:]) > 0.64


def test_a_reward_outside_the_range_is_named():
    env = am.JointActionWrapper(Slots(), reward_range=[(0, 1), (0, 0.5)])
    env.reset(seed=0)
    with pytest.raises(am.InputError, match="paid bob 1, outside its reward_range of 0 to 0.5"):
        for _ in range(100):
            env.step({"ann": 0, "bob": 1})


@pytest.mark.parametrize(
    "name", [name for name, cls in POLICIES.items() if cls.about.knows[:2] != "as"]
)
def test_a_policy_takes_an_unknown_game_just_if_it_declares_that_it_is_not_told(name):
    if POLICIES[name].about.is_told:
        with pytest.raises(am.UnsupportedGameError, match="payoffs are unknown"):
            am.make_policy("memory_one(extortion)" if name == "memory_one" else name, BLANK, 0)
    else:
        assert pickle.loads(pickle.dumps(am.make_policy(name, BLANK, 0))).game == BLANK


@pytest.mark.parametrize("bounds", [(1, 1), (2, 1), (0, np.inf), [(0, 1)] * 3, "ab", None])
def test_a_bad_range_is_refused(bounds):
    with pytest.raises(am.InputError, match="reward_range must be"):
        am.unknown_game([2, 2], bounds)


@pytest.mark.parametrize("route", ["compiled", "env"])
def test_a_carried_learner_keeps_its_values_and_its_units(route):
    learner = am.QLearning(BLANK, 0, 0, learning_rate=0.1, epsilon=0.2)
    for game, values in [("prisoners_dilemma", [3, 5]), ("stag_hunt", [4, 3])]:
        before, learner = learner.q_values, learner.carried_into(game)
        assert learner.q_values.tolist() == before.tolist()
        am.play(game, [learner, "cycle(actions=[0])"], 3000, route=route)
        assert learner.q_values == pytest.approx(values)


def test_curious_awesome_follows_a_change_of_payoffs():
    """Its estimates are means over all rounds, so the second game must last longer."""
    learner = am.CuriousAwesome(BLANK, 0, 0)
    for game, rounds, best in [("prisoners_dilemma", 200, 1), ("stag_hunt", 20_000, 0)]:
        learner = learner.carried_into(game)
        result = am.play(game, [learner, "cycle(actions=[0])"], rounds)
        assert result.final_strategies[0].argmax() == best


@pytest.mark.parametrize(
    ("name", "game", "message"),
    [
        ("fictitious_play", "stag_hunt", "no more than its own payoff range"),
        ("q_learning", "shapley", "made for a 2x2 game, not a 3x3 one"),
        ("q_learning", "chicken", "rewards from 0 to 5, but this game's go from -10 to 1"),
    ],
)
def test_what_cannot_be_carried(name, game, message):
    with pytest.raises(am.InputError, match=message):
        am.make_policy(name, "prisoners_dilemma", 0).carried_into(game)
