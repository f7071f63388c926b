"""What headings say: which columns are payoffs, whose they are, and which are extras."""

import re
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from awesome_marl._types import Floats
from awesome_marl.games._formats._cells import Cell, Row, payoffs_in
from awesome_marl.games._formats._options import Notes
from awesome_marl.games._formats.layouts._fit import Table

_STATISTICS = frozenset(
    """total totals sum joint both welfare overall count counts games matches episodes runs trials
    samples seeds seed rounds played num std stdev stddev sd se sem stderr var variance deviation
    error err ci margin diff difference rank elo note notes comment comments
    remark remarks""".split()  # noqa: SIM905
)
NO_ACTION = "labels totals, averages or the like, not an action"
_SUMMARIES = frozenset(("total", "totals", "sum", "average", "avg", "mean", "overall"))
_ROLES = frozenset(
    """p u player agent payoff payoffs reward utility row col column me you us them self own other
    opponent""".split()  # noqa: SIM905
)
_PAYOFF = re.compile(r"payoff|reward|utility|profit|^u_?[0-9]+$", re.IGNORECASE)
_MEASURES = frozenset(("max", "min", "median", "best", "worst", "last", "final", "discounted"))


def _words_in(heading: str) -> set[str]:
    pattern = r"[0-9]+|[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W\d_]+"
    return {word.lower() for word in re.findall(pattern, heading.replace("'s", ""))}


def _names_a_statistic(heading: str, innocent: set[str]) -> bool:
    """`innocent` words, such as players' names, do not count."""
    return heading.lower() in ("n", "#", "±") or bool(_words_in(heading) - innocent & _STATISTICS)


def names_a_summary(heading: str) -> bool:
    words = _words_in(heading)
    return bool(words & _SUMMARIES) and words <= _SUMMARIES | {"row", "column", "grand", "score"}


def is_doubtful_label(text: str) -> bool:
    return names_a_summary(text) or _names_a_statistic(text, set())


def name_players(headings: Collection[str]) -> bool:
    """Such as `p1` and `p2`, or `row` and `column`."""
    return len(headings) == 2 and all(
        words & _ROLES and all(it in _ROLES or it.isdecimal() or len(it) == 1 for it in words)
        for words in map(_words_in, headings)
    )


def summarises(matrix: Floats) -> bool:
    """Whether the last column is each row's sum or mean, as far as a table rounds."""
    rest, last = matrix[:, :-1], matrix[:, -1]
    if min(rest.shape) < 2 or not np.ptp(last) or not np.ptp(rest, axis=1).any():
        return False
    slack = 0.0 if (last == last.round()).all() else 0.006 * np.abs(matrix).max()
    return any(np.abs(it - last).max() <= slack for it in (rest.sum(axis=1), rest.mean(axis=1)))


def skipping(cell: Cell) -> str:
    """The hint to skip its column."""
    is_a_name = re.fullmatch(r"[^\W\d][\w-]{0,39}", cell.text)
    return f"skip_columns={cell.text if is_a_name else cell.column}"


def payoff_columns(table: Table) -> list[int]:
    """Those named as payoffs. None in a grid whose actions have names like "big reward"."""
    header, body = table.header or [], table.body
    named = [column for column, cell in enumerate(header) if _PAYOFF.search(cell.text)]
    others = [column for column in range(len(header)) if column not in named]
    if len(others) < 2 or not all(cell.text for cell in header):
        return []
    if any(all(len(payoffs_in(row[it].text, False)) > 1 for row in body) for it in others):
        return []
    innocent = _innocent_words(header, others[:2], named if len(named) > 1 else [])
    return [it for it in named if not _names_a_statistic(header[it].text, innocent)]


def check_payoff_headings(header: Row, n_players: int, notes: Notes) -> None:
    """The columns after the actions are about to be taken as payoffs, for want of their names."""
    payoffs = list(range(n_players, len(header)))
    innocent = _innocent_words(header, range(n_players), payoffs if len(payoffs) > 1 else [])
    for cell in header[n_players:]:
        is_summary = cell is not header[n_players] and names_a_summary(cell.text)
        if is_summary or _names_a_statistic(cell.text, innocent):
            raise cell.error("looks like a statistic or a note, not a payoff", skipping(cell))
    telling = _telling_words(header, payoffs).values()
    are_players = all(
        own & (innocent | _ROLES) or all(len(it) < 3 for it in own) for own in telling
    )
    if len(payoffs) == n_players and not are_players:
        notes.append(_doubt(header, payoffs))


def check_named_payoffs(header: Row, actions: list[int], payoffs: list[int], notes: Notes) -> None:
    """`mean_reward` and `max_reward` are two measures of one player's."""
    telling = set().union(*_telling_words(header, payoffs).values())
    if len(payoffs) > 1 and telling - _innocent_words(header, actions, []) & _MEASURES:
        notes.append(_doubt(header, payoffs))


def _doubt(header: Row, payoffs: list[int]) -> str:
    listed = ", ".join(repr(header[it].text) for it in payoffs)
    return (
        f"read {listed} as the players' payoffs; if they are not, name those with "
        "payoff_columns (--payoff-columns)"
    )


def _innocent_words(header: Row, actions: Iterable[int], payoffs: Sequence[int]) -> set[str]:
    """Those that name a player, and those that all payoffs share."""
    shared = set.intersection(*(_words_in(header[it].text) for it in payoffs)) if payoffs else set()
    return shared.union(*(_words_in(header[it].text) for it in actions))


def paired(header: Row, actions: list[int], payoffs: list[int]) -> tuple[list[int], list[int]]:
    """The action columns in the players' order, and their payoff columns.

    A word or number that an action's heading shares with one payoff's pairs them. Headings that
    share nothing pair in order.
    """
    words = _telling_words(header, actions) | _telling_words(header, payoffs)
    actions, payoffs = (_in_numbered_order(columns, words) for columns in (actions, payoffs))
    matches = [[at for at in payoffs if words[at] & words[action]] for action in actions]
    if all(len(found) == 1 for found in matches) and len({*map(min, matches)}) == len(actions):
        return actions, [payoff for (payoff,) in matches]
    for action, payoff, found in zip(actions, payoffs, matches, strict=True):
        if found and payoff not in found:
            raise header[action].error("cannot be paired with one payoff column; name both alike")
    return actions, payoffs


def _telling_words(header: Row, columns: list[int]) -> dict[int, set[str]]:
    """The words and numbers in each heading that are in none of the other ones."""
    words = {column: _words_in(header[column].text) for column in columns}
    return {
        column: own.difference(*(words[other] for other in columns if other != column))
        for column, own in words.items()
    }


def _in_numbered_order(columns: list[int], words: dict[int, set[str]]) -> list[int]:
    numbers = {c: sorted(int(w) for w in words[c] if re.fullmatch(r"\d{1,9}", w)) for c in columns}
    return sorted(columns, key=numbers.__getitem__) if all(numbers.values()) else columns
