"""All that one run of a tournament was asked to play."""

from collections.abc import Mapping
from typing import NamedTuple

from awesome_marl.arena.tournament._entries import Entrant
from awesome_marl.arena.tournament._plan import Field, Terms
from awesome_marl.games._stage_game import StageGame


class Programme(NamedTuple):
    games: Mapping[str, StageGame]
    entrants: Mapping[str, Entrant]
    field: Field
    seeds: int
    terms: Terms
    metrics: Mapping[str, Entrant]
    trace: bool
