"""Heat maps of sweeps of two options, which may be a policy's, a game's or one of each."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from awesome_marl._errors import InputError, suggest
from awesome_marl._style import fitted, style
from awesome_marl.arena.report._labels import crowded, option_names
from awesome_marl.arena.report._maps import WIDTH, option_values
from awesome_marl.arena.tournament._measures import columns_of
from awesome_marl.arena.tournament._store import open_store
from awesome_marl.arena.tournament._summary import Summary
from awesome_marl.arena.tournament._sweeps import sweeps_among

_MOST_PLANES = 4
_MOST_TICKS = 12
_FAMILY_KEYS = {"seed", "index"}

Settings = dict[str, dict[str, Any]]
Samples = dict[tuple[str, str], list[float]]
"""By policy and game."""


class Plane(NamedTuple):
    """Each side has the swept options by label, or is empty if it is not swept."""

    title: str
    policies: Settings
    games: Settings


def planes(summary: Summary) -> list[Plane]:
    nothing: dict[str, Settings] = {"": {}}
    of_games = sweeps_among(list(summary.games)).items()
    games = {name: found for name, found in of_games if _FAMILY_KEYS.isdisjoint(_keys(found))}
    pairs = itertools.product(
        (nothing | sweeps_among(summary.field.policies)).items(), (nothing | games).items()
    )
    return [
        Plane(" in ".join(it.partition(": ")[0] for it in (policy, game) if it), first, second)
        for (policy, first), (game, second) in pairs
        if len(_keys(first)) + len(_keys(second)) == 2
    ][:_MOST_PLANES]


def plot_planes(folder: Path, summary: Summary, columns: Sequence[str]) -> list[Figure]:
    """A figure for each column, with a panel for each plane."""
    if not (found := planes(summary)):
        raise InputError("this tournament has no sweep of just two options")
    figures, samples = [], _samples(folder, summary, columns)
    with style():
        for column in columns:
            rows, across = -(-len(found) // 2), min(len(found), 2)
            figure = Figure(figsize=(WIDTH * (0.65 if across == 1 else 1), 4.6 * rows))
            for place, plane in enumerate(found, start=1):
                _draw(figure.add_subplot(rows, across, place), plane, samples[column], column)
            figures.append(figure)
    return figures


def _keys(settings: Settings) -> list[str]:
    return list(next(iter(settings.values()), ()))


def _samples(folder: Path, summary: Summary, columns: Sequence[str]) -> dict[str, Samples]:
    samples: dict[str, Samples] = {column: defaultdict(list) for column in columns}
    known = set(summary.settings.get("metrics", ()))
    with open_store(folder) as store:
        for match, _, _, metrics, *_ in store.outcomes():
            if not metrics or match.is_probe:
                continue
            whole, by_seat = columns_of(metrics)
            known |= whole.keys() | by_seat.keys()
            seats = summary.field.scored_seats(match.lineup)
            for (seat, label, _), column in itertools.product(seats, columns):
                if (value := _value(column, whole, by_seat, seat)) is not None:
                    samples[column][label, match.game].append(value)
    for column in columns:
        name, _, number = column.rpartition("_")
        if column not in known and not (name in known and number.isdigit()):
            raise InputError(f"unknown column {column!r}. {suggest(column, known)}")
    return samples


def _value(column: str, whole: dict[str, Any], by_seat: dict[str, Any], seat: int) -> float | None:
    name, _, number = column.rpartition("_")
    if column in by_seat:
        return by_seat[column][seat]
    return by_seat[name][seat] if name in by_seat and number == str(seat) else whole.get(column)


def _draw(axes: Axes, plane: Plane, samples: Samples, column: str) -> None:
    sides = [(side, key) for side in (plane.policies, plane.games) for key in _keys(side)]
    across, up = ([repr(value) for value in option_values(side, key)] for side, key in sides)
    cells: dict[tuple[int, int], list[float]] = defaultdict(list)
    for (policy, game), values in samples.items():
        labels = [policy if side is plane.policies else game for side, _ in sides]
        if all(label in side for label, (side, _) in zip(labels, sides, strict=True)):
            x, y = (
                repr(side[label][key]) for label, (side, key) in zip(labels, sides, strict=True)
            )
            cells[up.index(y), across.index(x)] += values
    means = np.full((len(up), len(across)), np.nan)
    for cell, values in cells.items():
        means[cell] = np.mean(values)
    axes.set_facecolor("#f8f8f8")
    axes.figure.colorbar(axes.pcolormesh(means, cmap="cividis"), label=f"{column}, on average")
    for axis, (side, key) in zip((axes.xaxis, axes.yaxis), sides, strict=True):
        names = option_names(option_values(side, key))
        every = -(-len(names) // _MOST_TICKS)
        axis.set_ticks(np.arange(len(names))[::every] + 0.5, names[::every])
        axis.set_label_text(key)
        if axis is axes.xaxis and crowded(names, 6):
            axis.set_tick_params(labelrotation=45)
    axes.set_title(fitted(plane.title, 60, 2), loc="left")
