"""From a table's rows to a game: find the header, then the layout."""

import math
import re

from awesome_marl._errors import InputError
from awesome_marl.games._formats._cells import Row, columns_use_decimal_comma, payoffs_in
from awesome_marl.games._formats._grid import read_grid
from awesome_marl.games._formats._joint_rows import JointRow, assemble
from awesome_marl.games._formats._options import ReadOptions, how_to_pass
from awesome_marl.games._payoffs import MAX_PLAYERS
from awesome_marl.games._stage_game import StageGame

_PAYOFF_HEADING = re.compile(r"payoff|reward|utility|^[ur]_?[0-9]$", re.IGNORECASE)
# Such a cell is a payoff with a slip in it, never a label.
_BROKEN_NUMBER = re.compile(r"[+-]?(nan|inf|infinity)|#[A-Z/0]+[!?]|#N/A", re.IGNORECASE)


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

    if options.layout in (None, "rows"):
        indexed = bool(header and not header[0].text and len(used) % 2)  # As pandas saves it.
        listed = [row[1:] for row in body] if indexed else body
        heads = header[1:] if header and indexed else header
        if options.layout == "rows" or _lists_joint_actions(listed, heads, notices):
            return _read_joint_rows(listed, delimiter, options)
    return read_grid(body, header, delimiter, options, notices)


def is_numeric(text: str) -> bool:
    return bool(payoffs_in(text, False) or payoffs_in(text, True) or _BROKEN_NUMBER.fullmatch(text))


def _lists_joint_actions(body: list[Row], header: Row | None, notices: list[str]) -> bool:
    """Whether the left half of the columns holds actions and the right half their payoffs."""
    n_players, odd = divmod(len(body[0]), 2)
    if odd or not 2 <= n_players <= MAX_PLAYERS or (header and not header[0].text):
        return False
    if any(len(payoffs_in(row[-1].text, True)) > 1 for row in body):
        return False
    actions = [[row[player].text for row in body] for player in range(n_players)]
    if header and [bool(_PAYOFF_HEADING.search(cell.text)) for cell in header] == (
        [False] * n_players + [True] * n_players
    ):
        return True
    if all(actions[0]) and any(
        2 * sum(bool(text) and not is_numeric(text) for text in column) > len(column)
        for column in actions[1:]
    ):
        return True
    # Numbered actions look like payoffs, but for covering each combination once.
    sizes = [len(set(column)) for column in actions]
    distinct = len(set(zip(*actions, strict=True))) == len(body)
    numbered = all(text.isdecimal() for column in actions[1:] for text in column)
    if not (numbered and distinct and min(sizes) > 1 and len(body) >= 0.75 * math.prod(sizes)):
        return False
    grid = how_to_pass("layout", "grid")
    if header is None:
        raise InputError(
            f"line {body[0][0].line}: the first {n_players} columns could be actions or payoffs; "
            f"add a header, or pass {how_to_pass('layout', 'rows')} or {grid}"
        )
    notices.append(f"read the first {n_players} columns as actions; for a grid pass {grid}")
    return True


def _read_joint_rows(body: list[Row], delimiter: str, options: ReadOptions) -> StageGame:
    n_players, odd = divmod(len(body[0]), 2)
    if odd:
        raise InputError(
            f"line {body[0][0].line}: {len(body[0])} columns, but one row per joint action needs "
            "an action column and a payoff column for each player"
        )
    if options.decimal:
        decimal_comma = options.decimal == "comma"
    else:
        payoff_cells = [cell for row in body for cell in row[n_players:]]
        decimal_comma = columns_use_decimal_comma(payoff_cells, delimiter)

    indices = [_action_indices([row[player].text for row in body]) for player in range(n_players)]

    def joint_row(row: Row) -> JointRow:
        values = [payoffs_in(cell.text, decimal_comma) for cell in row[n_players:]]
        for cell, is_sound in zip(
            row,
            [cell.text for cell in row[:n_players]] + [len(v) == 1 for v in values],
            strict=True,
        ):
            if not is_sound:
                raise cell.error("is not one finite number, written like the others")
        joint = tuple(index[cell.text] for index, cell in zip(indices, row, strict=False))
        return f"line {row[0].line}", joint, [value for (value,) in values]

    names = [list(index) for index in indices]
    return StageGame(assemble(map(joint_row, body), names), action_names=names)


def _action_indices(labels: list[str]) -> dict[str, int]:
    """Numbered actions go in numeric order, named ones in the order they first appear."""
    names = list(dict.fromkeys(labels))
    if all(re.fullmatch("[0-9]{1,18}", name) for name in names):
        names.sort(key=int)
    return {name: index for index, name in enumerate(names)}
