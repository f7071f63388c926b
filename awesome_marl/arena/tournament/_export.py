"""The stored results as CSV files, for pandas and for spreadsheets."""

import csv
from typing import Any

from awesome_marl._files import replacing
from awesome_marl.arena._metrics import MATCH_METRICS, SEAT_METRICS
from awesome_marl.arena.tournament._store import Store
from awesome_marl.arena.tournament._worker import Outcome

RESULTS, PROBES = "results.csv", "probes.csv"


def write_csv_files(store: Store) -> None:
    seats = range(max(game.n_players for game in store.games.values()))
    columns = ["game", "seed", *(f"policy_{seat}" for seat in seats), "status", "reason", "rounds"]
    columns += [*MATCH_METRICS, *(f"{name}_{seat}" for name in SEAT_METRICS for seat in seats)]
    rounds = store.settings["rounds"]
    for name, probes in ((RESULTS, False), (PROBES, True)):
        # Excel needs the byte-order mark to read UTF-8; pandas skips it.
        with (
            replacing(store.folder / name) as scratch,
            scratch.open("w", encoding="utf-8-sig", newline="") as file,
        ):
            writer = csv.DictWriter(file, columns)
            writer.writeheader()
            writer.writerows(
                _row(outcome, rounds)
                for outcome in store.outcomes()
                if outcome.match.is_probe == probes
            )


def _row(outcome: Outcome, rounds: int) -> dict[str, Any]:
    match = outcome.match
    row = {"game": _as_text(match.game), "seed": match.seed, "rounds": rounds}
    row |= {"status": outcome.status, "reason": _as_text(" ".join(outcome.reason.split()))}
    for seat, label in enumerate(match.lineup):
        row[f"policy_{seat}"] = "(stationary)" if label is None else _as_text(label)
    if outcome.metrics:
        row |= outcome.metrics["match"]
        for name, values in outcome.metrics["seats"].items():
            row |= {f"{name}_{seat}": value for seat, value in enumerate(values)}
    return row


def _as_text(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
