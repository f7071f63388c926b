"""One row for each joint action: its actions, then each player's payoff, or a single value.

The headings or the options may say which columns are payoffs. Otherwise the content must say.
"""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl.games._formats._cells import commas_are_decimal, is_numeric, payoffs_in
from awesome_marl.games._formats._joint_rows import JointRow, actions_in, assemble
from awesome_marl.games._formats.layouts import _headings
from awesome_marl.games._formats.layouts._cross import fill_diagonal
from awesome_marl.games._formats.layouts._fit import Claim, Fit, Table
from awesome_marl.games._formats.layouts._headings import skipping
from awesome_marl.games._payoffs import MAX_PLAYERS, check_player_count

_DIGIT = re.compile("[0-9]").search
_INDEX_HEADINGS = ("", "id", "index", "#")
_SEAT_HEADINGS = ("player", "agent", "seat", "side", "role", "player_id", "agent_id")
_ACTION_HEADINGS = ("action", "move", "choice", "strategy")
_COUNTER = re.compile(
    r"(?:seed|round|episode|step|match|run|rep|repeat|trial)[ _]?(?:id|no|number)?", re.I
)
_ROW_A_PLAYER = "gives each player a row; give each a column of payoffs instead"
_MOST_COLUMNS = 4 * MAX_PLAYERS
_MOST_CHOICES_OF_COLUMNS = 100
# In a table of the usual shape, a few missing rows are a fault and not a sign of another layout.
_LEAST_USUAL_COVERAGE = 0.75


def joint_rows(table: Table) -> Fit | None:
    is_forced, given = table.options.layout == "rows", table.chosen_columns("payoff_columns")
    if table.width > _MOST_COLUMNS and not is_forced:
        return None
    if _has_an_index(table) and 0 not in given:
        table.notes.aside.append((table.body[0][0].line, "the column of row numbers"))
        table, given = table.with_columns(range(1, table.width)), [at - 1 for at in given]
    elif table.header and not table.header[0].text and not is_forced:
        return None  # An empty corner marks a grid.
    if counters := _counters(table, given):
        table.notes.append(f"ignored the columns {', '.join(map(repr, counters.values()))}")
        kept = [at for at in range(table.width) if at not in counters]
        table, given = table.with_columns(kept), list(map(kept.index, given))
    _refuse_a_row_for_each_player(table)
    if payoffs := given or _headings.payoff_columns(table):
        actions, claim = _actions_beside(table, payoffs, bool(given)), Claim.SURE
    else:
        n_players, claim = _players_by_content(table, is_forced)
        actions, payoffs = list(range(n_players)), list(range(n_players, table.width))
    if not actions:
        return None
    if table.header and len(payoffs) > 1 and not given:
        actions, payoffs = _headings.paired(table.header, actions, payoffs)
    return _read(table.with_columns([*actions, *payoffs]), len(actions), claim)


def _has_an_index(table: Table) -> bool:
    """Row numbers, as pandas and databases save them, before columns that are not a grid's."""
    is_numbered = all(map(str.isdecimal, table.column(0))) and not _repeats(table, 0)
    if not (table.header and is_numbered and table.header[0].text.lower() in _INDEX_HEADINGS):
        return False
    return table.width % 2 == 1 or _coverage(table, (1, 2)) == 1 or _is_text(table, 1)


def _counters(table: Table, given: list[int]) -> dict[int, str]:
    """A log's columns of seeds, rounds and the like, which could pass for actions."""
    top = enumerate(cell.text for cell in table.header or ())
    found = {at: it for at, it in top if _COUNTER.fullmatch(it) and at not in given}
    payoffs = given or (_headings.payoff_columns(table) if found else [])
    others = [at for at in range(table.width) if at not in (*found, *payoffs)] if found else []
    actions = [at for at in others if payoffs or _is_text(table, at)]
    return found if len(actions) >= max(len(payoffs), 2) else {}


