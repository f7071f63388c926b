"""Each change that Patient AWESOME adds, in the round that docs/patient-awesome.md gives for it."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from transcripts import Match

import awesome_marl as am
from awesome_marl.policies.awesome import _events
from awesome_marl.policies.awesome.cooperative import _steering
from awesome_marl.policies.awesome.parts import _leading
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


def test_the_plans_first_trial_ends_in_round_1000():
    agent = am.play(DILEMMA, ["patient_awesome", "cycle(actions=[1])"], 999).policies[0]
    assert agent.mode == "planning"
    am.play(DILEMMA, [agent, "cycle(actions=[1])"], 1)
    assert agent.mode != "planning"


def test_an_early_drift_does_not_lengthen_that_trial():
    steering = am.PatientAwesome(DILEMMA, 0, 0).me.steering
    _steering.note_drift(steering, 50)
    assert steering.trial_until == 1000


def test_a_lesson_waits_for_the_opening_lead_to_end():
    """This stag hunt's lesson is free. The lead fails when they have hunted the hare 51 times."""
    payoffs = np.array([[5, 0], [3, 1.5]])
    match = Match([payoffs, payoffs.T], am.PatientAwesome)
    match.miss()
    rows = np.random.default_rng(0).integers(2, size=200)
    match.against(201, *rows)
    assert match.modes == {0: "deal", 1: "leading", 2 + np.flatnonzero(rows)[50]: "teaching"}


@pytest.mark.parametrize(("stags", "shortfall"), [(0, 21), (1, 21), (2, 51)])
def test_the_first_lead_is_more_patient_with_those_who_try_another_action(stags, shortfall):
    """After the refused offer, it falls short by 1 in each round in which they hunt the hare."""
    payoffs = np.array([[10, 0], [6, 1]])
    game = am.StageGame([payoffs, payoffs.T])
    script = am.Cycle(game, 1, 0, actions=[D] + [C] * stags + [D] * 99)
    events = am.play(game, ["patient_awesome", script], 60, 0).policies[0].events
    assert [it.round for it in events[1:3]] == [1, 1 + stags + shortfall]


@pytest.mark.parametrize(("n_commitments", "is_opening"), [(2, True), (1, False)])
def test_later_leads_keep_their_own_patience(n_commitments, is_opening):
    leading = _leading.Leading([(1.0, np.array([1.0, 0.0]))] * n_commitments, 2, 0.5)
    for _ in range(6):
        _leading.observe(leading, 0.0, True)
    assert _leading.is_leading(leading) and leading.is_opening == is_opening
    _leading.set_first_patience(leading, 50.0)
    assert leading.patience == pytest.approx(8, abs=0.3)


@pytest.mark.parametrize(
    ("rows", "until"), [([D, D, D, D, D], 0), ([C, D, D, C, D, D], 0), ([D, C, D, C, D, D], 18)]
)
def test_they_look_untrained_only_after_leaving_their_commonest_row_twice(rows, until):
    """The model does not count the first round."""
    script = am.Cycle(DILEMMA, 1, 0, actions=rows)
    agent = am.play(DILEMMA, ["patient_awesome", script], len(rows)).policies[0]
    assert agent.me.signs.looks_untrained and agent.me.signs.untrained_until == until


@pytest.mark.parametrize(("rounds", "until"), [(40, 800), (126, 7938), (127, 8000)])
def test_the_longer_they_look_untrained_the_longer_that_sign_holds(rounds, until):
    agent = am.play(DILEMMA, ["patient_awesome", "uniform"], rounds, 0).policies[0]
    assert agent.me.signs.untrained_until == until


