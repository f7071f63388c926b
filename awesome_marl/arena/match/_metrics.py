"""A match's summary figures. docs/measures.md defines them for users."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from awesome_marl._types import Floats, Ints
from awesome_marl.arena.match._curves import last_tenth_start
from awesome_marl.equilibria._measures import unit_gains

if TYPE_CHECKING:
    from awesome_marl.arena.match._result import MatchResult

SETTLED_GAIN = 0.02
"""A seat is best-responding while deviating would gain at most this share of its payoff range."""

MATCH_METRICS = ("nash_conv", "empirical_nash_conv", "rounds_until_settled")
SEAT_METRICS = (
    "mean_reward",
    "mean_reward_normalised",
    "last_tenth_reward",
    "last_tenth_reward_normalised",
    "regret",
    "rounds_until_settled",
    "restarts",
)
LATER_MATCH_METRICS = ("welfare", "correlated_gap", "coarse_correlated_gap")
"""These, and the seats' swap regrets and shares, are missing from older stored matches."""
SWAP_REGRET = "swap_regret"
MOST_SHARES = 100


def share_name(action: int) -> str:
    return f"action_{action}_share"


def match_metrics(result: "MatchResult") -> dict[str, Any]:
    """`match` maps each of MATCH_METRICS to a value, and `seats` each of SEAT_METRICS to a list.

    What is unknown, or never happened, is None.
    """
    game, curves = result.game, result.curves
    start = last_tenth_start(result.rounds)
    last_tenth = result.mean_rewards
    if start:
        earlier = curves.mean_rewards[np.searchsorted(curves.rounds, start)]
        last_tenth = earlier + (result.mean_rewards - earlier) / (1 - start / result.rounds)
    settled = [_settling_round(curves.rounds, gains) for gains in (curves.gains / game._scales).T]
    of_frequencies = float(unit_gains(game, result.frequencies) @ game._ordinary_scales)
    match = result.nash_conv, of_frequencies, np.max(settled)
    seats: tuple[Iterable[float], ...] = (
        result.mean_rewards,
        normalised(result, result.mean_rewards),
        last_tenth,
        normalised(result, last_tenth),
        result.regrets,
        settled,
        curves.restarts[-1],
    )
    of_match = dict(zip(MATCH_METRICS, match, strict=True))
    of_match |= {name: getattr(result, name) for name in LATER_MATCH_METRICS}
    of_seats = dict(zip(SEAT_METRICS, seats, strict=True)) | {SWAP_REGRET: result.swap_regrets}
    for action in range(min(max(game.action_counts), MOST_SHARES)):
        by_seat = result.last_tenth_shares or ()
        of_seats[share_name(action)] = [s[action] if action < len(s) else math.nan for s in by_seat]
    return {
        "match": {name: plain(value) for name, value in of_match.items()},
        "seats": {name: list(map(plain, values)) for name, values in of_seats.items()},
    }


def normalised(result: "MatchResult", rewards: Floats) -> Floats:
    """0 at each seat's worst payoff, and 1 at its best."""
    return np.clip((rewards - result.game._lows) / result.game._scales, 0, 1)


def _settling_round(rounds: Ints, unit_gains: Floats) -> float:
    """The first checkpoint from which the gain stays small, if that covers the last tenth."""
    unsettled = np.flatnonzero(~(unit_gains <= SETTLED_GAIN))
    first = unsettled[-1] + 1 if len(unsettled) else 0
    in_time = first < len(rounds) and rounds[first] <= max(last_tenth_start(rounds[-1]), 1)
    return float(rounds[first]) if in_time else math.nan


def plain(value: float) -> float | None:
    """Twelve digits, so that the last bits of a machine's arithmetic do not show."""
    if not math.isfinite(value):
        return None
    return int(value) if value == int(value) and abs(value) < 2**53 else float(f"{value:.12g}")
