"""One row for each joint action: its actions, then each player's payoff, or a single value."""

import itertools
import math
import re
from collections.abc import Sequence

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl.games._formats._cells import (
    Row,
    columns_use_decimal_comma,
    is_numeric,
    payoffs_in,
)
from awesome_marl.games._formats._joint_rows import JointRow, assemble
from awesome_marl.games._formats._options import ReadOptions
from awesome_marl.games._formats._single_numbers import with_both_payoffs
from awesome_marl.games._formats.layouts import _headings
from awesome_marl.games._formats.layouts._cross import implied_diagonal
from awesome_marl.games._formats.layouts._extras import chosen_columns, unsettled, with_columns
from awesome_marl.games._formats.layouts._fit import Claim, Fit, Table
from awesome_marl.games._payoffs import MAX_PLAYERS, check_player_count
from awesome_marl.games._stage_game import StageGame

_MOST_COLUMNS = 4 * MAX_PLAYERS


def joint_rows(table: Table, options: ReadOptions) -> Fit | None:
    if len(table.body[0]) > _MOST_COLUMNS and options.layout != "rows":
        return None
    given = options.payoff_columns
    named = [] if given is None else chosen_columns(table, given, "payoff_columns")
    if _has_an_index(table) and 0 not in named:
        table = with_columns(table, range(1, len(table.body[0])))
        named = [column - 1 for column in named]
    elif table.header and not table.header[0].text and options.layout != "rows":
        return None
    notices: list[str] = []
    if named or (named := _headings.payoff_columns(table)):
        found = _around_payoffs(table, named, given is not None, notices)
    else:
        found = _by_content(table, options.layout == "rows", notices)
    if found is None:
        return None
    actions, payoffs, claim = found
    if table.header and len(payoffs) > 1 and given is None:
        if named:
            _headings.check_named_payoffs(table.header, actions, payoffs, notices)
        actions, payoffs = _headings.paired(table.header, actions, payoffs)
    rows = with_columns(table, [*actions, *payoffs]).body
    return Fit(_game(rows, len(actions), table.delimiter, options, notices), claim, notices)


def action_indices(labels: Sequence[str]) -> dict[str, int]:
    """Numbered actions go in numeric order, named ones in the order they first appear."""
    names = list(dict.fromkeys(labels))
    if all(re.fullmatch("[0-9]{1,18}", name) for name in names):
        names.sort(key=int)
    return {name: index for index, name in enumerate(names)}


def _has_an_index(table: Table) -> bool:
    """Row numbers, as pandas and databases save them, before columns that are not a grid's."""
    column, header = [row[0].text for row in table.body], table.header
    is_numbered = all(map(str.isdecimal, column)) and len(set(column)) == len(column)
    if not (header and is_numbered and header[0].text.lower() in ("", "id", "index", "#")):
        return False
    return len(header) % 2 == 1 or _coverage(table.body, (1, 2)) == 1 or _is_text(table.body, 1)


def _around_payoffs(
    table: Table, payoffs: list[int], were_given: bool, notices: list[str]
) -> tuple[list[int], list[int], Claim] | None:
    """The payoffs are known. The actions are the first other columns that list joint actions."""
    others = [column for column in range(len(table.body[0])) if column not in payoffs]
    n_players = max(len(payoffs), 2)
    check_player_count(n_players)
    choices = itertools.islice(itertools.combinations(others, n_players), 100)
    actions = next((it for it in choices if _coverage(table.body, it) == 1), None)
    if (
        actions is None
        and len(payoffs) < 2
        and not all(_is_text(table.body, it) for it in others[:2])
    ):
        return None
    if len(others) < n_players or (
        were_given and not actions and not _repeats(table.body, others[0])
    ):
        if were_given:
            return None  # They may be a grid's.
        raise unsettled(table.header[payoffs[-1]], "is a payoff without a player")  # type: ignore[index]
    actions = actions or tuple(others[:n_players])
    extras = [(table.header or table.body[0])[it] for it in others if it not in actions]
    if extras and not were_given:
        notices.append(f"ignored the columns {', '.join(repr(cell.text) for cell in extras)}")
    return list(actions), payoffs, Claim.SURE


