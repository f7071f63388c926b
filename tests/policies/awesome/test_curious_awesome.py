"""Curious AWESOME's theorems, and that it knows nothing of the payoffs."""

import math
import pickle

import numpy as np
import pytest
import scenarios
from hard_games import hard_game, largest_gain
from helpers import show
from scenarios import RPS, ends_at_equilibrium, observation_of, self_play_games, values_against

import awesome_marl as am
from awesome_marl import kit

CURIOUS = "curious_awesome"
SHAPES = [(2, 2), (3, 4), (2, 3, 2)]


def random_game(shape, seed):
    return am.StageGame(np.random.default_rng(seed).random((len(shape), *shape)))


def copies(game, seed=0):
    return [am.CuriousAwesome(game, seat, seed) for seat in range(game.n_players)]


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("noise", [0, 0.3])
def test_told_a_decoy_it_plays_the_same(shape, noise):
    game, rng = random_game(shape, 0), np.random.default_rng(1)
    decoy = am.StageGame([rng.permuted(table.ravel()).reshape(shape) for table in game.payoffs])
    blank = am.unknown_game(shape, [(table.min(), table.max()) for table in game.payoffs])

    def actions(told, others):
        lineup = [
            am.CuriousAwesome(told, seat, 5).carried_into(game) if name == CURIOUS else name
            for seat, name in enumerate([CURIOUS] + [others] * (len(shape) - 1))
        ]
        return am.play(game, lineup, 3000, reward_noise=noise, trace=True).trace.actions.tolist()

    for others in (CURIOUS, "q_learning"):
        assert actions(game, others) == actions(decoy, others) == actions(blank, others)


@pytest.mark.parametrize("opponent", ["stationary", "eventually_stationary(after=1000)"])
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_theorem_1_a_best_response(opponent, shape):
    """Losses below the margin for leaving the maximin strategy may remain."""
    for seed in range(4):
        game = am.StageGame(hard_game(shape, ["generic", "ties"][seed % 2], "plain", seed))
        result = am.play(game, [CURIOUS] + [opponent] * (len(shape) - 1), 100_000, seed)
        values = values_against(game, 0, result.final_strategies)
        loss = values.max() - values @ result.final_strategies[0]
        assert loss <= 0.3 * math.sqrt(math.log(100_000) / 100_000) * np.ptp(game.payoffs[0])
        assert not result.policies[0].has_seen_noise


def test_theorem_1_against_a_liar():
    """The liar is paid by another table than the game's, and announces that one."""
    agent, liar = agents = copies(RPS)
    lie = np.array([[1, 0, 0], [1, 0, 0], [1, 0, 0]])
    for _ in range(300):
        joint = tuple(policy.act(None) for policy in agents)
        show(agent, joint)
        liar.observe(observation_of(RPS, joint), lie[joint])
    assert agent.mode == "equilibrium" and joint == (1, 0)


def test_theorem_2_copies_learn_the_game_and_play_its_equilibrium():
    for game in self_play_games(0):
        first_talk = 33 * game.payoffs[0].size + 1
        result = am.play(game, copies(game), first_talk + 500, checkpoints=2)
        assert ends_at_equilibrium(result) and not result.curves.adapting.any()
        for table, agent in zip(game.payoffs, result.policies, strict=True):
            np.testing.assert_allclose(agent.estimated_payoffs, table, atol=1e-12)


def test_theorem_2_copies_return_together_from_a_false_rejection():
    game = am.load_game("shapley")
    agents = am.play(game, copies(game), 200).policies
    for _ in scenarios.rounds_in("equilibrium", agents[0]):
        for agent in agents:
            show(agent, (0, 0))
    result = am.play(game, list(agents), 2000)
    assert ends_at_equilibrium(result) and result.curves.restarts[-1].tolist() == [1, 1]
    assert result.curves.adapting[0].all() and not np.ptp(result.curves.adapting, axis=1).any()


def total_against_a_nemesis(game, rounds, poses, noise=0.0):
    """The totals so far, less the maximin value, against opponents who see the strategy."""
    agent, *fakes = everyone = copies(game)
    payoffs, rng, shape = agent.own_payoffs(), np.random.default_rng(0), game.action_counts
    surpluses = np.full(rounds, -kit.maximin(payoffs)[1])
    for now in range(rounds):
        earned = payoffs @ agent.strategy
        others = np.unravel_index(0 if now % 400 < 30 else earned.argmin(), shape[1:])
        if poses and agent.mode in ("roll_call", "announcing"):
            others = [fake.strategy.argmax() for fake in fakes]
        surpluses[now] += earned[np.ravel_multi_index(others, shape[1:])]
        joint = (agent.act(None), *others)
        for policy in everyone if poses else [agent]:
            reward = game.payoffs[policy.player][joint] + noise * rng.normal()
            policy.observe(observation_of(game, joint), reward)
    return surpluses.cumsum()