class Classroom:
    """The part that teaches, alone. Both lessons ask for row 1, and the maximin value is 0.5."""

    def __init__(self, promises=(0.9,), learning_until=10**9, **traits):
        """At the usual price, a lesson waits until round 100. The last lesson is the thriftiest."""
        traits = {"threatens": False, "reward_is_dear": False, "price": 0.585} | traits
        strategies = np.array([[[1, 0], [0, 1]], [[1, 0], [0.25, 0.75]], [[1, 0], [0.5, 0.5]]])
        lessons = [Lesson(1, it, strategies, thrift=at, **traits) for at, it in enumerate(promises)]
        self.teaching, self.signs = _teaching.Teaching(lessons, 2), _signs.Signs(1, 2, [1])
        self.signs.looks_untrained = False
        self.signs.changing_until, self.rounds, self.changes = learning_until, 0, {}

    def until(self, last, earned, rows=(0,), best=1.0):
        """It earns this in a lesson, and 0.6 outside one, where its other action earns `best`.

        `changes` has each new lesson or None."""
        while self.rounds < last:
            before, self.rounds = self.teaching.current, self.rounds + 1
            reward = earned if _teaching.is_teaching(self.teaching) else 0.6
            table = SimpleNamespace(payoffs=np.array([[reward, best]] * 2), value=0.5)
            _teaching.observe(self.teaching, table, rows[self.rounds % len(rows)], [1.0, 0.0])
            _teaching.decide(self.teaching, self.signs, self.rounds)
            if (now := self.teaching.current) != before:
                self.changes[self.rounds] = None if now == _teaching.NO_LESSON else now
        return self.changes


def test_a_lesson_that_pays_lasts_as_long_as_the_signs():
    assert Classroom(learning_until=5000).until(6000, 0.7) == {100: 0, 5000: None}


def test_a_lesson_must_promise_clearly_more():
    assert Classroom(promises=(0.74, 0.76)).until(300, 0.7) == {200: 1}


@pytest.mark.parametrize("threatens", [False, True])
@pytest.mark.parametrize(("price", "start"), [(0.25, 7), (0.26, 8), (0.88, 340), (2, 1000)])
def test_a_lesson_waits_by_its_price(price, start, threatens):
    room = Classroom(price=price, threatens=threatens)
    room.signs.looks_untrained = True
    assert room.until(1100, 0.7) == {start: 0}


@pytest.mark.parametrize(("threatens", "start"), [(False, 100), (True, 1000)])
def test_a_threat_waits_until_round_1000_unless_they_look_untrained(threatens, start):
    assert Classroom(threatens=threatens).until(1100, 0.7) == {start: 0}


@pytest.mark.parametrize(("promise", "start"), [(0.84, 200), (0.85 - 1e-15, 100)])
def test_a_modest_promise_waits_until_round_200(promise, start):
    assert Classroom(promises=(promise,)).until(250, 0.7) == {start: 0}


@pytest.mark.parametrize("looks_untrained", [False, True])
@pytest.mark.parametrize("threatens", [False, True])
def test_a_threat_need_not_promise_more_than_random_play_yields(looks_untrained, threatens):
    room = Classroom(promises=(0.55,), threatens=threatens)
    room.signs.looks_untrained = looks_untrained
    assert room.until(300, 0.7) == ({200: 0} if looks_untrained and threatens else {})


def test_it_turns_once_to_the_thriftiest_lesson_when_they_prove_slow():
    room = Classroom(promises=(0.9, 0.86))
    room.until(999, 0.7)
    room.signs.are_slow = room.signs.looks_untrained = True
    room.until(1000, 0.7)
    room.signs.looks_untrained = False
    assert room.until(1300, 0.5) == {100: 0, 1000: 1, 1200: 0}


def test_the_slow_get_the_thriftiest_lesson_first():
    room = Classroom(promises=(0.9, 0.86))
    room.signs.are_slow = True
    assert room.until(400, 0.55) == {100: 1, 300: 0}


@pytest.mark.parametrize(("looks_so_until", "changes"), [(99, {}), (100, {100: 0, 900: None})])
def test_having_looked_untrained_sustains_a_lesson_but_starts_none(looks_so_until, changes):
    room = Classroom(learning_until=0)
    room.signs.looks_untrained, room.signs.untrained_until = True, 900
    room.until(looks_so_until, 0.7)
    room.signs.looks_untrained = False
    assert room.until(1000, 0.7) == changes


