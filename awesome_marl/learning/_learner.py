"""The base class of learners: an initial state, and one rule that updates it."""

import copy
import functools
import math
import warnings
from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from awesome_marl._checks import one_of
from awesome_marl._errors import InputError
from awesome_marl._types import Floats, Ints, Observation
from awesome_marl.equilibria._counted import values_by_player
from awesome_marl.equilibria._measures import checked_profile, joint_distribution
from awesome_marl.games._count_game import CountGame
from awesome_marl.games._load import GameLike, load_game
from awesome_marl.games._payoffs import describe_size, own_payoff_matrix
from awesome_marl.games._stage_game import TIE
from awesome_marl.games._unknown import UnknownGame
from awesome_marl.learning._policy_base import SeatedPolicy
from awesome_marl.learning._protocol import also_observes
from awesome_marl.learning._rates import Decay, Rate, checked_rate, scaled
from awesome_marl.learning._seeding import seed_again
from awesome_marl.learning._snapshot import snapshot
from awesome_marl.learning._state import State, bytes_of, fields_of, is_blank, rewinder
from awesome_marl.learning.compiler._names import reads_argument
from awesome_marl.learning.engine._seat import Seat

_READ_ONLY = ("player", "sizes", "rng")
_SUCCESSORS = "spread_successors"
_RESERVED = (*_READ_ONLY, "rounds", "wants_python")
_FINEST_TIE = 1e-14
"""Rounding alone separates numbers near 1 by nearly this much."""
_MANY = 1000
_BYTES_A_POLICY = 10_000
"""Roughly what Python's objects take, beside a learner's arrays."""
_DWARFED = 1e-3
"""The share of its range below which a seat's ordinary range brings a warning."""


