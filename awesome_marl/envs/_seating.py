"""Making the policies that sit in an env: for each episode, and perhaps drawn from a pool."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from awesome_marl._checks import one_of, require_room
from awesome_marl._errors import InputError
from awesome_marl.learning._learner import bytes_held
from awesome_marl.learning._protocol import Policy, PolicyLike, memory_needed
from awesome_marl.learning.engine._table import can_be_compiled
from awesome_marl.seating._registry import (
    can_be_rewound,
    checked_for_seat,
    is_policy_object,
    make_policy,
)

Occupant: TypeAlias = PolicyLike | Sequence[PolicyLike]
"""A policy, or a pool to draw one from."""
Spares: TypeAlias = dict[tuple[str, int], Any]
"""By agent and place in its pool: learners that nobody else holds, and so can be used again."""


class Seating:
    """Which policies to seat in an env, checked."""

    is_tabled = True
    """False if a pool has a policy that the compiled loop cannot play."""

    def __init__(self, env: Any, policies: Mapping[str, Occupant]) -> None:
        if not isinstance(policies, Mapping):
            raise InputError('policies must be a dict, such as {"player_1": "fast_awesome"}')
        self._game, self._memory, self.everyone = env.game, env.memory, list(env.possible_agents)
        self._sources = {
            one_of("agent", agent, self.everyone): _kept(source)
            for agent, source in policies.items()
        }
        self.open = [agent for agent in self.everyone if agent not in policies]
        if not self.open:
            raise InputError("every seat is taken; leave one open, or use play()")
        if self.has_pool:  # A slip is refused now, and not when it is drawn.
            self.is_tabled = can_be_compiled(self._samples())

    @property
    def has_pool(self) -> bool:
        return any(isinstance(source, list) for source in self._sources.values())

    def make(
        self, rng: np.random.Generator, spares: Spares
    ) -> tuple[dict[str, Policy], dict[str, int]]:
        """The policies by agent, and for each pool the place of the one that was drawn."""
        seed, drawn = next_seed(rng), {}
        policies: dict[str, Policy] = {}
        for agent, source in self._sources.items():
            if isinstance(source, list):
                drawn[agent] = int(rng.integers(len(source)))
                source = source[drawn[agent]]
            if spare := spares.get(key := (agent, drawn.get(agent, 0))):
                spare._rewind(seed)
                policies[agent] = spare
                continue
            policy = policies[agent] = self._made(agent, source, seed)
            if can_be_rewound(source, policy, seed):
                spares[key] = policy
        return policies, drawn

    def check_room(self, copies: int, bytes_beside: int) -> None:
        """Refuse so many copies at once, unless they would fit in this machine's memory."""
        each = bytes_beside + sum(map(bytes_held, self._samples()))
        require_room(copies * each, f"at {each / 1e3:,.0f} kB each, {copies:,} copies")

    def checked(self, agent: str, policy: Any) -> Policy:
        seat = self.everyone.index(one_of("seated agent", agent, self._sources))
        if (needed := memory_needed([policy])) > self._memory:
            raise InputError(f"a seated policy needs an env with memory={needed} or more")
        return checked_for_seat(policy, self._game, seat)

    def by_seat(self, policies: Mapping[str, Policy]) -> dict[int, Policy]:
        return {self.everyone.index(agent): policy for agent, policy in policies.items()}

    def _made(self, agent: str, source: Any, seed: int) -> Policy:
        policy = make_policy(source, self._game, self.everyone.index(agent), seed)
        return self.checked(agent, policy)

    def _samples(self) -> list[Policy]:
        return [
            self._made(agent, source, 0)
            for agent, pool in self._sources.items()
            for source in (pool if isinstance(pool, list) else [pool])
        ]


def next_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**62))


def are_the_same(first: Mapping[str, Policy], second: Mapping[str, Policy]) -> bool:
    return all(policy is second.get(agent) for agent, policy in first.items())


def _kept(source: Any) -> Any:
    if not isinstance(source, list | tuple):
        return copy.deepcopy(source) if is_policy_object(source) else source
    if not source or any(isinstance(member, list | tuple) for member in source):
        raise InputError("a pool must be a list of one or more policies")
    return list(map(_kept, source))