@pytest.mark.parametrize("poses", [False, True])
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_theorem_3_a_floor(shape, poses):
    rounds, cells = np.arange(1, 6001), math.prod(shape)
    bound = 10 + 0.5 * np.sqrt(rounds) + 3 * cells
    if poses:  # The shortfall's term is left out, so this is tighter than the theorem.
        bound += (33 * cells + 2) * np.log2(rounds + 1)
    for seed in range(2):
        game = am.StageGame(hard_game(shape, "generic", "plain", seed))
        assert (total_against_a_nemesis(game, len(rounds), poses) >= -bound).all()


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_theorem_4_under_noise_the_share_of_other_actions_falls(shape):
    shares = np.zeros(2)
    for seed in range(4):
        game, opponents, losses = scenarios.stationary_problem(shape, seed)
        result = am.play(game, [CURIOUS, *opponents], 100_000, seed, reward_noise=0.25, trace=True)
        is_wrong = losses[result.trace.actions[:, 0]] > 0
        shares += np.array([is_wrong[:1000].mean(), is_wrong.mean()]) / 4
        assert result.policies[0].has_seen_noise
    assert shares[1] < min(shares[0] / 3, 0.05)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_theorem_5_under_noise_copies_near_an_equilibrium(shape):
    for seed in range(3):
        game = random_game(shape, seed)
        result = am.play(game, copies(game, seed), 300_000, seed, reward_noise=0.25)
        assert largest_gain(game.payoffs, result.final_strategies) < 0.03
        assert (result.curves.gains[result.curves.rounds > 3000].max(axis=1) < 0.1).mean() > 0.8


def test_theorem_5_a_copy_that_sees_noise_late_asks_for_a_talk():
    game = am.load_game("tricky")
    agents = list(am.play(game, copies(game), 1000).policies)
    noisy = am.StageGame(game.payoffs, noise=[np.full((2, 2), 0.1), np.zeros((2, 2))])
    result = am.play(noisy, [agent.carried_into(noisy) for agent in agents], 10_000)
    assert [agent.has_seen_noise for agent in result.policies] == [True, False]
    assert result.policies[1].restarts >= 1 and result.nash_conv < 0.1


def test_theorem_5_asking_for_a_talk_leaves_no_debt():
    payoffs = [[[1, 0], [0, 1]], [[0, 0.24], [1, 0.84]]]
    noisy = am.StageGame(payoffs, noise=[np.full((2, 2), 0.05), np.zeros((2, 2))])
    for seed in range(3):
        agents = am.play(payoffs, [CURIOUS] * 2, 100_000, seed).policies
        result = am.play(noisy, [agent.carried_into(noisy) for agent in agents], 400_000, seed)
        assert result.policies[0].mode == "equilibrium" and result.nash_conv < 0.01


@pytest.mark.parametrize("n_others", [2, 30])
def test_theorem_6_one_noisy_cell_among_quiet_ones_is_tried_again(n_others):
    """The first action is dominant and secures 0.6, but its cell pays 0 half of the time."""
    payoffs, noise = np.tile([[1.0], [0.0]], n_others), np.full((2, n_others), 0.01)
    payoffs[:, 0], noise[0, 0] = (0.6, 0.2), 0.6
    game = am.StageGame([payoffs, 1 - payoffs], noise=noise, noise_kind="coin")
    for seed in range(30):
        result = am.play(game, [CURIOUS, "cycle(actions=[0])"], 3000, seed, checkpoints=1)
        assert result.mean_rewards[0] > 0.55


def test_theorem_6_under_noise_the_shortfall_a_round_is_small():
    totals = total_against_a_nemesis(RPS, 30_000, poses=False, noise=0.5)
    assert totals[-1] / 30_000 > -0.005  # A Q-learner's is -0.49.


@pytest.mark.parametrize("shape", [(5, 5), (3, 3, 3)])
def test_it_has_far_less_regret_than_a_joint_action_learner(shape):
    ours, theirs = (
        scenarios.regrets_against_stationary(policy, shape, range(5000, 5040), 5000).mean()
        for policy in (CURIOUS, "joint_action_learner")
    )
    assert ours < 0.35 * theirs


def test_its_memory_does_not_grow():
    agent = am.CuriousAwesome(RPS, 0, 0)
    before = len(pickle.dumps(agent))
    am.play(RPS, [agent, "uniform"], 50_000, reward_noise=1)
    assert len(pickle.dumps(agent)) < before + 100


def test_a_game_too_large_to_tour_is_refused():
    with pytest.raises(am.UnsupportedGameError, match="at most 100,000 joint actions"):
        am.CuriousAwesome(am.unknown_game([400, 400], (0, 1)), 0)
