"""Each change of Safe AWESOME's mode, in the round that docs/safe-awesome.md gives for it."""

import math

import numpy as np
import pytest
from helpers import show

import awesome_marl as am

PENNIES = "matching_pennies"
DILEMMA = "prisoners_dilemma"
"""On [0, 1] it pays 0.6, 0, 1 and 0.2. The one commitment is C, which promises 0.6."""
C, D = range(2)


class Match:
    """`modes` has the first seat's mode, by the round after which it began. `phases` is the same,
    with all of free play as one."""

    def __init__(self, game, **options):
        game = am.load_game(game)
        self.copies = [am.SafeAwesome(game, seat, 0, **options) for seat in range(game.n_players)]
        self.agent, self.round, self.modes, self.phases = self.copies[0], 0, {}, {}
        self._note()

    def meant(self):
        return tuple(copy.strategy.argmax() for copy in self.copies)

    def until(self, last, *script):
        """Repeat these joint actions. Without any, each copy plays its likeliest action."""
        for step in range(last - self.round):
            joint = script[step % len(script)] if script else self.meant()
            for copy in self.copies:
                show(copy, joint)
            self.round += 1
            self._note()

    def against(self, last, *theirs):
        """The second seat repeats these actions."""
        for step in range(last - self.round):
            self.until(self.round + 1, (self.meant()[0], theirs[step % len(theirs)]))

    def miss(self, seat=1):
        joint = list(self.meant())
        joint[seat] = 1 - joint[seat]
        self.until(self.round + 1, tuple(joint))

    def _note(self):
        mode = self.agent.mode
        phase = "free" if self.agent.phase == "adapting" else mode
        for changes, name in (self.modes, mode), (self.phases, phase):
            if name != next(reversed(changes.values()), None):
                changes[self.round] = name


def test_a_roll_call_has_six_of_each_action_and_leads_to_the_equilibrium():
    match, called = Match(DILEMMA), []
    for now in range(1, 13):
        called.append(match.meant())
        match.until(now)
    assert np.sum(called, axis=0).tolist() == [6, 6]
    match.until(50)
    assert match.modes == {0: "roll_call", 12: "equilibrium"}
    assert match.agent.strategy.tolist() == [0, 1] and match.agent.restarts == 0


@pytest.mark.parametrize("seat", [0, 1])
@pytest.mark.parametrize("missed", [1, 12])
def test_a_missed_roll_call_frees_it_for_ever(missed, seat):
    match = Match(PENNIES)
    match.until(missed - 1)
    match.miss(seat)
    match.until(60)
    assert match.phases == {0: "roll_call", missed: "free"} and match.agent.restarts == 0


def test_leaving_the_support_frees_it_for_ever():
    match = Match(DILEMMA)
    match.until(19)
    match.miss()
    match.until(100)
    assert match.phases == {0: "roll_call", 12: "equilibrium", 20: "free"}


def test_wrong_frequencies_free_it_until_twice_that_round_and_are_then_forgotten():
    """After k heads the ratio is C(2k, k) / 2^k, which passes 2 / 1e-6 at k = 25. Epochs end at
    k = 24 and 26."""
    match = Match(PENNIES)
    match.until(12)
    match.until(76, (0, 0), (1, 0))
    assert match.phases == {0: "roll_call", 12: "equilibrium", 38: "free", 76: "roll_call"}
    assert match.agent.restarts == 1
    match.until(88)
    assert match.agent.strategy.tolist() == [0.5, 0.5]
    match.until(120, (0, 0), (1, 0))
    assert list(match.phases.items())[4:] == [(88, "equilibrium"), (88 + 26, "free")]


@pytest.mark.parametrize("victim", [0, 2])
def test_anyones_shortfall_frees_it_and_is_not_forgotten(victim):
    """All agree on heads and tails by turns, so the victim loses 1/2 a round. And k / 2 first
    passes s(k) at k = 49."""
    payoffs = np.zeros((3, 2, 2, 2))
    payoffs[victim] = np.expand_dims(1 - np.eye(2), victim)
    match = Match(payoffs, equilibrium=[[0.5, 0.5]] * 3)
    match.until(12)
    match.until(122, (0, 0, 0), (1, 1, 1))
    assert match.phases == {0: "roll_call", 12: "equilibrium", 61: "free", 122: "roll_call"}
    match.until(134)
    match.until(135, (0, 0, 0))
    assert list(match.phases.items())[4:] == [(134, "equilibrium"), (135, "free")]


