"""Two-player tables with a row for each action of one player and a column for the other's."""

import re

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl._types import Floats
from awesome_marl.games._formats._cells import Cell, Row, is_label, payoffs_in, uses_decimal_comma
from awesome_marl.games._formats._options import ReadOptions, how_to_pass
from awesome_marl.games._formats._single_numbers import with_both_payoffs
from awesome_marl.games._formats.layouts._extras import (
    names_a_statistic,
    names_a_summary,
    summarises,
    unsettled,
)
from awesome_marl.games._formats.layouts._fit import Claim, Fit, Table
from awesome_marl.games._payoffs import check_size
from awesome_marl.games._stage_game import StageGame

_USE_ROWS = "for more than two players, write one row per joint action"


def grid(table: Table, options: ReadOptions) -> Fit:
    """Every table is taken to be meant as one, if as nothing else."""
    body, header, notices = table.body, table.header, list[str]()
    if _first_column_names_a_player(body):
        body, header = [row[1:] for row in body], header and header[1:]
    labelled = options.layout == "labelled_grid"
    has_header = bool(
        header and len({cell.text for cell in header[1:]} - {""}) == len(header) - 1 > 1
    )
    if (labelled and not header) or (
        not (options.layout or has_header) and _first_row_is_labels(body)
    ):
        header, body = body[0], body[1:]
    first = int(labelled or _first_column_is_labels(body, header))
    if not (body and body[0][first:]):
        raise InputError("the table has labels but no payoffs")

    rows = [row[0] for row in body] if first else []
    columns = header[first:] if header else []
    if header and first and header[0].text and not header[-1].text:
        columns = header[:-1]  # As R saves it, with no corner cell.
    if header and header[0].text and not labelled and not _are_labels(rows + columns):
        first_number = next(cell for cell in columns + rows if not is_label(cell.text))
        notices.append(
            f"read the number at {first_number.place}, and those in line with it, as labels"
        )
    if options.layout is None:
        for labels, across in ((columns, rows), (rows, columns)):
            _check_for_extras(labels, across, labels is columns, notices)
    numbers = numbers_in([row[first:] for row in body], table.delimiter, options, notices)
    for line, matrix in (("column", numbers[0]), ("row", numbers[0].T)):
        if options.layout is None and len(numbers) == 1 and len(matrix) > 2 and summarises(matrix):
            notices.append(
                f"read the last {line} as an action, though it is the others' sum or mean"
            )
    names = [
        _names(labels, notices) or range(n)
        for labels, n in zip((rows, columns), numbers.shape[1:], strict=True)
    ]
    game = StageGame(with_both_payoffs(numbers, options, notices), action_names=names)
    return Fit(game, Claim.EQUAL, notices)


def numbers_in(grid: list[Row], delimiter: str, options: ReadOptions, notices: list[str]) -> Floats:
    """One matrix, or two if the cells are pairs."""
    shape = (len(grid), len(grid[0]))
    check_size(shape)
    cells = [cell for row in grid for cell in row]
    if options.decimal:
        decimal_comma = options.decimal == "comma"
    else:
        decimal_comma = uses_decimal_comma(cells, delimiter, notices)
    values = [payoffs_in(cell.text, decimal_comma) for cell in cells]
    width = 2 if 2 * sum(len(value) > 1 for value in values) >= len(values) else 1
    for cell, value in zip(cells, values, strict=True):
        if len(value) > 2:
            raise cell.error(f"holds {len(value)} payoffs; {_USE_ROWS}")
        if len(value) != width:
            wanted = "a pair of finite payoffs" if width == 2 else "one finite number"
            raise cell.error(f"is not {wanted}, written like the other cells")
    if all(re.fullmatch("-?[0-9]+ ?/ ?[0-9]+", cell.text) for cell in cells):
        notices.append(f"read {cells[0].text!r} and its like as fractions; write pairs with commas")
    return np.array(values).T.reshape(width, *shape)


def row_labels(body: list[Row], is_labelled: bool, options: ReadOptions) -> list[str] | range:
    """For layouts with two cells for each joint action."""
    if not is_labelled:
        return range(len(body))
    if options.layout is None and names_a_summary(body[-1][0].text):
        raise body[-1][0].error("labels totals, averages or the like, not an action; delete them")
    return [row[0].text for row in body]


