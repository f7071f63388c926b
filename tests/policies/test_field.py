"""For each of the paper's other rivals: updates worked by hand, and one known outcome."""

import inspect
import itertools
import math

import numpy as np
import pytest
from helpers import games, show
from hypothesis import given
from scenarios import RPS, late_distance, optimal_share

import awesome_marl as am
from awesome_marl import kit
from awesome_marl.policies.belief._markov import stationary_distribution
from awesome_marl.seating import POLICIES

DILEMMA = am.load_game("prisoners_dilemma")


def after(spec, game, *joints, player=0):
    policy = am.make_policy(spec, game, player, seed=0)
    show(policy, *joints)
    return policy


def softmax(*values):
    return np.exp(values) / np.exp(values).sum()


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


def test_giga_and_giga_wolf_by_hand():
    # Against rock, the earnings are (0.5, 1, 0).
    assert after("giga(step=0.3)", RPS, (0, 0)).strategy == pytest.approx(
        1 / 3 + np.array([0, 0.15, -0.15])
    )
    assert after("giga(step=1)", RPS, (0, 0)).strategy == pytest.approx([0.25, 0.75, 0])
    # The slow strategy moves a third as far, and pulls the fast one half of the way back to it.
    assert after("giga_wolf(step=0.3)", RPS, (0, 0)).strategy == pytest.approx(
        1 / 3 + np.array([0, 0.1, -0.1])
    )


@pytest.mark.parametrize(
    ("circling", "converging"),
    [
        ("giga(step=[.1, 1, .5]", "giga_wolf(step=[.1, 1, .5]"),
        ("hedge(step=.1", "hedge(optimistic=True, step=.1"),
    ],
)
def test_with_exact_gradients_one_circles_and_its_refinement_converges(circling, converging):
    def distance(start):
        specs = [
            f"{start}, exact=True, initial_strategy={first})" for first in ([0.8, 0.2], [0.3, 0.7])
        ]
        return late_distance("matching_pennies", specs, 0)

    assert distance(circling) > 0.2 and distance(converging) < 0.01


def test_hedge_by_hand_and_within_its_bound():
    rounds = (0, 0), (0, 1)  # Earnings (0.5, 1, 0), then (0, 0.5, 1).
    step = math.sqrt(8 * math.log(3) / 2)
    assert after("hedge", RPS, *rounds).strategy == pytest.approx(
        softmax(*step * np.array([0.5, 1.5, 1]))
    )
    assert after("hedge(step=1, optimistic=True)", RPS, *rounds).strategy == pytest.approx(
        softmax(0.5, 2, 2)
    )
    regret = np.mean(
        [am.play(RPS, ["hedge", "fictitious_play"], seed=it).regrets[0] / 2 for it in range(9)]
    )
    assert regret < math.sqrt(2 * 10_000 * math.log(3))
    with pytest.raises(am.InputError, match="True or False"):
        am.make_policy("hedge(optimistic=false)", RPS, 0)


def test_ucb_by_hand_and_within_its_bound():
    assert after("ucb", RPS, (1, 0)).strategy.tolist() == [0.5, 0, 0.5]
    learner = after("ucb", DILEMMA, (0, 0), (1, 0), (1, 1))
    assert learner.me.bounds == pytest.approx(0.6 + np.sqrt(2 * math.log(3) / np.array([1, 2])))
    counts = am.play(RPS, ["ucb", "stationary(strategy=[.6, .2, .2])"], 10**6).joint_counts.sum(
        axis=1
    )
    assert (counts[[0, 2]] < 8 * math.log(10**6) / np.array([0.2, 0.4]) ** 2 + 4.3).all()


def test_r_max_by_hand_and_against_bounded_memory():
    # Only mutual defection is known. It pays 0.2 and repeats; cooperating leads to the unknown.
    learner = after("r_max(known=1, discount=0.5)", DILEMMA, (1, 1), (1, 1))
    assert learner.me.values == pytest.approx([0 + 0.5 * 2, 0.2 + 0.5 * 1])
    assert learner.strategy.tolist() == [1, 0]
    assert am.play(DILEMMA, ["tit_for_tat", "r_max"]).mean_rewards[1] > 2.95
    assert am.play(DILEMMA, ["r_max(memory=0)", "tit_for_tat"]).mean_rewards[0] < 1.01
    assert am.play(RPS, ["r_max(memory=2)", "cycle(actions=[0, 0, 1])"]).mean_rewards[0] > 0.9


