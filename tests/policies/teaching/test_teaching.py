"""S++, Manipulator and M-Qubed: worked steps, and the outcomes that their papers report."""

import copy

import numpy as np
import pytest
from helpers import show
from pytest import approx

import awesome_marl as am

DILEMMA = "prisoners_dilemma"
C, D = range(2)
LOPSIDED_PENNIES = am.StageGame([[[4, 0], [0, 1]], [[0, 4], [4, 3]]])
"""On [0, 1] its values are 1/5 and 4/5, and no two cells average to those."""


def opened_from_version_3(learner, state):
    opened = object.__new__(type(learner))
    opened.__setstate__(copy.deepcopy(state) | {"_pickle_version": 3})
    return opened


def test_s_plus_plus_aspires_to_its_best_enforceable_target_and_then_to_less():
    learner = am.SPlusPlus(DILEMMA, 0, seed=0)
    start = learner.me.aspiration
    assert start in learner.me.means[learner.me.is_enforceable > 0, 0] and start >= 0.6
    show(learner, (D, D))  # The first round is in no epoch.
    assert learner.me.aspiration == start
    for epochs in (1, 2, 3):
        show(learner, (D, D))
        assert learner.me.aspiration == approx(0.2 + 0.99**epochs * (start - 0.2))


def test_s_plus_plus_ends_an_epoch_on_returning_to_the_state_that_began_it():
    learner = am.SPlusPlus(DILEMMA, 0, seed=0)
    start = learner.me.aspiration
    show(learner, (C, C), (D, D), (C, C))  # The epoch pays 0.2 and 0.6.
    second = 0.4 + 0.99**2 * (start - 0.4)
    assert learner.me.aspiration == approx(second)
    show(learner, (D, D), (C, D))  # What the last epoch saw is forgotten.
    assert learner.me.aspiration == approx(second)
    show(learner, (C, C))
    assert learner.me.aspiration == approx(0.8 / 3 + 0.99**3 * (second - 0.8 / 3))


@pytest.mark.parametrize(("player", "value"), [(0, 0.2), (1, 0.8)])
def test_s_plus_plus_aspires_to_its_maximin_value_if_no_target_is_acceptable(player, value):
    learner = am.SPlusPlus(LOPSIDED_PENNIES, player, seed=0)
    assert learner.me.aspiration == approx(value)
    assert len(learner.me.is_eligible) == 2  # It neither leads nor follows.
    show(learner, (0, 0))
    assert learner.me.is_eligible.any()


def test_an_old_s_plus_plus_takes_the_corrected_aspiration_when_it_is_reset():
    learner = am.SPlusPlus(LOPSIDED_PENNIES, 0, seed=0)
    state = learner.__getstate__()
    old = {"aspiration": 0.5, "is_eligible": np.zeros(4, bool)}
    old |= {"records": np.ones(4), "uses": np.zeros(4, np.int64)}
    state |= {key: state[key] | old for key in ("_me", "_initial")}
    opened = opened_from_version_3(learner, state)
    show(opened, (0, 0))
    assert opened.me.aspiration == 0.5
    opened.reset()
    assert opened.me.aspiration == approx(0.2) and len(opened.me.is_eligible) == 2


def test_s_plus_plus_cooperates_with_itself():
    for seed in range(10):
        assert am.play(DILEMMA, ["s_plus_plus"] * 2, 5000, seed).mean_rewards.min() > 2.85


def test_s_plus_plus_mostly_meets_itself_in_the_battle_of_the_sexes():
    """Meeting pays 5 in all. The mixed equilibrium meets in under half of the rounds."""
    results = (am.play("battle_of_the_sexes", ["s_plus_plus"] * 2, 5000, seed) for seed in range(5))
    assert min(result.mean_rewards.sum() for result in results) > 0.85 * 5


def test_manipulator_attacks_for_one_round_after_a_deviation():
    learner = am.Manipulator("stag_hunt", 0)
    assert learner.strategy.tolist() == [1, 0]
    show(learner, (0, 1))
    assert learner.strategy.tolist() == learner.me.attack.tolist() != [1, 0]
    show(learner, (1, 0))
    assert learner.strategy.tolist() == [1, 0]


def test_manipulator_leads_to_a_target_that_one_round_of_attack_enforces():
    """At (C, C), straying gains 0.4 and an attack costs 0.4. Any target that pays the leader more
    gives the partner at most 0.3, which is only 0.1 above its value, and straying gains 0.2."""
    for player in range(2):
        learner = am.Manipulator(DILEMMA, player)
        assert learner.me.target.tolist() == [[C, C], [C, C]]
        assert learner.me.promise == approx(0.6)