def is_doubtful_label(text: str) -> bool:
    return names_a_summary(text) or names_a_statistic(text, set())


def _check_for_extras(
    labels: list[Cell], across: list[Cell], are_columns: bool, notices: list[str]
) -> None:
    """`across` has the other player's labels. Sharing one marks it as an action's."""
    theirs = {cell.text for cell in across}
    unshared = [cell for cell in labels if cell.text not in theirs]
    is_cross_table = len(theirs) > 1 and len(labels) - len(unshared) == len(across)
    for cell in labels:
        is_extra = cell.text not in theirs and is_cross_table and is_doubtful_label(cell.text)
        if is_extra or (cell is labels[-1] and names_a_summary(cell.text)):
            problem = "labels totals, averages or the like, not an action"
            if are_columns:
                raise unsettled(
                    cell, f"{problem} (unless you pass {how_to_pass('layout', 'grid')})"
                )
            raise cell.error(
                f"{problem}; delete them, or else pass {how_to_pass('layout', 'grid')}"
            )
    # Beside a cross table, any further column is likelier a rating than an action.
    if doubtful := [
        it
        for it in unshared
        if is_doubtful_label(it.text) or (is_cross_table and is_label(it.text))
    ]:
        advice = "skip_columns (--skip-columns)" if are_columns else "deleting its row"
        notices.append(
            f"read {doubtful[0].text!r} as an action; if it is none, settle that by {advice}"
        )


def _names(labels: list[Cell], notices: list[str]) -> list[str]:
    names = [cell.text for cell in labels]
    if not (names and all(names)):
        return []
    if len(set(names)) < len(names):
        notices.append(f"read {len(names)} actions, though their labels repeat; {_USE_ROWS}")
    return names


def _size(cell: Cell) -> int:
    """How many payoffs the cell can hold; 0 for text."""
    return max(len(payoffs_in(cell.text, False)), len(payoffs_in(cell.text, True)))


def _are_pairs(cells: list[Cell]) -> bool:
    return all(_size(cell) > 1 for cell in cells)


def _are_labels(cells: list[Cell]) -> bool:
    return all(is_label(cell.text) for cell in cells)


def _count_from_start(cells: list[Cell]) -> bool:
    texts = [cell.text for cell in cells]
    return any(texts == [str(first + i) for i in range(len(texts))] for first in (0, 1))


def _first_column_names_a_player(body: list[Row]) -> bool:
    """A name stands once, beside the row labels."""
    if len(body) < 2 or len(body[0]) < 3:
        return False
    filled = [row[0] for row in body if row[0].text]
    return len(filled) == 1 and _are_labels(filled)


def _first_row_is_labels(body: list[Row]) -> bool:
    """Numbers can be labels too: quantities, bids, or the indices that pandas writes."""
    corner, *top = body[0]
    side = [row[0] for row in body[1:]]
    if not (top and side):
        return False
    singles_over_pairs = max(map(_size, top)) < 2 and all(_are_pairs(row[1:]) for row in body[1:])
    if not is_label(corner.text):
        plain_pairs = all(len(payoffs_in(cell.text, True)) > 1 for cell in body[1])
        return (
            singles_over_pairs
            and _size(corner) == 1
            and (plain_pairs or _count_from_start(body[0]))
        )
    if singles_over_pairs or (_count_from_start(top) and _count_from_start(side)):
        return True
    if any(is_label(cell.text) for cell in side):
        return not corner.text and all(cell.text for cell in side) and _are_labels(side)
    raise InputError(
        f"{corner.place}: either this cell lacks its payoff, or the first row and column are "
        f"labels; for labels pass {how_to_pass('layout', 'labelled_grid')}"
    )


def _first_column_is_labels(body: list[Row], header: Row | None) -> bool:
    first = [row[0] for row in body]
    if len(body[0]) == 1:
        return False
    if _are_labels(first) or (header and not header[0].text):
        return True
    if header is None or any(_size(cell) > 1 for cell in first):
        return False
    numbered_header = is_label(header[0].text) and all(map(_size, header[1:]))
    some_text = any(cell.text and is_label(cell.text) for cell in first)
    return (
        numbered_header
        or (some_text and not header[-1].text)
        or all(_are_pairs(row[1:]) for row in body)
    )
