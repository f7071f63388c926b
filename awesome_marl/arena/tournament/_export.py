"""The stored results as CSV files, for pandas and for spreadsheets."""

import csv
from typing import Any

from awesome_marl._files import as_text, replacing
from awesome_marl.arena.match._metrics import (
    LATER_MATCH_METRICS,
    MATCH_METRICS,
    MOST_SHARES,
    SEAT_METRICS,
    SWAP_REGRET,
    share_name,
)
from awesome_marl.arena.tournament._measures import columns_of
from awesome_marl.arena.tournament._store import Store
from awesome_marl.arena.tournament._worker import Outcome

RESULTS, PROBES = "results.csv", "probes.csv"


def write_csv_files(store: Store) -> None:
    seats = range(max(game.n_players for game in store.games.values()))
    columns = ["game", "seed", *(f"policy_{seat}" for seat in seats), "status", "reason", "rounds"]
    columns += [*MATCH_METRICS, *(f"{name}_{seat}" for name in SEAT_METRICS for seat in seats)]
    columns += _later_columns(store, seats)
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


def _later_columns(store: Store, seats: range) -> list[str]:
    """They come last, so that the first columns stay where they were."""
    actions = min(max(max(game.action_counts) for game in store.games.values()), MOST_SHARES)
    by_seat, own = [SWAP_REGRET, *map(share_name, range(actions))], list[str]()
    for name in store.metrics:
        kinds = store.kinds_of_metric(name)
        own += [name] if kinds != {"array"} else []
        own += [f"{name}_{seat}" for seat in seats if "array" in kinds]
    return [*LATER_MATCH_METRICS, *(f"{name}_{seat}" for name in by_seat for seat in seats), *own]


def _row(outcome: Outcome, rounds: int) -> dict[str, Any]:
    match = outcome.match
    row = {"game": as_text(match.game), "seed": match.seed, "rounds": rounds}
    row |= {"status": outcome.status, "reason": as_text(" ".join(outcome.reason.split()))}
    for seat, label in enumerate(match.lineup):
        row[f"policy_{seat}"] = "(stationary)" if label is None else as_text(label)
    if outcome.metrics:
        whole, by_seat = columns_of(outcome.metrics)
        row |= whole
        for name, values in by_seat.items():
            row |= {f"{name}_{seat}": value for seat, value in enumerate(values)}
    return row
