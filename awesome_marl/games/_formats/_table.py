"""From a table's rows to a game: find the header, then the layout."""

from awesome_marl._errors import InputError
from awesome_marl.games._formats._cells import Row, is_numeric
from awesome_marl.games._formats._grid import read_grid
from awesome_marl.games._formats._options import ReadOptions
from awesome_marl.games._formats._row_table import read_row_table
from awesome_marl.games._stage_game import StageGame


def read_table(
    rows: list[Row], delimiter: str, options: ReadOptions, notices: list[str]
) -> StageGame:
    start = next((i for i, row in enumerate(rows) if any(is_numeric(c.text) for c in row)), None)
    if start is None:
        raise InputError("found no payoffs, and the content is in no known game format")
    body = rows[start:]
    # Rows above the numbers are titles and headers. A title may be wider than the table.
    used = [column for column in range(len(body[0])) if any(row[column].text for row in body)]
    header = rows[start - 1] if start and sum(bool(c.text) for c in rows[start - 1]) > 1 else None
    if start and len(used) <= 2 and not rows[start - 1][0].text:
        header = rows[start - 1]  # The label of a single column.
    if header:
        for cell in header[used[-1] + 1 :]:
            if cell.text:
                raise cell.error("heads a column without payoffs")
        header = [header[column] for column in used]
    body = [[row[column] for column in used] for row in body]

    if options.layout in (None, "rows") and (
        game := read_row_table(body, header, delimiter, options, notices)
    ):
        return game
    return read_grid(body, header, delimiter, options, notices)
