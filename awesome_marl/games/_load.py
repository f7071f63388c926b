"""`load_game` and `save_game`: the ways in and out for stage games."""

import os
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from inspect import isfunction
from pathlib import Path
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike

from awesome_marl._errors import InputError, brief, suggest
from awesome_marl._files import replacing
from awesome_marl._specs import call_with_options, format_spec, parse_spec
from awesome_marl.games import _crowds, _economic, _named, _random
from awesome_marl.games._convert import ForeignGame, convert
from awesome_marl.games._count_game import CountGame
from awesome_marl.games._formats._delimited import write_csv
from awesome_marl.games._formats._detect import read_game_file
from awesome_marl.games._formats._frame import is_frame, read_frame
from awesome_marl.games._formats._gam import write_gam
from awesome_marl.games._formats._json import write_json
from awesome_marl.games._formats._nfg import write_nfg
from awesome_marl.games._formats._options import Notes, ReadOptions
from awesome_marl.games._formats._refusal import read_or_advise
from awesome_marl.games._stage_game import StageGame

NAMED_GAMES: dict[str, Callable[..., StageGame]] = {
    name: builder
    for module in (_named, _economic, _crowds, _random)
    for name, builder in vars(module).items()
    if isfunction(builder) and builder.__annotations__.get("return") is StageGame
    if not name.startswith("_")
}
"""The public functions of those modules that make a game, in the order written."""
_WRITERS = {".json": write_json, ".nfg": write_nfg, ".csv": write_csv, ".gam": write_gam}

GameLike: TypeAlias = StageGame | str | os.PathLike[str] | ArrayLike | ForeignGame
"""Anything that `load_game` takes."""


def load_game(source: GameLike, **options: object) -> StageGame:
    """Make a `StageGame` from a name, a file, a frame, an array or another library's game.

    Parameters
    ----------
    source : str, Path, DataFrame, array or game
        A name may include options, as in `"public_goods(players=4)"`. A file's format is recognised
        from its content. An array holds a table for each player.
    **options
        For a name, its game's options. For a file or a frame, these settle an ambiguous table:
        `single_numbers`, `decimal`, `delimiter`, `layout`, `payoff_columns`, `skip_columns`,
        `encoding` and `sheet`.

    Examples
    --------
    >>> print(am.load_game("prisoners_dilemma", temptation=4))
    prisoners_dilemma(temptation=4), 2x2. Rows: player_0. Columns: player_1.
                cooperate   defect
    cooperate        3, 3     0, 4
       defect        4, 0     1, 1
    """
    if is_game_name(source):
        name, inline = parse_spec(str(source))
        options = inline | options
        game = call_with_options(name, NAMED_GAMES[name], (), options)
        return game._renamed(format_spec(name, options))
    if isinstance(source, str | os.PathLike) or is_frame(source):
        notes = Notes()
        if isinstance(source, str | os.PathLike):
            game, origin = load_file(source, options, notes), f"{source}: "
        else:
            read, size = partial(read_frame, source), cast(Any, source).size
            game, origin = read_or_advise(read, size, _checked(options), notes), ""
        for notice in notes:
            warnings.warn(origin + notice, stacklevel=2)
        return game
    if options:
        raise InputError(f"options apply to names and files, not to a {type(source).__name__}")
    if isinstance(source, StageGame):
        return source
    if isinstance(source, np.ndarray | list | tuple):
        return StageGame(source)
    if converted := convert(source):
        return converted
    raise InputError(
        f"cannot make a game from {brief(source)}; pass a name, a path, a payoff array, or a game "
        "from Nashpy, QuantEcon, OpenSpiel or pygambit"
    )


def is_game_name(source: object) -> bool:
    if not isinstance(source, str):
        return False
    name, bracket, _ = source.partition("(")
    # A download such as "chicken (1).csv" starts like a name with options.
    return name.strip() in NAMED_GAMES and not (bracket and os.path.isfile(source))  # noqa: PTH113


def load_file(
    source: str | os.PathLike[str], options: Mapping[str, Any], notes: Notes
) -> StageGame:
    path = Path(os.path.expanduser(source))  # noqa: PTH111 - Path's raises for an unknown user.
    if not os.path.exists(path):  # noqa: PTH110 - Path's raises for an overlong name.
        text = os.fspath(source)
        name = text.partition("(")[0]
        if isinstance(source, os.PathLike) or any(mark in name for mark in "./\\"):
            raise InputError(f"no such file: {text}")
        raise InputError(f"no game or file is named {brief(name)}. {suggest(name, NAMED_GAMES)}")
    return read_game_file(path, _checked(options), notes)


def _checked(options: Mapping[str, Any]) -> ReadOptions:
    return call_with_options("load_game", ReadOptions, (), options)


def save_game(game: GameLike, path: str | os.PathLike[str]) -> None:
    """Write a game to a file.

    Parameters
    ----------
    game : game
        Anything that `load_game` takes.
    path : str or Path
        Its ending chooses the format. Our `.json` and Gambit's `.nfg` read back exactly, and only
        `.json` can hold noise or a count game.
        A `.csv` has a row for each joint action, and keeps plain action
        names. GameTracer's `.gam` keeps the payoffs alone.

    Examples
    --------
    >>> am.save_game("shapley", "shapley.nfg")
    >>> am.load_game("shapley.nfg") == am.load_game("shapley")
    True
    """
    path, game = Path(path), load_game(game)
    if (write := _WRITERS.get(path.suffix.lower())) is None:
        raise InputError(f"cannot write {path}: the name must end in one of {', '.join(_WRITERS)}")
    if write is not write_json and (game.noise is not None or isinstance(game, CountGame)):
        what = "a count game" if game.noise is None else "this game's noise"
        raise InputError(f"cannot write {path}: only .json can hold {what}")
    text = write(game)
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
