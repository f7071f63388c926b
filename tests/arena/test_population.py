import numpy as np
import pytest
from helpers import learner

import awesome_marl as am

ROCK, PAPER, SCISSORS = (f"cycle(actions=[{action}])" for action in range(3))
RPS = "rock_paper_scissors"


def test_partners_are_uniformly_random_and_one_sits_out():
    result = am.play_population(RPS, [ROCK, PAPER, PAPER, PAPER, SCISSORS], 20_000)
    assert result.action_counts.sum(axis=1) / 20_000 == pytest.approx([0.8] * 5, abs=0.012)
    assert result.mean_rewards == pytest.approx([-0.5, 0, 0, 0, 0.5], abs=0.03)
    assert result.action_shares.mean(axis=0) == pytest.approx([0.2, 0.6, 0.2], abs=0.01)


def test_a_graph_plays_each_edge_once_a_round():
    result = am.play_population(RPS, [ROCK, PAPER, SCISSORS, ROCK], 50, graph=[(0, 1), (2, 1)])
    assert result.action_counts.sum(axis=1).tolist() == [50, 100, 50, 0]
    np.testing.assert_array_equal(result.mean_rewards, [-1, 0, 1, np.nan])


def test_each_learner_sees_itself_first_with_its_own_reward():
    def rule(me, actions, reward):
        me.is_right &= actions[0] == 0 and abs(reward - (2 - actions[1] - actions[2]) / 3) < 1e-9

    contributor = learner(rule, strategy=[1.0, 0.0], is_right=True)
    result = am.play_population("public_goods", [contributor] * 2 + ["uniform"] * 5, 300)
    assert all(policy.me.is_right and policy.me.rounds > 200 for policy in result.policies[:2])


def test_a_pair_learns_as_in_a_match_and_hooks_run():
    result = am.play_population(RPS, ["awesome", ROCK], 2e6)
    assert result.policies[0].strategy.tolist() == [0, 1, 0] and result.policies[0].epoch > 2


def test_the_seed_decides_and_learners_draw_apart():
    first, again, other = (
        am.play_population(RPS, ["q_learning"] * 6, 300, seed).action_counts for seed in (1, 1, 2)
    )
    assert first.tolist() == again.tolist() != other.tolist() and len(np.unique(first, axis=0)) == 6


@pytest.mark.parametrize(
    ("game", "policies", "graph", "message"),
    [
        ("tricky", ["ucb"] * 2, None, "same from every seat"),
        (RPS, ["ucb"], None, "list of 2 to"),
        (RPS, ["ucb", "nash_q"], None, "nash_q cannot join"),
        (RPS, ["ucb"] * 2, [(0, 2)], "from 0 to 1"),
        (RPS, ["ucb"] * 2, [(1, 1)], "two different learners"),
        (RPS, ["ucb"] * 2, [("a", "b")], "pairs of learners' numbers"),
        ("minority", ["ucb"] * 3, [(0, 1)], "two players"),
    ],
)
def test_bad_input(game, policies, graph, message):
    with pytest.raises(am.InputError, match=message):
        am.play_population(game, policies, graph=graph)


def test_groups_in_a_count_game_are_paid_by_their_own_counts():
    game = am.CountGame(lambda action, counts: 10 * action + counts[1], players=3, actions=2)
    result = am.play_population(game, [ROCK] * 4 + [PAPER] * 2, 20_000)
    # Each of the two meets the other in 2 of 5 rounds.
    assert result.mean_rewards == pytest.approx([0.8] * 4 + [11.4] * 2, abs=0.02)


def test_a_population_that_cannot_fit_is_refused_before_it_is_made():
    made = []

    def large(game, player, seed):
        made.append(seed)
        return learner(lambda me, actions, reward: None, table=np.zeros(10**7))(game, player, seed)

    with pytest.raises(am.InputError, match=r"100,000 learners would need about 7,20\d\.\d GB"):
        am.play_population(RPS, ["ucb"] * 10_000 + [large] * 90_000, 1)
    assert len(made) == 1
