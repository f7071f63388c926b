"""When to give a lesson, how to play it, and when to give up."""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import Floats
from awesome_marl.policies._part import Part
from awesome_marl.policies.awesome import _events
from awesome_marl.policies.awesome.parts import _table
from awesome_marl.policies.awesome.patient import _signs
from awesome_marl.policies.awesome.patient._lessons import Lesson

NO_LESSON = -1
WAIT, WAIT_POWER, LONGEST_WAIT = 500, 3, 1000
"""A lesson waits until round WAIT * price^WAIT_POWER. A quick learner needs an early start, but a
short match cannot repay a dear one."""
MODEST_PROMISE, SHORT_MATCH = 0.85, 200
"""A lesson with a lower promise waits until a short match is over. In one, many opponents look
untrained who are not taught in time."""
WORTH_TEACHING = 0.15
BASELINE, FIRST_REVIEW, REVIEW_GROWTH, REST_GROWTH = 1.5, 3, 2, 8
"""Multiples of the round at which a lesson began, was last reviewed, or failed."""
PROGRESS = 0.01
CHEAP = 0.15
"""A lesson that forgoes less than this a round passes its review, if they once looked untrained."""
GREED_POWER = 6
"""It keeps the greedy style from quick learners until they comply far more often than chance."""
LATELY, GENEROSITY = 0.3, 2.5
"""The newest round's weight in the latest compliance, and what a rise in that is rewarded with."""
ALLOWANCE = 15.0
"""By round t, all lessons together lose at most ALLOWANCE * sqrt(t) from the maximin value."""
_RECENCY = 4
"""A recent mean is over about one in so many of the rounds that it has seen."""
_NEVER_SUBNORMAL = 1e-30


class Teaching(Part):
    def __init__(self, lessons: list[Lesson], n_actions: int) -> None:
        waits = list(map(_wait, lessons))
        thrift = [it.thrift for it in lessons]
        # The first six are by lesson, and the first five as in `Lesson`.
        self.replies = np.array([it.reply for it in lessons], dtype=np.int64)
        self.promises = np.array([it.promise for it in lessons], dtype=np.float64)
        self.strategies = np.array([it.strategies for it in lessons]).reshape(-1, 3, 2, n_actions)
        self.threatens = np.array([it.threatens for it in lessons], dtype=np.bool_)
        self.reward_is_dear = np.array([it.reward_is_dear for it in lessons], dtype=np.bool_)
        self.retry_at = np.array(waits, dtype=np.int64)  # The round that ends its wait or rest.
        self.thriftiest = int(np.argmax(thrift or [0]))  # The one that suits slow learners.
        self.current = NO_LESSON  # The one that it gives.
        self.last_row = 0  # What the others played in the last free round.
        self.ledger = 0.0  # What all lessons have earned above the maximin value.
        self.untaught_rounds = 0  # The free rounds outside lessons.
        self.untaught_reward = 0.0  # The recent mean reward in those.
        self.age = 0  # The rounds of this lesson.
        self.reward = 0.0  # The recent mean reward in those.
        self.forgone = 0.0  # The same, of what a best reply to each round would have added.
        self.compliance = 0.0  # The recent share of those with the reply.
        self.lately = 0.0  # The same, over the last few rounds.
        self.baseline = 0.0  # That share at the last review, or else early in the lesson.
        self.baseline_at = 0  # The round for the early one.
        self.review_at = 0  # The round of the next review.


def is_teaching(teaching: Teaching) -> bool:
    return teaching.current != NO_LESSON


def is_shunned(teaching: Teaching, n_rows: int) -> bool:
    """Whether the others give the present lesson's reply less often than uniform play would."""
    return is_teaching(teaching) and teaching.compliance < 1 / n_rows


def observe(teaching: Teaching, table: _table.Table, others: int, plan: Floats) -> None:
    earned = _table.earned(table, others, plan)
    teaching.last_row = others
    if not is_teaching(teaching):
        teaching.untaught_rounds += 1
        step = _step(teaching.untaught_rounds)
        teaching.untaught_reward += step * (earned - teaching.untaught_reward)
        return
    teaching.ledger += earned - table.value
    teaching.age += 1
    step, has_complied = _step(teaching.age), others == teaching.replies[teaching.current]
    teaching.reward += step * (earned - teaching.reward)
    teaching.forgone += step * (kit.largest(table.payoffs[others]) - earned - teaching.forgone)
    teaching.compliance += step * (has_complied - teaching.compliance)
    teaching.lately += LATELY * (has_complied - teaching.lately) + _NEVER_SUBNORMAL


