"""Standings as rows of text, for the terminal and the report. The first row is the header."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from awesome_marl._types import Floats
from awesome_marl.arena.tournament._robustness import Robustness
from awesome_marl.arena.tournament._standings import Comparison, Standing
from awesome_marl.arena.tournament._summary import Summary

TextRows = list[list[str]]


def leaderboard_table(rows: Sequence[Standing], told: Mapping[str, str]) -> TextRows:
    """The plain mean and the games played are shown only where they add something."""
    table = [["Policy", "Score", "95% interval", "Mean of what it played", "Games"]] + [
        [
            row.policy,
            _shown(row.score, ".3f"),
            _interval(row.low, row.high, ".3f"),
            _shown(row.mean_reward, ".3f"),
            str(row.games_played),
        ]
        for row in rows
    ]
    width = 5 if any(row[1] != row[3] for row in table[1:]) else 3
    answers = ["Told the payoffs", *(told[row.policy] for row in rows)]
    return [[*row[:width], answer] for row, answer in zip(table, answers, strict=True)]


def robustness_table(rows: Sequence[Robustness]) -> TextRows:
    table = [["Policy", "Nash average", "Weight", "Worst case", "In", "Against"]] + [
        [
            row.policy,
            _shown(row.nash_average, "z.3f"),
            _shown(row.nash_weight, ".2f"),
            _shown(row.worst_case, "+z.3f"),
            row.worst_game,
            row.worst_opponent,
        ]
        for row in rows
    ]
    return table if any(row[1] != "-" for row in table[1:]) else [[it[0], *it[3:]] for it in table]


def comparisons_table(rows: Sequence[Comparison]) -> TextRows:
    return [["Policy", "Less", "Difference", "Interval", "Ahead?"]] + [
        [
            row.first,
            row.second,
            _shown(row.difference, "+.3f"),
            _interval(row.low, row.high, "+.3f"),
            "yes" if row.winner == row.first else "unclear",
        ]
        for row in rows
    ]


def matrix_table(values: Floats, policies: Sequence[str], columns: Sequence[str]) -> TextRows:
    rows = zip(policies, values, strict=True)
    return [["Policy", *columns]] + [
        [name, *(_shown(it, ".3f") for it in row)] for name, row in rows
    ]


def scorecard_table(rows: Sequence[Standing]) -> TextRows:
    header = [
        "Policy",
        "Best-responds",
        "Rounds to respond",
        "Regret a round",
        "Nash in self-play",
        "Rounds to Nash",
    ]
    return [header] + [
        [
            row.policy,
            _shown(row.best_response_share, ".0%"),
            _shown(row.best_response_rounds, ",.0f"),
            _shown(row.stationary_regret, ".5f"),
            _shown(row.self_play_share, ".0%"),
            _shown(row.self_play_rounds, ",.0f"),
        ]
        for row in rows
    ]


def problems_table(summary: Summary) -> TextRows:
    """Skipped and failed matches, with games that share a cause on one row."""
    grouped = defaultdict(list)
    for problem in sorted(summary.problems):
        status, _, reason = problem
        grouped[status, ", ".join(summary.suspects(problem)) or "several", reason].append(problem)
    return [["Status", "Policy", "Matches", "Games", "Reason"]] + [
        [
            status,
            policy,
            f"{sum(summary.problems[problem] for problem in problems):,}",
            ", ".join(game for _, game, _ in problems),
            reason,
        ]
        for (status, policy, reason), problems in sorted(grouped.items())
    ]


def _shown(value: float, spec: str) -> str:
    return "-" if math.isnan(value) else format(value, spec)


def _interval(low: float, high: float, spec: str) -> str:
    return "-" if math.isnan(low) else f"{low:{spec}} to {high:{spec}}"
