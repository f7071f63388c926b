"""A matrix for each player: under a line with their size as lrsnash takes, labelled, or bare."""

import itertools
import re

import numpy as np

from awesome_marl.games._formats._cells import Row, filled, is_label
from awesome_marl.games._formats.layouts._fit import Claim, Fit, Table


def two_matrices(table: Table) -> Fit | None:
    pairs = enumerate(itertools.pairwise(table.body), 1)
    gaps = [at for at, (upper, lower) in pairs if lower[0].line > upper[0].line + 1]
    if fit := _under_their_size(table, gaps) or _labelled_alike(table):
        return fit
    height, has_title = divmod(len(table.body), 2)
    title, is_bare = filled(table.body[height]), not is_label(table.body[0][0].text)
    is_title = title and title[0][0].isalpha() and (table.delimiter == "space" or not title[1:])
    if has_title and height > 1 and table.width > 1 and is_bare and is_title and is_label(title[0]):
        for row in filter(None, (table.header, table.body[height])):
            table.notes.set_aside(row[0].line, " ".join(filled(row)), could_be_data=True)
        return _read(table, table.body[:height] + table.body[-height:], height, Claim.LIKELY)
    is_parted = height > 1 and (gaps == [height] or table.could_be_two(height, table.width))
    is_meant = is_parted or table.options.layout == "two_matrices"
    return _read(table, table.body, height, Claim.POSSIBLE) if is_meant and not has_title else None


def _under_their_size(table: Table, gaps: list[int]) -> Fit | None:
    top, *rows = table.body
    if not (rows and re.fullmatch(r"[1-9]\d{0,6}\n[1-9]\d{0,6}", "\n".join(filled(top)))):
        return None
    height, width = map(int, filled(top))
    is_whole = len(rows) in (height, 2 * height)
    if width == len(filled(rows[0])) != 2:  # No grid has so short a first line.
        if not is_whole or table.width > width > 2:
            raise top[0].error(f"starts the size of two matrices of {height} rows of {width}")
        return _read(table, [row[:width] for row in rows], height, Claim.SURE)
    if not (width == table.width == 2 and is_whole and len(rows) > 1):
        return None
    spacings = [[1]] if len(rows) == height else [[1 + height], [1, 1 + height]]
    return _read(table, rows, height, Claim.LIKELY if gaps in spacings else Claim.POSSIBLE)


def _labelled_alike(table: Table) -> Fit | None:
    """Two blocks with the same row and column labels, beside or above one another."""
    rows, titles = table.body, [table.header] if table.header else []
    if table.header and table.body[0][0].text:
        rows, titles = [table.header, *rows], []
    top, half = filled(rows[0][1:]), table.width // 2
    again = max(at for at, row in enumerate(rows) if filled(row[1:]) == top)
    if 2 * again >= len(rows):
        first, second = rows[: len(rows) - again], rows[again:]
        titles += rows[len(first) : again]
    else:
        first, second = [row[:half] for row in rows], [row[half:] for row in rows]
    if len(first) < 2 or not 1 < len(first[0]) == len(second[0]):
        return None
    labels = [(filled(it[0][1:]), [row[0].text for row in it[1:]]) for it in (first, second)]
    sides, names = labels[0][1], filled(first[0])[1 - len(first[0]) :]
    if labels[0] != labels[1] or (first[0][0].text and not all(map(is_label, sides))):
        return None
    for title in titles:
        table.notes.set_aside(title[0].line, " ".join(filled(title)))
    grid = [row[1:] for row in first[1:] + second[1:]]
    return _read(table, grid, len(sides), Claim.SURE, sides, names * (len(names) == len(grid[0])))


def _read(table: Table, grid: list[Row], rows: int, claim: Claim, *names: list[str]) -> Fit | None:
    shape = (-1, rows, len(grid[0]))
    return table.fit_in_two(grid, lambda it: np.reshape(it, shape), claim, *(names or ([], [])))
