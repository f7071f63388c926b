"""Frozen copies of policies."""

import pickle
from typing import ClassVar

import cloudpickle
import gymnasium
import numpy as np
import pytest
from helpers import ROOT, step_through
from scenarios import RPS

import awesome_marl as am
from awesome_marl import kit
from awesome_marl.seating import POLICIES

DILEMMA = "prisoners_dilemma"
LOSE_REACTIONS = ("m_qubed", "s_plus_plus", "manipulator", "cooperative_awesome", "patient_awesome")


@pytest.mark.filterwarnings(f"ignore:({'|'.join(LOSE_REACTIONS)}) plays according to recent")
@pytest.mark.parametrize("explore", [True, False])
@pytest.mark.parametrize("name", POLICIES)
def test_every_learner_can_be_frozen(name, explore):
    trained = am.play("prisoners_dilemma", [name, "uniform"], 300).policies[0]
    before = pickle.dumps(trained)
    frozen = am.freeze(trained, explore=explore)
    has_states = name in ("r_max", "lola", "ppo", "a2c", "dqn")
    if explore and not has_states:
        assert frozen.strategy == pytest.approx(trained.strategy)
    strategies = am.play(
        "prisoners_dilemma", [frozen, "cycle(actions=[0])"], 300
    ).curves.strategies[0]
    reacts = has_states or name in ("cycle", "memory_one", "littman_stone")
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


class Remembering:
    """It keeps each round as (its action, the other's, its reward), and answers by a rule."""

    def __init__(self, answer):
        self.answer, self.past, self.rng = answer, [(0, 0, 3)] * 2, np.random.default_rng(0)

    def act(self, observation):
        return int(self.answer(self.past, self.rng))

    def observe(self, observation, reward):
        self.past.append((*observation[:6].reshape(2, 3).argmax(axis=1), reward))


class Copycat(kit.Learner):
    def __init__(self, game, player, seed=None):
        super().__init__(game, player, seed)
        self.begin()

    @staticmethod
    def rule(me, actions, reward):
        kit.play_purely(actions[1 - me.player], me.strategy)


REACTIONS = {
    "tit for tat": lambda past, rng: past[-1][1],
    "late": lambda past, rng: past[-2][1],
    "two tats": lambda past, rng: past[-1][1] and past[-2][1],
    "generous": lambda past, rng: past[-1][1] and rng.random() > 0.3,
    "grim": lambda past, rng: any(other for _, other, _ in past),
    "win-stay": lambda past, rng: past[-1][0] ^ (past[-1][2] < 3),
    "alternating": lambda past, rng: 1 - past[-1][0],
}


@pytest.mark.parametrize("name", REACTIONS)
def test_a_plain_policy_that_loses_its_reactions_brings_a_warning(name):
    frozen = am.freeze(Remembering(REACTIONS[name]))
    with pytest.warns(UserWarning, match="Remembering plays according to recent rounds"):
        am.play(DILEMMA, [frozen, "cycle(actions=[1])"], 10)
    assert len(frozen._policy.past) == 2


def test_a_pickled_copy_in_an_env_brings_the_warning_too():
    frozen = am.freeze(Remembering(REACTIONS["tit for tat"]))
    with pytest.warns(UserWarning, match="recent rounds"):
        gymnasium.make(
            "awesome_marl/RepeatedGame-v0",
            game="chicken",
            opponents=[cloudpickle.loads(cloudpickle.dumps(frozen))],
            player=1,
        )


@pytest.mark.parametrize("learner", [Copycat, *LOSE_REACTIONS])
def test_a_kit_learner_that_loses_its_reactions_brings_a_warning(learner):
    with pytest.warns(UserWarning, match="recent rounds.*frozen_strategies"):
        am.freeze(am.make_policy(learner, DILEMMA, 0, seed=0))


def test_a_kit_learner_of_a_users_that_only_learns_brings_no_warning():
    for parent in (am.FictitiousPlay, am.RegretMatching):
        am.freeze(am.play(RPS, [type("Mine", (parent,), {}), "uniform"], 300).policies[0])


def test_reactions_that_are_kept_bring_no_warning():
    class Reading(Remembering):
        def act(self, observation):
            return int(observation[4])

    class Declared(Copycat):
        def frozen_strategies(self, explore):
            return None

    for policy in (Reading(None), Declared(DILEMMA, 0, seed=0)):
        result = am.play(DILEMMA, [am.freeze(policy), "cycle(actions=[1])"], 100)
        assert result.mean_rewards[0] >= 0.99


def test_the_trial_does_not_teach_a_table_that_copies_share():
    table = []

    class InClass(Remembering):
        seen: ClassVar[list] = []

        def observe(self, observation, reward):
            self.seen.append(reward)

    class InClosure(Remembering):
        def observe(self, observation, reward):
            table.append(reward)

    for kind in (InClass, InClosure):
        am.play(DILEMMA, [am.freeze(kind(REACTIONS["late"])), "uniform"], 10)
    assert InClass.seen == table == []
