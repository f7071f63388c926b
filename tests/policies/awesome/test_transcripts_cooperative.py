"""Each change of Cooperative AWESOME's mode, in the round that docs/cooperative-awesome.md gives
for it. A roll call is eight blocks of four rounds."""

import math

import numpy as np
import pytest
from transcripts import Match

PENNIES = "matching_pennies"
DILEMMA = "prisoners_dilemma"
"""On [0, 1] it pays 0.6, 0, 1 and 0.2. The deal is (C, C), and each accepts 0.5 a round."""
C, D = range(2)
BATTLE = [[[1, 0], [0, 0.25]], [[0.5, 0], [0, 1]]]
"""Committing to its first action promises the first player 1, which is far more than the deal."""


def second_chance():
    """The offer is refused at once, and a roll call starts after round 300."""
    match = Match(DILEMMA)
    match.miss()
    match.until(300)
    return match


def test_the_deal_is_offered_for_1000_rounds_and_renewed_by_a_roll_call():
    match = Match(DILEMMA)
    match.until(1040)
    assert match.modes == {0: "deal", 1000: "roll_call", 1032: "deal"} and match.agent.restarts == 0
    assert match.joints == [(C, C)] * 1000 + ([(C, C)] * 3 + [(D, D)]) * 8 + [(C, C)] * 8


def test_one_who_would_rather_lead_opens_with_a_roll_call():
    match = Match(BATTLE)
    match.until(1001)
    assert match.modes == {0: "roll_call", 32: "deal", 1000: "roll_call"}
    assert match.agent.restarts == 1
    turns = np.cumsum([joint == (0, 0) for joint in match.joints[32:1000]])
    assert turns == pytest.approx(np.arange(1, 969) * 19 / 30, abs=1)


@pytest.mark.parametrize(
    ("game", "missed", "called"), [(DILEMMA, 10, 300), (DILEMMA, 200, 400), (BATTLE, 32, 300)]
)
def test_one_miss_in_the_opening_frees_it_until_a_second_chance(game, missed, called):
    match = Match(game)
    match.until(missed - 1)
    match.miss()
    match.until(called + 32)
    assert match.phases_after(0) == {missed: "free", called: "roll_call", called + 32: "deal"}


def test_four_misses_each_are_forgiven_and_the_deal_lasts_four_times_as_long():
    match = second_chance()
    match.miss(4, seat=0)
    match.miss(4, seat=1)
    match.until(1330)
    assert match.phases_after(300) == {332: "deal", 1328: "roll_call"}


def test_a_fifth_miss_frees_it_for_ever():
    match = second_chance()
    match.miss(5)
    match.until(650)
    assert match.phases_after(300) == {305: "free"}


def test_a_deal_breaks_12_short_whatever_it_paid_before_and_is_renewed_afresh():
    """Each defection leaves it 0.5 short, so the 25th breaks the deal."""
    match = second_chance()
    match.until(400)
    match.against(425, D)
    match.until(882)
    match.against(910, D)
    assert match.phases_after(332) == {425: "free", 850: "roll_call", 882: "deal", 907: "free"}


def test_a_passed_roll_call_excuses_only_one_failed_one():
    match = second_chance()
    match.until(332)
    match.against(357, D)
    for called in 714, 1438:
        match.until(called)
        match.miss(5)
    match.until(2900)
    assert list(match.phases_after(332)) == [357, 714, 719, 1438, 1443]
    assert match.agent.phase == "adapting" and match.agent.restarts == 2


@pytest.mark.parametrize(
    ("missed", "phases"), [(32, {32: "free"}), (40, {32: "equilibrium", 40: "free"})]
)
def test_without_a_deal_one_miss_or_leaving_the_support_frees_it_for_ever(missed, phases):
    match = Match(DILEMMA, target="nash")
    match.until(missed - 1)
    match.miss()
    match.until(310)
    assert match.phases == {0: "roll_call"} | phases


def test_without_a_deal_wrong_frequencies_free_it_until_twice_that_round():
    """As for Safe AWESOME, it takes 26 heads. With no memory, the test of histories is slower."""
    match = Match(PENNIES, memory=0)
    match.until(32)
    match.until(58, (0, 0), (1, 0))
    match.until(148)
    assert match.phases_after(32) == {58: "free", 116: "roll_call", 148: "equilibrium"}


