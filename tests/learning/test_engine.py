"""The engine's safeguards, each seen in a few rounds."""

import itertools
from collections import Counter

import numpy as np
import pytest
from helpers import learner

import awesome_marl as am
from awesome_marl.games._noise import checked_noise
from awesome_marl.learning.engine._copies import CopiesTable
from awesome_marl.learning.engine._population import PopulationTable
from awesome_marl.learning.engine._round import IDLE

RPS = am.load_game("rock_paper_scissors")
QUIET = checked_noise(0.0, 0.0)


def remember(me, actions, reward):
    me.seen[0], me.seen[1] = actions[0], actions[1]


def witness(action):
    """It holds one action, and keeps the last joint action as it saw it."""
    return learner(remember, strategy=np.eye(3)[action], seen=np.full(2, -1))


class Holder(witness(0)):
    """It lets a match draw ten rounds at once."""

    def holds_for(self, strategies):
        return 10


def test_who_sits_out_does_not_depend_on_who_did_last():
    """A shuffle that is off by one is fair on average, but never leaves a learner in its place."""
    learners, order = [witness(0)(RPS, 0, seed) for seed in range(3)], np.arange(3)[:, None]
    table, idle = PopulationTable(RPS, learners, order, QUIET, np.random.default_rng(0)), []
    for rounds in range(1, 902):
        before = table.counts.sum(axis=1)
        table.play_until(rounds)
        idle.append((table.counts.sum(axis=1) - before).argmin())
    pairs = Counter(itertools.pairwise(idle))
    assert len(pairs) == 9 and all(50 < count < 150 for count in pairs.values())  # Over 4 sigma.


def test_a_shuffle_keeps_each_edge_together():
    lineup = [witness(0), witness(1), witness(2), witness(0)]
    result = am.play_population(RPS, lineup, 30, graph=[(0, 1), (2, 3)])
    assert result.mean_rewards.tolist() == [-1, 1, -1, 1]


def test_a_meeting_is_seen_from_the_first_seat_and_booked_as_it_was_played():
    result = am.play_population(RPS, [witness(0), witness(1)], 7)
    assert [policy.me.seen.tolist() for policy in result.policies] == [[0, 1], [1, 0]]
    assert result.action_counts.tolist() == [[7, 0, 0], [0, 7, 0]]


def test_rounds_that_are_drawn_at_once_are_each_counted_once():
    result = am.play(RPS, [Holder, Holder], 10**4, checkpoints=1)
    assert [policy.me.rounds for policy in result.policies] == [10**4] * 2
    assert result.joint_counts[0, 0] == result.joint_counts.sum() == 10**4


@pytest.mark.parametrize("strategy", [[0.5, 0.2, 0], [0.9, 0.9, 0]], ids=["too little", "too much"])
def test_rounds_are_not_drawn_at_once_from_a_strategy_that_is_no_distribution(strategy):
    class Broken(Holder):
        def after_reset(self):
            self.me.strategy = np.array(strategy)

        def holds_for(self, strategies):
            return 10**4

    with pytest.raises(am.InputError, match="the strategy of Broken after 0 rounds"):
        am.play(RPS, [Broken, Broken], 10**4, checkpoints=1)


def two_copies():
    """The first seat is open, and the second plays paper."""
    table = CopiesTable(RPS._new_tally(), QUIET, (2, 2))
    learners = [witness(1)(RPS, 1, seed) for seed in range(2)]
    for copy, seated in enumerate(learners):
        table.seat(copy, {1: seated}, None)
    return table, learners


def play_rock(table):
    rewards = np.zeros((2, 2))
    table.play(np.zeros((2, 2), np.int64), rewards)
    return rewards.tolist()


def test_an_idle_copy_is_neither_paid_nor_taught():
    table, learners = two_copies()
    table.statuses[0] = IDLE
    assert play_rock(table) == [[0, 0], [-1, 1]]
    assert [seated.me.rounds for seated in learners] == [0, 1]


def test_a_learner_that_is_reset_plays_on_from_its_new_state():
    table, learners = two_copies()
    play_rock(table)
    learners[1].reset()
    assert table.follow_resets() == [1] and table.follow_resets() == []
    play_rock(table)
    assert [seated.me.rounds for seated in learners] == [2, 1]
