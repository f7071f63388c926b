"""OpenSpiel agents that need episodes get them."""

import copy
import math

import cloudpickle
import gymnasium
import numpy as np
import pytest

import awesome_marl as am

pytest.importorskip("pyspiel")
pytest.importorskip("torch")

from open_spiel.python import rl_agent
from open_spiel.python.pytorch import policy_gradient

GAME, DEFECTOR = "prisoners_dilemma", "cycle(actions=[1])"


def a2c(**seat):
    return policy_gradient.PolicyGradient(
        **seat,
        info_state_size=6,
        hidden_layers_sizes=(8,),
        pi_learning_rate=0.1,
        num_critic_before_pi=1,
        additional_discount_factor=0.0,
        optimizer_str="adam",
    )


class Fixed(rl_agent.AbstractAgent):
    def __init__(self, player_id, num_actions):
        pass

    def step(self, time_step, is_evaluation=False):
        return None if time_step.last() else rl_agent.StepOutput(0, [1, 0])


class Hoarding(Fixed):
    steps = ()

    def step(self, time_step, is_evaluation=False):
        self.steps += (time_step,)
        return super().step(time_step)


def test_policy_gradient_learns_the_best_reply_and_can_then_be_copied_and_frozen():
    trained = am.play(GAME, [am.from_openspiel(a2c), DEFECTOR], 1000).policies[0]
    assert trained.agent._num_learn_steps == 10 and trained.strategy[1] > 0.9
    again = am.from_openspiel(trained.agent, learn=False, player=0)
    for fixed in (am.freeze(trained, explore=False), again):
        result = am.play(GAME, [fixed, DEFECTOR], 200)
        assert result.mean_rewards[0] > 0.9 and result.policies[0].agent._num_learn_steps == 10


def test_it_learns_in_an_env_whose_episodes_are_short():
    options = {"game": GAME, "opponents": [am.from_openspiel(a2c)], "max_cycles": 10}
    env = gymnasium.make("awesome_marl/RepeatedGame-v0", **options)
    for episode in range(20):
        env.reset(seed=None if episode else 0)
        for _ in range(10):
            env.step(1)
    assert env.unwrapped.policies["player_1"].agent._num_learn_steps == 2


def test_nfsp_chooses_its_mode_again():
    pytest.importorskip("tree")
    from open_spiel.python.pytorch import nfsp

    def agent(**seat):
        sizes = {"state_representation_size": 6, "hidden_layers_sizes": [8]}
        return nfsp.NFSP(**seat, **sizes, reservoir_buffer_capacity=100, anticipatory_param=0.5)

    policy, modes = am.make_policy(am.from_openspiel(agent), GAME, 0, seed=0), set()
    for _ in range(12):
        modes.add(am.play(GAME, [policy, DEFECTOR], 100).policies[0].agent.mode)
    assert len(modes) == 2
    am.freeze(policy, explore=False)


def test_an_episode_has_the_steps_that_openspiels_env_gives():
    policy = am.make_policy(am.from_openspiel(Hoarding, episode_length=3), GAME, 0, seed=0)
    am.play(GAME, [policy, "cycle"], 4)
    policy.reset()
    am.play(GAME, [policy, "cycle"], 2)
    policy = cloudpickle.loads(cloudpickle.dumps(copy.deepcopy(policy)))
    steps = am.play(GAME, [policy, DEFECTOR], 2).policies[0].agent.steps
    assert [it.step_type.name for it in steps] == ["FIRST", "MID", "MID", "LAST", "FIRST", "MID"]
    assert [it.rewards and it.rewards[0] for it in steps] == [None, 3, 0, 0, None, 0]
    assert [it.discounts and it.discounts[0] for it in steps] == [None, 1, 1, 0, None, 1]
    assert np.array_equal(*(it.observations["info_state"] for it in steps[3:5]))


def test_an_unknown_agent_that_waits_for_an_end_brings_a_warning():
    with pytest.warns(UserWarning, match="Hoarding has not changed.*episode_length"):
        am.play(GAME, [am.from_openspiel(Hoarding), DEFECTOR], 100)
    am.play(GAME, [am.from_openspiel(Fixed), DEFECTOR], 200)
    for options in ({"learn": False}, {"episode_length": math.inf}):
        result = am.play(GAME, [am.from_openspiel(Hoarding, **options), DEFECTOR], 200)
        assert not any(step.last() for step in result.policies[0].agent.steps)


@pytest.mark.parametrize("length", [0, 2.5, "ten"])
def test_a_bad_episode_length_is_refused(length):
    with pytest.raises(am.InputError, match="episode_length"):
        am.from_openspiel(Fixed, episode_length=length)
