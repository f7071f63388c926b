"""Excel workbooks, through the `xlsx` extra."""

import datetime
import io
import warnings
from typing import Any

from awesome_marl._checks import one_of
from awesome_marl._errors import InputError, import_extra
from awesome_marl.games._formats._cells import Lines, is_numeric
from awesome_marl.games._formats._options import Misfit, Notes, ReadOptions
from awesome_marl.games._formats._table import read_table
from awesome_marl.games._payoffs import MAX_PAYOFFS
from awesome_marl.games._stage_game import StageGame

_MOST_SHEETS_TRIED = 5


def read_xlsx(data: bytes, options: ReadOptions, notices: Notes) -> StageGame:
    tables = _read_sheets(data, options.sheet)
    numeric = [name for name, lines in tables.items() if _holds_numbers(lines)]
    numeric = numeric or list(tables)[:1]  # Its numbers may need to be made plain.
    if not numeric:
        raise InputError("no sheet holds payoffs")
    if len(numeric) > 1:
        cause = f"the sheets {', '.join(map(repr, numeric))} all hold numbers"
        raise Misfit(cause, *(f"sheet={name}" for name in numeric[:_MOST_SHEETS_TRIED]))
    try:
        return read_table(tables[numeric[0]], "cell", options, notices)
    except InputError as error:
        error.args = (f"sheet {numeric[0]!r}, {error}",)
        raise


def _holds_numbers(lines: Lines) -> bool:
    return any(is_numeric(text.partition("±")[0].strip()) for _, row in lines for text in row)


def _read_sheets(data: bytes, only: str | None) -> dict[str, Lines]:
    openpyxl = import_extra("openpyxl", "xlsx")
    try:
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
                for data_only in (True, False)
            )
            names = [sheet.title for sheet in values.worksheets]
            if only is not None:
                names = [one_of("sheet", only, names)]
            else:
                names = [name for name in names if values[name].sheet_state == "visible"]
            return {name: list(_lines(values[name], formulas[name])) for name in names}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets its XML parsers' many errors through.
        raise InputError(f"the workbook is damaged: {error!r}") from None


def _lines(values: Any, formulas: Any) -> Lines:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # Some programs declare a wrong size.
    cells = 0
    rows = zip(values.rows, formulas.values, strict=True)
    for line, (row, sources) in enumerate(rows, start=1):
        cells += len(row) + 1
        if cells > 4 * MAX_PAYOFFS:
            raise InputError(f"the sheet has more payoffs than the limit of {MAX_PAYOFFS:,}")
        for column, (cell, source) in enumerate(zip(row, sources, strict=True), start=1):
            place = f"sheet {values.title!r}, line {line}, column {column}"
            if cell.value is None and cell.data_type != "str" and str(source).startswith("="):
                advice = "open and save the workbook in a spreadsheet program"
                raise InputError(f"{place}: the formula has no stored value; {advice}")
            # A date in a title is harmless. Beside payoffs, it was probably typed as 1/2.
            if isinstance(cell.value, datetime.date) and any(
                is_numeric(str(it.value)) for it in row
            ):
                raise InputError(f"{place}: the cell holds a date; format fractions as text")
        yield line, ["" if cell.value is None else str(cell.value) for cell in row]