def _by_content(
    table: Table, is_forced: bool, notices: list[str]
) -> tuple[list[int], list[int], Claim] | None:
    """The first columns are actions if they are words, or if they cover each combination once."""
    body, header, width = table.body, table.header, len(table.body[0])
    if not is_forced and any(len(payoffs_in(row[-1].text, True)) > 1 for row in body):
        return None
    counts = range(2, min(width, MAX_PLAYERS + 1))
    worded = max(
        (n for n in counts if _is_text(body, n - 1) and (2 * n <= width or n == 2)), default=0
    )
    worded *= all(row[0].text for row in body)
    covering = next((n for n in counts if _covers(body, n, width)), 0)
    n_players = max(worded, covering) or is_forced * max(width // 2, 2)
    if not n_players:
        return None
    if (worded or is_forced) and 2 * n_players < width and not width % 2 and not covering:
        n_players = width // 2  # A row is missing or repeated, which reading will say.
    payoffs, claim = list(range(n_players, width)), Claim.LIKELY if header else Claim.EQUAL
    is_whole = len(payoffs) == n_players or (n_players, len(payoffs)) == (2, 1)
    if worded or is_forced or (is_whole and _is_text(body, 0)):
        claim = Claim.SURE
    elif not header and not (len(payoffs) == n_players and _are_numbered(body, n_players)):
        if not is_whole:
            return None
        claim = Claim.POSSIBLE
    if header:
        _headings.check_payoff_headings(header, n_players, notices)
    if not is_whole:
        problem = f"is in the last of {len(payoffs)} columns of values, for {n_players} players"
        raise unsettled((header or body[0])[-1], problem)
    return list(range(n_players)), payoffs, claim


def _covers(body: list[Row], n_players: int, width: int) -> bool:
    """Where the shape and the labels are the usual ones, a few missing rows are a fault in it."""
    if min(len({row[it].text for row in body}) for it in range(n_players)) < 2:
        return False
    is_usual = 2 * n_players == width and _are_numbered(body, n_players)
    return _coverage(body, range(n_players)) >= (0.75 if is_usual else 1)


def _coverage(body: list[Row], columns: Sequence[int]) -> float:
    """The share of the columns' combinations that are listed; 0 if any is listed twice."""
    if max(columns) >= len(body[0]):
        return 0
    joints = {tuple(row[it].text for it in columns) for row in body}
    labels = [set(column) for column in zip(*joints, strict=True)]
    size = math.prod(map(len, labels))
    if len(labels) == 2 and labels[0] == labels[1] and size > 4 and all(a != b for a, b in joints):
        size -= len(labels[0])  # A cross table need not have its diagonal.
    return len(body) / size if len(joints) == len(body) else 0


def _is_text(body: list[Row], column: int) -> bool:
    return 2 * sum(
        bool(row[column].text) and not is_numeric(row[column].text) for row in body
    ) > len(body)


def _repeats(body: list[Row], column: int) -> bool:
    return len({row[column].text for row in body}) < len(body)


def _are_numbered(body: list[Row], n_players: int) -> bool:
    return all(cell.text.isdecimal() for row in body for cell in row[1:n_players])


def _game(
    body: list[Row], n_players: int, delimiter: str, options: ReadOptions, notices: list[str]
) -> StageGame:
    check_player_count(n_players)
    if options.decimal:
        decimal_comma = options.decimal == "comma"
    else:
        payoff_cells = [cell for row in body for cell in row[n_players:]]
        decimal_comma = columns_use_decimal_comma(payoff_cells, delimiter)
    indices = [action_indices([row[player].text for row in body]) for player in range(n_players)]
    is_long = len(body[0]) - n_players == 1 < n_players
    if is_square := is_long and indices[0].keys() == indices[1].keys():
        indices[1] = indices[0]

    def joint_row(row: Row) -> JointRow:
        values = [payoffs_in(cell.text, decimal_comma) for cell in row[n_players:]]
        are_sound = [bool(cell.text) for cell in row[:n_players]] + [len(v) == 1 for v in values]
        if not all(are_sound):
            raise row[are_sound.index(False)].error(
                "is not one finite number, written like the others"
            )
        joint = tuple(index[cell.text] for index, cell in zip(indices, row, strict=False))
        return f"line {row[0].line}", joint, [value for (value,) in values]

    rows, names = list(map(joint_row, body)), [list(index) for index in indices]
    if lacks_diagonal := is_square and all(joint[0] != joint[1] for _, joint, _ in rows):
        rows += [("", (action, action), [0.0]) for action in range(len(names[0]))]
    payoffs = assemble(rows, names)
    if lacks_diagonal:
        if (middle := implied_diagonal(payoffs[0], notices)) is None:
            raise InputError("no row has an action against itself, and the others do not imply it")
        np.fill_diagonal(payoffs[0], middle)
    return StageGame(with_both_payoffs(payoffs, options, notices), action_names=names)
