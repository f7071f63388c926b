"""A Nash equilibrium of the repeated game under average payoffs (Littman and Stone, 2005)."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from awesome_marl._errors import UnsupportedGameError
from awesome_marl._types import Floats, Ints
from awesome_marl.equilibria._maximin import maximin
from awesome_marl.equilibria._measures import (
    TOLERANCE,
    expected_payoffs,
    joint_distribution,
    pure_strategy,
    unit_gains,
)
from awesome_marl.equilibria._nash import nash_equilibrium
from awesome_marl.games._load import GameLike, load_game
from awesome_marl.games._payoffs import own_payoff_matrix
from awesome_marl.games._stage_game import TIE, StageGame

_LEAST_ADVANTAGE = 1e-6


class RepeatedEquilibrium(NamedTuple):
    """What `repeated_equilibrium` returns. Its tuples are indexed by player."""

    cycle: list[tuple[tuple[int, int], int]]
    """One or two joint actions, each with its number of rounds. Empty if no cycle gives both
    players more than their maximin values: then they repeat `strategies`."""
    strategies: tuple[Floats, ...]
    """With a cycle, the maximin strategies, played while being punished. Otherwise a stage-game
    equilibrium."""
    attacks: tuple[Floats, ...]
    """The strategy that holds the other player to its maximin value."""
    punishments: tuple[int, ...]
    """For how many rounds the player is attacked after straying, before the cycle starts again."""
    payoffs: Floats
    """The average payoffs."""


def repeated_equilibrium(game: GameLike) -> RepeatedEquilibrium:
    """Find Littman and Stone's equilibrium of a repeated two-player game.

    The players share Nash's bargaining point, and each is kept to it by the other's threat. The
    cycle is kept short, and may miss the best product of gains by 1%. The threats are not subgame
    perfect.

    Parameters
    ----------
    game : game
        Anything that `load_game` takes.

    Examples
    --------
    >>> found = am.repeated_equilibrium("prisoners_dilemma")
    >>> found.cycle, found.punishments
    ([((0, 0), 1)], (2, 2))
    """
    game = load_game(game)
    if game.n_players != 2:
        raise UnsupportedGameError(f"this equilibrium needs two players, not {game.n_players}")
    own = [own_payoff_matrix(game._ordinary, player) for player in range(2)]
    defences, values = zip(*map(maximin, own), strict=True)
    attacks = tuple(maximin(1 - own[1 - player].T)[0] for player in range(2))
    advantages = game._ordinary.reshape(2, -1).T - values
    if not (cycle := _bargain(advantages)):
        profile = _stage_equilibrium(game, own, defences)
        payoffs = expected_payoffs(game.payoffs, joint_distribution(profile))
        return RepeatedEquilibrium([], profile, attacks, (0, 0), payoffs)
    length = sum(cycle.values())
    gained = sum(rounds * advantages[joint] for joint, rounds in cycle.items()) / length
    tempted = advantages.max(axis=0) - gained
    punishments = tuple(math.floor(ratio + 1e-6) + 1 for ratio in length * tempted / gained)
    steps = [(divmod(joint, game.action_counts[1]), rounds) for joint, rounds in cycle.items()]
    payoffs = game.payoffs.reshape(2, -1)[:, list(cycle)] @ list(cycle.values()) / length
    return RepeatedEquilibrium(steps, defences, attacks, punishments, payoffs)


def _bargain(advantages: Floats) -> dict[int, int]:
    """The rounds of at most two joint actions that give the largest product of advantages."""
    frontier, best, chosen = _frontier(advantages), 0.0, (0, 0, 1.0)
    for first in frontier.tolist():
        starts, slopes = advantages[frontier], advantages[first] - advantages[frontier]
        curvatures = 2 * slopes.prod(axis=1)
        peaks = -(starts * slopes[:, ::-1]).sum(axis=1) / np.where(curvatures, curvatures, 1)
        weights = np.where(curvatures < 0, peaks.clip(0, 1), 1)
        points = starts + weights[:, None] * slopes
        products = np.where((points > _LEAST_ADVANTAGE).all(axis=1), points.prod(axis=1), 0)
        if products.max() > best * (1 + 1e-6):
            second = int(np.argmax(products >= products.max() * (1 - 1e-6)))
            best, chosen = products.max(), (first, int(frontier[second]), weights[second])
    first, second, weight = chosen
    for longest in (10**power for power in range(1, 10) if best):
        share = Fraction(round(weight, 12)).limit_denominator(longest)
        point = float(share) * advantages[first] + float(1 - share) * advantages[second]
        if (point > 0).all() and point.prod() > 0.99 * best:
            rounds = (first, share.numerator), (second, share.denominator - share.numerator)
            return {joint: count for joint, count in rounds if count}
    return {}


def _frontier(points: Floats) -> Ints:
    """Those that no other point beats or repeats."""
    order = np.lexsort(-points.round(7).T[::-1])
    seconds = points[order, 1]
    return order[np.append(True, seconds[1:] > np.maximum.accumulate(seconds)[:-1] + TIE)]


def _stage_equilibrium(
    game: StageGame, own: list[Floats], defences: tuple[Floats, ...]
) -> tuple[Floats, ...]:
    """Both defend, or one best-responds to the other's defence. Were the other then to gain by
    deviating, some mix of the two outcomes would favour both."""
    profile, gains = list(defences), unit_gains(game, defences)
    if gains.max() > TOLERANCE:
        player = int(gains.argmax())
        values = defences[1 - player] @ own[player]
        profile[player] = pure_strategy(int(np.argmax(values >= values.max() - TIE)), len(values))
    # That argument allows for advantages too small to count.
    is_exact = unit_gains(game, profile).max() <= TOLERANCE
    return tuple(profile) if is_exact else nash_equilibrium(game)
