"""Frozen copies of policies."""

import pickle

import numpy as np
import pytest
from helpers import ROOT, step_through
from scenarios import RPS

import awesome_marl as am
from awesome_marl.seating import POLICIES


@pytest.mark.parametrize("explore", [True, False])
@pytest.mark.parametrize("name", POLICIES)
def test_every_learner_can_be_frozen(name, explore):
    trained = am.play("prisoners_dilemma", [name, "uniform"], 300).policies[0]
    before = pickle.dumps(trained)
    frozen = am.freeze(trained, explore=explore)
    if explore and name != "r_max":
        assert frozen.strategy == pytest.approx(trained.strategy)
    strategies = am.play(
        "prisoners_dilemma", [frozen, "cycle(actions=[0])"], 300
    ).curves.strategies[0]
    reacts = name in ("cycle", "r_max", "memory_one", "littman_stone")
    assert (reacts or not np.ptp(strategies, axis=0).any()) and pickle.dumps(trained) == before


def test_a_frozen_learner_keeps_its_states_and_its_meant_mixing():
    trained = am.play(RPS, ["q_learning(memory=1)", "cycle"], 20_000).policies[0]
    for route in ("compiled", "env"):
        greedy = am.freeze(trained, explore=False)
        assert am.play(RPS, [greedy, "cycle"], 300, route=route).mean_rewards[0] > 0.98
    history = step_through(am.parallel_env(RPS, 3), [greedy, am.Cycle(RPS, 1)], episodes=2)
    assert history[:3] == history[3:]
    assert 0.8 < am.play(RPS, [am.freeze(trained), "cycle"], 3000).mean_rewards[0] < 0.99
    assert am.freeze(am.FastAwesome(RPS, 0), explore=False).strategy == pytest.approx([1 / 3] * 3)
    planner = am.play("prisoners_dilemma", ["r_max", "tit_for_tat"]).policies[0]
    assert am.play("prisoners_dilemma", [am.freeze(planner), "tit_for_tat"]).mean_rewards[0] == 3


def test_a_plain_object_can_be_frozen():
    spec = f"{ROOT}/policies/template.py:RecencyLearner"
    trained = am.play(RPS, [spec, "cycle(actions=[0])"], 500).policies[0]
    frozen = am.freeze(trained, explore=False)
    assert am.play(RPS, [frozen, "cycle(actions=[2])"], 500).mean_rewards[0] == -1