def test_without_a_deal_a_cycle_frees_it_until_twice_that_round():
    """After two rounds, two histories take turns. One that has been seen c times multiplies the
    ratio by (4c + 4) / (c + 4). That gives 397 in eight visits and 1,192 in nine."""
    match = Match(PENNIES)
    match.until(32)
    match.until(104, (0, 1), (1, 0))
    assert match.phases_after(0) == {32: "equilibrium", 32 + 20: "free", 104: "roll_call"}


def test_the_first_lead_may_fall_40_short():
    match = Match(BATTLE)
    match.against(50, 1)
    assert match.modes == {0: "roll_call", 1: "leading", 42: "planning"}
    assert match.joints[1:42] == [(0, 1)] * 41


def test_without_a_deal_patterns_come_before_the_trial():
    match = Match(PENNIES)
    match.against(310, 1 - match.meant()[1])
    assert match.modes == {0: "roll_call", 1: "patterns", 300: "planning"}


def test_without_a_reaction_the_trial_ends_in_round_2000():
    """A defector misses three steps of each block, and so its fifth in round 306."""
    match = Match(DILEMMA)
    match.against(2010, D)
    assert match.modes == {
        0: "deal",
        1: "planning",
        300: "roll_call",
        306: "planning",
        2000: "steady",
    }


def test_a_reaction_keeps_the_plan_after_its_trial():
    """Tit for tat opens with a defection, and is late for each change in the roll call."""
    match = Match(DILEMMA)
    match.miss()
    for now in range(2, 2020):
        match.against(now, match.joints[-1][0])
    assert match.agent.mode == "planning" and max(match.modes) <= 332
    assert match.joints[-10:] == [(C, C)] * 10


def test_with_no_memory_it_never_plans():
    match = Match(DILEMMA, memory=0)
    match.against(100, D)
    assert match.modes == {0: "deal", 1: "patterns"}


def test_a_drift_alarm_benches_the_plan_and_then_gives_it_a_new_trial():
    """They stop alternating. Even if the model gave that no chance, the sum would need four rounds
    to pass the bar of 10.6. It gives it a little, which can delay the alarm."""
    match = Match(DILEMMA)
    match.against(400, D, C)
    match.against(410, C)
    alarm = min(now for now in match.modes if now > 400)
    assert 404 <= alarm <= 406
    match.against(8 * alarm + 410, C)
    later = {now: mode for now, mode in match.modes.items() if now > 1000}
    assert later == {4 * alarm + 200: "planning", 8 * alarm + 400: "steady"}


def test_a_later_lead_starts_only_after_a_drift_alarm():
    """It falls short of its hope of 1 while they alternate, but that starts no lead. They give way,
    which sounds the alarm. When they turn again, it is 3 short in four rounds."""
    match = Match(BATTLE)
    match.against(400, 1, 0)
    match.against(440, 0)
    match.against(450, 1)
    assert [now for now, mode in match.modes.items() if mode == "leading"] == [1, 444]


def test_patterns_that_beat_the_model_bench_the_plan():
    """It remembers one round, and so cannot learn that they play each action three times."""
    match = Match(PENNIES, memory=1)
    match.miss()
    match.against(400, 0, 0, 0, 1, 1, 1)
    assert match.modes == {0: "roll_call", 1: "patterns"}


def test_a_plan_that_loses_two_allowances_is_benched_until_it_has_repaid_one():
    """They see its strategy in pennies, whose stakes are too low for the patterns ever to win.
    Once it is in debt, they make it a gift in every tenth round."""
    payoffs, value, gift = np.array([[0.05, 0, 1], [0, 0.05, 1]]), 0.025, 2
    match, ledger, indebted, repaid = Match([payoffs, -payoffs]), 0.0, None, None
    match.against(1, 1 if match.meant()[1] == 0 else 0)
    for now in range(2, 1200):  # This is free round now - 1.
        earned = match.agent.strategy @ payoffs
        theirs = gift if indebted and now % 10 == 0 else earned.argmin()
        if indebted:
            assert match.agent.strategy == pytest.approx([0.5, 0.5])
        match.against(now, theirs)
        ledger, allowance = ledger + earned[theirs] - value, 2 + 0.2 * math.sqrt(now)
        if not indebted and ledger < 1 - 2 * allowance:
            indebted = now
        elif indebted and ledger >= -allowance:
            repaid = now
            break
    assert [now for now in match.modes if now >= 300] == [300, indebted, repaid]
    assert match.modes[300] == match.modes[repaid] == "planning"
