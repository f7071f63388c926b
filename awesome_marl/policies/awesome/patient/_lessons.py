"""Lessons: ways to play that draw a learner to one reply."""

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
    reward_is_dear: bool
    """Whether the gentle style's threat pays us more than its strategy, against the reply."""
    price: float
    """What that style forgoes against uniform play, over the promise's gain on maximin play."""
    thrift: float
    """The promise, less what the frugal style forgoes against uniform play."""


class _Problem(NamedTuple):
    reply: int
    own: Floats
    """By action: our payoff against the reply."""
    usual: Floats
    """By action: our payoff against uniform play."""
    margins: Floats
    """Linear forms in the threat and the strategy, or in the strategy if there is no threat."""
    first_margins: Floats
    """The same, for a learner who still plays at random and cannot tell the two apart."""


@functools.lru_cache(maxsize=8)
def lessons_in(game: StageGame, player: int) -> list[Lesson]:
    """The best without a threat, and the best with one if that is better, in the order to try."""
    if game.n_players == 1:
        return []
    merit, plain = _best(_problems(game, player, False), game, player)
    if game.n_players > 2 or game.payoffs[0].size > MOST_CELLS_WITH_THREATS:
        return plain
    problems = _problems(game, player, True)
    with_threat, stern = _best(problems, game, player)
    if not (plain or stern):
        return _best(_part_way(problems, game, player), game, player)[1]
    if with_threat <= merit + _ROUNDING:
        return plain
    return stern + plain if with_threat > merit + PRICE_OF_A_THREAT + _ROUNDING else plain + stern


def _problems(game: StageGame, player: int, threatens: bool) -> list[_Problem]:
    tables = np.moveaxis(game.payoffs, 1 + player, -1)
    ours, problems = tables[player], []
    usual = ours.reshape(-1, ours.shape[-1]).mean(axis=0)
    floor, slack = maximin_values(game)[player] + LEAST_GAIN, -np.inf if threatens else LEAST_MARGIN
    for reply, temptations in hopeful_replies(game.payoffs, player, floor, slack):
        margins = (-temptations, -temptations)
        if threatens:
            margins = _with_a_threat(-temptations, tables[1 - player], reply[0])
        row = int(np.ravel_multi_index(reply, ours.shape[:-1]))
        problems.append(_Problem(row, ours[reply], usual, *margins))
    return problems


def _with_a_threat(margins: Floats, theirs: Floats, reply: int) -> tuple[Floats, Floats]:
    """The reply must be best against the threat and against the strategy. Straying also costs the
    threat in the next round, both to one who otherwise complies and to one who plays at random."""
    now, payoffs = np.kron(np.eye(2), margins), (theirs[reply], theirs.mean(axis=0))
    complying, at_random = (DISCOUNT * np.concatenate([-it, it]) for it in payoffs)
    on_average = np.hstack([margins * (len(theirs) - 1), margins]) / len(theirs)
    return np.vstack([now + complying, now + at_random]), on_average + at_random


def _part_way(problems: list[_Problem], game: StageGame, player: int) -> list[_Problem]:
    """If nothing holds a learner to a reply, it may be drawn towards one that both gain by."""
    gains = np.moveaxis(game.payoffs, 0, -1) - maximin_values(game)
    suits_both = gains.min(axis=-1).max(axis=player) > LEAST_GAIN
    return [it._replace(margins=it.first_margins) for it in problems if suits_both[it.reply]]


def _best(problems: list[_Problem], game: StageGame, player: int) -> tuple[float, list[Lesson]]:
    """The lesson whose greedy style has the most merit, and its mean with the gentle one."""
    most, found, value = -np.inf, None, maximin_values(game)[player]
    for problem in problems:
        if problem.own.max() + GREEDY.worth * GREEDY.most + _THRIFT <= most:
            break
        merit, greedy = _solve(problem, GREEDY)
        if merit > most + _ROUNDING and problem.own @ greedy[1] > value + LEAST_GAIN + _ROUNDING:
            most, found = merit, (problem, greedy)
    if found is None:
        return most, []
    problem, greedy = found
    merit, gentle = _solve(problem, GENTLE)
    frugal = _solve(problem._replace(margins=problem.first_margins), FRUGAL)[1]
    styles, promise = np.array([gentle, frugal, greedy]), problem.own @ greedy[1]
    by_chance = len(problem.own) / game.payoffs[0].size
    costs = problem.usual.max() - styles @ problem.usual @ [1 - by_chance, by_chance]
    lesson = Lesson(
        problem.reply,
        promise,
        styles,
        threatens=problem.margins.shape[1] > len(problem.own),
        reward_is_dear=bool(problem.own @ (gentle[0] - gentle[1]) > _ROUNDING),
        price=costs[0] / (promise - value),
        thrift=promise - costs[1],
    )
    return (most + merit) / 2, [lesson]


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
