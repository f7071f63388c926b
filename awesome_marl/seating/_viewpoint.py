"""Showing an outside agent the game from the seat that it was trained in."""

import warnings
from typing import NamedTuple

import numpy as np

from awesome_marl._checks import whole_number
from awesome_marl._errors import UnsupportedGameError
from awesome_marl._types import Ints
from awesome_marl.games._observations import layout_of, own_first_order
from awesome_marl.games._stage_game import StageGame


class Home(NamedTuple):
    """Where an agent learned to read observations. `player` is None if that is unknown."""

    player: int | None = None
    own_first: bool = False

    @property
    def is_unknown(self) -> bool:
        return self.player is None and not self.own_first


class UnknownSeatWarning(UserWarning):
    pass


def checked_home(player: int | None, own_first: bool) -> Home:
    return Home(player if player is None else whole_number("player", player), bool(own_first))


def warn_of_unknown_seat(name: str) -> None:
    warnings.warn(
        f"{name} sees observations in seat order, and the seat that it was made for is unknown, so "
        "in another it may mistake its own actions for an opponent's. Give its adapter player=, "
        "or own_first=True",
        UnknownSeatWarning,
        stacklevel=2,
    )


def viewpoint(name: str, home: Home, game: StageGame, player: int) -> Ints:
    """The indices that turn one round of an observation into what the agent is used to."""
    if home.is_unknown and game.n_players > 1:
        warn_of_unknown_seat(name)
    seat = player if home.player is None else home.player
    stand_ins = _stand_ins(game, seat, player)
    if stand_ins is None:
        raise UnsupportedGameError(
            f"{name} was made for seat {seat}, and this game does not look the same from "
            f"seat {player}"
        )
    shown = own_first_order(seat, game.n_players) if home.own_first else range(game.n_players)
    return layout_of(game.action_counts).reordering([stand_ins[role] for role in shown])


def _stand_ins(game: StageGame, home: int, player: int) -> list[int] | None:
    """For each seat, who takes its part under a symmetry that puts `player` in `home`'s."""
    seats = range(game.n_players)
    if home not in seats:
        return None
    swap = [{home: player, player: home}.get(seat, seat) for seat in seats]
    if game._seats_are_alike:
        return swap
    rotation = [(seat + player - home) % game.n_players for seat in seats]
    for stand_ins in (swap, rotation):
        seen = game._unit[stand_ins].transpose(0, *(1 + seat for seat in stand_ins))
        if seen.shape == game._unit.shape and np.allclose(seen, game._unit, rtol=0, atol=1e-9):
            return stand_ins
    return None
