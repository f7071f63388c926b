"""How each kind of game settles a round, and counts and measures what has been played."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from awesome_marl._types import Floats, Ints
from awesome_marl.games._spreads import spread_row

if TYPE_CHECKING:
    from awesome_marl.games._count_game import CountGame
    from awesome_marl.games._stage_game import StageGame


class JointTally:
    """`values` has a count for each joint action, in C order."""

    def __init__(self, game: "StageGame") -> None:
        self.game, self.values = game, np.zeros(math.prod(game.action_counts), dtype=np.int64)
        self.joint_counts = self.values.reshape(game.action_counts)
        self._measured, self._rounds = np.zeros(len(self.values), dtype=np.int64), 0
        self._means, self._played = np.zeros(game.n_players), np.zeros(sum(game.action_counts))
        self._could_have = [np.zeros(size) for size in game.action_counts]

    @property
    def book(self) -> dict[str, NDArray[Any]]:
        """The arrays of `settle`."""
        game, shape = self.game, (-1, len(self.values))
        return {
            "sizes": game._sizes,
            "payoffs": game.payoffs.reshape(shape),
            "noise": np.zeros((0, 0)) if game.noise is None else game.noise.reshape(shape),
            "means": np.zeros(game.n_players),
            "noise_sizes": np.zeros(game.n_players),
            "values": self.values,
        }

    @staticmethod
    def settle(book: Any, actions: Ints, _: float) -> None:
        """Count a round, and note each player's mean payoff and noise. It compiles as a rule."""
        joint = 0
        for player in range(len(actions)):
            joint = joint * book.sizes[player] + actions[player]
        book.values[joint] += 1
        for player in range(len(actions)):
            book.means[player] = book.payoffs[player, joint]
        for player in range(len(book.noise)):
            book.noise_sizes[player] = book.noise[player, joint]

    def add(self, joint: tuple[int, ...]) -> None:
        self.joint_counts[joint] += 1

    def action_counts(self) -> list[Ints]:
        seats = range(self.game.n_players)
        return [self.joint_counts.sum(axis=(*seats[:seat], *seats[seat + 1 :])) for seat in seats]

    def swap_regrets(self) -> Floats | None:
        """None, since a result can work them out from the joint counts when it is asked."""
        return None

    def measure(self, snapshots: NDArray[Any], rounds: Ints) -> tuple[Floats, Floats, Floats]:
        """The mean rewards, the regrets and the counts of every seat's actions in one row, at these
        copies of `values`. They must be later than the last call's.

        Only the joint actions that were played meanwhile are looked at.
        """
        game, cells = self.game, np.flatnonzero(snapshots[-1] != self._measured)
        added = (snapshots[:, cells] - self._measured[cells]).astype(np.float64)
        paid = game.payoffs.reshape(game.n_players, -1)[:, cells].T
        means = added / rounds[:, None] @ paid + np.outer(self._rounds / rounds, self._means)
        regrets, stride, counts = np.empty(means.shape), len(self.values), []
        for player, size in enumerate(game.action_counts):
            table = game._incentives[player].reshape(-1)
            stride //= size
            taken = cells // stride % size
            instead = (cells - taken * stride)[:, None] + stride * np.arange(size)
            counts.append(added @ (taken[:, None] == np.arange(size)))
            gains = added @ (table[instead] - table[cells, None]) + self._could_have[player]
            regrets[:, player], self._could_have[player] = gains.max(axis=1), gains[-1]
        played = np.hstack(counts) + self._played
        if rounds[-1]:
            self._measured[cells] = snapshots[-1, cells]
            self._rounds, self._means, self._played = rounds[-1], means[-1], played[-1]
        return means, regrets * game._ordinary_scales, played


class CountTally:
    """By player and action: what each action would have paid in those rounds, then their number."""

    joint_counts = None

    def __init__(self, game: "CountGame") -> None:
        size = game.action_counts[0]
        self.game, self.values = game, np.zeros((game.n_players, size, size + 1))

    @property
    def book(self) -> dict[str, NDArray[Any]]:
        return {
            "successors": self.game._successors,
            "payoffs": self.game._rows,
            "rows": np.zeros(self.game.action_counts[0], dtype=np.int64),
            "means": np.zeros(self.game.n_players),
            "values": self.values,
        }

    @staticmethod
    def settle(book: Any, actions: Ints, _: float) -> None:
        rows = book.rows  # All who played one action saw the same spread of the others.
        for action in range(len(rows)):
            rows[action] = -1
        for player in range(len(actions)):
            played = actions[player]
            if rows[played] < 0:
                rows[played] = spread_row(book.successors, actions, player)
            book.means[player] = book.payoffs[rows[played], played]
            for action in range(len(rows)):
                book.values[player, played, action] += book.payoffs[rows[played], action]
            book.values[player, played, len(rows)] += 1

    def add(self, joint: tuple[int, ...]) -> None:
        for action, row in self.game._rows_met(joint).items():
            self.values[np.equal(joint, action), action] += np.append(row, 1)

    def action_counts(self) -> list[Ints]:
        return list(self.values[..., -1].astype(np.int64))

    def swap_regrets(self) -> Floats | None:
        earnings = self.values[..., :-1]
        return (earnings.max(axis=2) - earnings.diagonal(0, 1, 2)).sum(axis=1)

    def measure(self, snapshots: NDArray[Any], rounds: Ints) -> tuple[Floats, Floats, Floats]:
        earned = snapshots[..., :-1].diagonal(0, 2, 3)
        gains = (snapshots[..., :-1] - earned[..., None]).sum(axis=2)
        played = snapshots[..., -1].reshape(len(rounds), -1)
        return earned.sum(axis=2) / rounds[:, None], gains.max(axis=2), played


Tally = JointTally | CountTally
