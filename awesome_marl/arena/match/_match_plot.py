"""The picture of one match: each seat's strategy, then everyone's reward and regret."""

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
from awesome_marl.arena.studies import _paths
from awesome_marl.games._stage_game import StageGame

_DASHES = ["-", "--", "-.", ":"]
_MOST_SEATS = 20


def plot_match(game: StageGame, labels: Sequence[str], curves: Curves) -> Figure:
    with style():
        has_path = game.action_counts in (_paths.SQUARE, _paths.TRIANGLE)
        shown = min(game.n_players, _MOST_SEATS)
        figure = Figure(figsize=(9 + 3.5 * has_path, 4.4 + 1.7 * shown))
        heights = [1.0] * shown + [1.1, 1.3]
        grid = figure.add_gridspec(
            len(heights), 1 + has_path, height_ratios=heights, width_ratios=[2, 1][: 1 + has_path]
        )
        panels = [figure.add_subplot(grid[0, 0])]
        for row in range(1, len(heights)):
            panels.append(figure.add_subplot(grid[row, 0], sharex=panels[0]))
        for axes in panels[:-1]:
            axes.tick_params(labelbottom=False)
        if has_path:
            _draw_paths(figure.add_subplot(grid[:2, 1]), game, curves)
        curves, labels = _after_round_0(curves), labels[:shown]
        for seat, axes in enumerate(panels[:-2]):
            handles = _draw_strategy(axes, curves.rounds, curves.strategies[seat], game, seat)
            handles += _draw_phases(axes, curves, seat)
            axes.set_title(fitted(f"{game.player_names[seat]}: {labels[seat]}", 100, 1), loc="left")
            _legend(axes, handles)
        _draw_rewards(panels[-2], curves, labels)
        _draw_regrets(panels[-1], curves, labels, game)
        rounds_axis(panels[-1], curves.rounds[-1])
        note = f": the first {shown} seats" if shown < game.n_players else ""
        figure.suptitle(fitted(game.name or "match", 90, 1) + note, fontweight="bold")
    return figure


def _after_round_0(curves: Curves) -> Curves:
    """A logarithmic axis has no place for it."""
    rows = curves.rounds > 0
    names = "rounds", "mean_rewards", "regrets", "adapting", "restarts"
    kept = {name: getattr(curves, name)[rows] for name in names}
    return Curves(**kept, strategies=tuple(curve[rows] for curve in curves.strategies))


def _draw_paths(axes: Axes, game: StageGame, curves: Curves) -> None:
    starts = curves.initial_strategies or [np.full(size, np.nan) for size in game.action_counts]
    paths = [np.vstack(pair) for pair in zip(starts, curves.strategies, strict=True)]
    _paths.draw_frame(axes, game)
    _paths.draw_seats(axes, paths, np.append(0, curves.rounds))
    is_square = game.action_counts == _paths.SQUARE
    ends = "the marker shows" if is_square else "seat 0 is blue; markers show"
    axes.set_title(f"The path of the strategies\n({ends} the end)", loc="left")


def _draw_strategy(
    axes: Axes, rounds: Ints, strategy: Floats, game: StageGame, seat: int
) -> list[Any]:
    """Stacked bands, which stay readable when a learner flips between pure actions."""
    axes.set(ylim=(0, 1), yticks=[0, 0.5, 1], ylabel="probability")
    if np.isnan(strategy).all():
        axes.text(0.5, 0.5, "shows no strategy", ha="center", transform=axes.transAxes)
        return []
    names = [fitted(name, 22, 1) for name in game.action_names[seat]]
    if len(names) <= len(COLOURS):
        drawn = axes.stackplot(
            rounds, strategy.T, labels=names, colors=COLOURS, step="post", linewidth=0
        )
        return drawn[::-1]
    # Too many to tell apart by colour: a row for each action, darker where it is likelier.
    edges, ticks = np.linspace(0, 1, len(names) + 1), np.linspace(0, len(names) - 1, 5).astype(int)
    times = np.append(rounds, rounds[-1] * 1.001)
    shades, norm = colormaps["Blues"], PowerNorm(0.5, 0, 1)
    axes.pcolormesh(times, edges, strategy.T, cmap=shades, norm=norm, rasterized=True)
    axes.set_yticks((ticks + 0.5) / len(names), [names[tick] for tick in ticks])
    axes.set_ylabel("action")
    return [Patch(color=shades(it**0.5), label=f"probability {it:g}") for it in (1.0, 0.1)]


