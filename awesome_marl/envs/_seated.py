"""Policies seated inside a parallel env, so that a trainer sees only the other agents."""

import copy
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from pettingzoo import ParallelEnv
from pettingzoo.utils.wrappers import BaseParallelWrapper

from awesome_marl._checks import checked_seed, one_of
from awesome_marl._errors import InputError
from awesome_marl.envs._fixed import Fixed, Seats
from awesome_marl.envs._repeated_game import Actions, Infos, Step, checked_actions
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._briefing import Briefing
from awesome_marl.learning._protocol import Policy, PolicyLike, memory_needed
from awesome_marl.learning._seated import reseed
from awesome_marl.seating._registry import checked_for_seat, is_policy_object, make_policy


class Seating:
    """Which policies to seat in an env, checked."""

    def __init__(self, env: Any, policies: Mapping[str, PolicyLike]) -> None:
        if not isinstance(policies, Mapping):
            raise InputError('policies must be a dict, such as {"player_1": "fast_awesome"}')
        self._game, self._memory, self.everyone = env.game, env.memory, list(env.possible_agents)
        self._sources = {
            one_of("agent", agent, self.everyone): (
                copy.deepcopy(source) if is_policy_object(source) else source
            )
            for agent, source in policies.items()
        }
        self.open = [agent for agent in self.everyone if agent not in policies]
        if not self.open:
            raise InputError("every seat is taken; leave one open, or use play()")

    def make(self, rng: np.random.Generator) -> dict[str, Policy]:
        seed = _next_seed(rng)
        policies = {
            agent: make_policy(source, self._game, self.everyone.index(agent), seed)
            for agent, source in self._sources.items()
        }
        return {agent: self.checked(agent, policy) for agent, policy in policies.items()}

    def checked(self, agent: str, policy: Any) -> Policy:
        seat = self.everyone.index(one_of("seated agent", agent, self._sources))
        if (needed := memory_needed([policy])) > self._memory:
            raise InputError(f"a seated policy needs an env with memory={needed} or more")
        return checked_for_seat(policy, self._game, seat)

    def by_seat(self, policies: Mapping[str, Policy]) -> dict[int, Policy]:
        return {self.everyone.index(agent): policy for agent, policy in policies.items()}


def _next_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**62))


class SeatedWrapper(BaseParallelWrapper):
    """Seats `policies`, a dict from agent to anything that `make_policy` takes.

    They keep learning across `reset()`. `reset(seed=...)` starts them afresh, reproducibly, and
    with `fresh_each_episode` so does every reset. The live policies are in `self.policies`.

    A copy or an unpickled clone keeps what they have learned but draws its own random numbers,
    until it is reset with a seed.
    """

    game = Fixed[StageGame]()
    _before_change: Callable[[], object] | None = None
    """Set by a vector env while it plays this env's episode in compiled code."""

    def __init__(
        self,
        env: ParallelEnv,
        policies: Mapping[str, PolicyLike],
        *,
        fresh_each_episode: bool = False,
    ) -> None:
        super().__init__(env)
        if not hasattr(env, "game"):
            raise InputError("the env must be a parallel_env, or be inside a JointActionWrapper")
        self.game, self._seating = env.game, Seating(env, policies)
        self._everyone, self.possible_agents = self._seating.everyone, self._seating.open[:]
        self.observation_spaces = {a: env.observation_space(a) for a in self.possible_agents}
        self.action_spaces = {a: env.action_space(a) for a in self.possible_agents}
        self._fresh_each_episode = fresh_each_episode
        self._rng = np.random.default_rng()
        self._seat_afresh()

    @property
    def agents(self) -> list[str]:
        return [agent for agent in self.env.agents if agent not in self.policies]

    @property
    def max_cycles(self) -> int | None:
        return self.env.max_cycles

    @max_cycles.setter
    def max_cycles(self, value: int | None) -> None:
        self.env.max_cycles = value

    @property
    def policies(self) -> dict[str, Policy]:
        """The live policies, by agent. One that is assigned here plays until they start afresh."""
        return self._policies

    @policies.setter
    def policies(self, policies: Mapping[str, Policy]) -> None:
        self._policies.update(policies)

    def _seat_afresh(self) -> None:
        self._policies = Seats(self._seating.make(self._rng), self._replace)
        self._brief(self._policies)

    def _replace(self, agent: str, policy: Any) -> Policy:
        self._take_back()
        self._brief(self._policies | {agent: self._seating.checked(agent, policy)})
        return policy

    def _brief(self, policies: Mapping[str, Policy]) -> None:
        self._briefing = Briefing(list(map(policies.get, self._everyone)), self.game.action_counts)

    def _take_back(self) -> None:
        if self._before_change:
            self._before_change()

    def __getstate__(self) -> dict[str, Any]:
        self._take_back()
        return dict(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, game=state["env"].game)
        held = self.__dict__.pop("policies" if "policies" in state else "_policies")
        self._policies = Seats(held, self._replace)
        if "_sources" in state:  # As the first release pickled it.
            self._seating = Seating(self.env, self.__dict__.pop("_sources"))
        # Vectorisers clone an env by pickling it, and the clones must not play in lockstep.
        self._rng = np.random.default_rng()
        for policy in self.policies.values():
            reseed(policy, _next_seed(self._rng))

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Any], Infos]:
        if seed is not None:
            self._start_from(np.random.default_rng(checked_seed(seed)))
        elif self._fresh_each_episode:
            self._seat_afresh()
        return self._begin_episode(seed, options)

    def _start_from(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self._seat_afresh()

    def _begin_episode(
        self, seed: int | None, options: dict[str, Any] | None
    ) -> tuple[dict[str, Any], Infos]:
        observations, infos = self.env.reset(seed=seed, options=options)
        self._note(observations)
        return self._exposed(observations), self._exposed(infos)

    def _note(self, observations: dict[str, Any]) -> None:
        """Seated policies read seat order, whatever the trainer is shown."""
        self._observations = observations
        if getattr(self.env, "own_first", False):
            self._observations = {agent: self.env.state() for agent in self.policies}

    def step(self, actions: Actions) -> Step:
        # Checked first, so that a bad action does not use up the policies' random draws.
        joint = dict(zip(self.agents, checked_actions(self, actions), strict=True))
        for agent, policy in self.policies.items():
            joint[agent] = policy.act(self._observations[agent])
        self._briefing.note_strategies()
        observations, rewards, terminations, truncations, infos = self.env.step(joint)
        self._note(observations)
        by_seat = [rewards[agent] for agent in self._everyone]
        for agent in self.policies:
            self._briefing.tell(self._everyone.index(agent), self._observations[agent], by_seat)
        show = self._exposed
        return (
            show(observations),
            show(rewards),
            show(terminations),
            show(truncations),
            show(infos),
        )

    def _exposed(self, by_agent: dict[str, Any]) -> dict[str, Any]:
        return {agent: value for agent, value in by_agent.items() if agent not in self.policies}
