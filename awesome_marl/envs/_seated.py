"""Policies seated inside a parallel env, so that a trainer sees only the other agents."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from pettingzoo import ParallelEnv
from pettingzoo.utils.wrappers import BaseParallelWrapper

from awesome_marl._checks import checked_seed
from awesome_marl._errors import InputError
from awesome_marl._stored._migrations import UNVERSIONED, upgrade
from awesome_marl.envs._fixed import Fixed, Seats
from awesome_marl.envs._repeated_game import Actions, Infos, Step, checked_actions
from awesome_marl.envs._seating import Occupant, Seating, Spares, are_the_same, next_seed
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._briefing import Briefing
from awesome_marl.learning._policy_base import reseed
from awesome_marl.learning._protocol import Policy


class SeatedWrapper(BaseParallelWrapper):
    """Seats policies in a parallel env, and shows a trainer only the other agents.

    The policies keep learning across `reset()`. `reset(seed=...)` starts them afresh, reproducibly.
    A copy of the env keeps what they have learned, but draws its own random numbers until it is
    reset with a seed.

    Parameters
    ----------
    env : ParallelEnv
        A `parallel_env`, or any other inside a `JointActionWrapper`.
    policies : dict from agent to policy
        Anything that `make_policy` takes. A list is a pool: every episode then starts afresh, with
        one of its policies drawn at random.
    fresh_each_episode : bool, default False
        Whether every reset starts the policies afresh.

    Attributes
    ----------
    drawn : dict from agent to int
        For each pool, the place in it of this episode's policy.
    """

    game = Fixed[StageGame]()
    _before_change: Callable[[], object] | None = None
    """Set by a vector env while it plays this env's episode in compiled code."""

    def __init__(
        self,
        env: ParallelEnv,
        policies: Mapping[str, Occupant],
        *,
        fresh_each_episode: bool = False,
    ) -> None:
        super().__init__(env)
        if not hasattr(env, "game"):
            raise InputError("the env must be a parallel_env, or be inside a JointActionWrapper")
        self.game = env.game
        self._plan_seats(policies)
        self._everyone, self.possible_agents = self._seating.everyone, self._seating.open[:]
        self.observation_spaces = {a: env.observation_space(a) for a in self.possible_agents}
        self.action_spaces = {a: env.action_space(a) for a in self.possible_agents}
        self._fresh_each_episode = fresh_each_episode or self._seating.has_pool
        self._spares: Spares = {}
        self._policies = Seats({})
        self._rng = np.random.default_rng()
        self._seat_afresh()

    @property
    def agents(self) -> list[str]:
        return [agent for agent in self.env.agents if agent not in self._policies]

    @property
    def max_cycles(self) -> int | None:
        return self.env.max_cycles

    @max_cycles.setter
    def max_cycles(self, value: int | None) -> None:
        self.env.max_cycles = value

    @property
    def policies(self) -> dict[str, Policy]:
        """The live policies, by agent. One that is assigned here plays until they start afresh."""
        self._spares.clear()  # Whoever keeps one must not see it start again.
        return self._policies

    @policies.setter
    def policies(self, policies: Mapping[str, Policy]) -> None:
        self._policies.update(policies)

    def _plan_seats(self, policies: Mapping[str, Occupant]) -> None:
        self._seating = Seating(self.env, policies)

    def _seat_afresh(self) -> bool:
        """Tells whether there are new objects in the seats."""
        policies, self.drawn = self._seating.make(self._rng, self._spares)
        if self._spares and are_the_same(policies, self._policies):
            return False
        self._policies = Seats(policies, self._replace)
        self._brief(self._policies)
        return True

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
        return vars(self) | {"_spares": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        upgrade(self, UNVERSIONED)
        self._policies = Seats(self._policies, self._replace)
        # Vectorisers clone an env by pickling it, and the clones must not play in lockstep.
        self._rng = np.random.default_rng()
        for policy in self._policies.values():
            reseed(policy, next_seed(self._rng))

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
        """Seated policies read joint actions in seat order, whatever the trainer is shown."""
        self._observations = observations
        if getattr(self.env, "keep_observations", False):
            self._observations = {agent: self.env.joint_observation() for agent in self._policies}
        elif getattr(self.env, "own_first", False):
            self._observations = {agent: self.env.state() for agent in self._policies}

    def step(self, actions: Actions) -> Step:
        # Checked first, so that a bad action does not use up the policies' random draws.
        joint = dict(zip(self.agents, checked_actions(self, actions), strict=True))
        for agent, policy in self._policies.items():
            joint[agent] = policy.act(self._observations[agent])
        self._briefing.note_strategies()
        observations, rewards, ended, truncated, infos = self.env.step(joint)
        self._note(observations)
        by_seat = [rewards[agent] for agent in self._everyone]
        for agent in self._policies:
            self._briefing.tell(self._everyone.index(agent), self._observations[agent], by_seat)
        show = self._exposed
        return show(observations), show(rewards), show(ended), show(truncated), show(infos)

    def _exposed(self, by_agent: dict[str, Any]) -> dict[str, Any]:
        return {agent: value for agent, value in by_agent.items() if agent not in self._policies}
