"""What all adapters share: showing their agent the game from its home seat."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from awesome_marl._types import Ints, Observation
from awesome_marl.learning._about import About
from awesome_marl.learning._policy_base import SeatedPolicy
from awesome_marl.learning._protocol import Policy
from awesome_marl.seating._viewpoint import Home, viewpoint

UNKNOWN_HOME = Home()


class Adapter(SeatedPolicy):
    about = About(counts=True)
    _order: Ints | slice = slice(None)

    def _sit(self, name: str, home: Home | None) -> None:
        """An agent with no home at all is new, and so at home anywhere."""
        if home is not None:
            self._order = viewpoint(name, home, self.game, self.player)

    def _rounds(self, observation: Observation, memory: int) -> Observation:
        """A row for each round, as the agent would see it at home."""
        self._layout.decode(observation, memory - 1)  # Refuses a short one.
        rounds = np.reshape(observation, (-1, self._layout.width))
        return rounds[:memory, self._order]


def named_factory(kind: type[Adapter], name: str, /, **options: Any) -> Callable[..., Policy]:
    factory: Any = functools.partial(kind, **options)
    factory.__name__ = name
    return factory
