"""Lessons: ways to play that make one reply clearly best for a learner."""

import functools
from typing import NamedTuple

import numpy as np

from awesome_marl import StageGame
from awesome_marl.kit import Floats
from awesome_marl.policies.awesome.parts._base import maximin_values
from awesome_marl.policies.awesome.parts._commitments import LEAST_GAIN, hopeful_replies


class Style(NamedTuple):
    """A *margin* is how far the reply beats the others' alternatives."""

    worth: float
    """The reward that it gives up for each unit of margin."""
    most: float
    """More margin than this is worth nothing."""
    doubt: float
    """The weight that it gives to its reward against uniform play, and not against the reply."""


GENTLE, FRUGAL, GREEDY = Style(2.0, 1.0, 0.0), Style(2.0, 0.3, 0.5), Style(0.5, 0.08, 0.0)
LEAST_MARGIN = 0.02
DISCOUNT = 0.9
"""The weight that a learner is thought to give the next round."""
PRICE_OF_A_THREAT = 0.1
"""A learner without memory cannot see one, so a lesson without one goes first if it is close."""
MOST_CELLS_WITH_THREATS = 400
_THRIFT = 0.01
"""Of equally good threats, this picks the one that pays us most."""
_ROUNDING = 1e-4


class Lesson(NamedTuple):
    reply: int
    """The row that it asks for."""
    promise: float
    """What its greedy style earns if the others comply."""
    strategies: Floats
    """By style, in their order; by whether the others have just complied; and by action."""
    threatens: bool


class _Problem(NamedTuple):
    reply: int
    own: Floats
    """By action: our payoff against the reply."""
    usual: Floats
    """By action: our payoff against uniform play."""
    margins: Floats
    """Linear forms in the threat and the strategy, or in the strategy if there is no threat."""


@functools.lru_cache(maxsize=8)
def lessons_in(game: StageGame, player: int) -> list[Lesson]:
    """The best without a threat, and the best with one if that is better, in the order to try."""
    if game.n_players == 1:
        return []
    floor = maximin_values(game)[player] + LEAST_GAIN
    merit, plain = _best(_problems(game, player, floor, False), floor)
    if game.n_players > 2 or game.payoffs[0].size > MOST_CELLS_WITH_THREATS:
        return plain
    with_threat, stern = _best(_problems(game, player, floor, True), floor)
    if with_threat <= merit + _ROUNDING:
        return plain
    return stern + plain if with_threat > merit + PRICE_OF_A_THREAT + _ROUNDING else plain + stern


def _problems(game: StageGame, player: int, floor: float, threatens: bool) -> list[_Problem]:
    tables = np.moveaxis(game.payoffs, 1 + player, -1)
    ours, problems = tables[player], []
    usual = ours.reshape(-1, ours.shape[-1]).mean(axis=0)
    slack = -np.inf if threatens else LEAST_MARGIN
    for reply, temptations in hopeful_replies(game.payoffs, player, floor, slack):
        margins = -temptations
        if threatens:
            margins = _with_a_threat(margins, tables[1 - player], reply[0])
        row = int(np.ravel_multi_index(reply, ours.shape[:-1]))
        problems.append(_Problem(row, ours[reply], usual, margins))
    return problems


def _with_a_threat(margins: Floats, theirs: Floats, reply: int) -> Floats:
    """The reply must be best against the threat and against the strategy. Straying also costs the
    threat in the next round, both to one who otherwise complies and to one who plays at random."""
    now = np.kron(np.eye(2), margins)
    payoffs = (theirs[reply], theirs.mean(axis=0))
    return np.vstack([now + DISCOUNT * np.concatenate([-it, it]) for it in payoffs])


def _best(problems: list[_Problem], floor: float) -> tuple[float, list[Lesson]]:
    """The lesson whose greedy style has the most merit, and its mean with the gentle one."""
    most, found = -np.inf, None
    for problem in problems:
        if problem.own.max() + GREEDY.worth * GREEDY.most + _THRIFT <= most:
            break
        merit, greedy = _solve(problem, GREEDY)
        if merit > most + _ROUNDING and problem.own @ greedy[1] > floor + _ROUNDING:
            most, found = merit, (problem, greedy)
    if found is None:
        return most, []
    problem, greedy = found
    merit, gentle = _solve(problem, GENTLE)
    threatens = problem.margins.shape[1] > len(problem.own)
    styles = np.array([gentle, _solve(problem, FRUGAL)[1], greedy])
    return (most + merit) / 2, [Lesson(problem.reply, problem.own @ greedy[1], styles, threatens)]


def _solve(problem: _Problem, style: Style) -> tuple[float, Floats]:
    """The merit, or minus infinity if no margin is enough; and the threat and the strategy."""
    from scipy.optimize import linprog

    n_actions, (n_margins, n_chances) = len(problem.own), problem.margins.shape
    hoped = np.array([_THRIFT * problem.usual, problem.own])
    values = (1 - style.doubt) * hoped + style.doubt * problem.usual / 2
    values = values.reshape(-1, n_chances).sum(axis=0)  # Without a threat, the two are one.
    totals = np.kron(np.eye(n_chances // n_actions), np.ones(n_actions))
    solution = linprog(
        -np.append(values, style.worth),
        np.column_stack([-problem.margins, np.ones(n_margins)]),
        np.zeros(n_margins),
        np.column_stack([totals, np.zeros(len(totals))]),
        np.ones(len(totals)),
        bounds=[(0, 1)] * n_chances + [(LEAST_MARGIN, style.most)],
    )
    if solution.status:
        return -np.inf, np.zeros((2, n_actions))
    pair = np.maximum(solution.x[:-1], 0).reshape(-1, n_actions)[[0, -1]]
    return -solution.fun, pair / pair.sum(axis=1, keepdims=True)
