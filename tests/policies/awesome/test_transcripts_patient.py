"""Each change that Patient AWESOME adds, in the round that docs/patient-awesome.md gives for it."""

import math

import numpy as np
import pytest
from transcripts import Match

import awesome_marl as am
from awesome_marl.policies.awesome.patient import _signs, _teaching
from awesome_marl.policies.awesome.patient._lessons import Lesson

DILEMMA = "prisoners_dilemma"
"""On [0, 1] it pays 0.6, 0, 1 and 0.2. The deal is (C, C), and each accepts 0.5 a round."""
C, D = range(2)


def second_chance():
    """The offer is refused at once, and a roll call starts after round 300."""
    match = Match(DILEMMA, am.PatientAwesome)
    match.miss()
    match.until(300)
    return match


def test_a_missed_block_ends_at_once_and_the_fifth_frees_it_for_ever():
    match = second_chance()
    match.miss(5)
    match.until(1300)
    assert match.phases_after(300) == {305: "free"}


def test_a_kept_block_makes_up_for_a_missed_one_until_the_fifteenth():
    match = second_chance()
    match.miss(4)
    match.until(308)
    match.miss()
    match.until(350)
    assert match.phases_after(300) == {309 + 9 * 4: "deal"}


def test_eight_more_blocks_kept_than_missed_pass_it():
    match = second_chance()
    match.miss()
    match.until(340)
    assert match.phases_after(300) == {301 + 9 * 4: "deal"}


def test_a_deal_grows_more_patient_and_the_next_roll_call_more_lenient():
    """Each defection leaves it 0.5 short. In round 443 it bears 12 + ln(443)^2 / 4, or 21.3."""
    match = second_chance()
    match.until(400)
    match.against(443, D)
    match.until(600)
    match.miss(6)
    match.until(1200)
    match.miss(7)
    match.until(2500)
    phases = {443: "free", 600: "roll_call", 606: "free", 1200: "roll_call", 1207: "free"}
    assert match.phases_after(332) == phases


def test_after_a_late_breach_the_roll_call_comes_at_once():
    match = second_chance()
    match.until(700)
    match.against(746, D)
    match.until(780)
    assert match.phases_after(332) == {746: "free", 747: "roll_call", 779: "deal"}


def test_it_explores_from_round_4000():
    agent = am.PatientAwesome(DILEMMA, 0, 0)
    am.play(DILEMMA, [agent, "cycle(actions=[1])"], 3999)
    assert agent.strategy.tolist() == [0, 1]
    am.play(DILEMMA, [agent, "cycle(actions=[1])"], 1)
    assert agent.strategy[C] == pytest.approx(1.5 / math.log(4000) ** 3)


def test_it_explores_a_tenth_as_much_while_it_plans():
    agent = am.play(DILEMMA, ["patient_awesome", "tit_for_tat"], 5000).policies[0]
    assert agent.mode == "planning"
    assert agent.strategy[D] == pytest.approx(0.15 / math.log(5000) ** 3)


class Classroom:
    """The part that teaches, alone. Both lessons ask for row 1, and the maximin value is 0.5."""

    def __init__(self, promises=(0.9,), threatens=False, is_offered=True, learning_until=10**9):
        strategies = np.array([[[1, 0], [0, 1]], [[1, 0], [0.5, 0.5]]], dtype=float)
        lessons = [Lesson(1, promise, strategies, threatens) for promise in promises]
        self.teaching, self.signs = _teaching.Teaching(lessons, 2, is_offered), _signs.Signs(1, 2)
        self.signs.changing_until, self.rounds, self.changes = learning_until, 0, {}

    def until(self, last, earned, rows=(0,)):
        """It earns this in a lesson, and 0.6 outside one. `changes` has each new lesson or None."""
        while self.rounds < last:
            before, self.rounds = self.teaching.current, self.rounds + 1
            reward = earned if _teaching.is_teaching(self.teaching) else 0.6
            _teaching.observe(self.teaching, reward, 0.5, rows[self.rounds % len(rows)])
            _teaching.decide(self.teaching, self.signs, self.rounds)
            if (now := self.teaching.current) != before:
                self.changes[self.rounds] = None if now == _teaching.NO_LESSON else now
        return self.changes


def test_a_lesson_that_pays_lasts_as_long_as_the_signs():
    assert Classroom(learning_until=5000).until(6000, 0.7) == {200: 0, 5000: None}


def test_a_lesson_must_promise_a_tenth_more():
    assert Classroom(promises=(0.69, 0.71)).until(300, 0.7) == {200: 1}


@pytest.mark.parametrize(("is_offered", "start"), [(True, 200), (False, 1000)])
def test_a_threat_waits_unless_the_deal_was_offered(is_offered, start):
    assert Classroom(threatens=True, is_offered=is_offered).until(1100, 0.7) == {start: 0}


def test_a_failed_review_rests_the_lesson_and_gives_the_other_its_turn():
    changes = Classroom(promises=(0.9, 0.8)).until(5000, 0.55)
    assert changes == {200: 0, 600: 1, 1800: None, 4800: 0}


def test_more_compliance_passes_a_review_but_only_once():
    room = Classroom()
    room.until(300, 0.55)
    room.until(500, 0.55, rows=(1,))
    assert room.until(1300, 0.55, rows=(0, 1)) == {200: 0, 1200: None}


def test_the_untrained_are_not_reviewed():
    room = Classroom()
    room.signs.untrained_until = 4000
    assert room.until(4100, 0.55) == {200: 0, 4000: None}


def test_lessons_stop_at_their_allowance_and_wait_until_half_is_free():
    """They lose 0.5 a round."""
    room = Classroom(promises=(0.9, 0.8))
    room.signs.untrained_until = 10**9
    stop = next(t for t in range(200, 9000) if 15 * math.sqrt(t) - (t - 200) / 2 < 1)
    resume = math.floor(((stop - 200) / 2 / 7.5) ** 2) + 1
    assert room.until(resume, 0.0) == {200: 0, stop: None, resume: 1}


@pytest.mark.parametrize(
    ("rows", "plan"), [((0,), [1, 0]), ((1,), [0.5, 0.5]), ((1, 0), [1 / 32, 31 / 32])]
)
def test_it_threatens_after_straying_and_turns_greedy_with_compliance(rows, plan):
    room, chosen = Classroom(), np.zeros(2)
    room.until(2000, 0.7, rows)
    _teaching.choose(room.teaching, chosen)
    assert chosen == pytest.approx(plan, abs=1e-3)
