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
WAIT = 100
"""The free rounds before the first lesson, which show what it earns without one."""
FIRST_THREAT = 200
"""Threats wait until this round. A shorter match cannot repay them."""
WORTH_TEACHING = 0.05
BASELINE, FIRST_REVIEW, REVIEW_GROWTH, REST_GROWTH = 1.5, 3, 2, 8
"""Multiples of the round at which a lesson began, was last reviewed, or failed."""
PROGRESS = 0.01
CHEAP = 0.15
"""A lesson that forgoes less than this a round passes its review, if they once looked untrained."""
GREED_POWER = 6
"""It keeps the greedy style from quick learners until they comply far more often than chance."""
ALLOWANCE = 15.0
"""By round t, all lessons together lose at most ALLOWANCE * sqrt(t) from the maximin value."""
_RECENCY = 4
"""A recent mean is over about one in so many of the rounds that it has seen."""


class Teaching(Part):
    def __init__(self, lessons: list[Lesson], n_actions: int) -> None:
        waits = [FIRST_THREAT if it.threatens else 0 for it in lessons]
        # The first four are by lesson, and the first three as in `Lesson`.
        self.replies = np.array([it.reply for it in lessons], dtype=np.int64)
        self.promises = np.array([it.promise for it in lessons], dtype=np.float64)
        self.strategies = np.array([it.strategies for it in lessons]).reshape(-1, 3, 2, n_actions)
        self.retry_at = np.array(waits, dtype=np.int64)  # The round that ends its rest.
        self.current = NO_LESSON  # The one that it gives.
        self.last_row = 0  # What the others played in the last free round.
        self.ledger = 0.0  # What all lessons have earned above the maximin value.
        self.untaught_rounds = 0  # The free rounds outside lessons.
        self.untaught_reward = 0.0  # The recent mean reward in those.
        self.age = 0  # The rounds of this lesson.
        self.reward = 0.0  # The recent mean reward in those.
        self.forgone = 0.0  # The same, of what a best reply to each round would have added.
        self.compliance = 0.0  # The recent share of those with the reply.
        self.baseline = 0.0  # That share at the last review, or else early in the lesson.
        self.baseline_at = 0  # The round for the early one.
        self.review_at = 0  # The round of the next review.


def is_teaching(teaching: Teaching) -> bool:
    return teaching.current != NO_LESSON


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


def decide(teaching: Teaching, signs: _signs.Signs, rounds: int) -> None:
    if not _signs.are_learning(signs, rounds):
        teaching.current = NO_LESSON
        return
    if is_teaching(teaching) and (
        _is_spent(teaching, rounds) or _fails_a_review(teaching, signs, rounds)
    ):
        teaching.retry_at[teaching.current], teaching.current = REST_GROWTH * rounds, NO_LESSON
    is_ready = teaching.untaught_rounds >= WAIT and not is_teaching(teaching)
    if is_ready and teaching.ledger + ALLOWANCE * math.sqrt(rounds) / 2 > 0:
        _begin_a_lesson(teaching, rounds)


def choose(teaching: Teaching, signs: _signs.Signs, plan: Floats) -> None:
    """It turns to the greedy style as the others comply.

    Slow learners average over many rounds, and so notice a narrow margin. Quick ones need the
    widest, or chance settles them on another reply.
    """
    has_complied = int(teaching.last_row == teaching.replies[teaching.current])
    styles = teaching.strategies[teaching.current]
    first, greedy = styles[int(signs.are_slow), has_complied], styles[-1, has_complied]
    greed = teaching.compliance if signs.are_slow else teaching.compliance**GREED_POWER
    for action in range(len(plan)):
        plan[action] = (1 - greed) * first[action] + greed * greedy[action]


def reason(teaching: Teaching, signs: _signs.Signs, rounds: int) -> int:
    """Why a lesson has just begun or ended."""
    if is_teaching(teaching) and rounds >= signs.changing_until:
        return _events.UNTRAINED
    if is_teaching(teaching):  # An alarm holds for longer than their settling does.
        return _events.LEARNING if signs.changing_until > _signs.QUICK_LEARNING else _events.STUCK
    if not _signs.are_learning(signs, rounds):
        return _events.SETTLED
    return _events.LESSONS_SPENT if _is_spent(teaching, rounds) else _events.LESSON_FAILED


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
    # Only a learner, and not an opponent who retaliates, would play the same without the lesson.
    is_cheap = signs.untrained_until > 0 and teaching.forgone < CHEAP
    return not (has_progressed or pays or is_cheap)


def _begin_a_lesson(teaching: Teaching, rounds: int) -> None:
    for lesson in range(len(teaching.promises)):
        is_worth_it = teaching.promises[lesson] > teaching.untaught_reward + WORTH_TEACHING
        if is_worth_it and rounds >= teaching.retry_at[lesson]:
            teaching.current, teaching.age = lesson, 0
            teaching.compliance = teaching.baseline = 0.0
            teaching.baseline_at, teaching.review_at = int(BASELINE * rounds), FIRST_REVIEW * rounds
            return
