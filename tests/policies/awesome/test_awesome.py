"""Transcripts worked out by hand from the pseudo-code. The line numbers are the paper's."""

import pickle

import numpy as np
import pytest
from helpers import games, show, step_through
from hypothesis import given
from hypothesis import strategies as st

import awesome_marl as am

H, T = 0, 1
BALANCED = [(H, H), (H, T), (T, H), (T, T)] * 2


def matcher(eps_e=0.25, eps_s=0.125, seed=0):
    """Seat 0 of matching pennies, with epochs of 8. Line 24's margin is 2 * 2 * eps_s * 2."""

    def schedule(t):
        return eps_e, eps_s(t) if callable(eps_s) else eps_s, 8

    return am.Awesome("matching_pennies", 0, seed, schedule=schedule)


def epoch(own_heads, their_heads):
    return [(H if i < own_heads else T, H if i < their_heads else T) for i in range(8)]


def adapting_on(action, **thresholds):
    """An agent whose line 30 has just picked `action`."""
    for seed in range(50):
        agent = matcher(seed=seed, **thresholds)
        show(agent, *epoch(4, 8))
        if agent.strategy[action] == 1:
            return agent
    raise AssertionError("line 30 never picks this action")


def status(agent):
    return agent.phase, agent.epoch, agent.restarts


def test_it_starts_at_the_equilibrium_and_stays_while_play_fits():
    agent = matcher()
    show(agent, *BALANCED, *BALANCED[:7])
    assert status(agent) == ("equilibrium", 1, 0)
    assert agent.strategy.tolist() == [0.5, 0.5]


def test_line_28_keeps_the_hypothesis_at_equality():
    agent = matcher()
    show(agent, *epoch(6, 2))  # Both distances are exactly 0.25.
    assert status(agent) == ("equilibrium", 1, 0)


@pytest.mark.parametrize(("own", "theirs", "culprits"), [(4, 7, [1]), (1, 4, [0]), (7, 7, [0, 1])])
def test_line_28_rejects_for_any_player_itself_included(own, theirs, culprits):
    agent = matcher()
    show(agent, *epoch(own, theirs)[:7])
    assert agent.phase == "equilibrium"  # Tests wait for the epoch's end.
    show(agent, epoch(own, theirs)[7])
    assert status(agent) == ("adapting", 1, 0)
    assert agent.events == [(8, "equilibrium_rejected", player) for player in culprits]


def test_line_30_is_uniform_and_not_a_best_response():
    agents = [matcher(seed=seed) for seed in range(400)]
    for agent in agents:
        show(agent, *epoch(4, 8))
    assert {agent.strategy.max() for agent in agents} == {1}
    assert np.mean([agent.strategy[H] for agent in agents]) == pytest.approx(0.5, abs=0.1)


def test_line_18_spares_one_epoch_and_line_22_only_one():
    agent = adapting_on(H)
    show(agent, *epoch(8, 4))  # Both are 0.5 from the epoch before.
    assert status(agent) == ("adapting", 2, 0)
    show(agent, *epoch(8, 6))
    assert status(agent) == ("equilibrium", 0, 1)
    assert agent.strategy.tolist() == [0.5, 0.5]
    assert agent.events[-1] == (24, "restart", 1)


def test_line_20_keeps_the_hypothesis_at_equality_and_looks_back_one_epoch():
    agent = adapting_on(H)
    for their_heads in (8, 7, 6, 5, 4):  # Each step is exactly 0.125.
        show(agent, *epoch(8, their_heads))
    assert status(agent) == ("adapting", 6, 0)


@pytest.mark.parametrize(("their_heads", "action"), [(5, T), (6, T), (7, H)])
def test_line_24_needs_more_than_the_margin(their_heads, action):
    agent = adapting_on(T)  # The gains are 0.5, 1 and 1.5; the margin is 1.
    show(agent, *epoch(0, their_heads))
    assert agent.strategy[action] == 1


@pytest.mark.parametrize(("next_eps_s", "action"), [(0.01, H), (0.5, T)])
def test_line_24_uses_the_next_epochs_threshold(next_eps_s, action):
    agent = adapting_on(T, eps_s=lambda t: next_eps_s if t == 2 else 0.51 - next_eps_s)
    show(agent, *epoch(0, 6))
    assert agent.strategy[action] == 1