def _draw_phases(axes: Axes, curves: Curves, seat: int) -> list[Any]:
    """A strip above the strategy: light in the equilibrium phase, dark while adapting."""
    adapting, restarts = curves.adapting[:, seat], curves.restarts[:, seat]
    if np.isnan(adapting).any():
        return []
    axes.set_ylim(0, 1.3)
    axes.spines["left"].set_bounds(0, 1)
    strip: dict[str, Any] = {"linewidth": 0, "step": "post"}
    rounds = curves.rounds
    restarted = rounds[np.diff(restarts, prepend=restarts[0]) > 0]
    tops, count = 1.04 + 0.1 * adapting, f"restarts: {restarts[-1]:,.0f}"
    return [
        axes.fill_between(rounds, 1.04, 1.14, color="#dddddd", label="equilibrium phase", **strip),
        axes.fill_between(rounds, 1.04, tops, color="#333333", label="adapting phase", **strip),
        *axes.plot(restarted, np.full(len(restarted), 1.22), "kv", ms=4, label=count),
    ]


def _draw_rewards(axes: Axes, curves: Curves, labels: Sequence[str]) -> None:
    # Windows that grow with the round, since single checkpoints can be one round apart.
    starts = np.geomspace(1, curves.rounds[-1], 40).round().clip(1, curves.rounds[-1])
    rows = np.unique(np.searchsorted(curves.rounds, starts))
    rewards = recent_rewards(curves.rounds[rows], curves.mean_rewards[rows])
    _draw_seats(axes, curves.rounds[rows], rewards, labels)
    axes.set_title("Reward: the mean since the previous point", loc="left")
    axes.set_ylabel("reward a round")


def _draw_seats(axes: Axes, rounds: Ints, values: Floats, labels: Sequence[str]) -> None:
    handles = []
    for seat, label in enumerate(labels):
        handles += axes.plot(
            rounds,
            values[:, seat],
            color=COLOURS[-1 - seat % len(COLOURS)],
            linestyle=_DASHES[seat % len(_DASHES)],
            linewidth=1.2,
            label=fitted(f"{seat}: {label}", 22, 2),
        )
    _legend(axes, handles)


def _draw_regrets(axes: Axes, curves: Curves, labels: Sequence[str], game: StageGame) -> None:
    # The axis is linear within about one round's payoff range, and logarithmic beyond.
    size = 10 ** np.floor(np.log10(game._ranges.max() or 1))
    unit = 1 if 0.01 <= size <= 1000 else size
    axes.set_yscale("symlog", linthresh=10 * size / unit)
    _draw_seats(axes, curves.rounds, curves.regrets / unit, labels)
    axes.axhline(0, color=GREY, linewidth=0.8, zorder=0)
    axes.yaxis.get_major_locator().set_params(numticks=7)  # type: ignore[call-arg]
    axes.yaxis.set_major_formatter(FuncFormatter(short_number))
    axes.set_title("Regret: what the best single action would have earned in addition", loc="left")
    axes.set(xlabel="round", ylabel="total regret" + ("" if unit == 1 else f" / {unit:.0e}"))


def _legend(axes: Axes, handles: list[Any]) -> None:
    if handles:
        labels = [handle.get_label() for handle in handles]
        axes.legend(handles, labels, loc="center left", bbox_to_anchor=(1, 0.5), labelspacing=0.25)