class Learner(SeatedPolicy):
    """A policy whose learning is one rule, which is compiled on first use.

    A subclass passes its initial state to `begin`, and defines the static method `rule`. Each
    round, the learner plays an action drawn from `me.strategy`.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.

    Examples
    --------
    >>> class Copycat(kit.Learner):
    ...     def __init__(self, game, player, seed=None):
    ...         super().__init__(game, player, seed)
    ...         self.begin(other=1 - player)
    ...
    ...     @staticmethod
    ...     def rule(me, actions, reward):
    ...         kit.play_purely(actions[me.other], me.strategy)
    >>> am.play("coordination", [Copycat, "cycle(actions=[1])"], 9).final_strategies[0]
    array([0., 1.])
    """

    also_observes: tuple[str, ...] = ()
    _kept_units: tuple[float, float] | None = None
    """Those of the game that it was made for, once it has been carried into another."""
    _rewinder: list[tuple[Any, Any]] | None = None
    _shows_phases: ClassVar[bool] = False
    """Whether a match's curves record its `phase` and `restarts`."""
    mixes_on_purpose: ClassVar[bool] = False
    """Whether its mixed strategy is what it has learned, and not exploration."""
    _keeps_choice: ClassVar[bool] = False
    """Whether its rule gets `me.choice`: the action that it drew, before any tremble. It is -1
    at first, and the rule sets it so again, since it may observe a round without having acted."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "rule" in vars(cls) and "about" not in vars(cls):
            cls._about_is_of_its_rule = False
        elif "about" in vars(cls):
            cls._about_is_of_its_rule = True
        # A parent's promise that rounds can be skipped was about the parent's rule.
        inherited = getattr(super(cls, cls), "rule", Learner.rule)
        if "rule" in vars(cls) and "holds_for" not in vars(cls) and inherited is not Learner.rule:
            cls.holds_for = Learner.holds_for  # type: ignore[method-assign]

    @staticmethod
    def rule(me: Any, actions: Ints, reward: float) -> None:
        """Learn from one round, and leave the next round's strategy in `me.strategy`.

        Parameters
        ----------
        me : State
            The learner's state.
        actions : array of int
            Each player's action.
        reward : float
            This seat's reward, mapped onto [0, 1].
        """
        raise NotImplementedError("a Learner defines the static method rule(me, actions, reward)")

    def begin(self, **fields: object) -> None:
        """Set the state that the learner starts from, and returns to on `reset`.

        Parameters
        ----------
        **fields
            Numbers, arrays, and dicts or named tuples of those. `me` also gets `player`, `sizes`,
            `rounds`, `rng`, `tie` and `wants_python`, and a uniform `strategy` unless you give one.
        """
        if taken := [name for name in fields if name in _RESERVED]:
            raise InputError(f"me.{taken[0]} is provided; give your field another name")
        self._warn_of_extremes()
        strategy = fields.get("strategy", np.full(self.n_actions, 1 / self.n_actions))
        self.checked_strategy("strategy", strategy)  # type: ignore[arg-type]
        self._initial = _kept(fields) | {"strategy": np.array(strategy, dtype=np.float64)}
        self._start()

    @property
    def me(self) -> Any:
        """The live `State` that the rule sees. `reset` replaces it."""
        if "_me" not in vars(self):
            raise InputError(f"{type(self).__name__}.__init__ must call self.begin(...)")
        return self._me

    @property
    def strategy(self) -> Floats:
        """The mixed strategy that the next `act` draws from."""
        return snapshot("strategy", self.me.strategy)

    def act(self, observation: Observation) -> int:
        """Draw an action from `strategy`.

        Parameters
        ----------
        observation : array
            The last joint actions, as the env encodes them.
        """
        self.before_acting(observation)
        return self._seat.act()

    def observe(self, observation: Observation, reward: float, **extra: ArrayLike) -> None:
        """Run the rule on the round that was just played.

        Parameters
        ----------
        observation : array
            The last joint actions, as the env encodes them.
        reward : float
            This seat's reward, in the game's units.
        **extra
            Every seat's `rewards` or `strategies`, if `also_observes` lists them.
        """
        actions = self._layout.decode(observation)
        if actions is None:
            return  # An episode's first observation reports no round.
        if extra or self.also_observes:
            self._show(extra)
        if self._seat.observe(actions, self._unit_reward(reward)):
            self._attend()

    def carried_into(self, game: GameLike) -> Self:
        """A copy that goes on in another game of the same shape, and is not told of the change.

        It keeps what it has learned, and the reward range that it was made with.

        Parameters
        ----------
        game : game
            Anything that `load_game` takes. This seat's payoffs must lie within that range.
        """
        game, name, (low, scale) = load_game(game), type(self).__name__, self.payoff_units()
        is_untold = isinstance(self.game, UnknownGame) or self._kept_units or not self.about.is_told
        if not is_untold or also_observes(self):
            raise InputError(
                "only a learner that knows no more than its own payoff range can be carried into "
                f"another game. If {name} is one, make it for an unknown_game"
            )
        if game.action_counts != self.game.action_counts:
            sizes = (describe_size(it.action_counts) for it in (self.game, game))
            raise InputError("{} was made for a {} game, not a {} one".format(name, *sizes))
        least = float(game._lows[self.player])
        most, slack = least + float(game._ranges[self.player]), TIE * scale
        if least < low - slack or most > low + scale + slack:
            raise InputError(
                f"{name} was made for rewards from {low:g} to {low + scale:g}, but this game's go "
                f"from {least:g} to {most:g}. Make it for an unknown_game whose range covers both"
            )
        carried = copy.deepcopy(self)
        carried.game, carried._kept_units = game, (low, scale)
        return carried

    # What a constructor may need.

    def unit_payoffs(self) -> Floats:
        """`game.payoffs`, with each player's mapped onto [0, 1]."""
        return self.game._unit

    def own_payoffs(self) -> Floats:
        """This seat's payoffs on [0, 1]: a column for each of its actions, and a row for each
        joint action of the others, as `joint_index` numbers them."""
        return own_payoff_matrix(self.game._unit, self.player)

    def payoff_rows(self) -> Floats:
        """As `own_payoffs`, but with the rows that `others_row` numbers, so that count games have
        them too. All learners in a count game share that table, so copy it before changing it."""
        return self.game._payoff_rows(self.player)

    def action_values(self, profile: Sequence[Floats]) -> Floats:
        """What each of this seat's actions earns on [0, 1].

        Parameters
        ----------
        profile : list of strategies
            One for each player. This seat's own makes no difference.
        """
        if isinstance(self.game, CountGame):
            return _counted_values(self.game, np.array(profile).tobytes())[self.player].copy()
        return joint_distribution(profile).sum(axis=self.player).ravel() @ self.own_payoffs()

    def payoff_units(self) -> tuple[float, float]:
        """`(low, scale)`, such that a rule's reward r is the payoff `low + scale * r`."""
        if self._kept_units:
            return self._kept_units
        return float(self.game._lows[self.player]), float(self.game._scales[self.player])

    def unit_temperature(self, temperature: Rate | None, units: str) -> Rate | None:
        """A `temperature` option, in the units of a rule's rewards.

        Parameters
        ----------
        temperature : rate or None
            What the user gave. None stays None, so that a default can take its place.
        units : {"range", "game"}
            Whether it is a share of this seat's payoff range, or in the game's own units.
        """
        if one_of("temperature_units", units, ("range", "game")) == "range" or temperature is None:
            return temperature
        rate = checked_rate("temperature", temperature, math.inf)
        return scaled(rate, 1 / self.payoff_units()[1])

    def tie_tolerance(self, player: int | None = None) -> float:
        """How close two payoffs on [0, 1] must be to count as equal. Rules have it as `me.tie`.

        It is `TIE`, or less if a few extreme payoffs squeeze the others together.

        Parameters
        ----------
        player : int, optional
            Whose payoffs. The default is this seat.
        """
        seat = self.player if player is None else player
        share = self.game._ordinary_scales[seat] / self.game._scales[seat]
        return max(TIE * float(share), _FINEST_TIE)

    def per_player(self, rows: Sequence[ArrayLike] | float) -> Any:
        """A matrix with a row for each player, padded with zeros.

        Parameters
        ----------
        rows : list of arrays, or float
            One number fills every row.
        """
        sizes = self.game.action_counts
        if isinstance(self.game, CountGame):
            return np.array(np.broadcast_to(np.asarray(rows), (len(sizes), sizes[0])))
        listed = rows if isinstance(rows, Sequence) else [rows] * len(sizes)
        table = np.zeros((len(sizes), max(sizes)), dtype=np.result_type(*map(np.asarray, listed)))
        for padded, row, size in zip(table, listed, sizes, strict=True):
            padded[:size] = row
        return table

    def joint_action(self, observation: Observation, age: int = 0) -> Ints | None:
        """Each player's action in an observation, or None if there has been no move yet.

        Parameters
        ----------
        observation : array
            The last joint actions, as the env encodes them.
        age : int, default 0
            How many rounds before the latest to look.
        """
        actions = self._layout.decode(observation, age)
        return None if actions is None else actions.copy()

    # Optional hooks, which run as plain Python.

    def after_reset(self) -> None:
        """Set any random initial values, from `me.rng`. `begin` and `reset` both call this."""

    def before_acting(self, observation: Observation) -> None:
        """Notice that an episode has begun.

        It must do nothing if the observation shows the rounds that the rule has just seen, since
        compiled play does not call it then.

        Parameters
        ----------
        observation : array
            The last joint actions, as the env encodes them.
        """

    def _watches_episodes(self) -> bool:
        """Whether `before_acting` can do anything. A vector env is far quicker if it cannot."""
        return type(self).before_acting is not Learner.before_acting

    def between_rounds(self) -> None:
        """Do what compiled code cannot. Runs after a round that set `me.wants_python = True`."""

    def holds_for(self, strategies: Sequence[Floats]) -> int:
        """For how many rounds the strategy is fixed, and the order of the rounds does not matter.

        If every seat holds, `play` draws such a stretch at once. It passes all but the last round
        of the stretch to `observe_counts`, and then runs the rule on the last round.

        Parameters
        ----------
        strategies : list of strategies
            What each seat would hold. Use it only to judge how far to skip, and not to change play.
        """
        return 0

    def observe_counts(self, joint_counts: Ints) -> None:
        """Take in rounds that were drawn at once. `me.rounds` counts them already.

        Parameters
        ----------
        joint_counts : array of int
            How often each joint action was played in them.
        """

    def frozen_strategies(self, explore: bool) -> Floats | None:
        """What `freeze` keeps.

        That is a strategy, or one for each state as in `QLearning.q_table`, or None if the policy
        does not learn.

        Parameters
        ----------
        explore : bool
            Whether to keep exploration. By default, a learner that does not explore plays its
            likeliest actions.
        """
        strategy = self.me.strategy
        if explore or self.mixes_on_purpose:
            return strategy
        return (likeliest := strategy >= strategy.max() - TIE) / likeliest.sum()

    def _warn_of_extremes(self) -> None:
        is_dwarfed = (
            self.game._ordinary_scales[self.player] < _DWARFED * self.game._scales[self.player]
        )
        if is_dwarfed and not (self.about.name and self.about.knows == "nothing"):
            warnings.warn(
                "this game's extreme payoffs are over a million times the spread of the others. "
                "Most learners measure steps and margins in units of the whole range, and will "
                "hardly tell the others apart. Use a milder penalty, or remove the action",
                stacklevel=1,
            )

    def _start(self) -> None:
        if "_initial" not in vars(self):
            raise InputError(f"{type(self).__name__}.__init__ must call self.begin(...)")
        self._rng = self._generator(stream=0)
        self._adopt({"rounds": 0, "rng": self._generator(stream=1)} | self._initial)
        self.after_reset()

    def _rewind(self, seed: int) -> None:
        """As `reset(seed)`, but in place and so far quicker. It is for built-in learners."""
        if self._rewinder is None:
            self._adopt({"rounds": 0, "rng": self.me.rng} | self._initial)
            self._rewinder = rewinder(self._me, self._initial)
        for target, source in self._rewinder:
            target[...] = source
        vars(self)["_seed"] = seed
        seed_again(self._rng, seed, self.player, 0)
        seed_again(self._me.rng, seed, self.player, 1)
        self.after_reset()

    def _adopt(self, fields: dict[str, Any]) -> None:
        """Build a new state. A table that is playing the old one keeps it alive."""
        provided = {
            "rounds": 0,
            "wants_python": False,
            "player": self.player,
            "sizes": self.game._sizes,
            "rng": None,
            "tie": self.tie_tolerance(),
            _SUCCESSORS: self.game._successors,
        }
        if self._keeps_choice:
            provided["choice"] = -1
        if "rewards" in also_observes(self):
            provided["all_rewards"] = np.zeros(self.game.n_players)
        if "strategies" in also_observes(self):
            provided["all_strategies"] = self.per_player(0.0)
        for name in {"all_rewards", "all_strategies"} & provided.keys() & fields.keys():
            given, shown = np.asarray(fields[name]), np.asarray(provided[name])
            if (given.shape, given.dtype) != (shown.shape, shown.dtype):  # The loop writes there.
                raise InputError(f"me.{name} is provided; give your field another name")
        self._me = State(provided | dict(sorted(fields.items())), _READ_ONLY)
        for made_from_it in ("_seat", "_rewinder"):
            vars(self).pop(made_from_it, None)

    @functools.cached_property
    def _seat(self) -> Seat:
        kind, sees = type(self), also_observes(self)
        return Seat(
            kind.__name__, kind.rule, self.me, self._rng, sees, self._units, self._keeps_choice
        )

    def _reseed(self, seed: int) -> None:
        self._seed = seed
        for stream, rng in enumerate((self._rng, self.me.rng)):
            rng.bit_generator.state = self._generator(stream).bit_generator.state

    def _attend(self) -> None:
        self._me.wants_python = False
        self.between_rounds()

    def _unit_reward(self, reward: float) -> float:
        try:
            if math.isfinite(reward):
                return (float(reward) - self._units[0]) / self._units[1]
        except TypeError:
            pass
        if reads_argument(getattr(self.rule, "py_func", self.rule), 2):  # type: ignore[arg-type]
            raise InputError(f"the reward must be finite, not {reward}")
        return math.nan

    _units = functools.cached_property(payoff_units)

    def _show(self, extra: dict[str, Any]) -> None:
        if set(extra) != set(declared := also_observes(self)):
            wanted = "".join(f", {name}=[one a seat]" for name in declared)
            raise InputError(f"call {type(self).__name__}.observe(observation, reward{wanted})")
        if "strategies" in extra:
            profile = checked_profile("strategies", extra["strategies"], self.game)
            self.me.all_strategies = self.per_player(profile)
        if "rewards" in extra:
            rewards = np.asarray(extra["rewards"], dtype=np.float64)
            if rewards.shape != (self.game.n_players,) or not np.isfinite(rewards).all():
                raise InputError(f"rewards must hold one finite number a seat, not {rewards}")
            self.me.all_rewards = (rewards - self.game._lows) / self.game._scales

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__() | {"_me": fields_of(self.me)}
        del state["_me"][_SUCCESSORS]
        return {k: v for k, v in state.items() if k not in ("_seat", "_units", "_rewinder")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._adopt(vars(self)["_me"])


def bytes_held(policy: object) -> int:
    return _BYTES_A_POLICY + (bytes_of(policy.me) if isinstance(policy, Learner) else 0)


def _kept(value: Any) -> Any:
    """A deep copy, in which a large array of zeros takes no memory."""
    if type(value) is dict:
        return {name: _kept(member) for name, member in value.items()}
    is_large = type(value) is np.ndarray and value.size > _MANY
    if is_large and value.dtype.kind in "biuf" and is_blank(value):
        return np.broadcast_to(np.zeros((), value.dtype), value.shape)
    return value if type(value) in (bool, int, float, Decay) else copy.deepcopy(value)


@functools.lru_cache(maxsize=2)
def _counted_values(game: CountGame, profile: bytes) -> Floats:
    """Kept, since all copies of a learner ask about the same frequencies."""
    strategies = np.frombuffer(profile).reshape(game.n_players, -1)
    return values_by_player(game, game._unit_rows, strategies)
