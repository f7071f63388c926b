"""Large plain tables at NumPy's speed.

The recognisers judge a small part of the table. The whole is then parsed in one go, and is kept
only if it is all plain numbers and agrees with them on that part. Otherwise they read it all.
"""

import dataclasses
import math
import re
from collections.abc import Callable

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl._types import Floats
from awesome_marl.games._formats._arrays import with_both_payoffs
from awesome_marl.games._formats._joint_rows import actions_in
from awesome_marl.games._formats._options import Notes, ReadOptions
from awesome_marl.games._formats.layouts._headings import is_doubtful_label, summarises
from awesome_marl.games._stage_game import StageGame

LEAST_CHARACTERS = 100_000
_NARROWEST_GRID = 13
_SAMPLE_LINES = 7
_PAIRS = re.compile(r'(?:"\(?[^",()]++,[^",()]++\)?",)*+')

Reader = Callable[[str, ReadOptions, Notes], StageGame]


def read_in_bulk(
    text: str, mark: str, options: ReadOptions, notes: Notes, read: Reader
) -> StageGame | None:
    lines = text.strip("\n").split("\n")
    is_plain = options.payoff_columns is None and options.skip_columns is None
    if not is_plain or options.decimal == "comma" or len(lines) <= _SAMPLE_LINES or "" in lines:
        return None
    quiet, judged = dataclasses.replace(options, single_numbers="common"), Notes()
    try:
        if lines[-1].count(mark) < _NARROWEST_GRID:
            numbers, names, sample = _joint_rows(lines, mark)
            part = read("\n".join(sample), quiet, judged)
        else:
            part = read("\n".join(lines[:_SAMPLE_LINES]), quiet, judged)
            numbers, names = _grid(lines, mark, part)
    except (ValueError, IndexError):  # `InputError` is one.
        return None
    corner = numbers[:, *map(slice, part.action_counts)]
    if not (np.isfinite(numbers).all() and np.array_equal(corner, part.payoffs[: len(numbers)])):
        return None
    notes.absorb(judged)
    return StageGame(with_both_payoffs(numbers, options, notes), action_names=names)


def _grid(lines: list[str], mark: str, part: StageGame) -> tuple[Floats, list[list[str]]]:
    height, width = part.action_counts
    rows, labels = lines[_SAMPLE_LINES - height :], [str(it) for it in range(len(lines))]
    has_pairs = mark == "," and rows[0].endswith('"')
    if rows[0].count(mark) == width * (1 + has_pairs):
        cut = [row.partition(mark) for row in rows]
        labels, rows = [label.strip() for label, _, _ in cut], [rest for _, _, rest in cut]
    if has_pairs:
        if not all(_PAIRS.fullmatch(row + ",") for row in rows):
            raise InputError("some cell is no pair")
        rows = [row.replace('"', "").replace("(", "").replace(")", "") for row in rows]
    numbers = np.loadtxt(rows, delimiter=mark, comments=None)
    numbers, labels = numbers.reshape(len(rows), width, 1 + has_pairs), labels[: len(rows)]
    is_doubtful = any(map(is_doubtful_label, labels)) or summarises(numbers[..., 0].T)
    if is_doubtful or not _are_plain(labels) or tuple(labels[:height]) != part.action_names[0]:
        raise InputError("the labels need a closer look")
    return np.moveaxis(numbers, -1, 0), [labels, list(part.action_names[1])]


def _joint_rows(lines: list[str], mark: str) -> tuple[Floats, list[list[str]], list[str]]:
    """Actions first, then payoffs. The part's lines come last: each player's first two actions."""
    header = [] if re.search(r"(?:^|[\s,;])[-+.]?[0-9][-+.eE0-9]*$", lines[0]) else lines[:1]
    rows, width = lines[len(header) :], lines[-1].count(mark) + 1
    n_players = max(width // 2, 2)
    kinds = [("actions", object, (n_players,)), ("payoffs", float, (width - n_players,))]
    parsed = np.loadtxt(rows, kinds, delimiter=mark, comments=None)
    columns, payoffs = parsed["actions"].T.tolist(), parsed["payoffs"].T
    names = actions_in(columns, is_single_value=width == 3)
    sizes = list(map(len, names))
    if width < 3 or math.prod(sizes) != len(rows) or not all(map(_are_plain, names)):
        raise InputError("these are not all joint actions")
    indices = [{name: at for at, name in enumerate(own)} for own in names]
    joints = np.array([[*map(it.get, own)] for it, own in zip(indices, columns, strict=True)])
    numbers = np.full((len(payoffs), *sizes), np.nan)
    numbers[:, *joints] = payoffs
    in_part = np.flatnonzero(np.max(joints, axis=0) < 2)
    # Equal payoffs there could hide that the headings put the columns in another order.
    if len(np.unique(payoffs[:, in_part], axis=0)) < len(payoffs):
        raise InputError("the part is too plain to judge by")
    return numbers, names, header + [rows[at] for at in in_part]


def _are_plain(labels: list[str]) -> bool:
    is_clean = all(re.fullmatch(r"[-+.\w](?:[-+.\w ]*\w)?", it, re.ASCII) for it in labels)
    return is_clean and len(set(labels)) == len(labels)
