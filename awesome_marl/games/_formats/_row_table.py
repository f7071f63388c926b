"""Tables with one row per joint action: an action column and a payoff column for each player."""

import math
import re

from awesome_marl._errors import InputError
from awesome_marl.games._formats._cells import (
    Row,
    columns_use_decimal_comma,
    is_numeric,
    payoffs_in,
)
from awesome_marl.games._formats._headings import columns_by_player, columns_named_as_payoffs
from awesome_marl.games._formats._joint_rows import JointRow, assemble
from awesome_marl.games._formats._options import ReadOptions, how_to_pass
from awesome_marl.games._payoffs import MAX_PLAYERS, check_player_count
from awesome_marl.games._stage_game import StageGame


def read_row_table(
    body: list[Row], header: Row | None, delimiter: str, options: ReadOptions, notices: list[str]
) -> StageGame | None:
    """The game, or None if the table is laid out another way."""
    if header and len(header) % 2 and _is_index(header[0].text, [row[0].text for row in body]):
        body, header = [row[1:] for row in body], header[1:]
    named = columns_named_as_payoffs(header, body) if header else []
    if not (named or options.layout == "rows" or _lists_joint_actions(body, header, notices)):
        return None
    if len(body[0]) % 2 or (named and 2 * len(named) != len(body[0])):
        raise InputError(
            f"line {body[0][0].line}: {len(body[0])} columns, but one row per joint action needs "
            "an action column and a payoff column for each player, and no more"
        )
    check_player_count(len(body[0]) // 2)
    if header:
        order = columns_by_player(header, named or list(range(len(header) // 2, len(header))))
        body = [[row[column] for column in order] for row in body]
    return _read_joint_rows(body, delimiter, options)


def _is_index(heading: str, column: list[str]) -> bool:
    """Row numbers, as pandas and databases save them."""
    numbered = all(map(str.isdecimal, column)) and len(set(column)) == len(column)
    return numbered and heading.lower() in ("", "id", "index", "#")


def _lists_joint_actions(body: list[Row], header: Row | None, notices: list[str]) -> bool:
    """Whether the left half of the columns holds actions and the right half their payoffs."""
    n_players, odd = divmod(len(body[0]), 2)
    if odd or not 2 <= n_players <= MAX_PLAYERS or (header and not header[0].text):
        return False
    if any(len(payoffs_in(row[-1].text, True)) > 1 for row in body):
        return False
    actions = [[row[player].text for row in body] for player in range(n_players)]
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
    n_players = len(body[0]) // 2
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
