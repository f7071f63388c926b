"""Standings as rows of text, for the terminal and the report. The first row is the header."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from awesome_marl._types import Floats
from awesome_marl.arena.tournament._head_to_head import Pairing
from awesome_marl.arena.tournament._robustness import Robustness
from awesome_marl.arena.tournament._standings import Comparison, Standing
from awesome_marl.arena.tournament._summary import Summary

TextRows = list[list[str]]


def leaderboard_table(rows: Sequence[Standing], told: Mapping[str, str]) -> TextRows:
    """The plain mean and the games played are shown only where they add something."""
    scores, means = _column(rows, "score", ".3f"), _column(rows, "mean_reward", ".3f")
    columns = {
        "Policy": [row.policy for row in rows],
        "Score": scores,
        "95% interval": [_interval(row.low, row.high, ".3f") for row in rows],
    }
    if scores != means:
        columns |= {"Mean of what it played": means, "Games": _column(rows, "games_played", "d")}
    return _table(columns | {"Told the payoffs": [told[row.policy] for row in rows]})


def robustness_table(rows: Sequence[Robustness]) -> TextRows:
    columns = {"Policy": [row.policy for row in rows]}
    if not all(math.isnan(row.nash_average) for row in rows):
        columns["Nash average"] = _column(rows, "nash_average", "z.3f")
        columns["Weight"] = _column(rows, "nash_weight", ".2f")
    columns["Worst case"] = _column(rows, "worst_case", "+z.3f")
    columns["In"] = [row.worst_game for row in rows]
    columns["Against"] = [row.worst_opponent for row in rows]
    return _table(columns)


def comparisons_table(rows: Sequence[Comparison]) -> TextRows:
    columns = {
        "Policy": [row.first for row in rows],
        "Less": [row.second for row in rows],
        "Difference": _column(rows, "difference", "+.3f"),
        "Interval": [_interval(row.low, row.high, "+.3f") for row in rows],
        "Ahead?": ["yes" if row.winner == row.first else "unclear" for row in rows],
    }
    return _table(columns)


def matrix_table(values: Floats, policies: Sequence[str], columns: Sequence[str]) -> TextRows:
    rows = zip(policies, values, strict=True)
    body = ([name, *(_shown(it, ".3f") for it in row)] for name, row in rows)
    return [["Policy", *columns], *body]


def head_to_head_table(rows: Sequence[Pairing]) -> TextRows:
    """An interval is shown as a margin, to keep the many columns narrow."""
    by_policy = defaultdict(list)
    for row in rows:
        margin = "" if math.isnan(row.low) else f" ± {row.high - row.reward:.3f}"
        by_policy[row.policy].append(_shown(row.reward, "z.3f") + margin)
    header = ["Mean ± 95% CI", *dict.fromkeys(row.opponent for row in rows)]
    return [header, *([policy, *cells] for policy, cells in by_policy.items())]


def scorecard_table(rows: Sequence[Standing]) -> TextRows:
    columns = {
        "Policy": [row.policy for row in rows],
        "Best-responds": _column(rows, "best_response_share", ".0%"),
        "Rounds to respond": _column(rows, "best_response_rounds", ",.0f"),
        "Regret a round": _column(rows, "stationary_regret", ".5f"),
        "Nash in self-play": _column(rows, "self_play_share", ".0%"),
        "Rounds to Nash": _column(rows, "self_play_rounds", ",.0f"),
    }
    return _table(columns)


def problems_table(summary: Summary) -> TextRows:
    """Skipped and failed matches, with games that share a cause on one row."""
    grouped = defaultdict(list)
    for problem in sorted(summary.problems):
        status, _, reason = problem
        grouped[status, ", ".join(summary.suspects(problem)) or "several", reason].append(problem)
    table = [["Status", "Policy", "Matches", "Games", "Reason"]]
    for (status, policy, reason), problems in sorted(grouped.items()):
        matches = sum(summary.problems[problem] for problem in problems)
        games = ", ".join(game for _, game, _ in problems)
        table.append([status, policy, f"{matches:,}", games, reason])
    return table


def _table(columns: Mapping[str, list[str]]) -> TextRows:
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _column(rows: Sequence[object], field: str, spec: str) -> list[str]:
    return [_shown(getattr(row, field), spec) for row in rows]


def _shown(value: float, spec: str) -> str:
    return "-" if math.isnan(value) else format(value, spec)


def _interval(low: float, high: float, spec: str) -> str:
    return "-" if math.isnan(low) else f"{low:{spec}} to {high:{spec}}"
