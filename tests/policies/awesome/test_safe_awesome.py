"""Safe AWESOME's three theorems, its invariances, and the rewards that it is chosen for."""

import math
import pickle

import numpy as np
import pytest
import scenarios
from hard_games import hard_game
from helpers import games, show
from hypothesis import given, settings
from hypothesis import strategies as st
from scenarios import RPS, ends_at_equilibrium, self_play_games, values_against

import awesome_marl as am
from awesome_marl import kit


def copies(game, seed=0):
    return [am.SafeAwesome(game, seat, seed) for seat in range(am.load_game(game).n_players)]


def show_all(agents, joint):
    for agent in agents:
        show(agent, joint)


def pass_the_roll_call(agents):
    for _ in scenarios.rounds_in("roll_call", agents[0]):
        show_all(agents, tuple(agent.strategy.argmax() for agent in agents))


@pytest.mark.parametrize("opponent", ["stationary", "eventually_stationary(after=1000)"])
@pytest.mark.parametrize("shape", [(2, 2), (3, 4), (2, 3, 2)], ids=str)
def test_theorem_1_a_best_response(opponent, shape):
    """Losses below the margin for leaving the maximin strategy, 0.003 here, may remain."""
    for seed in range(4):
        game = am.StageGame(hard_game(shape, ["generic", "ties"][seed % 2], "plain", seed))
        result = am.play(game, ["safe_awesome"] + [opponent] * (len(shape) - 1), 150_000, seed)
        values = values_against(game, 0, result.final_strategies)
        loss = values.max() - values @ result.final_strategies[0]
        assert loss <= 0.3 * math.sqrt(math.log(150_000) / 150_000) * np.ptp(game.payoffs[0])
        assert result.policies[0].mode == "steady"


def test_theorem_1_against_an_impostor_who_then_keeps_another_strategy():
    impostor = "eventually_stationary(policy=safe_awesome, after=500, strategy=[.4, .3, .3])"
    result = am.play(RPS, ["safe_awesome", impostor], 100_000)
    assert result.final_strategies[0].tolist() == [0, 1, 0] and result.policies[0].restarts == 1


def test_theorem_2_self_play_skips_to_an_equilibrium():
    for game in self_play_games(0):
        result = am.play(game, copies(game), 10**12, checkpoints=2)
        assert ends_at_equilibrium(result) and not result.curves.adapting.any()


@pytest.mark.parametrize("game", ["shapley", "matching_pennies_3p", "tricky"])
def test_theorem_2_copies_return_together_from_a_false_rejection(game):
    agents = copies(game)
    pass_the_roll_call(agents)
    for _ in scenarios.rounds_in("equilibrium", agents[0]):
        show_all(agents, (0,) * len(agents))
    result = am.play(game, agents, 10**9)
    assert ends_at_equilibrium(result) and result.curves.restarts[-1].tolist() == [1] * len(agents)
    assert result.curves.adapting[0].all() and not np.ptp(result.curves.adapting, axis=1).any()


def test_skipped_rounds_leave_the_state_that_played_ones_would():
    game = am.StageGame(hard_game((2, 3, 2), "generic", "plain", 0))
    agents = copies(game)
    pass_the_roll_call(agents)
    counts = am.play(game, agents, 10**6, checkpoints=1).joint_counts
    me, profile = agents[0].me, agents[0].equilibrium
    assert me.skeleton.age == me.ledgers.rounds == me.equilibrium.counts[0].sum() == 10**6
    unit = agents[0].unit_payoffs()[0]
    earned = (np.tensordot(profile[0], unit, 1) * counts.sum(axis=0)).sum()
    expected = earned - 10**6 * (unit * kit.joint_distribution(profile)).sum()
    assert me.ledgers.totals[0] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("poses", [False, True])
@pytest.mark.parametrize("shape", [(2, 2), (3, 3), (3, 2, 2)], ids=str)
def test_theorem_3_against_opponents_who_see_the_strategy_and_collude(shape, poses):
    for seed in range(3):
        game = am.StageGame(hard_game(shape, "generic", "plain", seed))
        agent, *fakes = everyone = copies(game, seed)
        payoffs, rng = agent.own_payoffs(), np.random.default_rng(seed)
        value, total, free = kit.maximin(payoffs)[1], 0.0, 0
        for rounds in range(1, 2501):
            earned, others = payoffs @ agent.strategy, None
            if poses and agent.mode == "roll_call":
                others = [fake.strategy.argmax() for fake in fakes]
            elif poses and agent.mode == "equilibrium":  # The worst that stays in the support.
                allowed = kit.joint_distribution(agent.equilibrium[1:]).ravel() > 0
                others = np.unravel_index(np.where(allowed, earned, 2).argmin(), shape[1:])
            else:  # It lures, and then strikes.
                lures = rounds % 400 < 30
                others = np.unravel_index(0 if lures else earned.argmin(), shape[1:])
                free += 1
            total += earned[np.ravel_multi_index(others, shape[1:])]
            own = rng.choice(shape[0], p=agent.strategy)
            show_all(everyone if poses else [agent], (own, *others))
            bound = 22 + 0.5 * math.sqrt(rounds)
            if poses:
                bound += 13 * math.log2(rounds + 1) - 12 + shortfall(rounds, len(shape))
            assert total >= value * rounds - bound
        assert free > 1000