def _refuse_a_row_for_each_player(table: Table) -> None:
    """A log of `player,action,payoff` would pass for a game between players and actions."""
    header = table.header or []
    top = {it.text.lower(): at for at, it in enumerate(header) if not _COUNTER.fullmatch(it.text)}
    columns = [top[it] for it in (*_SEAT_HEADINGS, *_ACTION_HEADINGS) if it in top]
    has_both = top.keys() & _SEAT_HEADINGS and top.keys() & _ACTION_HEADINGS
    if len(top) == 3 and has_both and not _coverage(table, columns):
        raise header[columns[0]].error(_ROW_A_PLAYER)


def _actions_beside(table: Table, payoffs: list[int], were_given: bool) -> list[int]:
    """The first other columns that list each joint action once. Empty if this is a grid."""
    others, header = [at for at in range(table.width) if at not in payoffs], table.header
    check_player_count(n_players := max(len(payoffs), 2))
    choices = itertools.islice(itertools.combinations(others, n_players), _MOST_CHOICES_OF_COLUMNS)
    actions = next((list(it) for it in choices if _coverage(table, it) == 1), [])
    if len(payoffs) == 1 and not actions and not all(_is_text(table, at) for at in others[:2]):
        return []
    # A title over a bare matrix may pass for headings, and a constant column then covers by chance.
    is_bare = table.delimiter == "space" and all(is_numeric(it.text) for it in table.body[0])
    has_constant = not all(_varies(table, at) for at in actions)
    if is_bare and has_constant and len(others) > n_players and not were_given:
        return []
    if were_given and not actions and (len(others) < n_players or not _repeats(table, others[0])):
        return []
    if header and len(others) < n_players:
        last = header[payoffs[-1]]
        raise last.error("is a payoff without a player", skipping(last))
    actions = actions or _actions_in_a_log(table, others, n_players)
    if header and not were_given:
        if extras := [repr(header[at].text) for at in others if at not in actions]:
            table.notes.append(f"ignored the columns {', '.join(extras)}")
        _headings.check_named_payoffs(header, actions, payoffs, table.notes)
    return actions


def _actions_in_a_log(table: Table, others: list[int], n_players: int) -> list[int]:
    """Rows repeat or are missing. Names come before numbers, unless those could all be actions."""
    varied = [at for at in others if _repeats(table, at) and _varies(table, at)]
    named = [at for at in varied if _is_text(table, at)]
    found = named if len(named) >= n_players > len(varied) - len(named) else varied
    top = table.header or table.body[0]
    for cell in (top[at] for at in varied if at not in found):
        if cell.text.lower() in _SEAT_HEADINGS:
            raise cell.error(_ROW_A_PLAYER)
    if len(found) > n_players:
        top = [top[at] for at in found]
        raise top[0].error("could be an action, as could too many others", *map(skipping, top))
    return found if len(found) == n_players else others[:n_players]


