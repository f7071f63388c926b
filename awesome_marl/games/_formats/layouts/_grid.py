"""Two-player tables with a row for each action of one player and a column for the other's."""

from awesome_marl._errors import InputError
from awesome_marl.games._formats._cells import Cell, Row, filled, is_label, payoffs_in
from awesome_marl.games._formats._options import Misfit, Notes, how_to_pass
from awesome_marl.games._formats.layouts import _headings
from awesome_marl.games._formats.layouts._fit import USE_ROWS, Claim, Fit, Table


def grid(table: Table) -> Fit:
    """Every table is taken to be meant as one, if as nothing else."""
    name, *others = filled([row[0] for row in table.body]) or [""]
    if name and not others and is_label(name) and len(table.body) > 1 and table.width > 2:
        table.notes.set_aside(table.body[0][0].line, name)  # A player's, beside the row labels.
        table = table.with_columns(range(1, table.width))
    body, header, layout, notes = table.body, table.header, table.options.layout, table.notes
    labelled = layout == "labelled_grid"
    has_header = bool(header and len(set(filled(header[1:]))) == len(header) - 1 > 1)
    if (labelled and not header) or (not (layout or has_header) and _first_row_is_labels(body)):
        if header:
            notes.set_aside(header[0].line, " ".join(filled(header)))
        header, body = body[0], body[1:]
    first = int(labelled or _first_column_is_labels(body, header))
    if not (body and body[0][first:]):
        raise InputError("the table has labels but no payoffs")

    rows = [row[0] for row in body] if first else []
    columns = header[first:] if header else []
    if header and first and header[0].text and not header[-1].text:
        columns = header[:-1]  # As R saves it, with no corner cell.
    if not (labelled or (header and not header[0].text) or _are_labels(rows + columns)):
        number = next(cell for cell in columns + rows if not is_label(cell.text))
        notes.append(f"read the number at {number.place}, and those in line with it, as labels")
    if layout is None:
        for labels, across in ((columns, rows), (rows, columns)):
            _check_for_extras(labels, across, labels is columns, notes)
    numbers = table.numbers([row[first:] for row in body])
    if layout is None and len(numbers) == 1:
        for line, matrix in (("column", numbers[0]), ("row", numbers[0].T)):
            if len(matrix) > 2 and _headings.summarises(matrix):
                notes.append(f"read the last {line} as an action, though it sums up the others")
        if not first and len(body) > 2 and _count_from_start([row[0] for row in body]):
            advice = how_to_pass("skip_columns", str(body[0][0].column))
            notes.append(f"read the first column as payoffs; if it numbers the rows, pass {advice}")
    return table.fit(numbers, Claim.EQUAL, [_names(rows, notes), _names(columns, notes)])


def numbered_columns(table: Table) -> Fit | None:
    """A grid under the column numbers 0, 1, 2, ..., as pandas saves one without its index."""
    (top, *rows), width = table.body, table.width
    is_numbered = not table.header and top[0].text == "0" and _count_from_start(top)
    if not is_numbered or min(width, len(rows)) < (1 if table.options.layout else 2):
        return None
    try:
        numbers = table.numbers(rows)
    except InputError:
        return None  # The grid says where.
    # A short row of small numbers can well be payoffs.
    signs = len(rows) == width, any(not it.text.lstrip("-").isdigit() for row in rows for it in row)
    is_likely = len(numbers) > 1 or width > 5 or (any(signs) if width > 2 else all(signs))
    return table.fit(numbers, Claim.LIKELY if is_likely else Claim.POSSIBLE)


def _check_for_extras(labels: Row, across: Row, are_columns: bool, notes: Notes) -> None:
    """`across` has the other player's labels. Sharing one marks it as an action's."""
    theirs = {cell.text for cell in across}
    unshared = [cell for cell in labels if cell.text not in theirs]
    is_cross_table = len(theirs) > 1 and len(labels) - len(unshared) == len(across)
    doubtful = [cell for cell in unshared if _headings.is_doubtful_label(cell.text)]
    totals = [cell for cell in labels[-1:] if _headings.names_a_summary(cell.text)]
    for cell in doubtful * is_cross_table + totals:
        raise cell.error(
            _headings.NO_ACTION, *[_headings.skipping(cell)] * are_columns, "layout=grid"
        )
    # Beside a cross table, any further column is likelier a rating than an action.
    if doubtful := doubtful or [it for it in unshared if is_cross_table and is_label(it.text)]:
        advice = "use skip_columns (--skip-columns)" if are_columns else "delete its row"
        notes.append(f"read {doubtful[0].text!r} as an action; if it is none, {advice}")


def _names(labels: Row, notes: Notes) -> list[str]:
    if 0 < len(names := filled(labels)) < len(labels):
        notes.set_aside(labels[0].line, " ".join(names), could_be_data=True)
        return []
    if len(set(names)) < len(names):
        notes.append(f"read {len(names)} actions, though their labels repeat; {USE_ROWS}")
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


def _first_row_is_labels(body: list[Row]) -> bool:
    """Numbers can be labels too: quantities, bids, or the indices that pandas writes."""
    corner, *top = body[0]
    side = [row[0] for row in body[1:]]
    if not (top and side):
        return False
    singles_over_pairs = max(map(_size, top)) < 2 and all(_are_pairs(row[1:]) for row in body[1:])
    if not is_label(corner.text):
        plain_pairs = all(len(payoffs_in(cell.text, True)) > 1 for cell in body[1])
        could_label = plain_pairs or _count_from_start(body[0])
        return singles_over_pairs and _size(corner) == 1 and could_label
    if singles_over_pairs or (_count_from_start(top) and _count_from_start(side)):
        return True
    if any(is_label(cell.text) for cell in side):
        return not corner.text and all(cell.text for cell in side) and _are_labels(side)
    cause = "either this cell lacks its payoff, or the first row and column are labels"
    raise Misfit(f"{corner.place}: {cause}", "layout=labelled_grid")


def _first_column_is_labels(body: list[Row], header: Row | None) -> bool:
    first = [row[0] for row in body]
    if len(body[0]) == 1:
        return False
    if _are_labels(first) or (header and not header[0].text):
        return True
    if any(_size(cell) > 1 for cell in first):
        return False
    if header is None:
        return all(payoffs_in(cell.text, True)[1:] for row in body for cell in row[1:])
    numbered_header = is_label(header[0].text) and all(map(_size, header[1:]))
    lacks_corner = any(map(is_label, filled(first))) and not header[-1].text
    return numbered_header or lacks_corner or all(_are_pairs(row[1:]) for row in body)