def test_bully():
    for seat in (0, 1):
        assert after("bully", "chicken", player=seat).strategy.tolist() == [0, 1]
    assert after("bully", [[[1, 3], [2, 4]], [[0, 1], [1, 0]]]).strategy.tolist() == [1, 0]
    assert after("bully", [[[9, 0], [2, 2]], [[1, 1], [1, 0]]]).strategy.tolist() == [0, 1]
    assert am.play("chicken", ["bully", "q_learning"]).mean_rewards[0] > 0.7


@pytest.mark.parametrize("seat", [0, 1])
@pytest.mark.parametrize(
    ("name", "chances"),
    [
        ("win_stay_lose_shift", [1, 0, 0, 1]),
        ("generous_tit_for_tat", [1, 1 / 3, 1, 1 / 3]),
        ("extortion", [8 / 9, 1 / 2, 1 / 3, 0]),
    ],
)
def test_memory_one_by_name(name, chances, seat):
    joints = [joint[::-1] if seat else joint for joint in np.ndindex(2, 2)]
    found = [
        after(f"memory_one({name})", DILEMMA, joint, player=seat).strategy[0] for joint in joints
    ]
    assert found == pytest.approx(chances)


def test_extortion_enforces_its_ratio():
    rival = "memory_one(probabilities=[.9, .6, .8, .5])"
    ours, theirs = am.play(DILEMMA, ["memory_one(extortion, factor=3)", rival], 1e6).mean_rewards
    assert (ours - 1) / (theirs - 1) == pytest.approx(3, abs=0.1)
    with pytest.raises(am.UnsupportedGameError, match="needs a prisoner's dilemma"):
        am.make_policy("memory_one(extortion)", "chicken", 0)


def test_littman_stone_by_hand():
    rounds = (0, 0), (0, 1), (1, 1), (1, 0), (0, 0)
    played = [after("littman_stone", DILEMMA, *rounds[:end]).strategy.argmax() for end in range(6)]
    assert played == [0, 0, 1, 1, 0, 0]
    sexes = [[[2, 0], [0, 1]], [[1, 0], [0, 2]]]
    assert am.play(sexes, ["littman_stone"] * 2).mean_rewards.tolist() == [1.5, 1.5]
    found = am.repeated_equilibrium(RPS)
    assert not found.cycle and np.allclose(found.strategies, 1 / 3)


@given(games(players=(2, 2)))
def test_no_deviation_from_the_repeated_equilibrium_pays(game):
    found = am.repeated_equilibrium(game)
    if not found.cycle:
        assert am.nash_conv(game, found.strategies) < 1e-6
    joints = list(itertools.chain.from_iterable([joint] * count for joint, count in found.cycle))
    for seat, when in itertools.product((0, 1), range(len(joints))):
        table = game.payoffs[seat].T if seat else game.payoffs[seat]
        earned = sum(game.payoffs[seat][joint] for joint in joints[:when])
        earned += table[:, joints[when][1 - seat]].max()
        earned += found.punishments[seat] * (table @ found.attacks[1 - seat]).max()
        assert earned / (when + 1 + found.punishments[seat]) <= found.payoffs[seat] + 1e-9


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


@pytest.mark.parametrize(
    "name", [k for k, it in POLICIES.items() if "temperature" in inspect.signature(it).parameters]
)
def test_a_temperature_can_be_in_the_games_units(name):
    def strategy(options):  # The climbing game's range is 41.
        return am.play("climbing", [f"{name}({options})", "cycle"], 40).final_strategies[0]

    in_game_units = strategy("temperature=8.2, temperature_units=game")
    assert in_game_units == pytest.approx(strategy("temperature=0.2"))
    assert in_game_units != pytest.approx(strategy("temperature=8.2"))
