"""The `calls` folder: every call to a language model, stored as soon as it is answered.

Each match has a file of JSON lines. Nothing is ever removed, since all of it was paid for.
"""

import contextlib
import functools
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from awesome_marl._errors import InputError
from awesome_marl.arena.tournament._plan import Fixture
from awesome_marl.seating.text._journal import Call, Journal

FOLDER = "calls"
VERSION = 1


class UnstoredCallError(BaseException):
    """It ends the run, and no policy may catch it, since further calls would be lost too."""


class Bookkeeping(NamedTuple):
    """What a worker needs to play matches without repeating a call."""

    recorded: Mapping[Fixture, list[Call]] = {}
    names: Mapping[Fixture, str] = {}
    """Of the files. Only these matches may make new calls."""
    generations: Mapping[str, int] = {}
    """By label: how often the policy has been changed or replayed."""
    send: Any = None
    """It gets a line to `append_line`, wherever the folder is."""

    def journal_of(self, match: Fixture) -> Journal:
        generations = [self.generations.get(label or "", 0) for label in match.lineup]
        keep = functools.partial(self._keep, match) if match in self.names else None
        return Journal(self.recorded.get(match, ()), keep, generations)

    def _keep(self, match: Fixture, call: Call) -> None:
        line = json.dumps({"version": VERSION, "policy": match.lineup[call["seat"]]} | call)
        try:
            self.send(self.names[match], line)
        except Exception as error:  # A cluster has many errors for a lost connection.
            raise UnstoredCallError(f"a paid call could not be stored: {error}") from None


def append_line(folder: Path, name: str, line: str) -> None:
    """A line starts with its break, so that it never joins one that a kill cut short."""
    (folder / FOLDER).mkdir(exist_ok=True)
    with (folder / FOLDER / f"{Path(name).name}.jsonl").open("a", encoding="ascii") as file:
        file.write(f"\n{line}")
        file.flush()
        os.fsync(file.fileno())


def read_calls(folder: Path, name: str) -> list[Call]:
    path, calls = folder / FOLDER / f"{name}.jsonl", []
    for line in path.read_bytes().splitlines() if path.exists() else ():
        with contextlib.suppress(ValueError):
            calls.append(json.loads(line))
    if newer := [call["version"] for call in calls if call["version"] > VERSION]:
        raise InputError(f"{path} has format version {newer[0]}; upgrade awesome-marl")
    return calls


def has_answers(folder: Path, label: str, generation: int) -> bool:
    """Whether that policy has been paid for any action."""
    return any(
        (call["policy"], call["generations"][call["seat"]], call["is_clear"])
        == (label, generation, True)
        for path in (folder / FOLDER).glob("*.jsonl")
        for call in read_calls(folder, path.stem)
    )