@pytest.mark.parametrize(("eps_s", "switches"), [(0.0277, True), (0.0278, False)])
def test_line_24_with_three_players_and_unequal_actions(eps_s, switches):
    """V multiplies the others' frequencies, so action 1 gains 10 / 4 though the two never played
    (0, 0) together. The margin is 3 * 3 * eps_s * 10, which is 2.5 at eps_s = 1/36."""
    payoffs = np.zeros((3, 2, 2, 3))
    payoffs[0, 1, 0, 0], payoffs[1, 0, 0, 0] = 10, 1000
    equilibrium = [[1, 0], [1, 0], [0, 0, 1]]
    agents = [
        am.Awesome(payoffs, 0, seed, equilibrium=equilibrium, schedule=lambda t: (0.1, eps_s, 2))
        for seed in range(20)
    ]
    for agent in agents:
        show(agent, *[(0, 0, 1), (0, 1, 0)] * 2)
    assert all(agent.strategy[1] == 1 for agent in agents) == switches


def test_its_own_switch_causes_a_restart_that_forgets_everything():
    agent = adapting_on(T)
    show(agent, *epoch(0, 8), *epoch(8, 8))
    assert [event.kind for event in agent.events] == ["equilibrium_rejected", "switch", "restart"]
    assert agent.events[-1].detail == 0
    show(agent, *BALANCED)
    assert status(agent) == ("equilibrium", 1, 1)


def test_epochs_follow_the_schedule_and_begin_again_after_a_restart():
    agent = am.Awesome("matching_pennies", 0, 0, schedule=lambda t: (0.1, 0.1, t + 1))
    show(agent, *[(H, H)] * 3, *[(H, T)] * 3, (H, H))
    milestones = [(event.round, event.kind) for event in agent.events if event.kind != "switch"]
    assert sorted(set(milestones)) == [
        (1, "equilibrium_rejected"),
        (6, "restart"),
        (7, "equilibrium_rejected"),
    ]


@pytest.mark.parametrize("name", ["awesome", "fast_awesome"])
def test_it_ignores_rewards_episodes_and_the_envs_memory(name):
    def history(max_cycles, episodes, memory, game="shapley"):
        options = {"schedule": lambda t: (0.2, 0.2, 10)} if name == "awesome" else {}
        policies = [
            am.make_policy(name, "shapley", 0, 1, **options),
            am.Cycle("shapley", 1, actions=[0] * 30 + [1] * 30),
        ]
        return step_through(am.parallel_env(game, max_cycles, memory=memory), policies, episodes)

    assert history(300, 1, 1) == history(3, 100, 4) == history(300, 1, 1, "climbing")


def test_it_pickles_even_with_a_local_function_as_its_schedule():
    agent = pickle.loads(pickle.dumps(adapting_on(H)))
    show(agent, *epoch(8, 8), *epoch(8, 0))
    assert agent.restarts == 1


def test_the_log_is_bounded_and_keeps_the_latest():
    agent = am.Awesome("shapley", 0, 0, schedule=lambda t: (0.01, 0.01, 2))
    am.play("shapley", [agent, "uniform"], 5000)
    rounds = [event.round for event in agent.events]
    assert agent.restarts > len(rounds) == 256
    assert rounds == sorted(rounds) and rounds[-1] > 4900


@given(games(players=(2, 3)), st.integers(0, 1000), st.integers(1, 6), st.floats(0, 0.6))
def test_self_play_agrees_on_phase_and_epoch_every_round(game, seed, length, eps):
    agents = [
        am.Awesome(game, seat, seed, schedule=lambda t: (eps / (t + 1), eps / (t + 1), length + t))
        for seat in range(game.n_players)
    ]
    env = am.parallel_env(game, max_cycles=1)
    for _ in range(80):
        step_through(env, agents)
        assert len({status(agent) for agent in agents}) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"equilibrium": [[1, 0], [1, 0]]}, "not a Nash equilibrium: player 1 gains 1 "),
        ({"equilibrium": [[0.5, 0.5]]}, "one strategy for each of 2"),
        ({"schedule": lambda t: (0.1, 0.1)}, "must return"),
        ({"schedule": lambda t: (0.1, 0.1, 0)}, r"length of schedule\(0\)"),
        ({"schedule": lambda t: (np.nan, 0.1, 5)}, "eps_e"),
        ({"schedule": "geometrik"}, "Did you mean 'geometric'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(am.InputError, match=message):
        am.Awesome("matching_pennies", 0, **options)
