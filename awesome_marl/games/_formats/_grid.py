"""Two-player tables with a row for each action of one player and a column for the other's."""

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl.games._formats._cells import Cell, Row, is_numeric, payoffs_in, uses_decimal_comma
from awesome_marl.games._formats._options import ReadOptions, how_to_pass
from awesome_marl.games._formats._single_numbers import both_payoffs
from awesome_marl.games._payoffs import check_size
from awesome_marl.games._stage_game import StageGame


def read_grid(
    body: list[Row], header: Row | None, delimiter: str, options: ReadOptions, notices: list[str]
) -> StageGame:
    if options.layout == "labelled_grid":
        first_column = 1
        if header is None:
            header, body = body[0], body[1:]
    else:
        if options.layout is None and _first_row_is_numbered_labels(body):
            header, body = body[0], body[1:]
        first_column = _count_label_columns(body, header)
    cells = [cell for row in body for cell in row[first_column:]]
    if not cells:
        raise InputError("the table has labels but no payoffs")
    for last in (body[-1][0], (header or body[0])[-1]):
        if last.text.lower() in ("total", "totals", "sum") and options.layout is None:
            raise last.error(
                "labels totals, not an action; delete them, or else pass "
                + how_to_pass("layout", "grid")
            )
    shape = (len(body), len(body[0]) - first_column)
    check_size(shape)

    if options.decimal:
        decimal_comma = options.decimal == "comma"
    else:
        decimal_comma = uses_decimal_comma(cells, delimiter, notices)
    values = [payoffs_in(cell.text, decimal_comma) for cell in cells]
    width = 2 if 2 * sum(len(value) > 1 for value in values) >= len(values) else 1
    for cell, value in zip(cells, values, strict=True):
        if len(value) != width:
            wanted = "a pair of finite payoffs" if width == 2 else "one finite number"
            raise cell.error(f"is not {wanted}, written like the other cells")
    tables = np.array(values).T.reshape(width, *shape)
    payoffs = tables if width == 2 else both_payoffs(tables[0], options, notices)

    rows = [row[first_column - 1].text for row in body] if first_column else []
    columns = [cell.text for cell in header[first_column:]] if header else []
    if header and first_column == 1 and header[0].text and not header[-1].text:
        columns = [cell.text for cell in header[:-1]]  # As R saves it, with no corner cell.
    names = [
        labels if labels and all(labels) else range(count)
        for labels, count in zip((rows, columns), shape, strict=True)
    ]
    return StageGame(payoffs, action_names=names)


def _size(cell: Cell) -> int:
    """How many payoffs the cell can hold; 0 for text."""
    return max(len(payoffs_in(cell.text, False)), len(payoffs_in(cell.text, True)))


def _holds_pairs(cells: list[Cell]) -> bool:
    return all(_size(cell) > 1 for cell in cells)


def _is_text(cell: Cell) -> bool:
    """True for a label, but not for a number with a slip in it, such as `3,x` or `1..5`."""
    text = cell.text.lstrip("([+-\u2212")
    if is_numeric(cell.text):
        return False
    return not (text[:1].isdigit() and any(mark in text for mark in ",;."))


def _count_from_start(cells: list[Cell]) -> bool:
    texts = [cell.text for cell in cells]
    return any(texts == [str(first + i) for i in range(len(texts))] for first in (0, 1))


def _first_row_is_numbered_labels(body: list[Row]) -> bool:
    """Numbers can be labels too: quantities, bids, or the indices that pandas writes."""
    corner, *top = body[0]
    if len(body) < 2 or not top or _size(corner) > 1 or any(_size(cell) > 1 for cell in top):
        return False
    side = [row[0] for row in body[1:]]
    if not _is_text(corner):
        plain_pairs = all(len(payoffs_in(cell.text, True)) > 1 for cell in body[1])
        return plain_pairs or (_count_from_start(body[0]) and _holds_pairs(body[1]))
    if all(map(_is_text, side)):
        return not corner.text or all(_holds_pairs(row[1:]) for row in body[1:])
    if all(_holds_pairs(row[1:]) for row in body[1:]) or (
        _count_from_start(top) and _count_from_start(side)
    ):
        return True
    if any(map(_is_text, side)):
        return False
    raise InputError(
        f"{corner.place}: either this cell lacks its payoff, or the first row and column are "
        f"labels; for labels pass {how_to_pass('layout', 'labelled_grid')}"
    )


def _count_label_columns(body: list[Row], header: Row | None) -> int:
    first = [row[0] for row in body]
    if len(body[0]) == 1:
        return 0
    if all(map(_is_text, first)):
        # A player's name may stand once beside the row labels.
        is_name = not all(cell.text for cell in first) and len(body[0]) > 2
        return 2 if is_name and all(_is_text(row[1]) and row[1].text for row in body) else 1
    if header is None or any(_size(cell) > 1 for cell in first):
        return 0
    numbered_corner = _is_text(header[0]) and all(_size(cell) for cell in header[1:])
    has_corner = not header[0].text or numbered_corner or any(map(_is_text, first))
    return int(has_corner or all(_holds_pairs(row[1:]) for row in body))