@pytest.mark.parametrize(
    ("first", "last", "leads"),
    [((0, 1), (0, 0), False), ((0, 0), (0, 1), True)],
    ids=["poor at first", "poor of late"],
)
def test_manipulator_judges_its_lead_by_the_whole_match(first, last, leads):
    """A period is 10 rounds. The hunt pays 1 and a lone hunter 0, so two such rounds in 70 cost
    0.029 a round. One costs 0.014, though it is 0.1 of its period. The tolerance is 0.025."""
    learner = am.Manipulator("stag_hunt", 0, seed=0, horizon=200)
    show(learner, (0, 0), first, first, *[(0, 0)] * 66)
    learner.me.leads = True  # Whatever its draws have been.
    show(learner, last)
    assert not learner.me.seems_stationary
    assert learner.me.total == approx(69 if leads else 68)
    assert learner.me.leads == leads


@pytest.mark.parametrize("rounds", [0, 4, 25])
def test_an_old_manipulator_estimates_its_total_from_its_recent_rewards(rounds):
    learner = am.Manipulator(DILEMMA, 0, seed=0, horizon=200)
    show(learner, *[(C, C)] * rounds)
    state = copy.deepcopy(learner.__getstate__())
    del state["_me"]["total"], state["_initial"]["total"]
    state["_initial"] |= {"promise": 0.8, "target": np.array([[C, C], [D, C]])}
    opened = opened_from_version_3(learner, state)
    assert opened.me.total == approx(0.6 * rounds)
    opened.reset()
    assert opened.me.total == 0 and opened.me.promise == approx(0.6)
    assert opened.me.target.tolist() == [[C, C], [C, C]]


def test_manipulator_bullies_fictitious_play_and_exploits_a_constant_partner():
    assert (
        am.play("chicken", ["manipulator(horizon=2000)", "fictitious_play"], 500).mean_rewards[0]
        > 0.9
    )
    result = am.play(DILEMMA, ["manipulator(horizon=2000)", "stationary(strategy=[0, 1])"], 4000)
    assert result.final_strategies[0].tolist() == [0, 1]


def test_m_qubed_updates_by_sarsa_from_the_best_return():
    learner = am.MQubed(DILEMMA, 0, seed=0)
    rate = learner.me.learning_rate
    assert 20 * (1 - (0.05 / 0.85) ** 1e-4) < rate < 20 * (1 - (0.1 / 0.9) ** 2e-4)
    show(learner, (C, C), (D, D))
    assert learner.me.table[0] == approx([20, 20 + rate * (0.2 + 0.95 * 20 - 20)])
    assert learner.me.loss == approx(0.2 - 0.6)


def test_m_qubed_draws_zeta_from_its_whole_range():
    rates = [am.MQubed(DILEMMA, 0, seed=seed).me.learning_rate for seed in range(200)]
    ends = [20 * (1 - (zeta / (0.8 + zeta)) ** (zeta / 500)) for zeta in (0.05, 0.1)]
    assert [min(rates), max(rates)] == approx(ends, rel=0.03)


def test_m_qubed_explores_only_when_no_recent_state_is_near_the_best():
    learner = am.MQubed(DILEMMA, 0, seed=0)
    learner.me.table[3], learner.me.best[3] = [9, 10], 10  # The other states are still worth 20.
    show(learner, (C, C), (D, D), (D, D), (D, D))
    assert learner.strategy.tolist() == [0, 1]
    show(learner, (D, D))  # Now (C, C) is not among the last four states.
    rate = 0.04 * 1000 / (1000 + 4)
    assert learner.strategy == approx([rate / 2, 1 - rate / 2])


def test_m_qubed_mostly_learns_to_cooperate_with_itself():
    results = (am.play(DILEMMA, ["m_qubed"] * 2, 300_000, seed, trace=True) for seed in range(8))
    assert np.median([result.trace.rewards[-20_000:].mean() for result in results]) > 2.5


@pytest.mark.parametrize(
    ("policy", "most_lost"),
    [("s_plus_plus", 105), ("m_qubed", 4001), ("manipulator(horizon=2000)", 2000)],
)
def test_each_turns_to_maximin_against_one_who_sees_its_strategy(policy, most_lost):
    learner, total = am.make_policy(policy, "matching_pennies", 0, seed=0), 0.0
    for _ in range(20_000):
        other = learner.strategy.argmin()
        total += learner.strategy[other] - 0.5
        show(learner, (learner.act(None), other))
    assert total > -1.1 * most_lost
