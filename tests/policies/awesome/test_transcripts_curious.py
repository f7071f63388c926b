"""Each change of Curious AWESOME's mode, in the round that docs/curious-awesome.md gives for it.

With K cells, a first tour takes 2K rounds, and an announcement in base 2 takes 1 + 31K.
"""

import math

import numpy as np
import pytest
import transcripts
from scenarios import observation_of

import awesome_marl as am
from awesome_marl.policies.awesome.curious import _skeleton

PENNIES, DILEMMA = "matching_pennies", "prisoners_dilemma"
FIRST_TALK = {0: "roll_call", 8: "announcing", 133: "equilibrium"}
COLLUSION = (0, 0, 0), (1, 1, 1)
"""In `three_pennies`, the frequencies are right, but the first player loses 1/3 a round."""


def three_pennies():
    payoffs = am.load_game("matching_pennies_3p").payoffs.copy()
    payoffs[0] -= 4 * np.eye(2)
    return payoffs


class Match(transcripts.Match):
    """`noise` is added to the first seat's reward, by round."""

    def __init__(self, game, noise=()):
        self.game, self.noise = am.load_game(game), dict(noise)
        super().__init__(self.game, am.CuriousAwesome)

    def _show(self, joint):
        seen, rewards = observation_of(self.game, joint), self.game.payoffs[:, *joint].copy()
        rewards[0] += self.noise.get(len(self.joints), 0)
        for copy, reward in zip(self.copies, rewards, strict=True):
            copy.observe(seen, reward)


def test_a_talk_tours_twice_spells_out_the_payoffs_and_leads_to_the_equilibrium():
    match = Match(DILEMMA)
    match.until(150)
    assert match.modes == FIRST_TALK and match.agent.restarts == 0
    assert match.joints[:9] == [(0, 0), (0, 1), (1, 0), (1, 1)] * 2 + [(0, 0)]
    spelled = "".join(str(own) for own, _ in match.joints[9:133])
    assert spelled == "".join(f"{round(payoff * 2**30):031b}" for payoff in (0.6, 0, 1, 0.2))
    assert match.agent.strategy.tolist() == [0, 1]


@pytest.mark.parametrize("missed", [1, 8])
def test_a_missed_tour_frees_it_for_ever_with_no_trust_in_patterns(missed):
    match = Match(DILEMMA)
    match.until(missed - 1)
    match.miss()
    assert match.agent.mode == "steady"
    match.until(50)
    assert match.phases == {0: "roll_call", missed: "free"} and match.agent.restarts == 0


def test_it_does_not_talk_to_one_who_has_no_choice():
    match = Match([[[0], [1]], [[1], [0]]])
    match.until(20)
    assert match.phases == {0: "free"} and match.agent.strategy.tolist() == [0, 1]


def test_a_game_that_the_solver_fails_on_frees_it_for_ever(monkeypatch):
    def fail(game):
        raise am.SolverError("no equilibrium was found")

    monkeypatch.setattr(_skeleton, "nash_equilibrium", fail)
    match = Match(DILEMMA)
    match.until(280)
    assert match.phases == {0: "roll_call", 8: "announcing", 133: "free"}


def test_leaving_the_support_frees_it_until_twice_that_round():
    match = Match(DILEMMA)
    match.until(139)
    match.miss()
    match.until(420)
    second_talk = {280: "roll_call", 288: "announcing", 413: "equilibrium"}
    assert match.phases == FIRST_TALK | {140: "free"} | second_talk and match.agent.restarts == 1


def test_wrong_frequencies_must_pass_a_higher_bar_after_each_talk():
    """After k heads the ratio is C(2k, k) / 2^k. Epochs end at k = 24, 26 and 28, where it is 1.9,
    7.4 and 28 million. The bar is 2 million after the first talk, and 8 after the second."""
    match = Match(PENNIES)
    match.until(133)
    match.until(318, (0, 0), (1, 0))
    match.until(451)
    match.until(490, (0, 0), (1, 0))
    second_talk = {318: "roll_call", 326: "announcing", 451: "equilibrium"}
    assert match.phases == FIRST_TALK | {133 + 26: "free"} | second_talk | {451 + 28: "free"}


