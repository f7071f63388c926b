"""A few updates of each learner, worked out from its definition."""

import math

import numpy as np
import pytest
from helpers import show, step_through
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from pytest import approx

import awesome_marl as am
from awesome_marl.policies.value import _matrix_game

RPS, DILEMMA, PENNIES = "rock_paper_scissors", "prisoners_dilemma", "matching_pennies"
R, P, S = range(3)


def test_q_learning():
    learner = am.QLearning(
        DILEMMA, 0, learning_rate=0.5, epsilon=0.2, discount=0.5, initial_value=0
    )
    show(learner, (0, 0))  # 0.5 * (3 + 0)
    show(learner, (1, 0))  # 0.5 * (5 + 0.5 * 1.5)
    assert learner.q_values == approx([1.5, 2.875])
    assert learner.strategy == approx([0.1, 0.9])


def test_q_learning_with_decay_and_a_temperature():
    learner = am.QLearning(DILEMMA, 0, learning_rate=am.Decay(1), temperature=am.Decay(2))
    show(learner, (0, 0), (0, 1), (0, 1))  # The mean of 3, 0 and 0. The other value stays at 5.
    assert learner.q_values == approx([1, 5])
    assert learner.strategy[0] == approx(1 / (1 + math.exp((4 / 5) / (2 / 4))))


@pytest.mark.parametrize("power", [0.5, 0.75, 1, 0.6])
def test_decay(power):
    learner = am.QLearning(DILEMMA, 0, epsilon=am.Decay(0.8, 2, power))
    show(learner, *[(0, 0)] * 6)
    assert learner.strategy[0] == approx(0.8 / 4**power / 2)


def test_q_learning_with_memory_keeps_states_apart_and_follows_episode_resets():
    learner = am.QLearning(DILEMMA, 0, memory=1, discount=0, initial_value=0)
    show(learner, (1, 0), (0, 0), (1, 0))
    assert learner.q_values == approx([3, 0])
    learner.act(am.parallel_env(DILEMMA).reset()[0]["player_0"])
    assert learner.q_values == approx([0, 5])
    with pytest.raises(am.InputError, match="memory=2"):
        step_through(am.parallel_env(DILEMMA), [am.QLearning(DILEMMA, s, memory=2) for s in (0, 1)])


def test_joint_action_learner():
    learner = am.JointActionLearner(DILEMMA, 0, temperature=1)
    show(learner, (0, 0), (0, 1), (1, 1))
    # Beliefs are (1/3, 2/3); (1, 0) is untried and so still worth 5.
    cooperate, defect = (3 / 3 + 0) / 5, (5 / 3 + 2 / 3) / 5
    assert learner.strategy[0] == approx(1 / (1 + math.exp(defect - cooperate)))


def test_fictitious_play():
    learner = am.FictitiousPlay(RPS, 0)
    assert learner.strategy == approx([1 / 3] * 3)
    show(learner, (R, R))
    assert learner.strategy.tolist() == [0, 1, 0]
    show(learner, (P, P), (P, P))  # Paper and scissors both earn 1/3.
    assert learner.strategy.tolist() == [0, 0.5, 0.5]


def test_smooth_fictitious_play_multiplies_the_others_frequencies():
    learner = am.FictitiousPlay("minority", 1, temperature=0.5, prior=1)
    show(learner, (0, 0, 0), (0, 0, 1))  # Left with probabilities 3/4 and 1/2.
    assert learner.strategy[0] == approx(1 / (1 + math.exp((3 / 8 - 1 / 8) / 0.5)))


def test_regret_matching_is_conditional():
    learner = am.RegretMatching(RPS, 0, inertia=4)  # mu = 8
    show(learner, (R, P))
    assert learner.strategy == approx([5 / 8, 1 / 8, 2 / 8])
    show(learner, (P, R))  # No regret for paper; the regrets for rock do not count now.
    assert learner.strategy == approx([0, 1, 0])
    show(learner, (R, R))  # The sums for rock are (0, 2, 1), over three rounds.
    assert learner.strategy == approx([21 / 24, 2 / 24, 1 / 24])


def test_exp3():
    learner = am.Exp3(PENNIES, 0, gamma=0.2)
    show(learner, (0, 0))
    weight = math.exp(0.2 * (1 / 0.5) / 2)
    heads = 0.8 * weight / (weight + 1) + 0.1
    assert learner.strategy[0] == approx(heads)
    show(learner, (1, 1))
    other = math.exp(0.2 / (1 - heads) / 2)
    assert learner.strategy[0] == approx(0.8 * weight / (weight + other) + 0.1)


def test_phc_stays_on_the_simplex():
    learner = am.PHC(
        RPS, 0, learning_rate=1, step=0.2, epsilon=0.3, initial_strategy=[0.05, 0.45, 0.5]
    )
    show(learner, (P, R))
    assert learner.learned_strategy == approx([0, 0.6, 0.4])
    assert learner.strategy == approx([0.1, 0.52, 0.38])


def test_wolf_phc_learns_fast_while_losing():
    learner = am.WoLFPHC(PENNIES, 0, learning_rate=1, step=0.01, losing_ratio=4, epsilon=0)
    heads = []
    for joint in [(0, 0), (0, 0), (1, 1), (0, 1)]:
        show(learner, joint)
        heads.append(learner.strategy[0])
    # Level with its average; ahead of it; tied values; behind it once tails is better.
    assert heads == approx([0.54, 0.55, 0.59, 0.55])