def test_the_slow_may_get_their_first_lesson_later():
    room = Classroom(learning_until=0)
    room.signs.are_slow, room.signs.untrained_until = True, 900
    assert room.until(1000, 0.7) == {100: 0, 900: None}


@pytest.mark.parametrize(
    ("moves_in", "to", "stay_slow"), [(1100, D, False), (1100, C, True), (2000, D, True)]
)
def test_those_who_soon_move_away_from_the_reply_are_not_slow(moves_in, to, stay_slow):
    agent = am.play(DILEMMA, ["patient_awesome", "uniform"], moves_in, 0).policies[0]
    assert agent.me.signs.are_slow
    am.play(DILEMMA, [agent, f"cycle(actions=[{to}])"], 300)
    assert agent.mode == "teaching" and agent.me.signs.are_slow == stay_slow


def test_a_failed_review_rests_the_lesson_and_gives_the_other_its_turn():
    changes = Classroom(promises=(0.9, 0.86)).until(2500, 0.55)
    assert changes == {100: 0, 300: 1, 900: None, 2400: 0}


@pytest.mark.parametrize(("best", "looked_untrained"), [(0.69, True), (0.71, True), (0.69, False)])
def test_a_lesson_that_forgoes_little_passes_its_reviews_with_the_untrained(best, looked_untrained):
    room = Classroom()
    room.signs.untrained_until = int(looked_untrained)
    passes = best < 0.7 and looked_untrained
    assert room.until(1000, 0.55, best=best) == ({100: 0} if passes else {100: 0, 300: None})


def test_more_compliance_passes_a_review_but_only_once():
    room = Classroom()
    room.until(150, 0.55)
    room.until(250, 0.55, rows=(1,))
    assert room.until(700, 0.55, rows=(0, 1)) == {100: 0, 600: None}


def test_the_untrained_are_not_reviewed():
    room = Classroom()
    room.signs.untrained_until = 4000
    assert room.until(4100, 0.55) == {100: 0, 4000: None}
    assert _teaching.reason(room.teaching, room.signs, 4000) == _events.LESSON_FAILED


def test_lessons_stop_at_their_allowance_and_wait_until_half_is_free():
    """They lose 0.5 a round."""
    room = Classroom(promises=(0.9, 0.86))
    room.signs.untrained_until = 10**9
    stop = next(t for t in range(100, 9000) if 15 * math.sqrt(t) - (t - 100) / 2 < 1)
    resume = math.floor(((stop - 100) / 2 / 7.5) ** 2) + 1
    room.until(stop, 0.0)
    assert _teaching.reason(room.teaching, room.signs, stop) == _events.LESSONS_SPENT
    assert room.until(resume, 0.0) == {100: 0, stop: None, resume: 1}


@pytest.mark.parametrize(
    ("rows", "are_slow", "first"),
    [((0,), False, 1), ((1,), False, 0.5), ((1, 0), False, 1 / 128), ((1, 0), True, 3 / 8)],
)
def test_it_threatens_after_straying_and_turns_greedy_with_compliance(rows, are_slow, first):
    room, chosen = Classroom(), np.zeros(2)
    room.until(2000, 0.7, rows)
    room.signs.are_slow = are_slow
    _teaching.choose(room.teaching, room.signs, chosen)
    assert chosen == pytest.approx([first, 1 - first], abs=1e-3)


@pytest.mark.parametrize(("run", "reward"), [(0, 0), (1, 0.25), (2, 0.775), (9, 1)])
def test_the_slow_get_a_dear_reward_only_for_complying_more_than_usual(run, reward):
    """After long strays, a run of n leaves `lately` at 1 - 0.7^n, against a usual share of 0.2.

    So a run of two earns the reward with the chance 2.5 (0.51 - 0.2), and so on."""
    room, chosen = Classroom(reward_is_dear=True), np.zeros(2)
    room.until(200, 0.7)
    room.until(200 + run, 0.7, rows=(1,))
    room.signs.are_slow, room.teaching.compliance = True, 0.2
    _teaching.choose(room.teaching, room.signs, chosen)
    assert chosen == pytest.approx([1 - reward, reward])
