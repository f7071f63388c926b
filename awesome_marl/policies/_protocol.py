"""What a policy is, and the declared route by which it may see more than joint actions."""

from collections.abc import Sequence
from typing import Any, Protocol, runtime_checkable

from awesome_marl._checks import distribution, one_of
from awesome_marl._errors import UnsupportedGameError
from awesome_marl._types import Floats, Observation

EXTRA_OBSERVATIONS = ("rewards", "strategies")


@runtime_checkable
class Policy(Protocol):
    """Any object with these two methods is a policy. These attributes are optional:

    - `strategy`: the probabilities that the next `act` draws from;
    - `also_observes`: any of `"rewards"` and `"strategies"`. `observe` then gets a keyword of that
      name, with every seat's reward or mixed strategy in the round just played;
    - `observation_memory`: how many past rounds its observations must hold.
    """

    def act(self, observation: Observation) -> int: ...

    def observe(self, observation: Observation, reward: float) -> None: ...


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


class Briefing:
    """Hands each seated policy the extra observations that it declared, and no others.

    `seats` has None for a seat that is played from outside.
    """

    def __init__(self, seats: Sequence[Any], action_counts: Sequence[int]) -> None:
        self._seats, self._action_counts = seats, action_counts
        self._declared = [also_observes(policy) for policy in seats]
        self._shows_strategies = any("strategies" in names for names in self._declared)
        self._strategies: list[Floats | None] = []
        self.note_strategies()

    def note_strategies(self) -> None:
        """Call after the policies act and before they observe."""
        if not self._shows_strategies:
            return
        self._strategies = list(map(strategy_of, self._seats, self._action_counts))
        for seat, strategy in enumerate(self._strategies):
            if strategy is None:
                raise UnsupportedGameError(
                    f"a policy must see every mixed strategy, but seat {seat} shows none"
                )

    def tell(self, seat: int, observation: Observation, rewards: Sequence[float]) -> None:
        if not (declared := self._declared[seat]):
            self._seats[seat].observe(observation, rewards[seat])
            return
        known = {"rewards": list(rewards), "strategies": list(self._strategies)}
        self._seats[seat].observe(observation, rewards[seat], **{k: known[k] for k in declared})
