"""All of a game's equilibria, as far as a list can hold them."""

import math
from collections.abc import Iterable

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl._types import Floats
from awesome_marl.equilibria._exact import vertices
from awesome_marl.equilibria._nash import pure_equilibria, pure_profile
from awesome_marl.games._load import GameLike, load_game
from awesome_marl.games._payoffs import describe_size
from awesome_marl.games._stage_game import StageGame

MAX_BASES = 200_000
MAX_ACTIONS = 200
MAX_LISTED = 100_000


class Equilibria(list[tuple[Floats, ...]]):
    """A list of profiles, as `nash_equilibria` returns it.

    Parameters
    ----------
    kind : {"extreme", "pure"}
        Which equilibria are listed.
    profiles : iterable
        Each has a strategy for each player.
    """

    def __init__(self, kind: str, profiles: Iterable[tuple[Floats, ...]]) -> None:
        super().__init__(profiles)
        self.kind = kind


def nash_equilibria(game: GameLike, *, pure: bool = False) -> Equilibria:
    """List the extreme equilibria of a small two-player game, or the pure ones of any game.

    With ties, equilibria can form continua, and the extreme ones are their corners. Two players may
    have up to 10 actions each, or more against fewer.

    Parameters
    ----------
    game : game
        Anything that `load_game` takes.
    pure : bool, default False
        Whether to list only the pure equilibria, as is always done with more than two players.

    Examples
    --------
    >>> found = am.nash_equilibria("stag_hunt")
    >>> found.kind, [float(first[0].round(2)) for first, _ in found]
    ('extreme', [1.0, 0.0, 0.75])
    """
    game = load_game(game)
    if game.n_players == 2 and not pure:
        return Equilibria("extreme", _extreme(game))
    joints = pure_equilibria(game)
    if len(joints) > MAX_LISTED or len(joints) * sum(game.action_counts) > 100 * MAX_LISTED:
        raise InputError(f"the game has {len(joints):,} pure equilibria, too many to list")
    return Equilibria("pure", (tuple(pure_profile(game, joint)) for joint in joints))


def can_be_listed(game: StageGame) -> bool:
    """Whether its extreme equilibria can."""
    size = sum(game.action_counts)
    is_small = size <= MAX_ACTIONS and math.comb(size, game.action_counts[0]) <= MAX_BASES
    return game.n_players == 2 and is_small


def _extreme(game: StageGame) -> list[tuple[Floats, ...]]:
    """Pairs of vertices of the best-response polytopes that play only best responses."""
    size = sum(game.action_counts)
    if not can_be_listed(game):
        raise InputError(
            f"a {describe_size(game.action_counts)} game is too large to list its extreme "
            "equilibria; the limit is about 10x10. Ask for the pure ones, or for one equilibrium"
        )
    n_rows = game.action_counts[0]
    # A mix's labels are the actions that it plays, and the replies that are not best against it.
    rows = [(mix, _bits(positive)) for mix, positive in vertices(game.payoffs[1])]
    columns = [
        (mix, _bits((variable + n_rows) % size for variable in positive))
        for mix, positive in vertices(game.payoffs[0].T)
    ]
    profiles = [
        (row.copy(), column.copy())
        for row, labels in rows
        for column, other_labels in columns
        if not labels & other_labels
    ]
    return sorted(profiles, key=lambda it: (np.count_nonzero(both := np.hstack(it)), *-both))


def _bits(labels: Iterable[int]) -> int:
    return sum(1 << label for label in labels)
