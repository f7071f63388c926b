"""What the learners with a skeleton show, and what those that know the game work out from it."""

import functools
from typing import Any

import numpy as np

from awesome_marl import StageGame, kit
from awesome_marl.kit import EquilibriumLike, Floats, Ints
from awesome_marl.policies._part import fields_of
from awesome_marl.policies.awesome._events import FREE, MODES, UNLOGGED, LoggingLearner
from awesome_marl.policies.awesome.parts import _skeleton
from awesome_marl.policies.awesome.parts._commitments import Commitment, commitments
from awesome_marl.policies.awesome.parts._labels import Labels, canonical_order
from awesome_marl.policies.awesome.parts._log import Log
from awesome_marl.policies.awesome.parts._table import Table


class SkeletonLearner(LoggingLearner):
    @property
    def phase(self) -> str:
        """Either "adapting", while it plays freely, or "equilibrium"."""
        return "adapting" if self.me.skeleton.phase == FREE else "equilibrium"

    @property
    def mode(self) -> str:
        """Which of its parts chose the present strategy. Its page in the manual lists them."""
        return MODES[self._mode_of(self.me)]

    @property
    def restarts(self) -> int:
        """The roll calls after the first."""
        return self.me.skeleton.restarts

    @property
    def _log_rows(self) -> Ints:
        return self.me.log.rows

    @staticmethod
    def _mode_of(me: Any) -> int:
        return _skeleton.mode(me)

    @staticmethod
    def _new_logs() -> list[dict[str, object]]:
        """For a pickle that has none: one to go on with, and one to start again from."""
        return [fields_of(Log(UNLOGGED)), fields_of(Log())]

    def _begin_with(self, **parts: object) -> None:
        self.begin(**fields_of(parts))


class InformedLearner(SkeletonLearner):
    """It knows the game, and its parts work in canonical labels."""

    @property
    def equilibrium(self) -> tuple[Floats, ...]:
        """The equilibrium that it plays among copies."""
        rows = zip(self.me.equilibrium.profile, self._places(), strict=True)
        return tuple(kit.snapshot("equilibrium", strategy[places]) for strategy, places in rows)

    def _relabelled(self, equilibrium: EquilibriumLike) -> tuple[Labels, StageGame, list[Floats]]:
        """The labels, and in them the game on [0, 1] and its equilibrium."""
        orders, game = _sorted(StageGame(self.unit_payoffs()))
        if equilibrium is None:
            profile = list(kit.chosen_equilibrium(game, None))
        else:
            given = kit.chosen_equilibrium(self.game, equilibrium)
            profile = [strategy[order] for strategy, order in zip(given, orders, strict=True)]
        return Labels(self.per_player([np.argsort(order) for order in orders])), game, profile

    def _places(self) -> list[Ints]:
        return [row[:size] for row, size in zip(self.me.labels.places, self.me.sizes, strict=True)]


# These are kept, since a tournament seats a learner in one game many times.


@functools.lru_cache(maxsize=8)
def table_of(game: StageGame, player: int) -> Table:
    rivals = np.delete(game.payoffs, player, axis=0).sum(axis=0)
    payoffs = _by_row(game.payoffs[player], player)
    return Table(payoffs, _by_row(rivals, player), *_maximins(game)[player])


@functools.lru_cache(maxsize=8)
def commitments_in(game: StageGame, player: int) -> list[Commitment]:
    return commitments(game.payoffs, player, maximin_values(game))


def maximin_values(game: StageGame) -> Floats:
    return np.array([value for _, value in _maximins(game)])


@functools.lru_cache(maxsize=4)
def _maximins(game: StageGame) -> list[tuple[Floats, float]]:
    return [kit.maximin(_by_row(table, seat)) for seat, table in enumerate(game.payoffs)]


@functools.lru_cache(maxsize=4)
def _sorted(unit: StageGame) -> tuple[list[Ints], StageGame]:
    orders = canonical_order(unit.payoffs)
    return orders, StageGame([table[np.ix_(*orders)] for table in unit.payoffs])


def _by_row(table: Floats, seat: int) -> Floats:
    """With a row for each joint action of the others, and a column for each of the seat's."""
    return np.moveaxis(table, seat, -1).reshape(-1, table.shape[seat])
