"""`config.toml`: all that a tournament was given, so that it can be repeated."""

import codecs
import contextlib
import os
import tomllib
import warnings
from pathlib import Path
from typing import Any

import tomli_w

from awesome_marl._checks import one_of
from awesome_marl._errors import InputError, brief
from awesome_marl._files import replacing
from awesome_marl._specs import format_spec
from awesome_marl.arena.tournament import _rounding
from awesome_marl.arena.tournament._entries import Entrant, resolve_entrants
from awesome_marl.arena.tournament._fingerprint import is_unchanged
from awesome_marl.arena.tournament._programme import Programme
from awesome_marl.arena.tournament._pythons import PYTHON, python_note, unpickled
from awesome_marl.arena.tournament._store import open_store
from awesome_marl.games._load import is_game_name, load_game, save_game
from awesome_marl.games._stage_game import StageGame
from awesome_marl.seating._plugins import Plugin

FILE_NAME = "config.toml"
VERSION = 1
SETTINGS = (
    "seed",
    "seeds",
    "rounds",
    "tremble",
    "reward_noise",
    "mixed",
    "self_play",
    "end_probability",
    "probes",
    "trace",
)
_HEADER = (
    "# Written by awesome-marl. Repeat with: awesome-marl tournament --config FILE --out DIR\n"
)
_INPUTS = "inputs"
_MOST_INLINE_PAYOFFS = 2000
_MAX_BYTES = 100_000_000


def write_config(folder: Path, programme: Programme) -> None:
    games, entrants, field, seeds, terms, metrics, trace = programme
    path = folder / FILE_NAME
    if path.exists() and not path.read_bytes().startswith(_HEADER[:26].encode()):
        warnings.warn(f"{path} is not one that we wrote, so it is left alone", stacklevel=2)
        return
    config: dict[str, Any] = {"version": VERSION, "seed": terms.seed, "seeds": seeds}
    config |= {"rounds": terms.rounds, **terms.noise._asdict(), "mixed": field.mixed}
    later: dict[str, Any] = {
        "self_play": field.self_play,
        "lineups": field.listed,
        "end_probability": terms.end_probability,
        "trace": trace,
    }
    later["metrics"] = {name: _policy_entry(metric, folder) for name, metric in metrics.items()}
    config |= {key: value for key, value in later.items() if value}
    config |= {} if field.probes else {"probes": False}
    config["games"] = {label: _game_entry(game, folder) for label, game in games.items()}
    for role, labels in (("policies", field.policies), ("opponents", field.opponents)):
        if labels:
            config[role] = {label: _policy_entry(entrants[label], folder) for label in labels}
    with replacing(path) as scratch:
        scratch.write_text(_HEADER + tomli_w.dumps(config), "utf-8", "replace", "\n")


