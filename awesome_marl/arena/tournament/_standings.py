"""The leaderboard and the scorecard."""

import math
import warnings
from typing import NamedTuple

import numpy as np

from awesome_marl._types import Floats
from awesome_marl.arena.tournament._summary import Summary

LEAST_SEEDS_TO_COMPARE = 3
"""Where matches have few outcomes, two seeds often agree by chance, and show no spread."""


class Standing(NamedTuple):
    """One policy's record. What cannot be known is NaN."""

    policy: str
    score: float
    """Normalised reward against the field, adjusted for any matches that it missed."""
    low: float
    """The lower end of the score's 95% interval."""
    high: float
    """Its upper end."""
    mean_reward: float
    """Normalised reward over just the matches that it played."""
    games_played: int
    """The number of games in which it played."""
    best_response_share: float
    """The share of its probes in which it settled on a best response."""
    best_response_rounds: float
    """The median round at which it did so."""
    stationary_regret: float
    """Its normalised regret a round in the probes."""
    self_play_share: float
    """The share of its self-play matches that settled at a Nash equilibrium."""
    self_play_rounds: float
    """The median round at which they did so."""


class Comparison(NamedTuple):
    """The first policy's score less the second's, paired by seed."""

    first: str
    second: str
    difference: float
    low: float
    """The lower end of the difference's interval."""
    high: float
    """Its upper end."""
    comparisons: int
    """How many such intervals hold together with 95% confidence, by Bonferroni's inequality."""

    @property
    def winner(self) -> str | None:
        """None unless the interval leaves out 0. With under three seeds there is no interval."""
        return self.first if self.low > 0 else self.second if self.high < 0 else None


def compared(summary: Summary, first: str, second: str, comparisons: int | None) -> Comparison:
    comparisons = comparisons or max(math.comb(len(summary.field.policies), 2), 1)
    one, other = (_scores(summary)[:, summary.policies.index(label)] for label in (first, second))
    # Rounded, so that two policies that play alike do not differ by the fit's last bits.
    mean, low, high = mean_and_interval((one - other).round(12), 1 - 0.05 / comparisons)
    if np.isfinite(one - other).sum() < LEAST_SEEDS_TO_COMPARE:
        low = high = np.array(math.nan)
    return Comparison(first, second, float(mean), float(low), float(high), comparisons)


def _scores(summary: Summary) -> Floats:
    if summary.scores is None:
        summary.scores = np.array([fair_scores(of_seed) for of_seed in summary.rewards.values()])
    return summary.scores


def standings(summary: Summary) -> list[Standing]:
    """The best score first."""
    rewards = summary.rewards.values()
    score, low, high = mean_and_interval(_scores(summary))
    by_game = known_mean(known_mean(rewards, axis=3), axis=0)
    rows = [
        Standing(
            label,
            float(score[index]),
            float(low[index]),
            float(high[index]),
            float(known_mean(by_game[index], axis=0)),
            int((~np.isnan(by_game[index])).sum()),
            *_settling(summary.probe_settling[label]),
            float(summary.probe_regrets.values()[index]),
            *_settling(summary.self_play_settling[label]),
        )
        for index, label in enumerate(summary.policies)
        if label in summary.field.policies
    ]
    return sorted(rows, key=lambda row: math.inf if math.isnan(row.score) else -row.score)


def fair_scores(rewards: Floats) -> Floats:
    """Each policy's mean reward over games and opponents, had it played them all.

    Fits `reward = policy's skill + ease of (game, opponent)` by least squares, with games weighted
    equally. A policy is thus compared with others only where they met the same conditions. With
    nothing missing, this is the plain mean.
    """
    played = ~np.isnan(rewards)
    exists = played.any(axis=0)
    if not exists.any():
        return np.full(len(rewards), np.nan)
    weights = (exists / np.maximum(exists.sum(axis=1, keepdims=True), 1))[exists]
    known, played = np.nan_to_num(rewards)[:, exists], played[:, exists].astype(float)
    entrants = played.sum(axis=0)
    means = known.sum(axis=0) / entrants
    # The normal equations, once each condition's ease is eliminated.
    system = np.diag(played @ weights) - (played * weights / entrants) @ played.T
    skill = np.linalg.lstsq(system, (known - played * means) @ weights, rcond=1e-10)[0]
    ease = means - skill @ played / entrants
    return np.where(played.any(axis=1), skill + np.average(ease, weights=weights), np.nan)


def mean_and_interval(by_seed: Floats, level: float = 0.95) -> tuple[Floats, Floats, Floats]:
    """The mean over the first axis, and its Student's t interval; NaN with under two seeds."""
    from scipy.special import stdtrit

    mean, n_seeds = known_mean(by_seed, axis=0), np.isfinite(by_seed).sum(axis=0)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        error = np.nanstd(by_seed, axis=0, ddof=1) / np.sqrt(n_seeds)
        margin = stdtrit(n_seeds - 1, (1 + level) / 2) * error
    return mean, mean - margin, mean + margin


def known_mean(values: Floats, axis: int) -> Floats:
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return np.nanmean(values, axis=axis)


def _settling(rounds: list[float | None]) -> tuple[float, float]:
    """The share of matches that settled, and the median round among those."""
    settled = [value for value in rounds if value is not None]
    share = len(settled) / len(rounds) if rounds else math.nan
    return share, float(np.median(settled)) if settled else math.nan
