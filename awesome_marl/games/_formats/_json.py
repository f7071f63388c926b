"""Our versioned JSON format. A bare array, or an object that holds one, reads too."""

import json
from typing import Any

import numpy as np

from awesome_marl._errors import InputError, brief, suggest
from awesome_marl.games._count_game import CountGame
from awesome_marl.games._formats import _counted
from awesome_marl.games._formats._arrays import player_first
from awesome_marl.games._formats._json_keys import keyed_game, payoff_key
from awesome_marl.games._formats._options import Notes, ReadOptions
from awesome_marl.games._formats._text import parse_number, plain_signs
from awesome_marl.games._payoffs import MAX_PAYOFFS, MAX_PLAYERS
from awesome_marl.games._stage_game import StageGame

FORMAT = "awesome-marl-game"
VERSION = 2
"""It adds noise and count games. Others are written as version 1, which every release reads."""
_NOISE = ("noise", "noise_kind")
_LABELS = ("name", "player_names", "action_names")


def read_json(text: str, options: ReadOptions, notes: Notes) -> StageGame:
    if text.count(",") - text.count('"') // 2 > MAX_PAYOFFS:  # Labels have commas of their own.
        raise InputError(f"there are more payoffs than the limit of {MAX_PAYOFFS:,}")
    document, notes.how = _parse(text), "JSON"
    if not isinstance(document, dict):
        document = {"payoffs": document}
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(f"the format is {brief(document['format'])}, not {FORMAT!r}")
    if document.get("version", VERSION) not in (1, "1", VERSION, str(VERSION)):
        raise InputError(
            f"the format version is {brief(document['version'])}, and this release reads "
            f"up to {VERSION}; upgrade awesome-marl"
        )
    if _counted.KEY in document:
        return _counted.read_counted(document, _numbers(document[_counted.KEY], ()))
    if "payoffs" not in document:
        inner = [key for key, value in document.items() if isinstance(value, dict)]
        if len(inner) != 1 and (game := keyed_game(document, options, notes)):
            return game
        notes.how += f", from the key {brief(key := payoff_key(document))}"
        document["payoffs"] = document.pop(key)
    options_read = (*_LABELS, *_NOISE) if "format" in document else _LABELS
    known = ("format", "version", "payoffs", *options_read)
    for key in sorted(document.keys() - known):
        notes.append(f"ignored the key {brief(key)}. {suggest(key, known)}")
    labels = {key: document[key] for key in options_read if document.get(key) is not None}
    if game := keyed_game(document["payoffs"], options, notes):
        return StageGame(game.payoffs, **game._labels | labels)
    payoffs = _numbers(document["payoffs"], ())
    if "format" in document and options.layout is None and not _is_matrix(payoffs):
        return StageGame(payoffs, **labels)  # We wrote it.
    try:
        array = np.array(payoffs, dtype=np.float64)
    except (ValueError, OverflowError):
        return StageGame(payoffs)  # That says what is wrong.
    is_one_player = array.ndim == 2 and len(array) == 1
    return StageGame(array if is_one_player else player_first(array, options, notes), **labels)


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


def _is_matrix(payoffs: Any) -> bool:
    """One list of numbers is a one-player game; two or more are a matrix."""
    if not isinstance(payoffs, list) or len(payoffs) < 2:
        return False
    return all(isinstance(row, list) and row and not isinstance(row[0], list) for row in payoffs)


def write_json(game: StageGame) -> str:
    fields: dict[str, Any] = {"format": FORMAT, "version": VERSION}
    if isinstance(game, CountGame):
        fields |= _counted.counted_fields(game)
    else:
        fields |= {"version": 1} if game.noise is None else {}
        fields |= {**game._labels, "payoffs": game.payoffs.tolist(), **game._noise_options}
    lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in fields.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
