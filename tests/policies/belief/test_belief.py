"""Learners with beliefs: updates worked by hand, and known outcomes."""

import numpy as np
import pytest
from helpers import after, show, softmax
from scenarios import RPS

import awesome_marl as am
from awesome_marl.policies.belief._markov import stationary_distribution

DILEMMA = am.load_game("prisoners_dilemma")


def correlated_gap(result):
    """The most that a player gains by always playing one action in place of another."""
    shares, gaps = result.joint_counts / result.rounds, []
    for payoffs, joint in [(result.game.payoffs[0], shares), (result.game.payoffs[1].T, shares.T)]:
        gaps.append((joint @ payoffs.T - (joint * payoffs).sum(axis=1, keepdims=True)).max())
    return max(gaps)


def test_stationary_distributions():
    chain = np.random.default_rng(0).dirichlet(np.ones(5), 5)
    stationary_distribution(chain.copy(), found := np.zeros(5))
    assert found @ chain == pytest.approx(found) and found.sum() == pytest.approx(1)


def test_calibrated_by_hand():
    # Forecasts: heads, even, tails. After tails, the first two regret not having said tails.
    learner = after("calibrated(resolution=2)", "matching_pennies", (0, 1))
    assert learner.forecasts[0].tolist() == [[1, 0], [0.5, 0.5], [0, 1]]
    assert learner.me.regrets[0] == pytest.approx(np.array([0, 1.5, 2]) / 3)
    assert learner.strategy == pytest.approx([0, 1], abs=1e-7)


def test_calibrated_forecasts_are_calibrated_and_bound_the_correlated_gap():
    game, rng = am.load_game("shapley"), np.random.default_rng(0)
    pair, errors, counts = [am.Calibrated(game, seat) for seat in (0, 1)], 0, np.zeros((3, 3))
    for _ in range(8000):
        joint = tuple(rng.choice(3, p=policy.strategy) for policy in pair)
        grid, chances = pair[0].forecasts
        errors += chances[:, None] * (np.eye(3)[joint[1]] - grid)
        counts[joint] += 1
        for policy in pair:
            show(policy, joint)
    error = np.abs(errors).sum() / 8000
    swaps = counts @ game.payoffs[0].T - (counts * game.payoffs[0]).sum(axis=1, keepdims=True)
    assert swaps.max() / 8000 <= error <= 0.3


def test_conditional_fictitious_play_by_hand():
    spec, response = "conditional_fictitious_play(temperature=1, form={})", softmax(0.6, 1)
    # From cooperating it leaves by its response, and from defecting still evenly.
    balance = np.array([0.5, response[1]]) / (0.5 + response[1])
    assert after(spec.format("fixed_point"), DILEMMA, (0, 0)).strategy == pytest.approx(balance)
    leaving = response[1] / 10
    assert after(spec.format("cahn"), DILEMMA, (0, 0)).strategy == pytest.approx(
        [1 - leaving, leaving]
    )
    by_round = after(spec.format("last_round"), DILEMMA, (1, 1), (0, 0), (1, 1))
    assert by_round.strategy == pytest.approx(response)


@pytest.mark.parametrize("form", ["fixed_point", "cahn"])
def test_conditioning_reaches_the_correlated_equilibria_that_smooth_play_misses(form):
    def gap(spec):
        return correlated_gap(am.play("shapley", [spec] * 2, 300_000))

    assert gap(f"conditional_fictitious_play(form={form})") < 0.02
    assert gap("fictitious_play(temperature=0.02)") > 0.05


def test_r_max_by_hand_and_against_bounded_memory():
    # Only mutual defection is known. It pays 0.2 and repeats; cooperating leads to the unknown.
    learner = after("r_max(known=1, discount=0.5)", DILEMMA, (1, 1), (1, 1))
    assert learner.me.values == pytest.approx([0 + 0.5 * 2, 0.2 + 0.5 * 1])
    assert learner.strategy.tolist() == [1, 0]
    assert am.play(DILEMMA, ["tit_for_tat", "r_max"]).mean_rewards[1] > 2.95
    assert am.play(DILEMMA, ["r_max(memory=0)", "tit_for_tat"]).mean_rewards[0] < 1.01
    assert am.play(RPS, ["r_max(memory=2)", "cycle(actions=[0, 0, 1])"]).mean_rewards[0] > 0.9
