"""A stage game, repeated, as a PettingZoo parallel env."""

import operator
import warnings
from collections import deque
from collections.abc import Mapping
from typing import Any, ClassVar, SupportsIndex

import numpy as np
from numpy.typing import NDArray
from pettingzoo import ParallelEnv

from awesome_marl._checks import one_of, whole_number
from awesome_marl._errors import InputError, brief
from awesome_marl._types import Count, Observation
from awesome_marl.envs._history import History
from awesome_marl.games._load import GameLike, load_game
from awesome_marl.games._noise import Noise, checked_noise, noise_generator
from awesome_marl.games._stage_game import StageGame, action_named, seat_names
from awesome_marl.games._unknown import UnknownGame

_PICTURED_ROUNDS = 40

Actions = Mapping[str, SupportsIndex]
Infos = dict[str, dict[str, Any]]
Step = tuple[dict[str, Observation], dict[str, float], dict[str, bool], dict[str, bool], Infos]


class RepeatedGameEnv(History, ParallelEnv):
    """Every agent observes the last `memory` joint actions. Episodes end only by truncation."""

    metadata: ClassVar[dict[str, Any]] = {
        "name": "repeated_game_v0",
        "render_modes": ["human", "ansi", "rgb_array"],
        "render_fps": 2,
        "is_parallelizable": True,
    }

    def __init__(
        self,
        game: GameLike,
        max_cycles: Count | None,
        memory: int,
        render_mode: str | None,
        own_first: bool = False,
        noise: Noise = History._noise,
    ) -> None:
        self.game = playable(load_game(game))
        self.max_cycles = None if max_cycles is None else whole_number("max_cycles", max_cycles, 1)
        self.render_mode = render_mode
        if render_mode is not None:
            one_of("render_mode", render_mode, self.metadata["render_modes"])
        self.possible_agents = seat_names(self.game.n_players)
        self.agents: list[str] = []
        self._lay_out(memory, own_first)
        self.state_space = self._observation_box()
        self._noise = noise
        self._noise_rng = noise_generator(None) if noise.reaches(self.game) else None
        self._nobody = dict.fromkeys(self.possible_agents, False)
        self._outcomes: dict[tuple[int, ...], tuple[Observation, dict[str, float]]] = {}
        self._begin_episode()

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Observation], Infos]:
        """Start an episode. The seed is for the noise, if there is any."""
        self._start_over(seed)
        self._begin_episode()
        self.agents = self.possible_agents[:]
        return self._observations(), {a: {} for a in self.agents}

    def _begin_episode(self) -> None:
        self._round = 0
        self._joint: tuple[int, ...] = ()
        self._recent: deque[tuple[int, ...]] = deque(maxlen=_PICTURED_ROUNDS)
        self._totals = [0.0] * self.game.n_players

    def step(self, actions: Actions) -> Step:
        agents = self.agents
        try:
            joint = tuple(map(operator.index, map(actions.__getitem__, agents)))
            observation, rewards = self._outcomes[joint]
            known = len(actions) == len(joint)
        except (KeyError, TypeError, AttributeError, IndexError):
            known = False
        if not known:
            joint = checked_actions(self, actions)
            observation, rewards = self._outcome(joint)
        if self._noise_rng:
            joint = self._noise.executed(joint, self.game.action_counts, self._noise_rng)
            observation, rewards = self._outcomes.get(joint) or self._outcome(joint)
            rewards = self._noise.paid(rewards, self._noise_rng, self.game, joint)

        if self.memory > 1:
            observation = np.concatenate((observation, self._observation[: -len(observation)]))
        self._observation, self._joint = observation, joint
        self._round += 1
        # Everything returned is fresh, since frameworks write into it.
        observations, infos = {}, {}  # type: ignore[var-annotated]
        for agent in agents:
            observations[agent] = observation.copy()
            infos[agent] = {}
        if self.own_first:
            observations = self._observations()
        truncations = self._nobody.copy()
        if self.max_cycles is not None and self._round >= self.max_cycles:
            truncations = dict.fromkeys(agents, True)
            self.agents = []
        if self.render_mode == "human":
            self.render()
        elif self.render_mode == "rgb_array":
            self._recent.append(joint)
            self._totals = list(map(operator.add, self._totals, rewards.values()))
        return observations, rewards.copy(), self._nobody.copy(), truncations, infos

    def _resume(self, state: Observation, rounds: int) -> dict[str, Observation]:
        """Take up an episode that compiled code has played so far."""
        self._observation, self._round = state, rounds
        self._joint = tuple(self._layout.history(state)[0].tolist()) if rounds else ()
        is_over = self.max_cycles is not None and rounds >= self.max_cycles
        self.agents = [] if is_over else self.possible_agents[:]
        return self._observations()

    def _outcome(self, joint: tuple[int, ...]) -> tuple[Observation, dict[str, float]]:
        rewards = dict(zip(self.possible_agents, self.game._paid(joint), strict=True))
        outcome = self._layout.encode(joint), rewards
        if len(self._outcomes) < self._layout.cache_size:
            self._outcomes[joint] = outcome
        return outcome

    def state(self) -> Observation:
        return self._observation.copy()

    def render(self) -> str | NDArray[np.uint8] | None:
        if self.render_mode is None:
            warnings.warn("render() needs an env made with a render_mode", stacklevel=2)
            return None
        game = self.game
        if self.render_mode == "rgb_array":
            from awesome_marl.envs._picture import picture

            return picture(game, self._recent, _PICTURED_ROUNDS, self._totals, self._round)
        paid = game._paid(self._joint) if self._joint else []
        moves = (
            f"{game.player_names[player]} plays {game.action_names[player][action]} "
            f"({paid[player]:+g})"
            for player, action in enumerate(self._joint)
        )
        text = f"Round {self._round}: {', '.join(moves) or 'no move yet'}"
        if self.render_mode == "ansi":
            return text
        print(text)
        return None


