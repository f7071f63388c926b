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
from awesome_marl.games._formats._joint_rows import JointRow, assemble
from awesome_marl.games._formats._options import ReadOptions, how_to_pass
from awesome_marl.games._payoffs import MAX_PLAYERS
from awesome_marl.games._stage_game import StageGame

_PAYOFF_HEADING = re.compile(r"payoff|reward|utility|^u_?[0-9]+$", re.IGNORECASE)
_ROLE = re.compile(r"(payoff|reward|action|move)s?|utility|strategy|player|^[apu](?=_?[0-9])|[\W_]")


def read_row_table(
    body: list[Row], header: Row | None, delimiter: str, options: ReadOptions, notices: list[str]
) -> StageGame | None:
    """The game, or None if the table is laid out another way."""
    columns = list(range(len(body[0])))
    if header and not header[0].text and len(columns) % 2:
        del columns[0]  # The index that pandas saves.
    named = _named_columns([header[column] for column in columns], columns) if header else None
    body = [[row[column] for column in named or columns] for row in body]
    header = header and [header[column] for column in columns]
    if named or options.layout == "rows" or _lists_joint_actions(body, header, notices):
        return _read_joint_rows(body, delimiter, options)
    return None


def _named_columns(header: Row, columns: list[int]) -> list[int] | None:
    """The action columns and then their payoff columns, if the header tells which are which."""
    texts = {column: cell.text for column, cell in zip(columns, header, strict=True)}
    payoffs = [column for column in columns if _PAYOFF_HEADING.search(texts[column])]
    actions = [column for column in columns if not _PAYOFF_HEADING.search(texts[column])]
    if len(payoffs) < 2 or len(actions) < 2 or not all(texts.values()):
        return None
    if len(payoffs) != len(actions):
        raise InputError(
            f"line {header[0].line}: {len(payoffs)} payoff columns, but {len(actions)} others; "
            "each player needs one action column and one payoff column, and there may be no more"
        )
    owner = {column: _ROLE.sub("", text.lower()) for column, text in texts.items()}
    if all(re.fullmatch("[0-9]{1,9}", owner[column]) for column in actions):
        actions.sort(key=lambda column: int(owner[column]))
    payoff_of = {owner[column]: column for column in payoffs}
    if len(payoff_of) == len(actions) and payoff_of.keys() == {owner[c] for c in actions}:
        payoffs = [payoff_of[owner[column]] for column in actions]
    return actions + payoffs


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
