"""What the learners with a skeleton show, and what those that know the game work out from it."""

import functools
from typing import Any

import numpy as np

from awesome_marl import StageGame, kit
from awesome_marl.kit import EquilibriumLike, Floats, Ints, Learner, State
from awesome_marl.policies.awesome.parts import _free_play, _skeleton
from awesome_marl.policies.awesome.parts._canonical import canonical_order
from awesome_marl.policies.awesome.parts._commitments import commitments
from awesome_marl.policies.awesome.parts._skeleton import FREE


class SkeletonLearner(Learner):
    mixes_on_purpose = _shows_phases = True

    @property
    def phase(self) -> str:
        """Either "adapting", while it plays freely, or "equilibrium"."""
        return "adapting" if self.me.skeleton.phase == FREE else "equilibrium"

    @property
    def mode(self) -> str:
        """Which of its parts chose the present strategy. Its page in the manual lists them."""
        phase = self.me.skeleton.phase
        return _free_play.mode(self.me) if phase == FREE else _skeleton.PHASES[phase]

    @property
    def restarts(self) -> int:
        """The roll calls after the first."""
        return self.me.skeleton.restarts


class InformedLearner(SkeletonLearner):
    """It knows the game, and its parts work in canonical labels."""

    @property
    def equilibrium(self) -> tuple[Floats, ...]:
        """The equilibrium that it plays among copies."""
        rows = zip(self.me.skeleton.equilibrium, self._places(), strict=True)
        return tuple(kit.snapshot("equilibrium", strategy[places]) for strategy, places in rows)

    def _canonical_game(self) -> StageGame:
        return _relabelled(StageGame(self.unit_payoffs()))[1]

    def _shared_fields(self, equilibrium: EquilibriumLike) -> dict[str, Any]:
        orders, canonical = _relabelled(StageGame(self.unit_payoffs()))
        if equilibrium is None:
            profile = list(kit.chosen_equilibrium(canonical, None))
        else:
            given = kit.chosen_equilibrium(self.game, equilibrium)
            profile = [strategy[order] for strategy, order in zip(given, orders, strict=True)]
        return {
            "places": self.per_player([np.argsort(order) for order in orders]),
            "joint": np.zeros(self.game.n_players, dtype=np.int64),
            "skeleton": _skeleton.initial_state(
                canonical.action_counts,
                self.per_player(profile),
                _skeleton.surpluses(canonical.payoffs, profile),
            ),
            **_free_player(canonical, self.player),
        }

    def _places(self) -> list[Ints]:
        return [row[:size] for row, size in zip(self.me.places, self.me.sizes, strict=True)]


def relabel(me: State, actions: Ints) -> None:
    """Set `me.joint` to the actions in canonical labels."""
    for player in range(len(actions)):
        me.joint[player] = me.places[player, actions[player]]


def play_the_plan(me: State) -> None:
    for action in range(len(me.plan)):
        me.strategy[action] = me.plan[me.places[me.player, action]]


def by_others(table: Floats, seat: int) -> Floats:
    """With a row for each joint action of the others, and a column for each of the seat's."""
    return np.moveaxis(table, seat, -1).reshape(-1, table.shape[seat])


@functools.lru_cache(maxsize=4)
def maximins(game: StageGame) -> list[tuple[Floats, float]]:
    return [kit.maximin(by_others(table, seat)) for seat, table in enumerate(game.payoffs)]


@functools.lru_cache(maxsize=4)
def _relabelled(unit: StageGame) -> tuple[list[Ints], StageGame]:
    orders = canonical_order(unit.payoffs)
    return orders, StageGame([table[np.ix_(*orders)] for table in unit.payoffs])


@functools.lru_cache(maxsize=8)
def _free_player(game: StageGame, player: int) -> dict[str, Any]:
    """Kept, since a tournament seats it in one game many times, and `begin` copies it."""
    return _free_play.initial_state(
        game.action_counts,
        by_others(game.payoffs[player], player),
        by_others(np.delete(game.payoffs, player, axis=0).sum(axis=0), player),
        maximins(game)[player],
        commitments(game.payoffs, player, np.array([value for _, value in maximins(game)])),
    )
