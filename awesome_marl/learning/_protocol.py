"""What a policy is, and what it may declare."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeAlias, runtime_checkable

from awesome_marl._checks import distribution, one_of
from awesome_marl._types import Floats, Observation

EXTRA_OBSERVATIONS = ("rewards", "strategies")


@runtime_checkable
class Policy(Protocol):
    """Any object with the methods `act` and `observe`. These attributes are optional:

    - `strategy` holds the probabilities that the next `act` draws from.
    - `also_observes` lists any of `"rewards"` and `"strategies"`. `observe` then gets a keyword of
      that name, with every seat's reward or mixed strategy in the round just played.
    - `observation_memory` is how many past rounds its observations must hold.
    """

    def act(self, observation: Observation) -> Any:
        """Choose an action, and return its number or its name.

        Parameters
        ----------
        observation : array
            The last joint actions, as the env encodes them.
        """

    def observe(self, observation: Observation, reward: float) -> None:
        """Learn from the round that was just played.

        Parameters
        ----------
        observation : array
            The last joint actions, as the env encodes them.
        reward : float
            This seat's reward, in the game's units.
        """


class _AxelrodPlayer(Protocol):
    def clone(self) -> object: ...


PolicyLike: TypeAlias = str | Policy | _AxelrodPlayer | Callable[..., Policy | _AxelrodPlayer]
"""Anything that `make_policy` takes: a name, an object, or a class or other factory."""


def also_observes(policy: object) -> tuple[str, ...]:
    declared = getattr(policy, "also_observes", ())
    declared = (declared,) if isinstance(declared, str) else declared
    return tuple(one_of("entry in also_observes", name, EXTRA_OBSERVATIONS) for name in declared)


def memory_needed(policies: Sequence[object]) -> int:
    return max([1, *(getattr(policy, "observation_memory", 1) for policy in policies)])


def strategy_of(policy: object, n_actions: int) -> Floats | None:
    """The policy's checked strategy, or None if it shows none."""
    strategy = getattr(policy, "strategy", None)
    if strategy is None or callable(strategy) or isinstance(strategy, str):
        return None
    return distribution(f"{type(policy).__name__}.strategy", strategy, n_actions)
