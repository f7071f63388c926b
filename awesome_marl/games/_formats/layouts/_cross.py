"""A cross table with an empty diagonal, where each pair's two results have the same sum."""

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl._types import Floats
from awesome_marl.games._formats._options import Notes
from awesome_marl.games._formats.layouts._fit import Claim, Fit, Table

_BLANKS = {"", "-", "--", "---", "\u2013", "\u2014", "x", "\u00d7", "*", ".", "na", "n/a", "nan"}
# How far a pair's sum may be off, as a share of the largest result, for many decimals and for few.
_LEAST_SLACK, _MOST_SLACK = 0.001, 0.011


def cross_table(table: Table) -> Fit | None:
    fault = None
    # A header of numbers is still in the body.
    for skipped in (0,) if table.header else (1, 0):
        rows, top = table.body[skipped:], table.body[0] if skipped else table.header or []
        labelled = table.width - len(rows)
        if len(rows) < 2 or labelled not in (skipped, 1):
            continue
        grid, columns = [row[labelled:] for row in rows], [it.text for it in top[labelled:]]
        if any(row[at].text.lower() not in _BLANKS for at, row in enumerate(grid)):
            continue
        names = [row[0].text for row in rows] if labelled else columns
        if columns and not (table.options.layout or _stand_for(columns, names)):
            if skipped:
                continue
            raise top[1].error("starts columns that are not the rows, in the same order")
        if columns and columns != names:
            table.notes.append(f"read the columns {', '.join(columns)} as the rows, in their order")
        for at, row in enumerate(grid):
            row[at] = row[at]._replace(text="0")
        payoffs = table.numbers(grid)
        if not (why := fill_diagonal(payoffs, names, table.notes)):
            return table.fit(payoffs, Claim.SURE, [names, names])
        fault = f"{grid[0][0].place}: the cell is empty, and the other cells do not imply it: {why}"
    if fault:
        raise InputError(fault)
    return None


def _stand_for(columns: list[str], names: list[str]) -> bool:
    """Each is its row's label, or has its initial, or is its number."""
    return all(
        label == name or (label not in names and label[:1].lower() in (name[:1].lower(), str(at)))
        for at, (label, name) in enumerate(zip(columns, names, strict=True), 1)
    )


def fill_diagonal(payoffs: Floats, names: list[str], notes: Notes) -> str | None:
    """With half of the sum that all pairs share, or say why not. 0, 1 and 100 may be rounded."""
    if len(payoffs) > 1:
        return "each holds two payoffs"
    pairs, largest = np.triu_indices(len(matrix := payoffs[0]), 1), np.abs(matrix).max()
    sums = (matrix + matrix.T)[pairs]
    decimals = next((it for it in range(10) if (matrix.round(it) == matrix).all()), 10)
    slack = np.clip(1.000001 * 10.0**-decimals, _LEAST_SLACK * largest, _MOST_SLACK * largest)
    usual = [total for total in (0.0, 1.0, 100.0) if np.abs(sums - total).max() <= slack]
    if not (usual or (len(sums) > 1 and np.ptp(sums) <= 1e-9 * largest)):
        odd = np.abs(sums - np.median(sums)).argmax()
        first, second = (names[at[odd]] if names else at[odd] for at in pairs)
        return f"the results of {first} and {second} against each other sum to {sums[odd]:g}"
    total = usual[0] if usual else float(sums[0])
    notes.append(f"each pair's results sum to about {total:g}, so the diagonal is {total / 2:g}")
    np.fill_diagonal(matrix, total / 2)
    return None
