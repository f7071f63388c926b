"""A count game in our JSON: each action's payoff, for each way in which the others are spread."""

from typing import Any

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl.games._count_game import CountGame, counted_from_rows, others_spreads

KEY = "payoffs_by_spread"


def counted_fields(game: CountGame) -> dict[str, Any]:
    fields = {"name": game.name, "players": game.n_players, "actions": game.action_names[0]}
    return fields | {KEY: game._rows.tolist()}


def read_counted(document: dict[str, Any], rows: Any) -> CountGame:
    if not isinstance(names := document.get("actions"), list):
        raise InputError("a count game needs a list of its actions")
    shape = others_spreads(players := document.get("players", 0), len(names)).shape
    if (found := np.array(rows, dtype=object).shape) != shape:
        raise InputError(f"{KEY} must have the shape {shape} for these players, not {found}")
    return counted_from_rows(rows, players, names, document.get("name", ""))
