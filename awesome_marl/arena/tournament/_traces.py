"""The `traces` folder: every round of every match, with any prompts and replies.

A match has one NumPy archive. If it made calls, a CSV file beside that shows them to people.
"""

import csv
import io
import json
import shutil
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl._files import as_text, replacing
from awesome_marl.arena.match._frames import by_round_and_seat
from awesome_marl.arena.match._trace import Trace, require_a_small_trace
from awesome_marl.arena.tournament._plan import Fixture
from awesome_marl.arena.tournament._programme import Programme
from awesome_marl.seating.text._journal import Call

FOLDER = "traces"
VERSION = 1
_PLACES, _TEXTS = ("round", "seat"), ("prompt", "reply", "error")
_BYTES_A_FILE, _BYTES_A_REWARD = 4096, 8


def packed(trace: Trace, calls: Sequence[Call], match: Fixture) -> bytes:
    """Workers do this, so that only bytes travel."""
    listed = [{name: call.get(name) for name in _PLACES + _TEXTS} for call in calls]
    about = {"version": VERSION, **match._asdict(), "calls": listed}
    actions, content = (
        trace.actions.astype(np.min_scalar_type(trace.actions.max(initial=0))),
        io.BytesIO(),
    )
    text = np.frombuffer(json.dumps(about).encode(), np.uint8)
    np.savez(content, about=text, actions=actions, rewards=trace.rewards)
    return content.getvalue()


def path_of(folder: Path, name: str) -> Path:
    return folder / FOLDER / f"{name}.npz"


def write_trace(path: Path, content: bytes | None) -> None:
    """None removes the trace of an earlier playing. The archive comes last, as the sign of both."""
    for old in (path, path.with_suffix(".csv")):
        old.unlink(missing_ok=True)
    if content is None:
        return
    path.parent.mkdir(exist_ok=True)
    if calls := _about(np.load(io.BytesIO(content)))["calls"]:
        with (
            replacing(path.with_suffix(".csv")) as scratch,
            scratch.open("w", encoding="utf-8-sig", errors="replace", newline="") as file,
        ):
            writer = csv.DictWriter(file, _PLACES + _TEXTS)
            writer.writeheader()
            writer.writerows(
                call | {it: as_text(call[it] or "") for it in _TEXTS} for call in calls
            )
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def read_trace(path: Path) -> tuple[Trace, list[Call]]:
    try:
        with np.load(path) as archive:
            if (about := _about(archive))["version"] <= VERSION:
                return Trace(archive["actions"].astype(np.int64), archive["rewards"]), about[
                    "calls"
                ]
    except (ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{path} is damaged ({error}). Delete it, and run the tournament with traces again"
        ) from None
    raise InputError(f"{path} has format version {about['version']}; upgrade awesome-marl")


def _about(archive: Any) -> dict[str, Any]:
    return json.loads(archive["about"].tobytes())


def round_columns(trace: Trace, calls: Sequence[Call]) -> dict[str, Any]:
    """A round's last call is the one whose reply was clear."""
    prompts, replies = np.full((2, *trace.actions.shape), None)
    for call in calls:
        if (row := call["round"] - 1) < len(prompts):
            prompts[row, call["seat"]], replies[row, call["seat"]] = (
                _valid(call["prompt"]),
                _valid(call["reply"]),
            )
    columns = {
        "action": trace.actions,
        "reward": trace.rewards,
        "prompt": prompts,
        "reply": replies,
    }
    return by_round_and_seat(np.arange(len(prompts)) + 1, columns)


def call_columns(calls: Sequence[Call]) -> dict[str, Any]:
    places = {name: np.array([call[name] for call in calls], np.int64) for name in _PLACES}
    return places | {
        name: np.array([_valid(call[name]) for call in calls], object) for name in _TEXTS
    }


def _valid(text: str | None) -> str | None:
    """A reply that was cut short may end in half a character, which pandas refuses."""
    return text and text.encode(errors="replace").decode()


def require_room_for_traces(folder: Path, programme: Programme) -> None:
    """Prompts and replies come on top, but their sizes cannot be known yet."""
    games, _, field, seeds, terms, *_ = programme
    rounds, needed = min(terms.rounds, 1 / (terms.end_probability or 1 / terms.rounds)), 0.0
    for name, game in games.items():
        require_a_small_trace(terms.rounds, game.n_players)
        cell = _BYTES_A_REWARD + np.min_scalar_type(max(game.action_counts) - 1).itemsize
        a_match = max(rounds * game.n_players * cell, _BYTES_A_FILE)
        needed += field.count_matches({name: game}, seeds) * a_match
    needed -= sum(path.stat().st_size for path in (folder / FOLDER).glob("*.npz"))
    free = shutil.disk_usage(next(filter(Path.exists, [folder, *folder.absolute().parents]))).free
    if needed > free:
        raise InputError(
            f"the traces would take {needed / 1e9:,.2f} GB, and the disk has {free / 1e9:,.2f} GB "
            "free. Use fewer rounds or matches, or turn the traces off"
        )