def test_iga():
    learner = am.IGA("tricky", 1, step=0.3, initial_strategy=[0.5, 0.5])
    show(learner, (0, 0), strategies=[[0.8, 0.2], [0.5, 0.5]])  # (0.8 - 0.2) / 3
    assert learner.strategy[0] == approx(0.56)
    show(learner, *[(0, 0)] * 9, strategies=[[1, 0], [0.5, 0.5]])
    assert learner.strategy.tolist() == [1, 0]


@pytest.mark.parametrize(("their_heads", "expected"), [(0.75, 0.65), (0.25, 0.45)])
def test_wolf_iga(their_heads, expected):
    learner = am.WoLFIGA(PENNIES, 0, step=0.1, losing_ratio=3, initial_strategy=[0.6, 0.4])
    show(learner, (0, 0), strategies=[[0.6, 0.4], [their_heads, 1 - their_heads]])
    assert learner.strategy[0] == approx(expected)


def test_minimax_q():
    learner = am.MinimaxQ(PENNIES, 0, learning_rate=0.5, discount=0.5, epsilon=0)
    show(learner, (0, 1))  # In unit payoffs, Q falls from 1 to 0.5 + 0.5 * (0 + 0.5 * 1) = 0.75.
    assert learner.strategy == approx([0, 1])
    show(learner, (1, 0))  # Likewise. V is now 0.875.
    assert learner.strategy == approx([0.5, 0.5])
    show(learner, (0, 1))  # 0.375 + 0.5 * 0.4375 = 0.59375.
    assert learner.strategy[0] == approx(0.25 / (0.25 + 0.40625))


def test_nash_q_learns_the_others_payoffs_from_what_it_is_shown():
    learner = am.NashQ("tricky", 0, epsilon=0)
    shown = {(0, 0): [0, 3], (0, 1): [3, 0], (1, 0): [1, 0], (1, 1): [2, 1]}  # Not tricky's (0, 1).
    for joint, rewards in shown.items():
        show(learner, joint, rewards=rewards)
    assert learner.learned_strategy == approx([0.25, 0.75])


def actions_of(policy, opponent, game=DILEMMA):
    policies = [am.make_policy(spec, game, seat) for seat, spec in enumerate([policy, opponent])]
    return [joint[0] for joint in step_through(am.parallel_env(game, 2), policies, episodes=3)]


def test_scripts():
    provocation = "cycle(actions=[0, 1, 0, 0, 1, 0])"
    assert actions_of("tit_for_tat", provocation) == [0, 0, 1, 0, 0, 1]
    assert actions_of("grim_trigger", provocation) == [0, 0, 1, 1, 1, 1]
    assert actions_of("cycle", "uniform", RPS) == [0, 1, 2, 0, 1, 2]
    turning = "eventually_stationary(policy=cycle, after=3, strategy=[1, 0, 0])"
    assert actions_of(turning, "uniform", RPS) == [0, 1, 2, 0, 0, 0]
    assert actions_of("eventually_stationary(policy=cycle, after=2)", "uniform", RPS) == [
        0,
        1,
        2,
        2,
        2,
        2,
    ]


def test_fixed_strategies():
    assert am.Maximin("battle_of_the_sexes", 0).strategy == approx([0.4, 0.6])
    assert am.Maximin("stag_hunt", 1).strategy == approx([0, 1])
    assert am.Nash("stag_hunt", 1).strategy == approx([1, 0])
    assert np.ptp([am.Stationary(RPS, 0, seed).strategy[0] for seed in range(9)]) > 0.2


def test_matrix_ucb():
    learner = am.MatrixUCB(PENNIES, 0, horizon=10, exploration=0.01)
    show(learner, *[(0, 0)] * 4, (1, 1), (0, 1))
    bonus = math.sqrt(0.01 * math.log(2 * 10**2 * 4))
    # Heads earns 1 + bonus / 2 or bonus, and tails earns bonus or 1 + bonus.
    assert learner.strategy[0] == approx(1 / (2 - bonus / 2))


@given(arrays(np.float64, array_shapes(min_dims=2, max_dims=2), elements=st.integers(-3, 3)))
def test_the_compiled_maximin_solver_agrees_with_scipy(payoffs):
    solver = _matrix_game.Solver(*payoffs.shape)
    value = _matrix_game.solve(solver, payoffs, strategy := np.zeros(payoffs.shape[1]))
    assert value == approx(am.kit.maximin(payoffs)[1], abs=1e-9)
    assert value == approx((payoffs @ strategy).min()) and strategy.min() >= 0


def test_the_compiled_maximin_solver_survives_near_ties():
    rng = np.random.default_rng(0)
    tables = [[[0, 1, 1, 0, 0], [1, 0, 2e-12, 1, 2], [2 - 2e-12, 1, 0, 0, 0], [2, 2, 0, 1, 2]]]
    for size in [1e-13, 1e-12, 1e-11, 1e-10, 1e-9] * 60:
        tables.append(rng.integers(3, size=(4, 5)) + size * rng.integers(-1, 2, (4, 5)))
    for payoffs in np.array(tables) / 2:
        solver = _matrix_game.Solver(*payoffs.shape)
        value = _matrix_game.solve(solver, payoffs, np.zeros(5))
        assert value == approx(am.kit.maximin(payoffs.round(6))[1], abs=1e-7)
