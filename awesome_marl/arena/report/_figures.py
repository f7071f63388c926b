"""The report's figures with a panel for each policy, so that none needs many colours."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from awesome_marl._style import COLOURS, GREY, fitted, rounds_axis, short_number
from awesome_marl._types import Floats, Ints
from awesome_marl.arena.match._metrics import SETTLED_GAIN
from awesome_marl.arena.report._labels import distinct
from awesome_marl.arena.report._maps import WIDTH
from awesome_marl.arena.studies import _paths
from awesome_marl.arena.tournament._standings import mean_and_interval
from awesome_marl.arena.tournament._summary import Summary
from awesome_marl.games._stage_game import StageGame

_COLUMNS = 5


def learning_curves(summary: Summary, labels: Sequence[str]) -> Figure:
    figure, panels = _panels(labels, 1.9)
    mean, low, high = mean_and_interval(summary.reward_curves.values())
    for label, axes in panels:
        policy = summary.policies.index(label)
        axes.plot(summary.checkpoints, mean.T, color="#858585", linewidth=0.6, alpha=0.8)
        _band(axes, summary, mean[policy], low[policy], high[policy], COLOURS[0], "-")
    return _labelled(figure, "round", "normalised reward")


def convergence(summary: Summary, labels: Sequence[str]) -> Figure:
    figure, panels = _panels(labels, 1.9)
    probes = mean_and_interval(summary.probe_gains.values())
    self_play = mean_and_interval(summary.self_play_gains.values())
    lines = [
        ("against stationary opponents", probes, COLOURS[0], "-"),
        ("in self-play", self_play, COLOURS[1], "--"),
    ]
    for label, axes in panels:
        policy = summary.policies.index(label)
        axes.axhline(SETTLED_GAIN, color=GREY, linewidth=0.8)
        for _, (mean, low, high), colour, dashes in lines:
            _band(axes, summary, mean[policy], low[policy], high[policy], colour, dashes)
        if not (summary.probe_settling[label] or summary.self_play_settling[label]):
            axes.text(0.5, 0.5, "no strategy to show", ha="center", transform=axes.transAxes)
    _legend(figure, [Line2D([], [], color=c, ls=d, label=name) for name, _, c, d in lines])
    return _labelled(figure, "round", "gain from deviating")


def strategy_paths(
    game: StageGame, paths: dict[str, Floats], rounds: Ints, labels: Sequence[str]
) -> Figure:
    """On the simplex for three actions; for two, on the square of both players' strategies."""
    figure, panels = _panels([label for label in labels if label in paths], 2.1)
    for label, axes in panels:
        _paths.draw_frame(axes, game, labelled=False)
        _paths.draw_seats(axes, np.split(paths[label], 2, axis=1), rounds)
    if game.action_counts != _paths.TRIANGLE:
        return _labelled(figure, *_paths.axis_labels(game))
    looks = zip(COLOURS, "os", game.player_names, strict=False)
    _legend(figure, [Line2D([], [], c=c, marker=m, label=fitted(n, 30, 1)) for c, m, n in looks])
    return figure


def takeover(times: Floats, shares: Floats, labels: Sequence[str]) -> Figure:
    """Those that ever have the largest shares are coloured, and the rest are grey."""
    figure = Figure(figsize=(WIDTH, 3.2))
    axes, ranked = figure.subplots(), np.argsort(-shares.max(axis=0) - shares[-1], kind="stable")
    axes.plot(times, shares[:, ranked[len(COLOURS) :]], color=GREY, linewidth=0.8)
    short = distinct(labels, 30, 2)
    handles = [
        axes.plot(times, shares[:, policy], color=colour, label=short[policy])[0]
        for policy, colour in zip(ranked, COLOURS, strict=False)
    ]
    names = [str(handle.get_label()) for handle in handles]
    axes.legend(handles, names, loc="center left", bbox_to_anchor=(1, 0.5))
    axes.set(xscale="log", xlim=times[[0, -1]], xlabel="time", ylabel="share of the population")
    axes.xaxis.set_major_formatter(FuncFormatter(short_number))
    return figure


def _panels(labels: Sequence[str], height: float) -> tuple[Figure, Iterator[tuple[str, Axes]]]:
    rows = math.ceil(len(labels) / _COLUMNS)
    columns = math.ceil(len(labels) / rows)
    figure = Figure(figsize=(WIDTH, 0.7 + height * rows))
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for title, axes in zip(distinct(labels, 125 // columns), grid, strict=False):
        axes.set_title(title)
        axes.tick_params(labelbottom=True)
    for unused in grid[len(labels) :]:
        unused.set_visible(False)
    return figure, zip(labels, grid, strict=False)


def _band(
    axes: Axes, summary: Summary, mean: Floats, low: Floats, high: Floats, colour: str, dashes: str
) -> None:
    edges = low.clip(0, 1), high.clip(0, 1)
    axes.fill_between(summary.checkpoints, *edges, color=colour, alpha=0.25, linewidth=0, zorder=3)
    axes.plot(summary.checkpoints, mean, color=colour, linestyle=dashes, linewidth=1.6, zorder=4)
    rounds_axis(axes, summary.rounds, ticks=4)


def _labelled(figure: Figure, across: str, up: str) -> Figure:
    figure.supxlabel(across, size=9)
    figure.supylabel(up, size=9)
    return figure


def _legend(figure: Figure, handles: list[Line2D]) -> None:
    labels = [str(handle.get_label()) for handle in handles]
    figure.legend(handles, labels, loc="outside upper center", ncols=len(handles))