def test_announced_noise_brings_a_longer_talk_after_round_1250():
    """That tour makes 2 + 1250^(2/3) // 2 = 60 passes."""
    match = Match(DILEMMA, noise={5: 0.1})
    match.until(1620)
    assert match.joints[8] == (1, 0) and match.agent.restarts == 1
    assert match.phases == FIRST_TALK | {1250: "roll_call", 1490: "announcing", 1615: "equilibrium"}


@pytest.mark.parametrize(("left", "talks_at_1250"), [(312, True), (313, False)])
def test_an_appointment_must_be_over_twice_as_late_as_the_last_talk(left, talks_at_1250):
    """The second talk starts after round 624 or 626."""
    match = Match(DILEMMA, noise={5: 0.1})
    match.until(left - 1)
    match.miss()
    match.until(1251)
    assert match.phases[2 * left] == "roll_call"
    assert match.phases_after(1000) == ({1250: "roll_call"} if talks_at_1250 else {})


def test_without_noise_there_is_no_appointment():
    match = Match(DILEMMA)
    match.until(1251)
    assert match.phases == FIRST_TALK


def test_noise_that_is_seen_late_makes_it_ask_for_a_talk():
    match = Match(DILEMMA, noise={140: 0.1})
    match.until(140)
    assert match.agent.has_seen_noise and match.agent.strategy.tolist() == [1, 0]
    match.until(420)
    assert match.joints[290] == (1, 0) and match.agent.strategy.tolist() == [0, 1]
    second_talk = {282: "roll_call", 290: "announcing", 415: "equilibrium"}
    assert match.phases == FIRST_TALK | {141: "free"} | second_talk


@pytest.mark.parametrize(
    ("noise", "agreed", "lasts"),
    [({}, 1015, 1), ({751: 0.5, 759: -0.5}, 1015, 180), ({1: 0.5, 9: -0.5}, 1343, 1)],
    ids=["no noise", "noise in the second talk", "noise in both"],
)
def test_a_shortfall_is_forgotten_only_at_the_first_announcement_of_noise(noise, agreed, lasts):
    """k / 3 first passes s(k) at k = 110, and s(110 + k) at k = 180. The noise leaves the means as
    they were. If it came in the first talk, the second tour makes 43 passes."""
    match = Match(three_pennies(), noise)
    match.until(265)
    match.until(750, *COLLUSION)
    assert match.phases_after(16) == {265: "equilibrium", 375: "free", 750: "roll_call"}
    match.until(agreed)
    match.until(agreed + lasts, *COLLUSION)
    assert match.phases_after(agreed - 1) == {agreed: "equilibrium", agreed + lasts: "free"}


def test_patterns_are_trusted_for_300_rounds_after_an_alarm():
    """The change fills the block of 8 that ends in free round 48, which is round 56."""
    match = Match(DILEMMA)
    match.until(7)
    match.until(48, (1, 0))
    match.until(370, (1, 1))
    assert match.modes == {0: "roll_call", 8: "steady", 56: "patterns", 356: "steady"}


def test_patterns_that_keep_winning_take_over():
    match = Match(PENNIES)
    match.until(7)
    match.miss()
    for now in range(9, 401):
        match.until(now, (match.meant()[0], now % 2))
    assert list(match.modes.values()) == ["roll_call", "steady", "patterns"]
    assert match.agent.strategy[401 % 2] > 0.99


def test_the_guard_stops_its_losses_at_the_allowance():
    """They see its strategy in pennies, whose stakes are so low that the patterns are slow to beat
    their handicap. The tour has shown it every cell, so its table is the true one."""
    payoffs, value = np.array([[0.1, 0, 1], [0, 0.1, 1]]), 0.05
    match, ledger, spare = Match([payoffs, -payoffs]), 0.0, []
    match.until(11)
    match.until(12, (0, 0))
    for free in range(1, 1300):
        earned = match.agent.strategy @ payoffs
        ledger += earned.min() - value
        spare.append(ledger + 10 + 0.5 * math.sqrt(free))
        match.until(12 + free, (match.meant()[0], earned.round(9).argmin()))
    assert match.modes == {0: "roll_call", 12: "steady"}
    assert min(spare) == pytest.approx(0, abs=1e-9)
