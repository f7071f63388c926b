"""Our versioned JSON format. A bare array, or an object that holds one, reads too."""

import json
from typing import Any

import numpy as np

from awesome_marl._errors import InputError, brief, suggest
from awesome_marl.games._count_game import CountGame, counted_from_rows, others_spreads
from awesome_marl.games._formats._arrays import player_first
from awesome_marl.games._formats._json_keys import FORMAT, LABELS, find_payoffs, keyed_game
from awesome_marl.games._formats._options import Notes, ReadOptions
from awesome_marl.games._formats._text import parse_number, plain_signs
from awesome_marl.games._payoffs import MAX_PAYOFFS, MAX_PLAYERS
from awesome_marl.games._stage_game import StageGame

VERSION = 2
"""It adds noise and count games. Others are written as version 1, which every release reads."""
_COUNTED = "payoffs_by_spread"
_NOISE = ("noise", "noise_kind")


def read_json(text: str, options: ReadOptions, notes: Notes) -> StageGame:
    if text.count(",") - text.count('"') // 2 > MAX_PAYOFFS:  # Labels have commas of their own.
        raise InputError(f"there are more payoffs than the limit of {MAX_PAYOFFS:,}")
    document, notes.how = _parse(text), "JSON"
    if not isinstance(document, dict):
        document = {"payoffs": document}
    is_keyed = "payoffs" not in document and sum(type(it) is dict for it in document.values()) != 1
    if is_keyed and (game := keyed_game(document, options, notes)):
        return game
    if _COUNTED not in document and document.get("format", FORMAT) == FORMAT:
        document = find_payoffs(document, notes)
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(f"the format is {brief(document['format'])}, not {FORMAT!r}")
    if document.get("version", VERSION) not in (1, "1", VERSION, str(VERSION)):
        advice = f"this release reads up to {VERSION}; upgrade awesome-marl"
        raise InputError(f"the format version is {brief(document['version'])}, and {advice}")
    if _COUNTED in document:
        return _count_game(document)
    options_read = (*LABELS, *_NOISE) if "format" in document else LABELS
    known = ("format", "version", "payoffs", *options_read)
    for key in sorted(document.keys() - known):
        notes.append(f"ignored the key {brief(key)}. {suggest(key, known)}")
    labels = {key: document[key] for key in options_read if document.get(key) is not None}
    if game := keyed_game(document["payoffs"], options, notes):
        return StageGame(game.payoffs, **game._labels | labels)
    payoffs = _numbers(document["payoffs"], ())
    try:
        array = np.array(payoffs, dtype=np.float64)
    except (ValueError, OverflowError):
        return StageGame(payoffs)  # That says what is wrong.
    is_ours = "format" in document and options.layout is None
    is_as_given = len(array) == 1 if array.ndim == 2 else is_ours  # One row is one player's table.
    return StageGame(array if is_as_given else player_first(array, options, notes), **labels)


def _count_game(document: dict[str, Any]) -> CountGame:
    rows, players = _numbers(document[_COUNTED], ()), document.get("players", 0)
    if not isinstance(names := document.get("actions"), list):
        raise InputError("a count game needs a list of its actions")
    shape = others_spreads(players, len(names)).shape
    if (found := np.array(rows, dtype=object).shape) != shape:
        raise InputError(f"{_COUNTED} must have the shape {shape} for these players, not {found}")
    return counted_from_rows(rows, players, names, document.get("name", ""))


def _parse(text: str) -> Any:
    try:
        try:
            return json.loads(text, object_pairs_hook=_unique_keys)
        except json.JSONDecodeError:
            return json.loads(plain_signs(text), object_pairs_hook=_unique_keys)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: invalid JSON: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"invalid JSON: {error}") from None


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    seen: dict[str, Any] = {}
    for key, value in pairs:
        if key in seen:
            raise InputError(f"the key {brief(key)} appears twice")
        seen[key] = value
    return seen


def _numbers(item: Any, index: tuple[int, ...]) -> Any:
    """The nested lists with strings such as "1/3" as numbers."""
    if isinstance(item, list) and len(index) <= MAX_PLAYERS:
        return [x if type(x) is float else _numbers(x, (*index, i)) for i, x in enumerate(item)]
    number = parse_number(item.strip()) if isinstance(item, str) else item
    if type(number) not in (int, float):
        place = "".join(f"[{i}]" for i in index)
        raise InputError(f"payoffs{place} is not a finite number: {brief(item)}")
    return number


def write_json(game: StageGame) -> str:
    fields: dict[str, Any] = {"format": FORMAT, "version": VERSION}
    if isinstance(game, CountGame):
        fields |= {"name": game.name, "players": game.n_players, "actions": game.action_names[0]}
        fields[_COUNTED] = game._rows.tolist()
    else:
        fields |= {"version": 1} if game.noise is None else {}
        fields |= {**game._labels, "payoffs": game.payoffs.tolist(), **game._noise_options}
    lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in fields.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
