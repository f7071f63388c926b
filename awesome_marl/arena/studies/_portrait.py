"""The phase portrait: paths of self-play over the replicator flow, with the equilibria."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from awesome_marl._checks import MAX_ROUNDS, true_or_false, whole_number
from awesome_marl._style import COLOURS, GREY, fitted, style
from awesome_marl._types import Count, Floats
from awesome_marl.arena.studies import _basins, _paths
from awesome_marl.equilibria._enumeration import nash_equilibria
from awesome_marl.equilibria._measures import profile_values
from awesome_marl.games._load import GameLike, load_game
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._protocol import PolicyLike
from awesome_marl.seating._registry import label_of

_BASIN_COLOURS = [COLOURS[index] for index in (4, 5, 2, 3, 1)]
_POINTS_A_PATH = 400
_ARROWS_A_SIDE, _BASIN_STEPS = 17, 30


def phase_portrait(
    game: GameLike,
    policy: PolicyLike | None = None,
    *,
    steps: int = 5,
    rounds: Count = 2000,
    seed: int | None = 0,
    basins: bool = False,
) -> Figure:
    """Draw self-play from many starts, over the replicator flow, with the equilibria marked.

    Parameters
    ----------
    game : game
        A 2x2 game, which is drawn on the square of both players' strategies. Or a symmetric 3x3
        game: both players then start alike, and the first one's path is drawn on the triangle.
    policy, rounds, seed
        As for `basins`.
    steps : int, default 5
        The number of starts along each side.
    basins : bool, default False
        Whether to colour a fine grid of starts by the equilibrium at which each ends.

    Examples
    --------
    >>> am.phase_portrait("matching_pennies", "iga", steps=2, rounds=100).savefig("portrait.png")
    """
    game, rounds = load_game(game), whole_number("rounds", rounds, 1, MAX_ROUNDS)
    starts = _basins.grid_of_starts(game, steps)
    # Closer at first, where most learners move fastest.
    stops = np.unique(np.rint(np.linspace(0, 1, _POINTS_A_PATH) ** 2 * rounds).astype(np.int64))
    paths = _basins.paths_from(starts, game, policy, stops.tolist(), seed)
    with style():
        figure = Figure(figsize=(8, 5))
        axes = figure.subplots()
        _paths.draw_frame(axes, game)
        handles = [Line2D([], [], color=GREY, marker=">", label="replicator flow")]
        if true_or_false("basins", basins):
            found = _basins.basins(game, policy, steps=_BASIN_STEPS, rounds=rounds, seed=seed)
            handles += _draw_basins(axes, game, found)
        _draw_flow(axes, game)
        colour = "#333333" if basins else COLOURS[0]
        for path in paths:
            _paths.draw_path(axes, _points(path), stops, colour, marker="o", ms=5)
        look: Any = {"color": colour, "marker": "o", "ms": 3.5, "ls": ""}
        handles += axes.plot(*_points(starts).T, **look, mfc="white", label="start")
        handles.append(Line2D([], [], **look | {"ms": 5, "ls": "-"}, label="path, and its end"))
        handles += _draw_equilibria(axes, game)
        names = [str(handle.get_label()) for handle in handles]
        axes.legend(handles, names, loc="upper left", bbox_to_anchor=(1, 1))
        who = "The replicator dynamics" if policy is None else label_of(policy)
        axes.set_title(fitted(f"{who} in {game.name or 'the game'}", 70, 2), loc="left")
    return figure


def _points(profiles: Floats) -> Floats:
    return _paths.points_of(list(profiles.swapaxes(0, 1)))[0]


def _draw_flow(axes: Axes, game: StageGame) -> None:
    grid = _basins.grid_of_starts(game, _ARROWS_A_SIDE)
    values = np.stack(profile_values(game, list(grid.swapaxes(0, 1))), axis=1)
    flow = _points(grid * (values - (grid * values).sum(axis=2, keepdims=True)))
    speeds = np.hypot(*flow.T)[:, None]
    if speeds.any():  # Lengths go by the root of the speed, so that slow regions still show.
        arrows = flow / np.sqrt(np.maximum(speeds, 1e-300)) / np.sqrt(speeds.max())
        scale: Any = {"angles": "xy", "scale_units": "xy", "scale": 1.1 * _ARROWS_A_SIDE}
        axes.quiver(*_points(grid).T, *arrows.T, color="#a8a8a8", pivot="mid", width=0.003, **scale)


def _draw_equilibria(axes: Axes, game: StageGame) -> list[Line2D]:
    found = np.array(nash_equilibria(game))
    if game.action_counts == _paths.TRIANGLE:
        found = found[np.isclose(found[:, 0], found[:, 1]).all(axis=1)]
    look: Any = {"color": COLOURS[1], "ms": 13, "mec": "white", "zorder": 4, "clip_on": False}
    return axes.plot(*_points(found).T, "*", **look, label="Nash equilibrium")


def _draw_basins(axes: Axes, game: StageGame, found: _basins.Basins) -> list[Line2D]:
    handles, n_extreme = [], len(nash_equilibria(game))
    reached = np.minimum(found.reached, n_extreme)  # Points inside continua share one colour.
    for order, index in enumerate(np.unique(reached).tolist()):
        members, name = reached == index, "no equilibrium"
        if index == n_extreme:
            name = "a continuum's inner points"
        elif index >= 0:
            pairs = zip(found.equilibria[index], game.action_names, strict=True)
            name = ", ".join(
                fitted(names[x.argmax()], 12, 1) if x.max() == 1 else "mixed" for x, names in pairs
            )
        marker = "s" if game.action_counts == _paths.SQUARE else "h"
        colour = GREY if index < 0 else _BASIN_COLOURS[order % len(_BASIN_COLOURS)]
        look: Any = {"marker": marker, "ms": 8, "mew": 0, "color": colour, "ls": "", "alpha": 0.35}
        label = f"ends at {name}: {members.mean():.1%}"
        handles += axes.plot(*_points(found.starts[members]).T, **look, zorder=0, label=label)
    return handles
