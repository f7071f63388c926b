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
    """A policy's class attribute `about`. Games outside `games` are refused when it is made."""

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