def decide(teaching: Teaching, signs: _signs.Signs, rounds: int) -> None:
    if not _signs.are_learning(signs, rounds):
        teaching.current = NO_LESSON
        return
    if is_teaching(teaching) and (
        _is_spent(teaching, rounds) or _fails_a_review(teaching, signs, rounds)
    ):
        teaching.retry_at[teaching.current], teaching.current = REST_GROWTH * rounds, NO_LESSON
    can_afford_one = teaching.ledger + ALLOWANCE * math.sqrt(rounds) / 2 > 0
    if not is_teaching(teaching) and can_afford_one and _signs.invite_a_lesson(signs, rounds):
        _begin_a_lesson(teaching, signs, rounds)
    if is_teaching(teaching) and _signs.turn_out_slow(signs):
        teaching.current = teaching.thriftiest


def choose(teaching: Teaching, signs: _signs.Signs, plan: Floats) -> None:
    """It turns to the greedy style as the others comply.

    Slow learners average over many rounds, and so notice a narrow margin, or a rare reward. Quick
    ones need the widest, or chance settles them on another reply.
    """
    styles = teaching.strategies[teaching.current]
    if signs.are_slow and teaching.reward_is_dear[teaching.current]:
        rise = max(teaching.lately - teaching.compliance, 0.0)
        _blend(styles[0, 0], styles[0, 1], min(GENEROSITY * rise, 1.0), plan)
        return
    has_complied = int(teaching.last_row == teaching.replies[teaching.current])
    greed = teaching.compliance if signs.are_slow else teaching.compliance**GREED_POWER
    _blend(styles[int(signs.are_slow), has_complied], styles[-1, has_complied], greed, plan)


def reason(teaching: Teaching, signs: _signs.Signs, rounds: int) -> int:
    """Why a lesson has just begun or ended."""
    if is_teaching(teaching) and rounds >= signs.changing_until:
        return _events.UNTRAINED
    if is_teaching(teaching):  # An alarm holds for longer than their settling does.
        return _events.LEARNING if signs.changing_until > _signs.QUICK_LEARNING else _events.STUCK
    if not _signs.are_learning(signs, rounds):
        return _events.SETTLED
    return _events.LESSONS_SPENT if _is_spent(teaching, rounds) else _events.LESSON_FAILED


def _wait(lesson: Lesson) -> float:
    least = SHORT_MATCH if lesson.promise < MODEST_PROMISE - kit.TIE else 0
    return min(max(WAIT * lesson.price**WAIT_POWER, least), LONGEST_WAIT)


def _blend(first: Floats, second: Floats, share: float, plan: Floats) -> None:
    for action in range(len(plan)):
        plan[action] = (1 - share) * first[action] + share * second[action]


def _is_spent(teaching: Teaching, rounds: int) -> bool:
    return teaching.ledger + ALLOWANCE * math.sqrt(rounds) < 1


def _step(rounds: int) -> float:
    return _RECENCY / (rounds + _RECENCY - 1)


def _fails_a_review(teaching: Teaching, signs: _signs.Signs, rounds: int) -> bool:
    if rounds <= teaching.baseline_at:
        teaching.baseline = teaching.compliance
    if rounds < max(teaching.review_at, signs.untrained_until):
        return False
    has_progressed = teaching.compliance > teaching.baseline + PROGRESS
    teaching.baseline, teaching.review_at = teaching.compliance, REVIEW_GROWTH * rounds
    pays = teaching.reward > teaching.untaught_reward
    # `forgone` ignores retaliation, which is likelier from one who never looked untrained.
    is_cheap = signs.untrained_until > 0 and teaching.forgone < CHEAP
    return not (has_progressed or pays or is_cheap)


def _is_due(teaching: Teaching, signs: _signs.Signs, lesson: int, rounds: int) -> bool:
    """A threat turns a learner who has found its way only slowly, so it waits the longest."""
    comes_slowly = teaching.threatens[lesson] and not signs.looks_untrained
    return rounds >= max(teaching.retry_at[lesson], LONGEST_WAIT if comes_slowly else 0)


def _begin_a_lesson(teaching: Teaching, signs: _signs.Signs, rounds: int) -> None:
    n_lessons, first = len(teaching.promises), teaching.thriftiest if signs.are_slow else 0
    for turn in range(n_lessons):
        lesson = (first + turn) % n_lessons
        is_worth_it = teaching.promises[lesson] > teaching.untaught_reward + WORTH_TEACHING
        # What it earns by exploiting random play will not last.
        is_worth_it |= signs.looks_untrained and teaching.threatens[lesson]
        if is_worth_it and _is_due(teaching, signs, lesson, rounds):
            teaching.current, teaching.age = lesson, 0
            teaching.compliance = teaching.lately = teaching.baseline = 0.0
            teaching.baseline_at, teaching.review_at = int(BASELINE * rounds), FIRST_REVIEW * rounds
            return
