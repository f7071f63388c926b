"""A tournament's stored results: one SQLite file, safe against kills and full disks."""

import contextlib
import json
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl.arena.tournament._plan import Field, Fixture, Lineup, Terms
from awesome_marl.arena.tournament._worker import PLAYED, SKIPPED, Outcome
from awesome_marl.games._formats._json import read_json
from awesome_marl.games._formats._options import Notes, ReadOptions
from awesome_marl.games._noise import Noise
from awesome_marl.games._stage_game import StageGame

FILE_NAME = "tournament.sqlite"
FORMAT_VERSION = 1

_SCHEMA = f"""
BEGIN;
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE games (label TEXT PRIMARY KEY, digest TEXT NOT NULL, content TEXT NOT NULL);
CREATE TABLE policies (label TEXT PRIMARY KEY, identity TEXT NOT NULL);
CREATE TABLE matches (
    game TEXT, lineup TEXT, seed INTEGER, status TEXT NOT NULL, reason TEXT NOT NULL,
    metrics TEXT, curves BLOB, PRIMARY KEY (game, lineup, seed)
);
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""
HAS_SEATED = "EXISTS (SELECT 1 FROM json_each(lineup) WHERE value = ?)"
_MEASURED = "(SELECT COUNT(*) FROM json_each(metrics, '$.own')) = ?"
_DONE = f"(status = '{SKIPPED}' OR status = '{PLAYED}' AND {_MEASURED})"


@contextlib.contextmanager
def open_store(folder: Path, *, create: bool = False) -> Iterator["Store"]:
    path = folder / FILE_NAME
    if not (create or path.is_file()):
        raise InputError(f"{folder} holds no tournament: it has no {FILE_NAME}")
    try:
        # A report that is being drawn holds a read lock, which a run waits out.
        with contextlib.closing(sqlite3.connect(path, timeout=600)) as connection:
            (version,) = connection.execute("PRAGMA user_version").fetchone()
            if version == 0 and create:
                connection.executescript(_SCHEMA)
            elif version != FORMAT_VERSION:
                raise InputError(
                    f"{path} has format version {version}, and this release reads "
                    f"{FORMAT_VERSION}" + ("; upgrade awesome-marl" if version else "")
                )
            yield Store(connection, folder)
    except sqlite3.OperationalError as error:
        raise OSError(f"cannot use {path}: {error}. Is the disk full or read-only?") from error
    except sqlite3.DatabaseError as error:
        raise InputError(f"{path} is damaged: {error}") from error


class Store:
    def __init__(self, connection: sqlite3.Connection, folder: Path) -> None:
        self.sql, self.folder = connection, folder

    @property
    def settings(self) -> dict[str, Any]:
        """`rounds`, `seeds`, the curves' `checkpoints`, and the `releases` that have run it.

        Newer folders add the policies' `fingerprints`, and the `code` that last checked them,
        which of them are `told` the payoffs, and how many `generations` each has had before.
        """
        return {name: json.loads(text) for name, text in self.sql.execute("SELECT * FROM settings")}

    @property
    def terms(self) -> Terms:
        settings = self.settings
        noise = Noise(*(settings.get(name, 0.0) for name in Noise._fields))
        seed, end_probability = settings.get("seed", 0), settings.get("end_probability", 0.0)
        return Terms(settings["rounds"], noise, seed, end_probability)

    @property
    def field(self) -> Field:
        field = Field(**self.settings.get("field", {"policies": ()}))
        return field if field.opponents else field._replace(policies=self.policies, opponents=())

    @property
    def metrics(self) -> dict[str, str]:
        """The fingerprint of each of the user's metrics."""
        return self.settings.get("metrics", {})

    @property
    def policies(self) -> list[str]:
        return sorted(label for (label,) in self.sql.execute("SELECT label FROM policies"))

    @property
    def games(self) -> dict[str, StageGame]:
        rows = sorted(self.sql.execute("SELECT label, content FROM games"))
        return {label: _game(content) for label, content in rows}

    def game_with(self, digest: str) -> StageGame | None:
        """`digest` may be cut short."""
        query = "SELECT content FROM games WHERE instr(digest, ?) = 1"
        row = self.sql.execute(query, (digest,)).fetchone()
        return row and _game(row[0])

    def note_settings(self, settings: Mapping[str, Any]) -> None:
        """Only within `configuring`, which commits them."""
        rows = ((name, json.dumps(value)) for name, value in settings.items())
        self.sql.executemany("INSERT OR REPLACE INTO settings VALUES (?, ?)", rows)

    def count_played(self) -> int:
        """Those that need not be played again."""
        query = f"SELECT COUNT(*) FROM matches WHERE status = ? AND {_DONE}"
        return self.sql.execute(query, (PLAYED, len(self.metrics))).fetchone()[0]

    def kinds_of_metric(self, name: str) -> set[str]:
        """JSON's names for the types of its stored values."""
        query = "SELECT DISTINCT json_type(metrics, ?) FROM matches"
        return {kind for (kind,) in self.sql.execute(query, (f"$.own.{name}",)) if kind}

    def played(self, match: Fixture) -> Outcome | None:
        query = "SELECT metrics FROM matches WHERE game = ? AND lineup = ? AND seed = ?"
        (metrics,) = self.sql.execute(query, _key(match)).fetchone() or (None,)
        return Outcome(match, PLAYED, "", json.loads(metrics)) if metrics else None

    def lineups_with(self, label: str, game: str) -> list[Lineup]:
        condition = f"game = ? AND seed = 0 AND {HAS_SEATED}"
        query = f"SELECT lineup FROM matches WHERE {condition} ORDER BY lineup"
        return [tuple(json.loads(text)) for (text,) in self.sql.execute(query, (game, label))]

    def is_pending(self, match: Fixture, n_metrics: int) -> bool:
        """Matches that failed, or lack one of the user's metrics, are played again on every run."""
        query = f"SELECT 1 FROM matches WHERE game = ? AND lineup = ? AND seed = ? AND {_DONE}"
        return not self.sql.execute(query, (*_key(match), n_metrics)).fetchone()

    def count_done(self) -> int:
        query = f"SELECT COUNT(*) FROM matches WHERE {_DONE}"
        return self.sql.execute(query, (len(self.metrics),)).fetchone()[0]

    def add(self, outcomes: Iterable[Outcome]) -> None:
        query = "INSERT OR REPLACE INTO matches VALUES (?, ?, ?, ?, ?, ?, ?)"
        with self.sql:
            self.sql.executemany(query, map(_row, outcomes))

    def note_reason(self, match: Fixture, reason: str) -> None:
        """Why a played match lacks a metric."""
        query = "UPDATE matches SET reason = ? WHERE game = ? AND lineup = ? AND seed = ?"
        with self.sql:
            self.sql.execute(query, (_storable(reason), *_key(match)))

    def outcomes(self) -> Iterator[Outcome]:
        """One at a time, in an order that does not depend on how they were run."""
        n_checkpoints = len(self.settings["checkpoints"])
        rows = self.sql.execute("SELECT * FROM matches ORDER BY game, lineup, seed")
        for game, lineup, seed, status, reason, metrics, packed in rows:
            curves = packed and np.frombuffer(packed, "<f4").reshape(n_checkpoints, -1)
            match = Fixture(game, tuple(json.loads(lineup)), seed)
            yield Outcome(match, status, reason, metrics and json.loads(metrics), curves)


def _game(content: str) -> StageGame:
    return read_json(content, ReadOptions(), Notes())


def _row(outcome: Outcome) -> tuple[Any, ...]:
    match, status, reason, metrics, curves, *_ = outcome
    packed = None if curves is None else curves.astype("<f4").tobytes()
    return *_key(match), status, _storable(reason), metrics and json.dumps(metrics), packed


def _storable(reason: str) -> str:
    return reason.encode(errors="replace").decode()


def _key(match: Fixture) -> tuple[str, str, int]:
    return match.game, json.dumps(match.lineup), match.seed
