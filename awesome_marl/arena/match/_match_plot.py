"""The picture of one match: what each seat played, then everyone's reward, gain and regret."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter

from awesome_marl._style import COLOURS, GREY, fitted, rounds_axis, short_number, style
from awesome_marl._types import Floats, Ints
from awesome_marl.arena.match._curves import Curves, recent_rewards
from awesome_marl.arena.match._story import MOST_SEATS, UNKNOWN_MODE
from awesome_marl.arena.studies import _paths
from awesome_marl.games._stage_game import StageGame

_DASHES = ["-", "--", "-.", ":"]
_MODE_COLOURS = {
    "roll_call": "#000000",
    "announcing": "#882255",
    "equilibrium": "#dddddd",
    "deal": "#ccddaa",
    "adapting": "#555555",
    "steady": "#999999",
    "patterns": "#44aa99",
    "leading": "#ddaa33",
    "planning": "#9988dd",
    "teaching": "#ee99aa",
    UNKNOWN_MODE: "#ffffff",
}
_SHARED_PANELS = 3
_PLAIN_TO_SEE = 20
"""After this round, the bands are too thin to tell who first played an action."""
_BRIEF = 1.01
"""A spell that ends before so many times its first round is too thin to see, and gets a mark."""


def plot_match(game: StageGame, labels: Sequence[str], curves: Curves) -> Figure:
    with style():
        has_path, shown = _has_path(game, curves), min(game.n_players, MOST_SEATS)
        figure = Figure(figsize=(9 + 3.5 * has_path, 5.2 + 1.6 * shown))
        grid = figure.add_gridspec(
            shown + _SHARED_PANELS, 1 + has_path, width_ratios=[2, 1][: 1 + has_path]
        )
        panels = [figure.add_subplot(grid[0, 0])]
        for row in range(1, grid.nrows):
            panels.append(figure.add_subplot(grid[row, 0], sharex=panels[0]))
        for axes in panels[:-1]:
            axes.tick_params(labelbottom=False)
        if has_path:
            _draw_paths(figure.add_subplot(grid[:2, 1]), game, curves)
        rows, labels = curves.rounds > 0, labels[:shown]  # A logarithmic axis has no round 0.
        rounds = curves.rounds[rows]
        for seat, axes in enumerate(panels[:shown]):
            handles = _draw_actions(axes, curves, game, seat)
            _legend(axes, handles + _draw_modes(axes, curves, seat))
            axes.set_title(fitted(f"{game.player_names[seat]}: {labels[seat]}", 100, 1), loc="left")
        _draw_rewards(panels[-3], rounds, curves.mean_rewards[rows], labels)
        _draw_gains(panels[-2], rounds, curves.gains[rows], labels, game)
        _draw_regrets(panels[-1], rounds, curves.regrets[rows], labels, game)
        rounds_axis(panels[-1], rounds[-1] + 1)
        note = f": the first {shown} seats" if shown < game.n_players else ""
        figure.suptitle(fitted(game.name or "match", 90, 1) + note, fontweight="bold")
    return figure


def _has_path(game: StageGame, curves: Curves) -> bool:
    """Pure strategies jump, and a line between two checkpoints would invent the order of jumps."""
    mixes = any(np.mean(curve.max(axis=1) < 1) > 0.5 for curve in curves.strategies)
    return mixes and game.action_counts in (_paths.SQUARE, _paths.TRIANGLE)


def _draw_paths(axes: Axes, game: StageGame, curves: Curves) -> None:
    starts = curves.initial_strategies or [np.full(size, np.nan) for size in game.action_counts]
    paths = [np.vstack(pair) for pair in zip(starts, curves.strategies, strict=True)]
    _paths.draw_frame(axes, game)
    _paths.draw_seats(axes, paths, np.append(0, curves.rounds))
    is_square = game.action_counts == _paths.SQUARE
    ends = "the marker shows" if is_square else "seat 0 is blue; markers show"
    axes.set_title(f"The path of the strategies\n({ends} the end)", loc="left")


def _draw_actions(axes: Axes, curves: Curves, game: StageGame, seat: int) -> list[Any]:
    """Each action's share of the rounds between two checkpoints. Round r lies from r to r + 1."""
    axes.set(ylim=(0, 1), yticks=[0, 0.5, 1], ylabel="share of rounds")
    if not curves._counts:
        axes.text(0.5, 0.5, "not recorded by its release", ha="center", transform=axes.transAxes)
        return []
    rows = curves.rounds > 0
    edges = np.append(0, curves.rounds[rows]) + 1
    shares = np.diff(curves._counts[seat][rows], axis=0, prepend=0).T / np.diff(edges)
    names = [fitted(name, 22, 1) for name in game.action_names[seat]]
    if len(names) <= len(COLOURS):
        for (player, action), first in (curves._debuts or {}).items():
            names[action] += f", first in round {first:,}" * (
                player == seat and first > _PLAIN_TO_SEE
            )
        steps = np.column_stack([shares, shares[:, -1]])
        drawn = axes.stackplot(edges, steps, labels=names, colors=COLOURS, step="post", linewidth=0)
        return drawn[::-1]
    # Too many to tell apart by colour: a row for each action, darker where it is commoner.
    levels, ticks = np.linspace(0, 1, len(names) + 1), np.linspace(0, len(names) - 1, 5).astype(int)
    shades, norm = colormaps["Blues"], PowerNorm(0.5, 0, 1)
    axes.pcolormesh(edges, levels, shares, cmap=shades, norm=norm, rasterized=True)
    axes.set_yticks((ticks + 0.5) / len(names), [names[tick] for tick in ticks])
    axes.set_ylabel("action")
    return [Patch(color=shades(it**0.5), label=f"share {it:g}") for it in (1.0, 0.1)]


