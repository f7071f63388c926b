"""The facts about a policy, from which listings, the manual and refusals of games are made."""

from collections.abc import Callable
from typing import NamedTuple

GAME_KINDS: dict[str, Callable[[tuple[int, ...]], bool]] = {
    "any game": lambda sizes: True,
    "two players": lambda sizes: len(sizes) == 2,
    "two players with equally many actions": lambda sizes: sizes == (sizes[0],) * 2,
    "two players with two actions each": lambda sizes: sizes == (2, 2),
}


class About(NamedTuple):
    """What a policy declares about itself, as its class attribute `about`.

    Parameters
    ----------
    name : str, default ""
        Its name in tables.
    source : str, default ""
        Its authors and year.
    knows : str, default "nothing"
        What it is told, such as "payoff range", "own payoffs" or "the game".
    sees : str, default "nothing"
        What it observes, such as "own reward" or "joint actions".
    guarantees : str, default "none"
        What is proved of it.
    games : str, default "any game"
        Or "two players", "two players with equally many actions" or "two players with two actions
        each". Other games are refused when it is made.
    counts : bool, default False
        Whether it can play a `CountGame`. One that sees only its own reward always can.
    """

    name: str = ""
    source: str = ""
    knows: str = "nothing"
    sees: str = "nothing"
    guarantees: str = "none"
    games: str = "any game"
    """One of the keys of `GAME_KINDS`, which the manual lists."""
    counts: bool = False
    """Whether it can play a `CountGame`. One that sees only its own reward always can."""

    @property
    def is_told(self) -> bool:
        """Whether it may know payoffs beyond their range. One with no name has declared nothing."""
        return not self.name or self.knows not in ("nothing", "payoff range", "payoff ranges")
