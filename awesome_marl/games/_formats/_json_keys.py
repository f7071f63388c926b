"""JSON that is keyed by action, or has its payoffs nested among other things."""

import re
from collections.abc import Iterator
from typing import Any

from awesome_marl._errors import InputError, brief
from awesome_marl.games._formats._arrays import with_both_payoffs
from awesome_marl.games._formats._joint_rows import assemble
from awesome_marl.games._formats._options import Notes, ReadOptions
from awesome_marl.games._formats._text import parse_number
from awesome_marl.games._formats.layouts._headings import is_doubtful_label, name_players
from awesome_marl.games._payoffs import MAX_PLAYERS
from awesome_marl.games._stage_game import StageGame

FORMAT = "awesome-marl-game"
LABELS = ("name", "player_names", "action_names")
_PLAYERS_KEY = re.compile(r"(?:(row|first|a)|(col|column|second|b)|(?:p|u|player|agent|)(\d\d?))")
_FILLER = re.compile(r"[\W_]|payoffs?|rewards?|utility|utilities|matrix|player(?!_?\d)")


def keyed_game(document: Any, options: ReadOptions, notes: Notes) -> StageGame | None:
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


def find_payoffs(document: dict[str, Any], notes: Notes) -> dict[str, Any]:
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
        rest = {key: holder[key] for key in holder.keys() & LABELS}
        if ignored := sorted(holder.keys() - rest.keys() - {*seats.values()}):
            notes.append(f"ignored the keys {brief(ignored)}")
        return rest | {"format": FORMAT, "payoffs": [holder[seats[it]] for it in sorted(seats)]}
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
