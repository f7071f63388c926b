"""Games of congestion, which are count games at every size. `awesome-marl list` shows each."""

from collections.abc import Sequence

import numpy as np

from awesome_marl._checks import real_number, true_or_false
from awesome_marl._errors import InputError, brief
from awesome_marl.games._count_game import counted_from_rows, others_spreads
from awesome_marl.games._stage_game import StageGame


def congestion(
    players: int = 100,
    routes: Sequence[Sequence[int]] = ((0,), (1,)),
    fixed: Sequence[float] = (0, 1),
    slopes: Sequence[float] = (1, 0),
) -> StageGame:
    """Each route is a list of roads. A road costs fixed + slope * its share of the players.

    routes: The routes that a player can take. Roads are numbered from 0.
    fixed: Each road's cost when it is empty.
    slopes: How much more each road costs when everyone takes it.
    """
    are_lists = all(isinstance(costs, list | tuple) for costs in (fixed, slopes))
    if not are_lists or len(fixed) != len(slopes):
        raise InputError("fixed and slopes must be lists with a number for each road")
    base, rise = (
        np.array([real_number("a cost", cost) for cost in costs]) for costs in (fixed, slopes)
    )
    try:
        uses = np.array([[road in set(route) for road in range(len(base))] for route in routes])
        is_valid = len(routes) > 0 and uses.sum() == sum(map(len, routes))
    except TypeError:
        is_valid = False
    if not is_valid:
        raise InputError(
            f"each route must list different roads from 0 to {len(base) - 1}, not {brief(routes)}"
        )
    loads = others_spreads(players, len(routes)) @ uses + 1
    return counted_from_rows(-(base + rise * loads / players) @ uses.T, players, range(len(routes)))


def braess(players: int = 100, shortcut: bool = True) -> StageGame:
    """Braess's network: a free shortcut raises everyone's cost in equilibrium from 1.5 to 2.

    shortcut: Whether the shortcut is open.
    """
    routes = {"upper": (0, 1), "lower": (2, 3), "shortcut": (0, 3)}
    if not true_or_false("shortcut", shortcut):
        del routes["shortcut"]
    network = congestion(players, list(routes.values()), fixed=(0, 1, 1, 0), slopes=(1, 0, 0, 1))
    return counted_from_rows(network._tables[0], players, routes)


def el_farol(players: int = 100, capacity: float = 0.6) -> StageGame:
    """Going to the bar pays 1 if at most this share of the players go, and else -1. Home pays 0.

    capacity: The largest share of the players for which the bar has room.
    """
    going = others_spreads(players, 2)[:, :1] + 1
    has_room = going / players <= real_number("capacity", capacity, 0, 1)
    return counted_from_rows(np.where(has_room, 1, -1) * [1, 0], players, ["go", "stay"])