def _players_by_content(table: Table, is_forced: bool) -> tuple[int, Claim]:
    """The first columns are actions if they are words, or cover each combination. 0 if neither."""
    ends_in_pairs = any(len(payoffs_in(text, True)) > 1 for text in table.column(-1))
    if table.width < 3 or (ends_in_pairs and not is_forced):
        return 0, Claim.POSSIBLE
    width, counts = table.width, range(2, min(table.width, MAX_PLAYERS + 1))
    worded = max((n for n in counts if _are_words(table, n)), default=0)
    covering = next((n for n in counts if _covers(table, n)), 0)
    n_players = max(worded, covering) or is_forced * max(width // 2, 2)
    if (worded or is_forced) and not covering and width % 2 == 0:
        n_players = max(n_players, width // 2)  # A row is missing or repeated.
    is_whole = width == 2 * n_players or (n_players, width) == (2, 3)
    if worded or is_forced or (is_whole and _is_text(table, 0)):
        claim = Claim.SURE
    elif table.header:
        claim = Claim.LIKELY
    elif _is_usual(table, n_players):
        claim = Claim.EQUAL
    else:
        return n_players * is_whole, Claim.POSSIBLE
    if n_players and table.header:
        _headings.check_payoff_headings(table.header, n_players, table.notes)
    if n_players and not is_whole:
        problem = f"is in the last of {width - n_players} columns of values for {n_players} players"
        first, *_, last = table.header or table.body[0]
        raise last.error(problem, skipping(last), skipping(first))
    return n_players, claim


def _are_words(table: Table, n_players: int) -> bool:
    fits = all(table.column(0)) and (2 * n_players <= table.width or n_players == 2)
    if not (fits and _is_text(table, n_players - 1)):
        return False
    # A grid's labels stand once each, and its payoffs may be mixed with prose.
    second = table.column(1)
    is_prose = _varies(table, 1) and not {*second} & {*table.column(0)} and any(map(_DIGIT, second))
    return _repeats(table, 0) or not is_prose


def _covers(table: Table, n_players: int) -> bool:
    least = _LEAST_USUAL_COVERAGE if _is_usual(table, n_players) else 1
    columns = range(n_players)
    return all(_varies(table, at) for at in columns) and _coverage(table, columns) >= least


def _coverage(table: Table, columns: Sequence[int]) -> float:
    """The share of the columns' combinations that are listed; 0 if any is listed twice."""
    if max(columns) >= table.width:
        return 0
    joints = set(zip(*map(table.column, columns), strict=True))
    labels = [set(column) for column in zip(*joints, strict=True)]
    size = math.prod(map(len, labels))
    if len(labels) == 2 and labels[0] == labels[1] and size > 4 and all(a != b for a, b in joints):
        size -= len(labels[0])  # A cross table need not have its diagonal.
    return len(joints) / size if len(joints) == len(table.body) else 0


def _is_usual(table: Table, n_players: int) -> bool:
    """Numbered actions, and a payoff for each player."""
    labels = (text for at in range(1, n_players) for text in table.column(at))
    return table.width == 2 * n_players and all(map(str.isdecimal, labels))


def _is_text(table: Table, at: int) -> bool:
    return 2 * sum(bool(it) and not is_numeric(it) for it in table.column(at)) > len(table.body)


def _varies(table: Table, at: int) -> bool:
    return len(set(table.column(at))) > 1


def _repeats(table: Table, at: int) -> bool:
    return len(set(table.column(at))) < len(table.body)


def _read(table: Table, n_players: int, claim: Claim) -> Fit:
    """The table has the action columns, and then the payoff columns, and nothing else."""
    cells, decimal = [it for row in table.body for it in row[n_players:]], table.options.decimal
    has_comma = decimal == "comma" if decimal else commas_are_decimal(cells, table.delimiter)
    names = actions_in(map(table.column, range(n_players)), is_single_value=table.width == 3)
    rows: list[JointRow] = []
    listed = defaultdict(list)
    for row in table.body:
        values = [payoffs_in(cell.text, has_comma) for cell in row[n_players:]]
        are_sound = [bool(cell.text) for cell in row[:n_players]] + [len(v) == 1 for v in values]
        if not all(are_sound):
            raise row[are_sound.index(False)].error()
        joint, payoffs = tuple(it.text for it in row[:n_players]), [value for (value,) in values]
        rows.append((f"line {row[0].line}", joint, payoffs))
        listed[joint].append(payoffs)
    if len(listed) < len(rows) and min(map(len, names)) > 1:
        fewest, most = (pick(map(len, listed.values())) for pick in (min, max))
        counts = f"{len(listed):,} joint actions, each with at least {fewest} and at most {most}"
        table.notes.append(f"averaged {len(rows):,} rows into {counts}")
        rows = [("", joint, np.mean(values, axis=0)) for joint, values in listed.items()]
        claim = min(claim, Claim.NEARLY_SURE)
    is_cross = table.width == 3 and names[0] == names[1]
    if lacks_diagonal := is_cross and all(first != second for first, second in listed):
        rows += [("", (name, name), [0.0]) for name in names[0]]
    matrices = assemble(rows, names)
    if lacks_diagonal and (why := fill_diagonal(matrices, names[0], table.notes)):
        raise InputError(f"no row has an action against itself, and the rest imply none: {why}")
    return table.fit(matrices, claim, names)
