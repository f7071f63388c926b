"""Playing count games: in matches, envs and tournaments."""

import numpy as np
import pandas as pd
import pytest
from helpers import SMALL_NETWORKS, learner
from pytest import approx
from scenarios import random_count_game

import awesome_marl as am
from awesome_marl import kit
from awesome_marl.seating._registry import POLICIES

GAME = random_count_game(4, 3, 0)
AS_IN_THE_TABLE = """
    awesome fast_awesome q_learning q_learning(memory=1) regret_matching exp3 phc wolf_phc
    conditional_fictitious_play giga giga_wolf hedge hedge(exact=True) ucb hysteretic_q fmq
    stationary eventually_stationary uniform nash maximin cycle grim_trigger ppo a2c dqn
""".split()  # noqa: SIM905
PLAYERS = [*AS_IN_THE_TABLE, "fictitious_play", "safe_awesome"]


@pytest.mark.parametrize("spec", [*AS_IN_THE_TABLE, *SMALL_NETWORKS.values()])
def test_a_policy_plays_as_in_the_full_table(spec):
    if spec in ("awesome", "fast_awesome", "nash"):
        spec = f"{spec}(equilibrium={np.array(am.nash_equilibrium(GAME)).tolist()})"
    options = {"tremble": 0.05, "reward_noise": 0.1, "trace": True}
    ours, theirs = (
        am.play(game, [spec, "q_learning", "exp3", spec], 1500, **options)
        for game in (GAME, GAME.as_table())
    )
    assert ours.trace.actions.tolist() == theirs.trace.actions.tolist()
    assert ours.trace.rewards.tolist() == theirs.trace.rewards.tolist()
    for name in ("mean_rewards", "regrets", "gains"):
        assert getattr(ours.curves, name) == approx(getattr(theirs.curves, name), abs=1e-7)
    for name in ("swap_regrets", "frequencies", "last_tenth_shares"):
        assert np.array(getattr(ours, name)) == approx(np.array(getattr(theirs, name)))


@pytest.mark.parametrize("spec", ["fictitious_play", "safe_awesome", "fast_awesome", "hedge"])
def test_the_contract_holds(spec):
    assert am.check_policy(spec, [random_count_game(3, 2, 1)]) is None


@pytest.mark.parametrize("name", sorted(POLICIES.keys() - set(PLAYERS)))
def test_any_other_policy_refuses(name):
    with pytest.raises(am.UnsupportedGameError, match="needs"):
        am.make_policy(name, "minority(players=101)", 0)


def test_a_users_rule_is_refused_until_it_declares_count_games():
    class Changed(am.FictitiousPlay):
        @staticmethod
        def rule(me, actions, reward):
            me.values = me.payoffs[kit.joint_index(actions, me.sizes, me.player)]

    class Replier(kit.Learner):
        about = kit.About(counts=True)

        def __init__(self, game, player, seed=None):
            super().__init__(game, player, seed)
            self.begin(payoffs=self.payoff_rows())

        @staticmethod
        def rule(me, actions, reward):
            kit.epsilon_greedy(me.payoffs[kit.others_row(me, actions)], 0.0, me.strategy)

    for policy in (Changed, learner(Changed.rule)):
        with pytest.raises(am.UnsupportedGameError, match="does not declare that it plays count"):
            am.make_policy(policy, GAME, 0)
    result = am.play("minority(players=101)", [Replier] + ["cycle(actions=[0])"] * 100, 2)
    assert result.final_strategies[0].tolist() == [0, 1]


@pytest.mark.parametrize("spec", ["fast_awesome", "safe_awesome", "fictitious_play", "hedge"])
def test_a_best_response_to_a_stationary_crowd(spec):
    crowd = ["stationary(strategy=[0.9, 0.1])", "stationary(strategy=[0.3, 0.7])"] * 50
    assert am.play("minority(players=101)", [spec, *crowd], 3000).final_strategies[0][1] > 0.99


def test_the_2003_algorithm_best_responds_too():
    lineup = ["awesome(schedule=hoeffding(start=0.01))"] + ["cycle(actions=[0])"] * 4
    game = am.CountGame(lambda action, counts: counts[action] < 3, players=5, actions=2)
    for seed in range(3):
        assert am.play(game, lineup, 1e6, seed).final_strategies[0].tolist() == [0, 1]


@pytest.mark.parametrize("spec", ["awesome", "fast_awesome", "safe_awesome"])
def test_a_crowd_of_copies_plays_the_equilibrium(spec):
    result = am.play("el_farol(players=40)", [spec] * 40, 3000)
    assert result.nash_conv < 1e-7 and result.joint_counts is None


def test_safe_awesome_keeps_its_floor_against_a_crowd_that_sees_its_strategy():
    """It is paid the share of the others who chose differently, so its maximin value is 1/2."""
    game = am.CountGame(lambda action, counts: counts[1 - action] / 20, players=21, actions=2)
    agent, env, total = am.SafeAwesome(game, 0, 0), am.parallel_env(game, None), 0.0
    env.reset()
    for _ in range(1500):
        likeliest = int(agent.strategy.argmax())
        total += 1 - agent.strategy[likeliest]
        actions = dict.fromkeys(env.agents, likeliest) | {"player_0": agent.act(None)}
        agent.observe(env.step(actions)[0]["player_0"], 0.0)
    assert total >= 0.5 * 1500 - 22 - 0.5 * np.sqrt(1500)


def test_a_thousand_and_one_learners():
    result = am.play("minority(players=1001)", ["q_learning"] * 1001, 500)
    assert 0.4 < result.mean_rewards.mean() <= 500 / 1001 and len(result.plot().axes) == 23
    assert am.freeze(result.policies[7], explore=False).strategy.max() >= 0.5


def test_the_batched_env_pays_as_the_table():
    actions, seated = np.random.default_rng(0).integers(3, size=(20, 5, 3)), {"player_1": "hedge"}
    paid = []
    for game in (GAME, GAME.as_table()):
        env = am.BatchedEnv(game, 5, policies=seated, reward_noise=0.1)
        env.reset(seed=0)
        paid.append([env.step(step)[1].tolist() for step in actions])
    assert paid[0] == paid[1]


def test_evolution_is_that_of_the_table():
    games, start = (GAME, GAME.as_table()), [0.2, 0.3, 0.5]
    np.testing.assert_allclose(*(am.replicator(game, start, [3]) for game in games))
    np.testing.assert_allclose(*(am.fixation(game, 9, single_population=True) for game in games))


@pytest.mark.usefixtures("warm_workers")
def test_a_tournament(tmp_path):
    policies = ["q_learning", "nash", "joint_action_learner"]
    result = am.tournament(
        "braess(players=40)", policies, out=tmp_path, seeds=1, rounds=200, workers=1
    )
    assert (result.played, result.failed) == (6, 0) and result.skipped == 6
    rows = pd.read_csv(tmp_path / "results.csv").query("policy_0 == policy_39 == 'nash'")
    assert rows.welfare.tolist() == [-80] and result.told_payoffs["joint_action_learner"] == "no"
    assert am.read_config(tmp_path / "config.toml")["games"]["braess(players=40)"].n_players == 40


def test_curves_that_cannot_fit_are_refused_before_any_policy_is_made(monkeypatch):
    monkeypatch.setattr("awesome_marl._checks._physical_memory", lambda: 32e9)
    message = "5,000 players at 100,000 checkpoints would need about 36.1 GB"
    with pytest.raises(am.InputError, match=message):
        am.play("el_farol(players=5000)", ["no such"] * 5000, 1e5, checkpoints=range(1, 100_001))
