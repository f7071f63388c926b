"""A tournament's stored results: one SQLite file, safe against kills and full disks."""

import contextlib
import json
import shlex
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from awesome_marl import __version__
from awesome_marl._errors import InputError
from awesome_marl.arena._curves import checkpoint_rounds
from awesome_marl.arena.tournament._entries import Entrant
from awesome_marl.arena.tournament._fingerprint import package_digest
from awesome_marl.arena.tournament._plan import Field, Lineup, Match, Terms, seating_of
from awesome_marl.arena.tournament._provenance import provenance
from awesome_marl.arena.tournament._worker import CHECKPOINTS, PLAYED, SKIPPED, Outcome
from awesome_marl.games._formats._json import read_json, write_json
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
_SEATS = "EXISTS (SELECT 1 FROM json_each(lineup) WHERE value = ?)"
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
        self._sql, self.folder = connection, folder

    @property
    def settings(self) -> dict[str, Any]:
        """`rounds`, `seeds`, the curves' `checkpoints`, and the `releases` that have run it.

        Newer folders add the policies' `fingerprints`, and the `code` that last checked them,
        and which of them are `told` the payoffs.
        """
        return {
            name: json.loads(text) for name, text in self._sql.execute("SELECT * FROM settings")
        }

    @property
    def terms(self) -> Terms:
        settings = self.settings
        noise = Noise(*(settings.get(name, 0.0) for name in Noise._fields))
        return Terms(
            settings["rounds"], noise, settings.get("seed", 0), settings.get("end_probability", 0.0)
        )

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
        return sorted(label for (label,) in self._sql.execute("SELECT label FROM policies"))

    @property
    def games(self) -> dict[str, StageGame]:
        rows = sorted(self._sql.execute("SELECT label, content FROM games"))
        return {label: read_json(content, ReadOptions(), Notes()) for label, content in rows}

    @contextlib.contextmanager
    def configuring(
        self,
        games: Mapping[str, StageGame],
        entrants: Mapping[str, Entrant],
        field: Field,
        seeds: int,
        terms: Terms,
        replay: Iterable[str],
        metrics: Mapping[str, Entrant],
    ) -> Iterator[None]:
        """Start or extend the run. A conflict, or an error within the block, changes nothing."""
        stored = self.settings
        if stored:
            self._check_terms(field, terms, games)
        if self._any_played("seed >= ?", seeds):
            raise self._conflict(f"it has seeds={stored['seeds']}, more than {seeds}")
        if dropped := sorted(self.metrics.keys() - metrics.keys()):
            raise self._conflict(f"it has the metric {dropped[0]}, which is not listed now")
        with self._sql:
            for name, fingerprint in self.metrics.items():
                if metrics[name].fingerprint != fingerprint:  # Its matches become pending.
                    forget = "UPDATE matches SET metrics = json_remove(metrics, ?)"
                    self._sql.execute(forget, (f"$.own.{name}",))
            for label in replay:
                self._sql.execute(f"DELETE FROM matches WHERE {_SEATS}", (label,))
            identities = {label: entrant.identity for label, entrant in entrants.items()}
            prints = {label: entrant.fingerprint for label, entrant in entrants.items()}
            edited = {k for k, v in stored.get("fingerprints", {}).items() if prints.get(k) != v}
            digests = {label: game._digest for label, game in games.items()}
            self._reconcile("games", "game", "game = ?", digests)
            self._reconcile(
                "policies",
                "policy",
                _SEATS,
                {k: "" if k in edited else v for k, v in identities.items()},
            )
            self._sql.execute("DELETE FROM matches WHERE seed >= ?", (seeds,))
            self._sql.executemany(
                "INSERT OR IGNORE INTO games VALUES (?, ?, ?)",
                ((label, game._digest, write_json(game)) for label, game in games.items()),
            )
            self._sql.executemany(
                "INSERT OR IGNORE INTO policies VALUES (?, ?)", identities.items()
            )
            checkpoints = checkpoint_rounds(terms.rounds, CHECKPOINTS)
            settings: dict[str, Any] = {"seeds": seeds, "checkpoints": checkpoints}
            settings |= {"fingerprints": prints, "code": package_digest()} | _flat(terms)
            settings |= {"field": field._asdict()} | provenance(entrants, stored)
            settings["metrics"] = {name: metric.fingerprint for name, metric in metrics.items()}
            settings["releases"] = sorted({*stored.get("releases", []), __version__})
            self._sql.executemany(
                "INSERT OR REPLACE INTO settings VALUES (?, ?)",
                ((name, json.dumps(value)) for name, value in settings.items()),
            )
            yield

    def _check_terms(self, field: Field, terms: Terms, games: Mapping[str, StageGame]) -> None:
        for (name, was), now in zip(_flat(self.terms).items(), _flat(terms).values(), strict=True):
            if was != now:
                raise self._conflict(f"it has {name}={was:.16g}, not {now:.16g}")
        if self.field == field:
            return
        sizes = {game.n_players for game in games.values()}
        kinds = set(map(seating_of, games.values()))
        planned = {lineup for kind in kinds for lineup in field.lineups(*kind)}
        listed = {*field.policies, *field.opponents, None}
        for (text,) in self._sql.execute("SELECT DISTINCT lineup FROM matches").fetchall():
            lineup = tuple(json.loads(text))
            # A missing game or policy has a message of its own.
            is_known = listed.issuperset(lineup) and len(lineup) in sizes
            if is_known and lineup not in planned:
                raise self._conflict(f"it has matches of {text}, which this run leaves out")

    def _reconcile(self, table: str, noun: str, condition: str, wanted: Mapping[str, str]) -> None:
        """An entry may change or leave only while it has no results to lose."""
        for label, identity, *_ in self._sql.execute(f"SELECT * FROM {table}").fetchall():
            if wanted.get(label) == identity:
                continue
            if self._any_played(condition, label):
                if table == "policies" and label in wanted:
                    raise self.outdated([label], "has changed")
                change = "has changed" if label in wanted else "is not listed now"
                raise self._conflict(f"it has results for the {noun} {label!r}, which {change}")
            self._sql.execute(f"DELETE FROM matches WHERE {condition}", (label,))
            self._sql.execute(f"DELETE FROM {table} WHERE label = ?", (label,))

    def _any_played(self, condition: str, value: object) -> bool:
        query = f"SELECT 1 FROM matches WHERE status = ? AND {condition} LIMIT 1"
        return self._sql.execute(query, (PLAYED, value)).fetchone() is not None

    def _conflict(self, cause: str) -> InputError:
        return InputError(
            f"this conflicts with the tournament in {self.folder}: {cause}. A run can gain seeds, "
            "games, policies and metrics; for anything else, use another folder"
        )

    def outdated(self, labels: Sequence[str], cause: str) -> InputError:
        named = ", ".join(map(repr, labels))
        return InputError(
            f"the tournament in {self.folder} has results for {named}, which {cause}. To discard "
            f"and replay them, pass --replay {shlex.join(labels)} (in Python, "
            f"replay={list(labels)}); to keep them, use another folder"
        )

    def note_told(self, told: Mapping[str, str]) -> None:
        """Within `configuring`: whether each entrant is told the payoffs."""
        self._sql.execute("INSERT OR REPLACE INTO settings VALUES ('told', ?)", (json.dumps(told),))

    def count_played(self) -> int:
        """Those that need not be played again."""
        query = f"SELECT COUNT(*) FROM matches WHERE status = ? AND {_DONE}"
        return self._sql.execute(query, (PLAYED, len(self.metrics))).fetchone()[0]

    def kinds_of_metric(self, name: str) -> set[str]:
        """JSON's names for the types of its stored values."""
        rows = self._sql.execute(
            "SELECT DISTINCT json_type(metrics, ?) FROM matches", (f"$.own.{name}",)
        )
        return {kind for (kind,) in rows if kind}

    def played(self, match: Match) -> Outcome | None:
        query = "SELECT metrics FROM matches WHERE game = ? AND lineup = ? AND seed = ?"
        (metrics,) = self._sql.execute(query, _key(match)).fetchone() or (None,)
        return Outcome(match, PLAYED, "", json.loads(metrics)) if metrics else None

    def lineups_with(self, label: str, game: str) -> list[Lineup]:
        query = (
            f"SELECT lineup FROM matches WHERE game = ? AND seed = 0 AND {_SEATS} ORDER BY lineup"
        )
        return [tuple(json.loads(text)) for (text,) in self._sql.execute(query, (game, label))]

    def is_pending(self, match: Match, n_metrics: int) -> bool:
        """Matches that failed, or lack one of the user's metrics, are played again on every run."""
        query = f"SELECT 1 FROM matches WHERE game = ? AND lineup = ? AND seed = ? AND {_DONE}"
        return not self._sql.execute(query, (*_key(match), n_metrics)).fetchone()

    def count_done(self) -> int:
        query = f"SELECT COUNT(*) FROM matches WHERE {_DONE}"
        return self._sql.execute(query, (len(self.metrics),)).fetchone()[0]

    def add(self, outcomes: Iterable[Outcome]) -> None:
        rows = (
            (
                *_key(match),
                status,
                reason.encode(errors="replace").decode(),
                metrics and json.dumps(metrics),
                None if curves is None else curves.astype("<f4").tobytes(),
            )
            for match, status, reason, metrics, curves, _ in outcomes
        )
        with self._sql:
            self._sql.executemany(
                "INSERT OR REPLACE INTO matches VALUES (?, ?, ?, ?, ?, ?, ?)", rows
            )

    def outcomes(self) -> Iterator[Outcome]:
        """One at a time, in an order that does not depend on how they were run."""
        n_checkpoints = len(self.settings["checkpoints"])
        rows = self._sql.execute("SELECT * FROM matches ORDER BY game, lineup, seed")
        for game, lineup, seed, status, reason, metrics, packed in rows:
            curves = packed and np.frombuffer(packed, "<f4").reshape(n_checkpoints, -1)
            match = Match(game, tuple(json.loads(lineup)), seed)
            yield Outcome(match, status, reason, metrics and json.loads(metrics), curves)


def _key(match: Match) -> tuple[str, str, int]:
    return match.game, json.dumps(match.lineup), match.seed


def _flat(terms: Terms) -> dict[str, Any]:
    return {
        "rounds": terms.rounds,
        "seed": terms.seed,
        "end_probability": terms.end_probability,
    } | terms.noise._asdict()