def shortfall(rounds, players):
    return 0.5 * math.sqrt((rounds + 1) * math.log((rounds + 1) * players**2 * 1e18))


def test_theorem_3_against_colluders_whose_frequencies_look_right():
    """Each tosses a fair coin, but they toss it together, which only the shortfall test sees."""
    payoffs = am.load_game("matching_pennies_3p").payoffs.copy()
    payoffs[0] -= 4 * np.eye(2)
    agents = copies(am.StageGame(payoffs))
    pass_the_roll_call(agents)
    assert np.allclose(agents[0].equilibrium, 0.5)
    rng, rounds = np.random.default_rng(0), 0
    for _ in scenarios.rounds_in("equilibrium", agents[0]):
        rounds += 1
        show(agents[0], (rng.integers(2), *[rng.integers(2)] * 2))
    assert (rounds - 1) / 3 <= shortfall(rounds - 1, 3) and rounds / 3 > shortfall(rounds, 3)


def test_rounds_are_not_skipped_past_a_shortfall():
    agent, _ = agents = copies("tricky")
    pass_the_roll_call(agents)
    am.play("tricky", agents, 10**6, checkpoints=1)
    assert agent.holds_for(agent.equilibrium) > 100 and not agent.holds_for([[1, 0], [1, 0]])
    agent.me.ledgers.totals[1] = 5 - shortfall(10**6, 2)
    assert agent.holds_for(agent.equilibrium) == 1


@settings(max_examples=150)
@given(games(elements=st.integers(0, 3), players=(1, 3)), st.integers(0, 99))
def test_scaling_and_shifting_change_nothing(game, seed):
    def strategies(game):
        lineup = ["safe_awesome"] + ["cycle"] * (game.n_players - 1)
        return am.play(game, lineup, 200, seed, checkpoints=50).curves.strategies[0]

    rescaled = am.StageGame(game.payoffs * 0.37 + 11)
    np.testing.assert_allclose(strategies(rescaled), strategies(game), atol=1e-6)


@pytest.mark.parametrize("shape", [(3, 3), (4, 2), (2, 3, 3)], ids=str)
@pytest.mark.parametrize("kind", ["generic", "ties"])
def test_relabelling_the_actions_only_relabels_its_play(shape, kind):
    rng, payoffs = np.random.default_rng(1), hard_game(shape, kind, "plain", 5)
    orders = [
        np.roll(np.arange(size), 1)[:: rng.choice([1, -1]) if size > 2 else 1] for size in shape
    ]
    plain = am.SafeAwesome(payoffs, 0)
    relabelled = am.SafeAwesome([table[np.ix_(*orders)] for table in payoffs], 0)
    for joint in rng.integers(shape, size=(500, len(shape))):
        assert relabelled.strategy.tolist() == plain.strategy[orders[0]].tolist()
        show(relabelled, tuple(joint))
        show(plain, tuple(order[action] for order, action in zip(orders, joint, strict=True)))


def test_its_memory_does_not_grow():
    agent = am.SafeAwesome(RPS, 0, 0)
    before = len(pickle.dumps(agent))
    am.play(RPS, [agent, "uniform"], 50_000)
    assert len(pickle.dumps(agent)) < before + 100


def test_the_stated_rewards_against_scripted_opponents():
    seeds = range(5000, 5060)
    assert scenarios.regrets_against_stationary("safe_awesome", (3, 3), seeds).mean() <= 15
    assert np.mean([scenarios.regret_after_a_change("safe_awesome", it) for it in seeds]) <= 50
    assert scenarios.reward_against_a_counter("safe_awesome", 5000) >= -0.005
    for seat, lineup in enumerate(
        [["safe_awesome", "tit_for_tat"], ["tit_for_tat", "safe_awesome"]]
    ):
        assert am.play("prisoners_dilemma", lineup, 10_000).mean_rewards[seat] >= 2.85


def test_it_leads_a_learner_and_follows_a_pattern():
    assert am.play("chicken", ["safe_awesome", "fictitious_play"]).mean_rewards[0] > 0.9
    assert am.play(RPS, ["safe_awesome", "cycle(actions=[0, 0, 2, 1, 2])"]).mean_rewards[0] > 0.99
