"""Strategies worth committing to, each with the payoff that it promises if the others adapt."""

import itertools
from collections.abc import Iterator

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import Floats, Ints

Commitment = tuple[float, Floats]
"""A promise, and the strategy that makes it."""
SLACKS = (0.02, 0.12)
"""By how much the hoped-for reply must beat the others' alternatives: for exact
learners, and for noisy ones."""
LEAST_GAIN = 0.02
MOST_REPLIES_TRIED = 40
_LOOKS_A_TRY, _CELLS_A_BATCH = 50, 100_000


def commitments(
    payoffs: Floats,
    player: int,
    values: Floats,
    slacks: tuple[float, ...] = SLACKS,
    trusts: bool = True,
) -> list[Commitment]:
    """The most promising first. `values` has each player's maximin value. One who `trusts` may also
    hope for a reply that is not the others' best."""
    if len(payoffs) == 1:
        return []
    found = [it for slack in slacks for it in _stackelberg(payoffs, player, values[player], slack)]
    found += _bargain(payoffs, player, values) if trusts else []
    kept: list[Commitment] = []
    for promise, strategy in sorted(found, key=lambda it: -round(it[0], 6)):
        is_new = all(np.abs(strategy - other).max() > 0.01 for _, other in kept)
        if is_new and promise > values[player] + LEAST_GAIN:
            kept.append((promise, strategy))
    return kept


def _stackelberg(payoffs: Floats, player: int, floor: float, slack: float) -> list[Commitment]:
    """The best strategy against which some joint reply is clearly best for each of the others."""
    from scipy.optimize import linprog

    ours = np.moveaxis(payoffs[player], player, -1)
    best: list[Commitment] = []
    floor += LEAST_GAIN
    for reply, temptations in hopeful_replies(payoffs, player, floor, slack):
        own = ours[reply]
        if own.max().round(6) <= floor:
            break
        solution = linprog(
            -own, temptations, np.full(len(temptations), -slack), np.ones((1, len(own))), [1.0]
        )
        if solution.status == 0 and -solution.fun > floor:
            strategy = np.maximum(solution.x, 0)
            floor = -solution.fun + 1e-6
            best = [(-solution.fun, strategy / strategy.sum())]
    return best


def hopeful_replies(
    payoffs: Floats, player: int, floor: float, slack: float
) -> Iterator[tuple[tuple[int, ...], Floats]]:
    """Joint replies that could pay us over the `floor`, the best first, with their temptations."""
    tables = np.moveaxis(payoffs, 1 + player, -1)
    bounds = tables[player].max(axis=-1).round(6)
    order = np.argsort(-bounds, axis=None, kind="stable")[: _LOOKS_A_TRY * MOST_REPLIES_TRIED]
    hopeful, theirs = order[bounds.ravel()[order] > floor], np.delete(tables, player, axis=0)
    return itertools.islice(_in_reach(theirs, hopeful, slack), MOST_REPLIES_TRIED)


def _in_reach(
    tables: Floats, replies: Ints, slack: float
) -> Iterator[tuple[tuple[int, ...], Floats]]:
    """The numbered `replies`, with their temptations, if each has an action of ours to curb it."""
    sizes = tables.shape[1:-1]
    batch = max(_CELLS_A_BATCH // (sum(sizes) * tables.shape[-1]), 1)
    for start in range(0, len(replies), batch):
        joints = np.unravel_index(replies[start : start + batch], sizes)
        temptations = _temptations(tables, joints)
        for index in np.flatnonzero((temptations.min(axis=2) <= -slack).all(axis=1)):
            yield tuple(actions[index] for actions in joints), temptations[index]


def _temptations(tables: Floats, replies: tuple[Ints, ...]) -> Floats:
    """What deviating would gain its player, by reply, deviation and our action."""
    held, gains = tuple(actions[:, None] for actions in replies), []
    for axis, table in enumerate(tables):
        ranks = np.arange(table.shape[axis] - 1)
        instead = ranks + (ranks >= held[axis])
        gains.append(table[(*held[:axis], instead, *held[axis + 1 :])] - table[held])
    return np.hstack(gains)


def _bargain(payoffs: Floats, player: int, values: Floats) -> list[Commitment]:
    """Our part of the joint action with the largest product of gains over the maximin values."""
    gains = np.moveaxis(payoffs, 0, -1) - values
    products = np.where(gains > 1e-6, gains, 0).prod(axis=-1)
    if not products.any():
        return []
    joint = np.unravel_index(np.argmax(products >= products.max() * (1 - 1e-6)), products.shape)
    return [
        (payoffs[player][joint], kit.pure_strategy(int(joint[player]), payoffs.shape[1 + player]))
    ]
