"""From a table's lines to a game: find the table, make its numbers plain, choose its layout."""

import dataclasses
import re

from awesome_marl._errors import InputError
from awesome_marl.games._formats._cells import Lines, Row, filled, is_numeric, payoffs_in, tidy_rows
from awesome_marl.games._formats._options import Notes, ReadOptions
from awesome_marl.games._formats._refusal import refusal
from awesome_marl.games._formats._surroundings import find_table, without_comments
from awesome_marl.games._formats.layouts._choose import read_layout
from awesome_marl.games._stage_game import StageGame

PERCENT = re.compile(r"(?<=[0-9])\s?%")
# A bare count must follow a decimal, since `3 (5)` could be a pair.
SAMPLE_SIZE = re.compile(
    r"(?:(?<=[0-9%]) ?[(\[][nN] ?= ?|(?:(?<=[.,]\d\d)|(?<=\.\d{3})|(?<=\.\d{4})) ?\()"
    r"[0-9,]+[)\]](?![.,]?[0-9])"
)
_MARGIN = re.compile(r"(?<=[0-9%])±[0-9.]+(?:[eE][+-]?[0-9]+|,[0-9]+(?![^;]*±))?(?: ?%)?")
_SLASH = re.compile(r"(?<=[0-9]) / (?=\W?[0-9])")
_THOUSANDS_POINT = re.compile(r"(?<=[0-9])(?<!\b0)\.(?=[0-9]{3}(?![0-9]))")
# A pair would have two % signs.
_DECIMAL_COMMA_PERCENT = re.compile(r"[+-]?[0-9]+,[0-9]{1,2}\s?%")


def read_table(lines: Lines, delimiter: str, options: ReadOptions, notes: Notes) -> StageGame:
    """Percentages and the like are payoffs only if the table cannot be read with them as labels."""
    rows = tidy_rows(without_comments(lines, delimiter, notes))
    rows = _replaced(_MARGIN, "", "as their means", rows, notes)
    try:
        try:
            return read_layout(find_table(rows, delimiter, options), notes)
        except InputError:
            if (plain := _plainer(rows, options, notes)) is rows:
                raise
        if any(_DECIMAL_COMMA_PERCENT.fullmatch(cell.text) for row in rows for cell in row):
            options = dataclasses.replace(options, decimal=options.decimal or "comma")
        return read_layout(find_table(rows := plain, delimiter, options), notes)
    except InputError as error:
        raise refusal(error, rows) from None


def _plainer(rows: list[Row], options: ReadOptions, notes: Notes) -> list[Row]:
    rows = _replaced(SAMPLE_SIZE, "", "without the counts in brackets", rows, notes)
    slashed = (text for row in rows for text in filled(row) if _SLASH.search(text))
    if not all(is_numeric(PERCENT.sub("", text)) for text in slashed):
        rows = _replaced(_SLASH, "; ", "as pairs, since not all are fractions", rows, notes)
    if options.decimal == "comma":
        rows = _replaced(_THOUSANDS_POINT, "", "with points between thousands", rows, notes)
    for column in zip(*rows[1:], strict=True):
        bare = [cell for cell in column if any(payoffs_in(cell.text, False))]
        if bare and any(PERCENT.search(cell.text) for cell in column):
            raise bare[0].error("has no % sign, unlike other cells in its column")
    return _replaced(PERCENT, "", "as they are written: 50% is 50", rows, notes)


def _replaced(old: re.Pattern[str], new: str, how: str, rows: list[Row], notes: Notes) -> list[Row]:
    if not (first := next((it.text for row in rows for it in row if old.search(it.text)), "")):
        return rows
    notes.append(f"read {first!r} and its like {how}")
    return [[cell._replace(text=old.sub(new, cell.text)) for cell in row] for row in rows]
