"""Starting a stored tournament, and deciding whether a new run may extend it."""

import contextlib
import json
import shlex
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from awesome_marl import __version__
from awesome_marl._errors import InputError
from awesome_marl.arena.match._curves import checkpoint_rounds
from awesome_marl.arena.tournament._calls import has_answers
from awesome_marl.arena.tournament._fingerprint import is_unchanged, package_digest
from awesome_marl.arena.tournament._plan import Field, Terms, seating_of
from awesome_marl.arena.tournament._programme import Programme
from awesome_marl.arena.tournament._provenance import has_changed, provenance
from awesome_marl.arena.tournament._store import HAS_SEATED, Store
from awesome_marl.arena.tournament._worker import CHECKPOINTS, PLAYED
from awesome_marl.games._formats._json import write_json
from awesome_marl.games._stage_game import StageGame


@contextlib.contextmanager
def configuring(store: Store, programme: Programme, replay: Sequence[str]) -> Iterator[None]:
    """Start or extend the run. A conflict, or an error within the block, changes nothing."""
    games, entrants, field, seeds, terms, metrics, _ = programme
    if stored := store.settings:
        _check_terms(store, field, terms, games)
    if _any_played(store, "seed >= ?", seeds):
        raise _conflict(store, f"it has seeds={stored['seeds']}, more than {seeds}")
    if dropped := sorted(store.metrics.keys() - metrics.keys()):
        raise _conflict(store, f"it has the metric {dropped[0]}, which is not listed now")
    with store.sql:
        for name, fingerprint in store.metrics.items():
            if not is_unchanged(metrics[name].fingerprint, fingerprint):  # Its matches are pending.
                forget = "UPDATE matches SET metrics = json_remove(metrics, ?)"
                store.sql.execute(forget, (f"$.own.{name}",))
        for label in replay:
            store.sql.execute(f"DELETE FROM matches WHERE {HAS_SEATED}", (label,))
        identities = {label: entrant.identity for label, entrant in entrants.items()}
        prints = {label: entrant.fingerprint for label, entrant in entrants.items()}
        earlier = stored.get("fingerprints", {})
        edited = {k for k, v in earlier.items() if not is_unchanged(prints.get(k), v)}
        digests = {label: game._digest for label, game in games.items()}
        _reconcile(store, "games", "game", "game = ?", digests)
        wanted = {k: "" if k in edited else v for k, v in identities.items()}
        was = store.sql.execute("SELECT label, identity FROM policies").fetchall()
        renewed = Counter({*replay, *(label for label, it in was if wanted.get(label) != it)})
        _reconcile(store, "policies", "policy", HAS_SEATED, wanted)
        for label in sorted(renewed.keys() & entrants.keys() - {*replay}):
            if has_answers(store.folder, label, stored.get("generations", {}).get(label, 0)):
                raise outdated(store, [label], "has changed since its calls were paid for")
        store.sql.execute("DELETE FROM matches WHERE seed >= ?", (seeds,))
        store.sql.executemany(
            "INSERT OR IGNORE INTO games VALUES (?, ?, ?)",
            ((label, game._digest, write_json(game)) for label, game in games.items()),
        )
        store.sql.executemany("INSERT OR IGNORE INTO policies VALUES (?, ?)", identities.items())
        checkpoints = checkpoint_rounds(terms.rounds, CHECKPOINTS)
        settings: dict[str, Any] = {"seeds": seeds, "checkpoints": checkpoints}
        settings |= {"fingerprints": prints, "code": package_digest()} | _flat(terms)
        settings |= {"field": field._asdict()} | provenance(entrants, stored)
        settings["metrics"] = {name: metric.fingerprint for name, metric in metrics.items()}
        settings["generations"] = Counter(stored.get("generations", {})) + renewed
        settings["releases"] = sorted({*stored.get("releases", []), __version__})
        store.note_settings(settings)
        yield


def _check_terms(store: Store, field: Field, terms: Terms, games: Mapping[str, StageGame]) -> None:
    for (name, was), now in zip(_flat(store.terms).items(), _flat(terms).values(), strict=True):
        if was != now:
            raise _conflict(store, f"it has {name}={was:.16g}, not {now:.16g}")
    if store.field == field:
        return
    sizes = {game.n_players for game in games.values()}
    kinds = set(map(seating_of, games.values()))
    planned = {lineup for kind in kinds for lineup in field.lineups(*kind)}
    listed = {*field.policies, *field.opponents, None}
    for (text,) in store.sql.execute("SELECT DISTINCT lineup FROM matches").fetchall():
        lineup = tuple(json.loads(text))
        # A missing game or policy has a message of its own.
        is_known = listed.issuperset(lineup) and len(lineup) in sizes
        if is_known and lineup not in planned:
            raise _conflict(store, f"it has matches of {text}, which this run leaves out")


def _reconcile(
    store: Store, table: str, noun: str, condition: str, wanted: Mapping[str, str]
) -> None:
    """An entry may change or leave only while it has no results to lose."""
    for label, identity, *_ in store.sql.execute(f"SELECT * FROM {table}").fetchall():
        if wanted.get(label) == identity:
            continue
        if _any_played(store, condition, label):
            if table == "policies" and label in wanted:
                raise outdated(store, [label], has_changed(store.settings))
            change = "has changed" if label in wanted else "is not listed now"
            raise _conflict(store, f"it has results for the {noun} {label!r}, which {change}")
        store.sql.execute(f"DELETE FROM matches WHERE {condition}", (label,))
        store.sql.execute(f"DELETE FROM {table} WHERE label = ?", (label,))


def _any_played(store: Store, condition: str, value: object) -> bool:
    query = f"SELECT 1 FROM matches WHERE status = ? AND {condition} LIMIT 1"
    return store.sql.execute(query, (PLAYED, value)).fetchone() is not None


def _conflict(store: Store, cause: str) -> InputError:
    return InputError(
        f"this conflicts with the tournament in {store.folder}: {cause}. A run can gain seeds, "
        "games, policies and metrics; for anything else, use another folder"
    )


def outdated(store: Store, labels: Sequence[str], cause: str) -> InputError:
    named = ", ".join(map(repr, labels))
    return InputError(
        f"the tournament in {store.folder} has results for {named}, which {cause}. To discard "
        f"and replay them, pass --replay {shlex.join(labels)} (in Python, "
        f"replay={list(labels)}); to keep them, use another folder"
    )


def _flat(terms: Terms) -> dict[str, Any]:
    settings = {"rounds": terms.rounds, "seed": terms.seed}
    return settings | {"end_probability": terms.end_probability} | terms.noise._asdict()
