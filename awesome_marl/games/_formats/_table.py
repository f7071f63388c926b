"""From a table's lines to a game: find the table, make its numbers plain, choose its layout."""

import dataclasses
import re

from awesome_marl._errors import InputError
from awesome_marl.games._formats._cells import Lines, Row, payoffs_in, tidy_rows
from awesome_marl.games._formats._options import Notes, ReadOptions
from awesome_marl.games._formats._surroundings import find_table, without_comments
from awesome_marl.games._formats.layouts._choose import read_layout
from awesome_marl.games._stage_game import StageGame

PERCENT = re.compile(r"(?<=[0-9])\s?%")
MARGIN = re.compile(r"(?<=[0-9%])±[0-9.]+(?:[eE][+-]?[0-9]+|,[0-9]+(?![^;]*±))?(?: ?%)?")
# A pair would have two % signs.
_DECIMAL_COMMA_PERCENT = re.compile(r"[+-]?[0-9]+,[0-9]{1,2}\s?%")


def read_table(lines: Lines, delimiter: str, options: ReadOptions, notes: Notes) -> StageGame:
    """Percentages are payoffs only if the table cannot be read with them as labels."""
    rows = tidy_rows(without_comments(lines, delimiter, notes))
    if margins := [it for row in rows for it in row if "±" in it.text and MARGIN.search(it.text)]:
        notes.append(f"read {margins[0].text!r} and its like as their means")
        rows = _without(MARGIN, rows)
    try:
        return read_layout(find_table(rows, delimiter, options), notes)
    except InputError:
        if not any(PERCENT.search(cell.text) for row in rows for cell in row):
            raise
    for column in zip(*rows[1:], strict=True):
        bare = [cell for cell in column if any(payoffs_in(cell.text, False))]
        if bare and any(PERCENT.search(cell.text) for cell in column):
            raise bare[0].error("has no % sign, unlike other cells in its column") from None
    if any(_DECIMAL_COMMA_PERCENT.fullmatch(cell.text) for row in rows for cell in row):
        options = dataclasses.replace(options, decimal=options.decimal or "comma")
    notes.append("read percentages as they are written: 50% is 50")
    return read_layout(find_table(_without(PERCENT, rows), delimiter, options), notes)


def _without(pattern: re.Pattern[str], rows: list[Row]) -> list[Row]:
    return [[cell._replace(text=pattern.sub("", cell.text)) for cell in row] for row in rows]
