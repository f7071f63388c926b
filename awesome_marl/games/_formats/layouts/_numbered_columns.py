"""A grid under the column numbers 0, 1, 2, ..., as pandas saves one without its index."""

from awesome_marl._errors import InputError
from awesome_marl.games._formats._options import ReadOptions
from awesome_marl.games._formats._single_numbers import with_both_payoffs
from awesome_marl.games._formats.layouts._fit import Claim, Fit, Table
from awesome_marl.games._formats.layouts._grid import numbers_in
from awesome_marl.games._stage_game import StageGame


def numbered_columns(table: Table, options: ReadOptions) -> Fit | None:
    (top, *rows), width = table.body, len(table.body[0])
    is_numbered = [cell.text for cell in top] == list(map(str, range(width)))
    if table.header or not is_numbered or min(width, len(rows)) < (1 if options.layout else 2):
        return None
    notices: list[str] = []
    try:
        numbers = numbers_in(rows, table.delimiter, options, notices)
    except InputError:
        return None  # The grid says where.
    # A short row of small numbers can well be payoffs.
    signs = len(rows) == width, any(not it.text.lstrip("-").isdigit() for row in rows for it in row)
    is_likely = len(numbers) > 1 or width > 5 or (any(signs) if width > 2 else all(signs))
    game = StageGame(with_both_payoffs(numbers, options, notices))
    return Fit(game, Claim.LIKELY if is_likely else Claim.POSSIBLE, notices)