def _draw_modes(axes: Axes, curves: Curves, seat: int) -> list[Any]:
    """A strip above the actions."""
    if not (spells := (curves._spells or {}).get(seat)):
        return []
    axes.set_ylim(0, 1.22)
    axes.spines["left"].set_bounds(0, 1)
    edges = np.array([*(spell.after for spell in spells), curves.rounds[-1]]) + 1
    modes, handles = np.array([spell.mode for spell in spells]), []
    for mode in dict.fromkeys(modes[np.diff(edges) > 0].tolist()):
        lasts = (modes == mode) & (np.diff(edges) > 0)
        starts, ends, colour = edges[:-1][lasts], edges[1:][lasts], _MODE_COLOURS[mode]
        look: dict[str, Any] = {"facecolor": colour, "label": f"mode: {mode.replace('_', ' ')}"}
        look |= {"hatch": "////", "edgecolor": GREY} if mode == UNKNOWN_MODE else {}
        spans = list(zip(starts, ends - starts, strict=True))
        handles.append(axes.broken_barh(spans, (1.04, 0.12), linewidth=0, **look))
        axes.vlines(starts[ends < _BRIEF * starts], 1.16, 1.22, color=colour, linewidth=1)
    return handles


def _draw_rewards(axes: Axes, rounds: Ints, means: Floats, labels: Sequence[str]) -> None:
    # Windows that grow with the round, since single checkpoints can be one round apart.
    starts = np.geomspace(1, rounds[-1], 40).round().clip(1, rounds[-1])
    rows = np.unique(np.searchsorted(rounds, starts))
    rewards = recent_rewards(rounds[rows], means[rows])
    edges, steps = np.append(0, rounds[rows]) + 1, np.vstack([rewards, rewards[-1]])
    _draw_seats(axes, edges, steps, labels, drawstyle="steps-post")
    axes.set_title("Reward: the mean in each step", loc="left")
    axes.set_ylabel("reward a round")


def _draw_gains(
    axes: Axes, rounds: Ints, gains: Floats, labels: Sequence[str], game: StageGame
) -> None:
    """Dots, since only checkpoints show the strategies, which are for the round that follows."""
    axes.set_title("Gain from deviating: what a best reply would add, for one round", loc="left")
    axes.set_ylabel("gain a round")
    if np.isnan(gains).all():
        axes.text(0.5, 0.5, "a policy shows no strategy", ha="center", transform=axes.transAxes)
        axes.set_yticks([])
        return
    for seat in range(len(labels)):
        look: dict[str, Any] = {"color": _colour(seat), "markersize": 3 if seat == 0 else 1.5}
        axes.plot(rounds + 1, gains[:, seat], "o", label=_entry(seat, labels), **look)
    top = max(np.nanmax(gains[:, : len(labels)]), game._ordinary_scales.min() / 100)
    axes.set_ylim(-0.08 * top, 1.08 * top)
    _legend(axes, list(axes.lines))


def _colour(seat: int) -> str:
    return COLOURS[-1 - seat % len(COLOURS)]


def _entry(seat: int, labels: Sequence[str]) -> str:
    return fitted(f"{seat}: {labels[seat]}", 22, 2)


def _draw_seats(
    axes: Axes, rounds: Ints, values: Floats, labels: Sequence[str], **look: Any
) -> None:
    for seat in range(len(labels)):
        look |= {"color": _colour(seat), "linestyle": _DASHES[seat % len(_DASHES)]}
        axes.plot(rounds, values[:, seat], linewidth=1.2, label=_entry(seat, labels), **look)
    _legend(axes, list(axes.lines))


def _draw_regrets(
    axes: Axes, rounds: Ints, regrets: Floats, labels: Sequence[str], game: StageGame
) -> None:
    # The axis is linear within about one round's payoff range, and logarithmic beyond.
    size = 10 ** np.floor(np.log10(game._ranges.max() or 1))
    unit = 1 if 0.01 <= size <= 1000 else size
    decades = np.log10(max(np.nanmax(np.abs(regrets), initial=0) / size, 1))
    # The linear part keeps its share of the axis, or else its labels would overlap.
    axes.set_yscale("symlog", linthresh=10 * size / unit, linscale=np.clip(decades / 6, 1, 3))
    _draw_seats(axes, rounds + 1, regrets / unit, labels)
    axes.axhline(0, color=GREY, linewidth=0.8, zorder=0)
    axes.yaxis.get_major_locator().set_params(numticks=7)  # type: ignore[call-arg]
    axes.yaxis.set_major_formatter(FuncFormatter(short_number))
    title = "Regret: what the best single action would have added, ignoring the others' reactions"
    axes.set_title(title, loc="left")
    axes.set(xlabel="round", ylabel="total regret" + ("" if unit == 1 else f" / {unit:.0e}"))


def _legend(axes: Axes, handles: list[Any]) -> None:
    if handles:
        labels = [handle.get_label() for handle in handles]
        axes.legend(handles, labels, loc="center left", bbox_to_anchor=(1, 0.5), labelspacing=0.25)
