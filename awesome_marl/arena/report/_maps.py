"""The report's figures with a row for each policy, and its sweeps."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from awesome_marl._style import COLOURS, fitted
from awesome_marl._types import Floats
from awesome_marl.arena.report._labels import crowded, distinct, option_names, told_apart
from awesome_marl.arena.tournament._standings import Standing
from awesome_marl.arena.tournament._told import NO, UNKNOWN, YES

WIDTH = 10
_MOST_NUMBERED_COLUMNS = 24

_TOLD: dict[str, tuple[dict[str, Any], str]] = {
    YES: ({"marker": "o"}, "told the payoffs"),
    NO: ({"marker": "o", "mfc": "white"}, "not told"),
    UNKNOWN: ({"marker": "x"}, "may have been told"),
}


def leaderboard(ranked: Sequence[Standing], told: Mapping[str, str]) -> Figure:
    names = distinct([row.policy for row in ranked], 45, 2)
    figure = Figure(figsize=(WIDTH, 1.1 + 0.3 * len(ranked)))
    axes, places = figure.subplots(), range(len(ranked))
    axes.hlines(places, [r.low for r in ranked], [r.high for r in ranked], COLOURS[5], linewidth=4)
    for answer, (marker, label) in _TOLD.items():
        if shown := [place for place in places if told[ranked[place].policy] == answer]:
            scores = [ranked[place].score for place in shown]
            axes.plot(scores, shown, color=COLOURS[0], ls="", ms=6, label=label, **marker)
    figure.legend(loc="outside upper center", ncols=len(_TOLD), frameon=False)
    axes.set_yticks(places, names)
    axes.set(ylim=(len(ranked) - 0.5, -0.5), xlabel="score, with its 95% interval")
    axes.grid(color="#eeeeee")
    axes.set_axisbelow(True)
    return figure


def heat_map(
    values: Floats, rows: Sequence[str], columns: Sequence[str], meaning: str, shades: Floats
) -> Figure:
    """Cells show `values`, and are coloured by `shades`."""
    figure, axes, mesh = _grid(shades, rows, columns, cmap="cividis")
    numbered = values if len(columns) <= _MOST_NUMBERED_COLUMNS else np.zeros(0)
    for (row, column), value in np.ndenumerate(numbered):
        text = "-" if math.isnan(value) else f"{value:.2f}"
        is_dark = not math.isnan(value) and mesh.norm(shades[row, column]) < 0.55
        colour = "white" if is_dark else "black"
        axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", size=8, color=colour)
    figure.colorbar(mesh, label=meaning, aspect=40)
    return figure


def verdicts(signs: Floats, labels: Sequence[str]) -> Figure:
    """`signs` is 1 where the row is clearly ahead of the column, -1 behind, and 0 if unclear."""
    looks = {"the row is behind": COLOURS[4], "unclear": "#dddddd", "the row is ahead": COLOURS[0]}
    shading = {"cmap": ListedColormap(list(looks.values())), "vmin": -1, "vmax": 1}
    figure, _, _ = _grid(signs, labels, labels, **shading)
    handles = [Patch(color=colour, label=name) for name, colour in reversed(looks.items())]
    figure.legend(handles=handles, loc="outside upper center", ncols=3)
    return figure


def sweep(settings: Mapping[str, Mapping[str, Any]], ranked: Sequence[Standing]) -> Figure:
    """A panel for each option, and in it a line for each setting of the others."""
    records, keys = {row.policy: row for row in ranked}, list(next(iter(settings.values())))
    figure = Figure(figsize=(WIDTH, 3.6))
    panels = figure.subplots(1, len(keys), sharey=True, squeeze=False)[0]
    for key, axes in zip(keys, panels, strict=True):
        values = option_values(settings, key)
        lines = defaultdict(list)
        for label, options in settings.items():
            name = ", ".join(f"{other}={options[other]}" for other in keys if other != key)
            row = records[label]
            lines[name].append((values.index(options[key]), row.score, row.high - row.score))
        legend = distinct(list(lines), 34, 1)
        for index, points in enumerate(lines.values()):
            places, scores, margins = np.transpose(sorted(points))
            look: Any = {"color": COLOURS[index % len(COLOURS)], "marker": "osD^v"[index % 5]}
            nudge = 0.2 * ((index + 0.5) / len(lines) - 0.5)
            axes.errorbar(places + nudge, scores, margins, label=legend[index], ms=4, **look)
        names = option_names(values)
        axes.set_xticks(range(len(values)), names, rotation=45 * crowded(names, 12 // len(keys)))
        axes.set_xlabel(key)
        if 1 < len(lines) <= len(COLOURS):
            axes.legend(fontsize=8)
    panels[0].set_ylabel("score, with its 95% interval")
    return figure


def option_values(settings: Mapping[str, Mapping[str, Any]], key: str) -> list[Any]:
    """Each once, and in order if they are numbers."""
    values = list({repr(options[key]): options[key] for options in settings.values()}.values())
    return sorted(values) if all(isinstance(value, int | float) for value in values) else values


def _grid(shades: Floats, rows: Sequence[str], columns: Sequence[str], **shading: Any) -> Any:
    figure = Figure(figsize=(WIDTH, min(2.6 + 0.3 * len(rows), 12)))
    axes = figure.subplots()
    axes.set_facecolor("#f8f8f8")
    mesh = axes.pcolormesh(shades, edgecolors="white", linewidth=0.5, **shading)
    angle = 40 if len(columns) <= 20 else 60
    tilt: Any = {"rotation": angle, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(np.arange(len(columns)) + 0.5, _shortened(columns), **tilt)
    axes.set_yticks(np.arange(len(rows)) + 0.5, _shortened(rows))
    axes.set_ylim(len(rows), 0)
    axes.spines[:].set_visible(False)
    return figure, axes, mesh


def _shortened(labels: Sequence[str]) -> list[str]:
    """The end is kept, since that is where a sweep's labels most often differ."""
    short = [fitted(it if len(it) <= 44 else f"{it[:12]}...{it[-29:]}", 44, 1) for it in labels]
    return told_apart(short, labels, 44)
