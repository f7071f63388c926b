"""Learners of values: updates worked by hand, and known outcomes."""

import math

import numpy as np
import pytest
from helpers import after, softmax
from scenarios import RPS, optimal_share

import awesome_marl as am
from awesome_marl import kit

DILEMMA = am.load_game("prisoners_dilemma")


def test_optimal_adaptive_by_hand():
    spec, tried = (
        "optimal_adaptive(samples=2, records=2, epsilon=0, tolerance=0.1)",
        list(np.ndindex(3, 3)),
    )
    # In the penalty game, (0, 0) and (2, 2) are the best, and (1, 1) is within 0.1 of the range.
    assert after(spec, "penalty", *tried, (1, 0), (1, 2)).strategy == pytest.approx([0, 1, 0])
    exact = spec.replace("0.1", "0")
    assert after(exact, "penalty", *tried, (1, 0), (1, 2)).strategy.tolist() == [0.5, 0, 0.5]
    # Both replies are best here, so only the bias picks the one played last.
    level = am.StageGame(np.ones((2, 2, 2)))
    assert after(spec, level, (0, 1), (1, 1)).strategy.tolist() == [0, 1]
    assert after(spec, level, (0, 0), (1, 1)).strategy.tolist() == [0.5, 0.5]


def test_hysteretic_q_and_fmq_by_hand():
    learner = after("hysteretic_q(temperature=1)", DILEMMA, (1, 0), (0, 1))
    assert learner.strategy == pytest.approx(softmax(0.5 - 0.01 * 0.5, 0.5 + 0.1 * 0.5))
    spec = "fmq(learning_rate=0.5, weight=2, temperature=1, least_temperature=0{})"
    rounds = (1, 1), (1, 0), (1, 0)  # Rewards 0.2, 1 and 1, so the value goes 0.35, 0.675, 0.8375.
    assert after(spec.format(", baseline=0"), DILEMMA, *rounds).strategy == pytest.approx(
        softmax(0.5, 0.8375 + 2 * 2 / 3)
    )
    assert after(spec.format(""), DILEMMA, *rounds).strategy == pytest.approx(
        softmax(0.5, 0.8375 + 2 * 2 / 3 * (1 - 2.2 / 3))
    )


@pytest.mark.parametrize("game", ["climbing", "penalty"])
def test_three_learners_find_the_optimum_that_q_learning_misses(game):
    assert optimal_share("q_learning", game, range(60)) < 0.2
    for policy in ("optimal_adaptive", "hysteretic_q", "fmq"):
        assert optimal_share(policy, game, range(60)) > 0.8


def test_ucb_by_hand_and_within_its_bound():
    assert after("ucb", RPS, (1, 0)).strategy.tolist() == [0.5, 0, 0.5]
    learner = after("ucb", DILEMMA, (0, 0), (1, 0), (1, 1))
    assert learner.me.bounds == pytest.approx(0.6 + np.sqrt(2 * math.log(3) / np.array([1, 2])))
    counts = am.play(RPS, ["ucb", "stationary(strategy=[.6, .2, .2])"], 10**6).joint_counts.sum(
        axis=1
    )
    assert (counts[[0, 2]] < 8 * math.log(10**6) / np.array([0.2, 0.4]) ** 2 + 4.3).all()


def test_q_learnings_exponential_decay_initial_values_and_table():
    options = "memory=1, initial_value=[4, 2], learning_rate=1, discount=0.5"
    spec = f"q_learning(epsilon=Exponential(start=0.5, decay=0.1), {options})"
    assert after(spec, DILEMMA).strategy.tolist() == [0.75, 0.25]
    learner = after(spec, DILEMMA, (1, 0), (0, 0))
    assert learner.strategy[1] == pytest.approx(0.25 * math.exp(-0.2))
    assert learner.q_table == pytest.approx(np.array([[4, 7], [4, 2], [4, 2], [5, 2], [4, 2]]))
    assert kit.rate_at(kit.checked_rate("rate", am.Exponential(1, 0)), 99) == 1


@pytest.mark.parametrize("seed", range(5))
def test_optimal_adaptive_ends_within_its_tolerance_of_the_optimum(seed):
    table = np.random.default_rng(seed).random((10, 10))
    result = am.play([table, table], ["optimal_adaptive"] * 2, 200_000, seed)
    settled = table[tuple(strategy.argmax() for strategy in result.final_strategies)]
    assert (table.max() - settled) / np.ptp(table) <= 0.02 / result.joint_counts.min() ** 0.25
