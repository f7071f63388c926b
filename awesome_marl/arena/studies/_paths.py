"""Paths of strategies: on the square for two actions each, and on the triangle for three."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from awesome_marl._style import COLOURS, GREY, fitted
from awesome_marl._types import Floats, Ints
from awesome_marl.games._stage_game import StageGame

SQUARE, TRIANGLE = (2, 2), (3, 3)
CORNERS = np.array([[0, 0], [1, 0], [0.5, math.sqrt(3) / 2]])
_LONGEST_JOIN = 0.15
"""Of a path's width. Between points that are further apart, the path is unknown."""


def draw_frame(axes: Axes, game: StageGame, labelled: bool = True) -> None:
    names = [[fitted(name, 12, 1) for name in player] for player in game.action_names]
    axes.set_aspect("equal")
    if game.action_counts == SQUARE:
        axes.set(xlim=(-0.05, 1.05), ylim=(-0.05, 1.05), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
        if labelled:
            first, second = axis_labels(game)
            axes.set(xlabel=first, ylabel=second)
        return
    axes.fill(*CORNERS.T, facecolor="none", edgecolor=GREY)
    for (x, y), *pair in zip(CORNERS, *names, strict=True):
        text = "/".join(dict.fromkeys(pair))
        axes.text(x, y + (0.05 if y else -0.1), text, ha="center", size=8, color="#555555")
    axes.set(xlim=(-0.15, 1.15), ylim=(-0.15, 1.0))
    axes.set_axis_off()


def axis_labels(game: StageGame) -> list[str]:
    pairs = zip(game.player_names, game.action_names, strict=True)
    return [
        f"{fitted(player, 16, 1)}: probability of {fitted(names[0], 12, 1)}"
        for player, names in pairs
    ]


def points_of(strategies: Sequence[Floats]) -> list[Floats]:
    """One path for both seats on the square, and one for each on the triangle."""
    if strategies[0].shape[-1] == 2:
        return [np.stack([strategy[..., 0] for strategy in strategies], axis=-1)]
    return [strategy @ CORNERS for strategy in strategies]


def draw_path(axes: Axes, points: Floats, rounds: Ints, colour: str, **end: Any) -> None:
    """A line joins two points only if they are close, or one round apart. The rest are dots."""
    is_known = np.isfinite(points).all(axis=1)
    if not is_known.any():
        return
    points, rounds = points[is_known], rounds[is_known]
    is_close = np.hypot(*np.diff(points, axis=0).T) <= _LONGEST_JOIN * np.ptp(points, axis=0).max()
    joined = is_close | (np.diff(rounds) == 1)
    segments: Any = np.stack([points[:-1], points[1:]], axis=1)[joined]
    axes.add_collection(LineCollection(segments, colors=colour, linewidths=0.8, alpha=0.7))
    alone = ~(np.append(joined, True) & np.append(True, joined))
    axes.plot(*points[alone].T, ".", color=colour, ms=2.5, alpha=0.7)
    axes.plot(*points[-1], color=colour, ls="", mec="white", zorder=5, **end)


def draw_seats(axes: Axes, strategies: Sequence[Floats], rounds: Ints) -> None:
    for seat, points in enumerate(points_of(strategies)):
        draw_path(axes, points, rounds, COLOURS[seat], marker="os"[seat], ms=8 - 3 * seat)
