"""What the built-in policies share: seeding, reset, pickling, and running their update rule."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from awesome_marl._checks import distribution, whole_number
from awesome_marl._errors import InputError, UnsupportedGameError
from awesome_marl._types import Floats, Ints, Observation
from awesome_marl.equilibria._measures import checked_profile, own_payoff_matrix
from awesome_marl.games._load import load_game
from awesome_marl.games._observations import layout_of
from awesome_marl.games._payoffs import describe_size
from awesome_marl.policies._choice import draw
from awesome_marl.policies._compiled import BoundRule, bind_rule, make_record

_NOTHING = np.empty(0)
_PICKLE_VERSION = 1


class About(NamedTuple):
    """A policy's row in `awesome-marl list`."""

    knows: str
    sees: str
    guarantees: str


class SeatedPolicy:
    """A policy made for one seat of one game."""

    _about: ClassVar[About]

    def __init__(self, game: Any, player: int, seed: int | None) -> None:
        self.game = load_game(game)
        self.player = whole_number("player", player, 0, self.game.n_players - 1)
        self._n_actions = self.game.action_counts[self.player]
        self._layout = layout_of(self.game.action_counts)
        self._seed = checked_seed(seed)

    def reset(self, seed: int | None = None) -> None:
        """Forget everything. Without a new seed, the same random draws come again."""
        if seed is not None:
            self._seed = checked_seed(seed)
        self._start()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_pickle_version": _PICKLE_VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if (version := state.pop("_pickle_version")) != _PICKLE_VERSION:
            raise InputError(f"the pickled policy has version {version}; upgrade awesome-marl")
        vars(self).update(state)

    def _start(self) -> None:
        raise NotImplementedError

    def _reseed(self, seed: int) -> None:
        """Draw from another seed from here on, but keep what was learned."""
        self._seed = seed
        self._rng = self._generator(stream=0)

    def _generator(self, stream: int) -> np.random.Generator:
        """The seat is part of the key, so that seats with one seed draw independently."""
        key = (self.player, stream)
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=key))

    def _checked_strategy(self, strategy: Any, name: str = "strategy") -> Floats:
        if isinstance(strategy, list | tuple) or getattr(strategy, "ndim", None):
            self._require(
                len(strategy) == self._n_actions,
                f"{name} to have {self._n_actions} probabilities, one for each of its actions",
            )
        return distribution(name, strategy, self._n_actions)

    def _random_strategy(self) -> Floats:
        return self._generator(stream=1).dirichlet(np.ones(self._n_actions))

    def _checked_action(self, name: str, action: Any) -> int:
        action = whole_number(name, action)
        self._require(action < self._n_actions, f"{name} to be an action below {self._n_actions}")
        return action

    def _require(self, condition: bool, what: str) -> None:
        if not condition:
            size = describe_size(self.game.action_counts)
            raise UnsupportedGameError(f"{type(self).__name__} needs {what}; this game is {size}")


def checked_seed(seed: int | None) -> int:
    """The seed, or fresh entropy for None."""
    return whole_number("seed", np.random.SeedSequence().entropy if seed is None else seed)


class CompiledPolicy(SeatedPolicy):
    """A policy whose learning is one compiled rule, which `observe` and the match loop both call.

    A subclass sets `_rule`, and `_learns_from_rewards` if the rule reads them. It passes the
    rule's initial state to `_begin`, which adds `player`, `sizes`, `rounds` and `strategy`.
    Each `act` uses exactly one uniform number.
    """

    also_observes: tuple[str, ...] = ()
    _rule: ClassVar[Any]
    _learns_from_rewards: ClassVar[bool] = False

    def _begin(self, **fields: Any) -> None:
        self._initial = {
            "player": self.player,
            "sizes": np.array(self.game.action_counts, dtype=np.float64),
            "rounds": 0,
            "strategy": self._uniform(),
        } | fields
        self._start()

    def _start(self) -> None:
        self._reseed(self._seed)
        self._adopt(self._initial)

    def _adopt(self, fields: dict[str, Any]) -> None:
        """Build the record on private copies of the arrays."""
        self._arrays: dict[str, Floats] = {
            name: np.array(value, dtype=np.float64, order="C")
            for name, value in fields.items()
            if isinstance(value, np.ndarray)
        }
        self._record = make_record(fields | self._arrays)
        self._me = self._record[0]
        self._strategy = self._arrays["strategy"]
        self._bound: BoundRule | None = None

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the addresses, which mean nothing in a copy."""
        state = super().__getstate__()
        for name in ("_record", "_me", "_strategy", "_bound"):
            del state[name]
        state["_arrays"] = {
            name: self._arrays.get(name, value if isinstance(value, tuple) else self._me[name])
            for name, value in self._initial.items()
        }
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._adopt(state["_arrays"])

    @property
    def strategy(self) -> Floats:
        """The mixed strategy that the next `act` draws from."""
        return self._strategy.copy()

    def act(self, observation: Observation) -> int:
        self._look(observation)
        return draw(self._strategy, self._rng.random())

    def observe(self, observation: Observation, reward: float, **extra: Any) -> None:
        actions = self._layout.decode(observation)
        if actions is None:
            return  # An episode's first observation reports no round.
        unit = self._unit_reward(reward) if self._learns_from_rewards else 0.0
        shown = self._shown(extra) if extra or self.also_observes else _NOTHING
        if self._bound_rule().call(self._me, actions, unit, shown):
            self._attend()

    def _unit_reward(self, reward: float) -> float:
        if not math.isfinite(reward):
            raise InputError(f"the reward must be finite, not {reward}")
        return (float(reward) - self.game._lows[self.player]) / self.game._scales[self.player]

    def _shown(self, extra: dict[str, Any]) -> Floats:
        if tuple(extra) != self.also_observes:
            wanted = "".join(f", {name}=[one a seat]" for name in self.also_observes)
            raise InputError(f"call {type(self).__name__}.observe(observation, reward{wanted})")
        if "strategies" in extra:
            return np.concatenate(checked_profile("strategies", extra["strategies"], self.game))
        rewards = np.asarray(extra["rewards"], dtype=np.float64)
        if rewards.shape != (self.game.n_players,) or not np.isfinite(rewards).all():
            raise InputError(f"rewards must hold one finite number a seat, not {rewards}")
        return (rewards - self.game._lows) / self.game._scales

    def _bound_rule(self) -> BoundRule:
        if self._bound is None:
            self._bound = bind_rule(type(self)._rule, self._record.dtype)
        return self._bound

    def _look(self, observation: Observation) -> None:
        """Bring the strategy in line with the observation that `act` was given."""

    def _attend(self) -> None:
        """Do the work that the rule left to Python."""

    def _holds_for(self) -> int:
        """For how many rounds the strategy is fixed and only action counts matter."""
        return 0

    def _observe_counts(self, counts: Sequence[Ints]) -> None:
        """Take in each player's action counts over at most `_holds_for()` rounds."""

    def _uniform(self) -> Floats:
        return np.full(self._n_actions, 1 / self._n_actions)

    def _per_player(self, rows: Sequence[Any]) -> Floats:
        """A matrix with a row for each player, padded with zeros."""
        table = np.zeros((self.game.n_players, max(self.game.action_counts)))
        for padded, row, size in zip(table, rows, self.game.action_counts, strict=True):
            padded[:size] = row
        return table

    def _own_payoffs(self) -> Floats:
        return own_payoff_matrix(self.game._unit, self.player)