def test_patterns_are_trusted_for_300_rounds_and_again_after_an_alarm():
    """The change fills the block of 8 that ends in free round 328, which is round 329. A bettor
    may win sooner, but the alarm starts the count of rounds again."""
    match = Match(PENNIES)
    first = 1 - match.meant()[1]
    match.against(321, first)
    assert match.modes == {0: "roll_call", 1: "patterns", 300: "steady"}
    assert match.agent.strategy[first] == 1
    match.against(650, 1 - first)
    trusted, ended = list(match.modes)[3:]
    assert 321 < trusted <= 329 and ended == 329 + 300 and match.agent.mode == "steady"
    assert match.agent.strategy[1 - first] == 1


def test_patterns_that_win_are_trusted_for_four_times_as_long():
    """They alternate for 100 rounds, and then foil it. Both leave the steady strategy at 1/2."""
    match = Match(PENNIES)
    first, scores, last_win = 1 - match.meant()[1], np.zeros(3), 0
    for now in range(1, 101):
        theirs = (first + now - 1) % 2
        advantage = match.agent.strategy[theirs] - 0.5 if now > 3 else 0
        scores = np.maximum(scores + np.log1p(np.array([0.9, 0.3, 0.1]) * advantage), 0)
        if scores.max() > 0.5 + 1.1 * math.log1p(now / 1000):
            scores[:], last_win = 0, now
        match.against(now, theirs)
    for now in range(101, 402):
        match.against(now, match.agent.strategy.argmin())
    assert last_win in (99, 100)
    assert match.modes == {0: "roll_call", 1: "patterns", 4 * last_win: "steady"}


def test_the_guard_stops_its_losses_at_the_allowance():
    """Its last action secures 0.85. Two leads earn nothing, and 0.85 f passes A(f) at f = 14."""
    payoffs = np.array([[1, 0], [0, 0.95], [0.85, 0.85]])
    match, ledger, spare = Match([payoffs, [[0.5, 0], [0, 1], [0, 0]]]), 0.0, []
    match.miss()
    for free in range(1, 21):
        earned = match.agent.strategy @ payoffs
        ledger += earned.min() - 0.85
        spare.append(ledger + 10 + 0.5 * math.sqrt(free))
        match.against(free + 1, earned.argmin())
    assert min(spare[:13]) > 0.5 and spare[13:] == pytest.approx([0] * 7, abs=1e-9)


def test_the_opening_lead_fails_8_short_and_without_an_alarm_is_the_last():
    """A defector leaves it 0.6 short a round, which passes 8 in free round 14."""
    match = Match(DILEMMA)
    match.against(14, D)
    assert match.agent.strategy.tolist() == [1, 0]
    match.against(320, D)
    assert match.modes == {0: "roll_call", 1: "leading", 15: "patterns", 300: "steady"}
    assert match.agent.strategy.tolist() == [0, 1]


def test_an_opening_lead_that_pays_lasts_1000_rounds():
    match = Match(DILEMMA)
    match.miss()
    match.against(1010, C)
    assert match.modes == {0: "roll_call", 1: "leading", 1001: "steady"}


def test_the_opening_tries_each_commitment_in_turn():
    """Its own favourite promises 1 and fails in 9 rounds. The bargain promises 0.6, and has 14."""
    match, held = Match([[[1, 0], [0, 0.6]], [[0.5, 0], [0, 1]]]), []
    match.miss()
    for now in range(2, 25):
        held.append(match.agent.strategy.tolist())
        match.against(now, 1 - match.meant()[0])
    assert held == [[1, 0]] * 9 + [[0, 1]] * 14
    assert match.modes == {0: "roll_call", 1: "leading", 24: "patterns"}


def test_after_an_alarm_a_lead_starts_fails_rests_and_lasts():
    """Free round f is round f + 1. Eight Cs sound an alarm at f = 40. Following then falls 0.39
    short a round, and so 3 short at f = 48. The recent reward is 0.415 and the benchmark 0.461, so
    the lead is 8 + 2.4 short at f = 71. It rests until f = 284, and then lasts 1,000 rounds."""
    match = Match(DILEMMA)
    match.against(33, D)
    match.against(41, C)
    match.against(285, D)
    match.against(1290, C)
    assert list(match.modes.items())[2:] == [
        (15, "patterns"),
        (49, "leading"),
        (72, "patterns"),
        (285, "leading"),
        (1285, "steady"),
    ]
