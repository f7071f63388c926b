"""What a match has played so far, kept in the form that suits its game, and measured."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from awesome_marl._types import Floats, Ints
from awesome_marl.equilibria._measures import incentives, marginal_counts
from awesome_marl.games._count_game import CountGame
from awesome_marl.games._spreads import spread_row
from awesome_marl.games._stage_game import StageGame


class JointTally:
    """A count for each joint action, in C order."""

    def __init__(self, game: StageGame) -> None:
        self._game, self.values = game, np.zeros(game.payoffs[0].size, dtype=np.int64)
        self._by_joint_action = self.values.reshape(game.action_counts)
        self._incentives = incentives(game).reshape(game.n_players, -1)
        self._measured, self._rounds = np.zeros_like(self.values), 0
        self._means = np.zeros(game.n_players)
        self._could_have = [np.zeros(size) for size in game.action_counts]

    def add(self, joint: tuple[int, ...]) -> None:
        self._by_joint_action[joint] += 1

    def joint_counts(self) -> Ints | None:
        return self._by_joint_action

    def action_counts(self) -> list[Ints]:
        return marginal_counts(self._by_joint_action)

    def swap_regrets(self) -> Floats | None:
        """None, since a result can work them out from the joint counts when it is asked."""
        return None

    def measure(self, snapshots: NDArray[Any], rounds: Ints) -> tuple[Floats, Floats]:
        """The mean rewards and the regrets at these copies of `values`, later than the last call's.

        Only the joint actions that were played meanwhile are looked at.
        """
        game, cells = self._game, np.flatnonzero(snapshots[-1] != self._measured)
        added = (snapshots[:, cells] - self._measured[cells]).astype(np.float64)
        paid = game.payoffs.reshape(game.n_players, -1)[:, cells].T
        means = added / rounds[:, None] @ paid + np.outer(self._rounds / rounds, self._means)
        regrets, stride = np.empty(means.shape), len(self.values)
        for player, (table, size) in enumerate(
            zip(self._incentives, game.action_counts, strict=True)
        ):
            stride //= size
            instead = (cells - cells // stride % size * stride)[:, None] + stride * np.arange(size)
            gains = added @ (table[instead] - table[cells, None]) + self._could_have[player]
            regrets[:, player], self._could_have[player] = gains.max(axis=1), gains[-1]
        if rounds[-1]:
            self._measured[cells], self._rounds, self._means = (
                snapshots[-1, cells],
                rounds[-1],
                means[-1],
            )
        return means, regrets * game._ordinary_scales


class CountTally:
    """By player and action: what each action would have paid in those rounds, then their number."""

    def __init__(self, game: CountGame) -> None:
        size = game.action_counts[0]
        self._game, self.values = game, np.zeros((game.n_players, size, size + 1))

    def add(self, joint: tuple[int, ...]) -> None:
        actions = np.array(joint)
        for action in set(joint):
            row = spread_row(self._game._successors, actions, joint.index(action))
            self.values[actions == action, action] += np.append(self._game._rows[row], 1)

    def joint_counts(self) -> Ints | None:
        return None

    def action_counts(self) -> list[Ints]:
        return list(self.values[..., -1].astype(np.int64))

    def swap_regrets(self) -> Floats | None:
        earnings = self.values[..., :-1]
        return (earnings.max(axis=2) - earnings.diagonal(0, 1, 2)).sum(axis=1)

    def measure(self, snapshots: NDArray[Any], rounds: Ints) -> tuple[Floats, Floats]:
        earned = snapshots[..., :-1].diagonal(0, 2, 3)
        gains = (snapshots[..., :-1] - earned[..., None]).sum(axis=2)
        return earned.sum(axis=2) / rounds[:, None], gains.max(axis=2)


Tally = JointTally | CountTally


def new_tally(game: StageGame) -> Tally:
    return CountTally(game) if isinstance(game, CountGame) else JointTally(game)
