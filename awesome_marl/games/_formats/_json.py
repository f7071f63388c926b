"""Our versioned JSON format, and others' JSON: an array, or cells keyed by action, at any depth."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from awesome_marl._errors import InputError, brief, suggest
from awesome_marl.games._count_game import CountGame, counted_from_rows, others_spreads
from awesome_marl.games._formats._arrays import player_first, with_both_payoffs
from awesome_marl.games._formats._joint_rows import assemble
from awesome_marl.games._formats._options import Notes, ReadOptions
from awesome_marl.games._formats._text import parse_number, plain_signs
from awesome_marl.games._formats.layouts._headings import is_doubtful_label, name_players
from awesome_marl.games._payoffs import MAX_PAYOFFS, MAX_PLAYERS
from awesome_marl.games._stage_game import StageGame

VERSION = 2
"""It adds noise and count games. Others are written as version 1, which every release reads."""
_COUNTED = "payoffs_by_spread"
_NOISE = ("noise", "noise_kind")
_FORMAT = "awesome-marl-game"
_LABELS = ("name", "player_names", "action_names")
_PLAYERS_KEY = re.compile(r"(?:(row|first|a)|(col|column|second|b)|(?:p|u|player|agent|)(\d\d?))")
_FILLER = re.compile(r"[\W_]|payoffs?|rewards?|utility|utilities|matrix|player(?!_?\d)")


def read_json(text: str, options: ReadOptions, notes: Notes) -> StageGame:
    if text.count(",") - text.count('"') // 2 > MAX_PAYOFFS:  # Labels have commas of their own.
        raise InputError(f"there are more payoffs than the limit of {MAX_PAYOFFS:,}")
    document, notes.how = _parse(text), "JSON"
    if not isinstance(document, dict):
        document = {"payoffs": document}
    is_keyed = "payoffs" not in document and sum(type(it) is dict for it in document.values()) != 1
    if is_keyed and (game := _keyed_game(document, options, notes)):
        return game
    if _COUNTED not in document and document.get("format", _FORMAT) == _FORMAT:
        document = _find_payoffs(document, notes)
    if document.get("format", _FORMAT) != _FORMAT:
        raise InputError(f"the format is {brief(document['format'])}, not {_FORMAT!r}")
    if document.get("version", VERSION) not in (1, "1", VERSION, str(VERSION)):
        advice = f"this release reads up to {VERSION}; upgrade awesome-marl"
        raise InputError(f"the format version is {brief(document['version'])}, and {advice}")
    if _COUNTED in document:
        return _count_game(document)
    options_read = (*_LABELS, *_NOISE) if "format" in document else _LABELS
    known = ("format", "version", "payoffs", *options_read)
    for key in sorted(document.keys() - known):
        notes.append(f"ignored the key {brief(key)}. {suggest(key, known)}")
    labels = {key: document[key] for key in options_read if document.get(key) is not None}
    if game := _keyed_game(document["payoffs"], options, notes):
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
    """Typographic signs are replaced only if they must be, since labels may hold them."""
    for attempt in (text, plain_signs(text)):
        try:
            return json.loads(attempt, object_pairs_hook=_unique_keys)
        except json.JSONDecodeError as error:
            cause = f"line {error.lineno}, column {error.colno}: invalid JSON: {error.msg}"
        except (ValueError, RecursionError) as error:
            raise InputError(f"invalid JSON: {error}") from None
    raise InputError(cause)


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


def _keyed_game(document: Any, options: ReadOptions, notes: Notes) -> StageGame | None:
    """From `{"C": {"D": [0, 5]}}` or `{"C,D": [0, 5]}`. None if it is neither."""
    if not isinstance(document, dict):
        return None
    cells = [(keys, _cell(value)) for keys, value in _leaves(document, ())]
    if len(sizes := {len(keys) for keys, _ in cells}) != 1:
        return None
    (n_players,) = sizes
    widths = {len(values) for _, values in cells}
    if n_players < 2 or not (widths == {n_players} or (widths, n_players) == ({1}, 2)):
        return None
    names = [list(dict.fromkeys(column)) for column in zip(*(it for it, _ in cells), strict=True)]
    are_joint = widths != {1} or any("," in name for name in names[1])
    if are_joint and name_players(names[0]) and set(names[0]) != set(names[1]):
        raise InputError(
            f"the keys {brief(names[0])} name players, not actions; put a table for each player "
            "in a list under 'payoffs'"
        )
    for name in sorted(set(names[0]) ^ set(names[1])):
        if is_doubtful_label(name):
            notes.append(f"read the key {brief(name)} as an action; if it is none, delete it")
    if widths == {1} and set(names[0]) == set(names[1]):
        names[1] = names[0]
    payoffs = assemble(((f"the key {brief(keys)}", keys, values) for keys, values in cells), names)
    notes.how += ", keyed by action"
    return StageGame(with_both_payoffs(payoffs, options, notes), action_names=names)


def _find_payoffs(document: dict[str, Any], notes: Notes) -> dict[str, Any]:
    """The object that holds the one value which could be a game, with that under "payoffs"."""
    found = list(_candidates(document, ()))
    found = [it for it in found if len(it[0]) == 1] or found
    found = [it for it in found if it[0][-1] == "payoffs"] or found
    if not found:
        cells = [(keys, value) for keys, value in _leaves(document, ()) if len(keys) > 1]
        broken = [(keys, value) for keys, value in cells if not _cell(value)]
        if 0 < 2 * len(broken) <= len(cells):
            raise InputError(f"the key {brief(broken[0][0])} holds no finite payoffs")
        raise InputError(f"there is no 'payoffs' key among {brief(list(document))}")
    holder = found[0][1]
    seats = {_seat_named(path[-1]): path[-1] for path, its in found if its is holder}
    seats = {seat: key for seat, key in seats.items() if isinstance(holder[key], list)}
    if len(found) > 1 and any(seats.keys() == {*range(it, it + len(found))} for it in (0, 1)):
        notes.append(f"read {[seats[it] for it in sorted(seats)]} as the players' tables, in order")
        rest = {key: holder[key] for key in holder.keys() & _LABELS}
        if ignored := sorted(holder.keys() - rest.keys() - {*seats.values()}):
            notes.append(f"ignored the keys {brief(ignored)}")
        return rest | {"format": _FORMAT, "payoffs": [holder[seats[it]] for it in sorted(seats)]}
    if len(found) > 1:
        raise InputError(
            f"each of {brief(['.'.join(path) for path, _ in found])} could hold payoffs; put one "
            "game under 'payoffs', as a table for each player"
        )
    path, holder = found[0]
    notes.how += f", from the key {brief('.'.join(path))}" * (path != ("payoffs",))
    if len(path) > 1 and (outer := [key for key in document if key != path[0]]):
        notes.append(f"ignored the keys {brief(outer)}")
    return {"payoffs" if key == path[-1] else key: value for key, value in holder.items()}


def _seat_named(key: str) -> int:
    """1 for such as `row_payoffs`, `p1` or `A`, and 2 for the next player. -1 if it names none."""
    found = None if key.isdecimal() else _PLAYERS_KEY.fullmatch(_FILLER.sub("", key.lower()))
    return int(found[3] or found.lastindex or 0) if found else -1


def _candidates(item: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """The keys that lead to each, and the object that holds it."""
    pairs = list(item.items() if isinstance(item, dict) else enumerate(item))
    has_a_seat = any(_seat_named(str(key)) >= 0 and _could_be_payoffs(it) for key, it in pairs)
    for key, value in pairs:
        holds_objects = isinstance(value, list) and value and isinstance(value[0], dict)
        is_container = (holds_objects or isinstance(value, dict)) and len(path) < MAX_PLAYERS
        # A player's table with a bad first cell must not leave the other's to pass for the game.
        is_theirs = _seat_named(str(key)) >= 0 and type(value) is list and list in map(type, value)
        if isinstance(item, dict) and ((is_theirs and has_a_seat) or _could_be_payoffs(value)):
            yield (*path, str(key)), item
        elif inner := list(_candidates(value, (*path, str(key)))) if is_container else []:
            yield from inner
        elif key == "payoffs":
            yield (*path, key), item  # Reading it will name its fault.


def _could_be_payoffs(value: Any) -> bool:
    if isinstance(value, dict):
        cells = list(_leaves(value, ()))
        return bool(cells) and all(len(keys) > 1 and _cell(cell) for keys, cell in cells)
    depth = 0
    while isinstance(value, list) and value:
        value, depth = value[0], depth + 1
    return depth > 1 and bool(_cell(value))


def _leaves(item: Any, keys: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    if not isinstance(item, dict) or len(keys) > MAX_PLAYERS:
        if len(keys) == 1:
            keys = tuple(part.strip(" '\"") for part in re.split("[,|]", keys[0].strip("()[]")))
        yield keys, item
        return
    for key, inner in item.items():
        yield from _leaves(inner, (*keys, key))


def _cell(value: Any) -> list[float]:
    """Its numbers, or none if it holds anything else."""
    items = value if isinstance(value, list) else [value]
    numbers = [parse_number(str(it).strip()) for it in items if isinstance(it, str | int | float)]
    found = [it for it in numbers if it is not None]
    return found if len(found) == len(items) else []


def write_json(game: StageGame) -> str:
    fields: dict[str, Any] = {"format": _FORMAT, "version": VERSION}
    if isinstance(game, CountGame):
        fields |= {"name": game.name, "players": game.n_players, "actions": game.action_names[0]}
        fields[_COUNTED] = game._rows.tolist()
    else:
        fields |= {"version": 1} if game.noise is None else {}
        fields |= {**game._labels, "payoffs": game.payoffs.tolist(), **game._noise_options}
    lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in fields.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
