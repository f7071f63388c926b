"""What the header of a table with one row per joint action says about its columns."""

import re

from awesome_marl.games._formats._cells import Row, payoffs_in
from awesome_marl.games._payoffs import MAX_PLAYERS

_PAYOFF = re.compile(r"payoff|reward|utility|profit|^u_?[0-9]+$", re.IGNORECASE)


def columns_named_as_payoffs(header: Row, body: list[Row]) -> list[int]:
    """None of them in a grid whose actions merely have names such as "big reward"."""
    payoffs = [column for column, cell in enumerate(header) if _PAYOFF.search(cell.text)]
    others = [column for column in range(len(header)) if column not in payoffs]
    sizes = len(payoffs), len(others)
    if min(sizes) < 2 or max(sizes) > MAX_PLAYERS or not all(cell.text for cell in header):
        return []
    holds_pairs = any(
        all(len(payoffs_in(row[column].text, False)) > 1 for row in body) for column in others
    )
    return [] if holds_pairs else payoffs


def columns_by_player(header: Row, payoffs: list[int]) -> list[int]:
    """The action columns in the players' order, then their payoff columns.

    A word or number that an action's heading shares with one payoff's pairs them. Headings that
    share nothing pair in order.
    """
    actions = [column for column in range(len(header)) if column not in payoffs]
    words = _telling_words(header, actions) | _telling_words(header, payoffs)
    actions, payoffs = (_in_numbered_order(columns, words) for columns in (actions, payoffs))
    matches = [
        [payoff for payoff in payoffs if words[payoff] & words[action]] for action in actions
    ]
    if all(len(found) == 1 for found in matches) and len({*map(min, matches)}) == len(actions):
        return actions + [payoff for (payoff,) in matches]
    for action, payoff, found in zip(actions, payoffs, matches, strict=True):
        if found and payoff not in found:
            raise header[action].error("cannot be paired with one payoff column; name both alike")
    return actions + payoffs


def _telling_words(header: Row, columns: list[int]) -> dict[int, set[str]]:
    """The words and numbers in each heading that are in none of the other ones."""
    pattern = r"[0-9]+|[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W\d_]+"
    words = {
        column: {
            word.lower() for word in re.findall(pattern, header[column].text.replace("'s", ""))
        }
        for column in columns
    }
    return {
        column: own.difference(*(words[other] for other in columns if other != column))
        for column, own in words.items()
    }


def _in_numbered_order(columns: list[int], words: dict[int, set[str]]) -> list[int]:
    numbers = {c: [int(w) for w in words[c] if re.fullmatch("[0-9]{1,9}", w)] for c in columns}
    return sorted(columns, key=numbers.__getitem__) if all(numbers.values()) else columns
