"""Many copies of a repeated game, with arrays in and arrays out."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from awesome_marl._checks import checked_seed, whole_number
from awesome_marl._errors import InputError
from awesome_marl._types import Count, Floats, Observation
from awesome_marl.envs._copies import Copies
from awesome_marl.envs._fixed import Fixed, FixedList, Seats
from awesome_marl.envs._repeated_game import parallel_env
from awesome_marl.envs._seating import Occupant, Seating, Spares, are_the_same
from awesome_marl.games._load import GameLike
from awesome_marl.games._noise import noise_generator
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._protocol import Policy
from awesome_marl.learning.engine._memory import side_by_side
from awesome_marl.learning.engine._table import can_be_compiled

MAX_VALUES = 2**28
"""In one step's observations."""

Flags = NDArray[np.bool_]


class BatchedEnv:
    """Many copies of `parallel_env`, stepped together in compiled code.

    Arrays are indexed by copy, and then by open seat, as listed in `agents`.

    Parameters
    ----------
    game, max_cycles, memory, own_first, tremble, reward_noise
        As for `parallel_env`.
    num_envs : int, default 1
        The number of copies.
    policies : dict from agent to policy, optional
        Learners or pools to seat in every copy, as for `SeatedWrapper`.
        By default all seats are open.
    fresh_each_episode : bool, default False
        Whether every episode starts the seated learners afresh.

    Attributes
    ----------
    drawn : list of dicts
        For each copy and seat with a pool, the place in it of this episode's policy.

    Examples
    --------
    >>> env = am.BatchedEnv("matching_pennies", num_envs=3)
    >>> env.reset(seed=0)[0].shape
    (3, 2, 6)
    >>> env.step([[0, 0], [0, 1], [1, 1]])[1][:, 0]
    array([ 1., -1.,  1.])
    """

    game = Fixed[StageGame]()
    num_envs = Fixed[int]()
    agents = Fixed[list[str]]()

    def __init__(
        self,
        game: GameLike = "rock_paper_scissors",
        num_envs: Count = 1,
        max_cycles: Count | None = 100,
        *,
        policies: Mapping[str, Occupant] | None = None,
        fresh_each_episode: bool = False,
        memory: int = 1,
        own_first: bool = False,
        tremble: float = 0.0,
        reward_noise: float = 0.0,
    ) -> None:
        one = parallel_env(
            game, max_cycles, memory=memory, tremble=tremble, reward_noise=reward_noise
        )
        self._seating = Seating(one, {} if policies is None else policies)
        self.game, self.max_cycles, self.agents = one.game, one.max_cycles, self._seating.open
        self.observation_size = len(one.state())
        most = MAX_VALUES // (self.observation_size * len(self.agents))
        self.num_envs = whole_number("num_envs", num_envs, 1, most)
        self._open = [one.possible_agents.index(agent) for agent in self.agents]
        self.action_counts = tuple(self.game.action_counts[seat] for seat in self._open)
        self._noise = one._noise
        self._fresh_each_episode = fresh_each_episode or self._seating.has_pool
        self._settings = self.game, self.num_envs, self._open, one.memory, own_first, self._noise
        self._copies: Copies | None = None
        self._streams: list[tuple[np.random.Generator, np.random.Generator | None]] = []
        self._policies = FixedList[dict[str, Policy]]()
        self._spares: list[Spares] = []
        self.drawn: list[dict[str, int]] = []
        self._make(np.random.default_rng(0), {})  # A slip is refused now, and not at a reset.
        self._seating.check_room(self.num_envs, 0)

    @property
    def policies(self) -> list[dict[str, Policy]]:
        """Each copy's live policies, by agent, once it has been reset. They cannot be replaced."""
        if any(self._spares):  # Whoever keeps one must not see it start again.
            self._spares = [{} for _ in self._spares]
        return self._policies

    def reset(self, seed: int | None = None) -> tuple[Observation, dict[str, Any]]:
        """Begin new episodes. With a seed, copy i starts as a single env would on seed + i.

        Parameters
        ----------
        seed : int, optional
            Copy i then plays as a single env does with `seed + i`.
        """
        if self._copies is not None and seed is None:
            self._restart(self._copies)
            return self._copies.observations(), {}
        first, self._copies = checked_seed(seed), Copies(*self._settings)
        is_noisy = self._noise.reaches(self.game)
        needs_streams = is_noisy or len(self.agents) < self.game.n_players
        self._streams = [
            (np.random.default_rng(it), noise_generator(it) if is_noisy else None)
            for it in range(first, first + self.num_envs * bool(needs_streams))
        ]
        self._spares, self._policies = [{} for _ in self._streams], FixedList()
        with side_by_side(self.num_envs):
            self._seat_afresh(self._copies)
        return self._copies.observations(), {}

    def step(self, actions: ArrayLike) -> tuple[Observation, Floats, Flags, Flags, dict[str, Any]]:
        """Observations, rewards, terminations, truncations and infos.

        Episodes all end together, and the next begin in the same step. `infos["final_obs"]` then
        has the last observations of the old ones.

        Parameters
        ----------
        actions : array of int
            By copy and open seat.
        """
        if (copies := self._copies) is None:
            raise RuntimeError("call reset() first")
        if (rewards := copies.step(given := np.asarray(actions))) is None:
            raise InputError(
                f"actions must be integers of shape {(self.num_envs, len(self.agents))}, each at "
                f"least 0 and below its seat's {self.action_counts}; got {given.dtype} of "
                f"shape {given.shape}"
            )
        infos = {}
        is_over = self.max_cycles is not None and bool(copies.rounds[0] >= self.max_cycles)
        if is_over:
            infos["final_obs"] = copies.observations()
            self._restart(copies)
        if len(self._open) < self.game.n_players:
            rewards = rewards[:, self._open]
        never, ended = np.zeros(self.num_envs, dtype=np.bool_), np.full(self.num_envs, is_over)
        return copies.observations(), rewards, never, ended, infos

    def _restart(self, copies: Copies) -> None:
        if self._fresh_each_episode:
            self._seat_afresh(copies)
        copies.restart(slice(None))

    def _seat_afresh(self, copies: Copies) -> None:
        before, self.drawn, seated = self._policies, [], []
        for copy, (rng, noise) in enumerate(self._streams):
            policies, drawn = self._make(rng, self._spares[copy])
            if not (before and are_the_same(policies, before[copy])):
                copies.seat(copy, self._seating.by_seat(policies), noise)
            seated.append(Seats(policies))
            self.drawn.append(drawn)
        self._policies = FixedList(seated)

    def _make(
        self, rng: np.random.Generator, spares: Spares
    ) -> tuple[dict[str, Policy], dict[str, int]]:
        policies, drawn = self._seating.make(rng, spares)
        if not (self._seating.is_tabled and can_be_compiled(list(policies.values()))):
            raise InputError(
                "BatchedEnv seats only learners that are written with the kit, and do not override "
                "act or observe. gymnasium.make_vec and SeatedWrapper take any policy"
            )
        return policies, drawn

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a BatchedEnv cannot be copied or pickled; its `policies` can")
