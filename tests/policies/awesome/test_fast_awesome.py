import math
import pickle

import numpy as np
import pytest
import scenarios
from helpers import games, show
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import gammaln, xlogy

import awesome_marl as am
from awesome_marl.policies.awesome._evidence import change_evidence, deviation_evidence

COUNTS = st.lists(st.integers(0, 5) | st.integers(0, 3000), min_size=3, max_size=3).filter(any)


def log_kt(counts):
    size = len(counts)
    return (
        (gammaln(counts + 0.5) - gammaln(0.5)).sum()
        + gammaln(size / 2)
        - gammaln(counts.sum() + size / 2)
    )


@given(COUNTS, COUNTS)
def test_the_evidence_matches_its_definition(before, after):
    before, after, strategy = (
        np.array(before, float),
        np.array(after, float),
        np.array([0.2, 0.3, 0.5]),
    )
    whole = before + after
    deviation = log_kt(after) - xlogy(after, strategy).sum()
    change = log_kt(before) + log_kt(after) - xlogy(whole, whole / whole.sum()).sum()
    assert deviation_evidence(whole, before, strategy, -np.inf) == pytest.approx(
        deviation, abs=1e-8
    )
    assert change_evidence(whole, before, np.zeros(3), -np.inf) == pytest.approx(change, abs=1e-8)


def test_the_evidence_is_accurate_at_1e15_rounds():
    rounds, z = 1e15, 4.0
    counts = rounds / 2 + np.array([1, -1]) * round(z * math.sqrt(rounds) / 2)
    expected = z**2 / 2 - math.log(math.pi * rounds / 2) / 2  # Stirling's formula.
    evidence = deviation_evidence(counts, np.zeros(2), np.array([0.5, 0.5]), -np.inf)
    assert evidence == pytest.approx(expected, abs=1e-5)


def test_a_transcript():
    """Against k heads, boundary 0 gives C(2k, k) / 2^(k+1): 25.1 at k = 8, 47.5 at k = 9. The bar
    is 2 / 0.05 = 40."""
    agent = am.FastAwesome("matching_pennies", 0)
    show(agent, *[(round % 2, 0) for round in range(8)])
    assert (agent.phase, agent.epoch) == ("equilibrium", 8)
    show(agent, (0, 0))
    assert agent.events == [(9, "equilibrium_rejected", 1), (9, "switch", 0)]
    show(agent, *[(0, 0)] * 30, *[(0, 1)] * 30)
    assert [event[1:] for event in agent.events[2:]] == [("moved", 1), ("switch", 1)]
    assert agent.restarts == 0
    show(agent, *[(1, 1)] * 30)
    assert ("moved", 0) in [event[1:] for event in agent.events]
    assert agent.restarts == 1


def test_an_action_off_the_support_is_answered_at_once():
    agent = am.FastAwesome("stag_hunt", 0)
    show(agent, (0, 1))
    assert (agent.phase, agent.strategy.tolist()) == ("adapting", [0, 1])


@pytest.mark.parametrize("shape", [(3, 3), (10, 10)], ids=str)
def test_regret_is_close_to_fictitious_plays(shape):
    fast, fictitious = (
        scenarios.regrets_against_stationary(policy, shape, range(1000)).mean()
        for policy in ("fast_awesome", "fictitious_play")
    )
    assert fast <= 1.25 * fictitious


def test_it_tracks_an_opponent_who_changes():
    assert np.mean([scenarios.regret_after_a_change("fast_awesome", s) for s in range(100)]) <= 300


def test_it_resists_an_opponent_who_counters_it():
    assert scenarios.reward_against_a_counter("fast_awesome", 0) >= -0.15


@pytest.mark.parametrize("forced", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_self_play_reaches_an_equilibrium(seed, forced):
    for game in scenarios.self_play_games(seed):
        agents = [am.FastAwesome(game, seat, seed) for seat in range(game.n_players)]
        if forced and scenarios.force_rejection(game, agents):
            assert agents[0].phase == "adapting"
        result = am.play(game, agents, 10**7, checkpoints=20)
        assert scenarios.ends_at_equilibrium(result) and scenarios.in_step(result)


@given(games(players=(2, 4)), st.data())
def test_agents_stay_in_step_on_any_history(game, data):
    agents = [am.FastAwesome(game, seat, alpha=0.9) for seat in range(game.n_players)]
    joints = st.tuples(*(st.integers(0, count - 1) for count in game.action_counts))
    for joint, repeats in data.draw(st.lists(st.tuples(joints, st.integers(1, 30)), max_size=12)):
        for _ in range(repeats):
            for agent in agents:
                show(agent, joint)
            assert len({(agent.phase, agent.epoch, agent.restarts) for agent in agents}) == 1


@pytest.mark.parametrize("alpha", [0.05, 0.5])
def test_false_rejections_stay_within_alpha(alpha):
    left, moved = scenarios.false_rejection_rates(
        am.load_game("matching_pennies"), alpha, range(2000), 3000
    )
    assert 0 < left <= alpha
    assert moved <= alpha


def test_rounding_causes_no_false_rejections_in_very_long_runs():
    agents = [
        am.play("shapley", ["fast_awesome"] * 2, 9e15, s, checkpoints=1).policies[0]
        for s in range(20)
    ]
    assert not [event for agent in agents for event in agent.events if event.round > 10**12]


def test_a_tiny_alpha_still_rejects_the_impossible():
    agent = am.FastAwesome("stag_hunt", 0, alpha=1e-310)
    show(agent, (0, 1))
    assert agent.phase == "adapting"


def test_memory_does_not_grow():
    short, long = (
        am.play("shapley", ["fast_awesome", "stationary"], n).policies[0] for n in (10, 10**15)
    )
    assert len(pickle.dumps(long)) == pytest.approx(len(pickle.dumps(short)), abs=50)