def read_config(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Read the arguments of `tournament`, apart from `out`, from a config file.

    The file may name plug-ins and pickled policies, which run as Python. Read only files that you
    trust.

    Parameters
    ----------
    path : str or Path
        A TOML file, such as the `config.toml` in a tournament's folder.

    Examples
    --------
    >>> first = am.tournament("chicken", "exp3", out="first", seed=7, workers=1, report=False)
    >>> again = am.tournament(**am.read_config("first/config.toml"), out="again", workers=1)
    >>> again.standings[0].score == first.standings[0].score
    True
    """
    path = Path(path)
    try:
        config = _parsed(path)
        if (version := config.pop("version", VERSION)) != VERSION:
            raise InputError(f"it has version {version!r}, and this release reads {VERSION}")
        for key in config:
            one_of("setting", key, (*SETTINGS, "lineups", *_READERS))
        for key, read in _READERS.items():
            entries = config.get(key)
            if isinstance(entries, dict):
                config[key] = {label: read(it, path.parent) for label, it in entries.items()}
            elif isinstance(entries, list):
                config[key] = [read(it, path.parent) for it in entries]
            elif entries is not None or key in ("games", "policies"):
                raise InputError(f"it needs a list or table of {key}")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return config


def _parsed(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(f"it is larger than {_MAX_BYTES:,} bytes")
        content = path.read_bytes()
        is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return tomllib.loads(content.decode("utf-16" if is_wide else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        raise InputError(f"it is not TOML in UTF-8: {error}") from None


def _game_entry(game: StageGame, folder: Path) -> dict[str, Any]:
    digest = game._digest[:16]
    if _rounding.is_named(game):
        if _rounding.depends_on_machine(game):
            save_game(game, folder / _input_name(folder, f"{digest}.json"))
        return {"game": game.name, "digest": digest}
    if type(game) is StageGame and game._size <= _MOST_INLINE_PAYOFFS and game.noise is None:
        return game._labels | {"payoffs": game.payoffs.tolist()}
    save_game(game, folder / (name := _input_name(folder, f"{digest}.json")))
    return {"game": name}


def _read_game(entry: Any, folder: Path) -> Any:
    if isinstance(entry, str):
        return entry if is_game_name(entry) else folder / entry
    if not isinstance(entry, dict) or not {"game", "payoffs"} & entry.keys():
        raise InputError(f"{brief(entry)} is no game: give a name, a path, or a table with payoffs")
    if "payoffs" in entry:
        for key in entry:
            one_of("key of a game", key, ("payoffs", "name", "player_names", "action_names"))
        return StageGame(**entry)
    game = load_game(_read_game(entry["game"], folder))
    if game._digest.startswith(digest := str(entry.get("digest", ""))):
        return game
    recorded = _recorded_game(digest, folder)
    if recorded and _rounding.differs_by_rounding(game, recorded):
        return recorded
    if not recorded and _rounding.depends_on_machine(game):
        raise InputError(
            f"{entry['game']} has other payoffs here, perhaps only because this machine rounds "
            f"differently. To use the run's own, keep its {_INPUTS} folder or tournament.sqlite "
            "beside this file. Or remove the digest, which gives the matches other seeds"
        )
    raise InputError(f"{entry['game']} now has other payoffs; remove its digest to accept that")


def _recorded_game(digest: str, folder: Path) -> StageGame | None:
    """Release 0.3 kept a named game's payoffs only with its results."""
    with contextlib.suppress(InputError, OSError):
        if (game := load_game(folder / _INPUTS / f"{digest}.json"))._digest.startswith(digest):
            return game
    with contextlib.suppress(InputError, OSError), open_store(folder) as store:
        return store.game_with(digest)
    return None


def _policy_entry(entrant: Entrant, folder: Path) -> str | dict[str, str]:
    source = entrant.source
    if isinstance(source, str):
        return source
    if isinstance(source, Plugin):
        spec = f"{source.module or source.path}:{format_spec(source.name, source.options)}"
        return {"policy": spec, "fingerprint": entrant.fingerprint, "python": PYTHON}
    name = _input_name(folder, f"{entrant.fingerprint[:16]}.pickle")
    with replacing(folder / name) as scratch:
        scratch.write_bytes(source)
    return {"pickle": name, "python": PYTHON}


def _read_policy(entry: Any, folder: Path) -> Any:
    python = entry.get("python") if isinstance(entry, dict) else None
    if not isinstance(python, str | None):
        raise InputError(
            f'python must be a version in quotes, like "{PYTHON}", not {brief(python)}'
        )
    if isinstance(entry, dict) and isinstance(entry.get("pickle"), str):
        try:
            return unpickled(folder / entry["pickle"], python)
        except Exception as error:  # Any object's own unpickling code may run.
            raise InputError(f"cannot load {entry['pickle']}: {error}") from error
    spec = entry.get("policy") if isinstance(entry, dict) else entry
    if not isinstance(spec, str):
        raise InputError(f"{brief(entry)} is no policy: give its name, or file.py:Class")
    if isinstance(entry, dict) and "fingerprint" in entry:
        (entrant,) = resolve_entrants([spec], []).values()
        if not is_unchanged(entrant.fingerprint, entry["fingerprint"]):
            note = python_note([python] if python else [])
            raise InputError(f"{spec} has changed{note}; remove its fingerprint to accept that")
    return spec


def _input_name(folder: Path, name: str) -> str:
    (folder / _INPUTS).mkdir(exist_ok=True)
    return f"{_INPUTS}/{name}"


_READERS = {"games": _read_game} | dict.fromkeys(("policies", "opponents", "metrics"), _read_policy)