def parallel_env(
    game: GameLike = "rock_paper_scissors",
    max_cycles: Count | None = 100,
    *,
    memory: int = 1,
    render_mode: str | None = None,
    own_first: bool = False,
    tremble: float = 0.0,
    reward_noise: float = 0.0,
) -> RepeatedGameEnv:
    """Repeat a game as a PettingZoo `ParallelEnv`.

    The agents are player_0, player_1, and so on. Each observes the last joint actions, and its
    reward is its payoff.

    Parameters
    ----------
    game : game, default "rock_paper_scissors"
        Anything that `load_game` takes.
    max_cycles : int or None, default 100
        The rounds in an episode, or None for no end.
    memory : int, default 1
        The past rounds in an observation, from 1 to 10,000.
    render_mode : {"ansi", "human", "rgb_array"}, optional
        "ansi" returns a line of text, and "human" prints one at each step. "rgb_array" draws the
        last 40 rounds of up to four players.
    own_first : bool, default False
        Whether each agent sees its own action first. Otherwise actions are in seat order.
    tremble : float, default 0
        The chance that an action is replaced by a random one, which is what everyone observes.
    reward_noise : float, default 0
        The standard deviation of normal noise on each reward, in the game's units.

    Examples
    --------
    >>> env = am.parallel_env("matching_pennies")
    >>> _ = env.reset()
    >>> env.step({"player_0": 0, "player_1": 0})[1]
    {'player_0': 1.0, 'player_1': -1.0}
    """
    return RepeatedGameEnv(
        game, max_cycles, memory, render_mode, own_first, checked_noise(tremble, reward_noise)
    )


def playable(game: StageGame) -> StageGame:
    if isinstance(game, UnknownGame):
        raise InputError("an unknown game cannot be played; it is only for making policies")
    return game


def checked_actions(env: Any, actions: Any) -> tuple[int, ...]:
    """One legal action for each of the env's live agents, in their order."""
    if not env.agents:
        raise RuntimeError("the episode is over or has not begun; call reset() first")
    if not isinstance(actions, Mapping):
        raise InputError(f"actions must be a dict from agent to action, not {brief(actions)}")
    for agent in actions:
        if agent not in env.agents:
            raise InputError(f"got an action for {brief(agent)}, but the agents are {env.agents}")
    for agent in env.agents:
        if agent not in actions:
            raise InputError(f"the action of {agent} is missing")
    return tuple(checked_action(env, agent, actions[agent]) for agent in env.agents)


def checked_action(env: Any, agent: str, action: Any) -> int:
    space = env.action_space(agent)
    first, last = int(space.start), int(space.start + space.n - 1)
    try:
        if first <= (index := operator.index(action)) <= last:
            return index
    except TypeError:
        pass
    if isinstance(action, str) and isinstance(game := getattr(env, "game", None), StageGame):
        everyone = getattr(env, "_everyone", env.possible_agents)
        return action_named(game, list(everyone).index(agent), action)
    raise InputError(
        f"illegal action {brief(action)} for {agent}: it must be an integer from {first} to {last}"
    )
