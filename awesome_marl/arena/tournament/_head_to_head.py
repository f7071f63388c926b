"""What each policy earns against each opponent."""

from typing import NamedTuple

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl.arena.tournament._standings import known_mean, mean_and_interval
from awesome_marl.arena.tournament._summary import Summary


class Pairing(NamedTuple):
    """A row of `TournamentResult.head_to_head`, which describes the fields."""

    policy: str
    opponent: str
    reward: float
    low: float
    high: float
    seeds: int
    games: int


def pairings(summary: Summary, policies: list[str], opponents: list[str]) -> list[Pairing]:
    """Each policy in turn, against each opponent."""
    if not summary.field.is_common:
        raise InputError("head-to-head rewards need a tournament whose policies share opponents")
    columns = list(map(summary.policies.index, opponents))
    rewards, counts, rows = summary.rewards.values(), summary.rewards.counts, []
    for policy in policies:
        at = summary.policies.index(policy)
        # By seed, game and opponent.
        earned, played = rewards[:, at][..., columns], counts[:, at][..., columns]
        # A seed that lacks a game or a seat measures something else, and would shift the mean.
        is_whole = (played == played.max(axis=0)).all(axis=1) & played.any(axis=1)
        mean, low, high = mean_and_interval(np.where(is_whole, known_mean(earned, axis=1), np.nan))
        seeds, games = is_whole.sum(axis=0), played.any(axis=0).sum(axis=0)
        mean = np.where(seeds, mean, known_mean(known_mean(earned, axis=0), axis=0))
        figures = (it.tolist() for it in (mean, low, high, seeds, games))
        rows += [Pairing(policy, *it) for it in zip(opponents, *figures, strict=True)]
    return rows
