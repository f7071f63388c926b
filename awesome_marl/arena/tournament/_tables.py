"""Standings as rows of text, for the terminal and the report. The first row is the header."""

import math
from collections import defaultdict
from collections.abc import Sequence

from awesome_marl.arena.tournament._standings import Standing
from awesome_marl.arena.tournament._summary import Summary

Table = list[list[str]]


def leaderboard_table(rows: Sequence[Standing]) -> Table:
    header = ["Policy", "Score", "95% interval", "Mean reward", "Games"]
    return [header] + [
        [
            row.policy,
            _shown(row.score, ".3f"),
            "-" if math.isnan(row.low) else f"{row.low:.3f} to {row.high:.3f}",
            _shown(row.mean_reward, ".3f"),
            str(row.games_played),
        ]
        for row in rows
    ]


def scorecard_table(rows: Sequence[Standing]) -> Table:
    header = [
        "Policy",
        "Best-responds",
        "by round",
        "Regret a round",
        "Nash in self-play",
        "by round",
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


def problems_table(summary: Summary) -> Table:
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
