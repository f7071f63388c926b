"""Named games whose payoffs' last bits depend on the processor or on the maths libraries.

Each match's seed follows from those bits. So a run that moves to another machine goes on with the
payoffs that it stored, once they are found to be the named game's but for rounding.
"""

import contextlib
from collections.abc import Mapping

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl.arena.tournament._store import Store
from awesome_marl.games._load import is_game_name, load_game
from awesome_marl.games._stage_game import StageGame

_ROUNDED = ("bertrand", "braess", "congestion", "random_correlated")
"""They use exponentials, logarithms or matrix products, which no standard rounds in one way."""
_ROUNDING = 1e-10
"""As a share of the largest payoff. Bertrand's prices are solved for to about 1e-12."""


def is_named(game: StageGame) -> bool:
    """Whether its name makes exactly this game here."""
    with contextlib.suppress(InputError):
        return is_game_name(game.name) and load_game(game.name) == game
    return False


def depends_on_machine(game: StageGame) -> bool:
    return game.name.partition("(")[0] in _ROUNDED and is_named(game)


def differs_by_rounding(game: StageGame, stored: StageGame) -> bool:
    if game._digest == stored._digest or not depends_on_machine(game):
        return False
    here, there = game._tables, stored._tables
    is_alike = game.name == stored.name and here.shape == there.shape and stored.noise is None
    return is_alike and np.abs(here - there).max() <= _ROUNDING * np.abs(here).max()


def as_stored(games: Mapping[str, StageGame], store: Store) -> dict[str, StageGame]:
    """The games, with the store's own in place of any that another machine rounded differently."""
    found = dict(games)
    for label, digest in store.sql.execute("SELECT label, digest FROM games").fetchall():
        if label in games and games[label]._digest != digest:
            stored = store.game_with(digest)
            if stored and differs_by_rounding(games[label], stored):
                found[label] = stored
    return found
