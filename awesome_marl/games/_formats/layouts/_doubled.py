"""Grids with two columns for each action: pairs over two cells, or two matrices side by side."""

from os.path import commonprefix

import numpy as np

from awesome_marl.games._formats._cells import Row, filled, is_label
from awesome_marl.games._formats.layouts._fit import Claim, Fit, Table
from awesome_marl.games._formats.layouts._headings import name_players


def split_pairs(table: Table) -> Fit | None:
    labelled, is_forced = table.width % 2, table.options.layout == "split_pairs"
    has_players_on_top = table.upper_header and _players_are_above(table)
    if table.width < 2 or (not is_forced and (table.width < 4 or has_players_on_top)):
        return None
    headers = filter(None, (table.header, table.upper_header))
    names, claim = next(filter(None, (_spanning(it[labelled:]) for it in headers)), []), Claim.SURE
    top, could_be_bare = table.body[0][labelled:], False
    if not (names or table.header or filled(top[1::2])) and len(table.body) > 1:
        names, table = _spanning(top), table._replace(body=table.body[1:])  # Numbers as labels.
    elif not names and all(is_label(text) == labelled for text in table.column(0)):
        names, claim = _doubtful_labels(table)
        is_wide = table.width > len(table.body) + labelled and not table.options.single_numbers
        could_be_bare = claim == Claim.LIKELY or (is_wide and not filled((table.header or [])[-2:]))
    if not (names or is_forced or could_be_bare):
        return None
    grid, sides = [row[labelled:] for row in table.body], table.column(0) * labelled
    return table.fit_in_two(grid, lambda it: [it[:, 0::2], it[:, 1::2]], claim, sides, names)


def side_by_side(table: Table) -> Fit | None:
    """One player's matrix to the left of the other's, under the same labels, as in a pivot."""
    half, labelled = divmod(table.width, 2)
    names = [cell.text for cell in (table.header or [])[labelled:]]
    repeats = half > 1 and names == names[:half] * 2 and len(set(names) - {""}) == half
    is_forced = table.options.layout == "side_by_side"
    is_bare = not labelled and table.could_be_two(len(table.body), half)
    if not (is_forced or is_bare or (repeats and _players_are_above(table) is not False)):
        return None
    claim = Claim.SURE if table.upper_header or _players_are_above(table) else Claim.POSSIBLE
    grid, sides = [row[labelled:] for row in table.body], table.column(0) * labelled
    return table.fit_in_two(grid, lambda it: np.hsplit(it, 2), claim, sides, names[:half] * repeats)


def _players_are_above(table: Table) -> bool | None:
    """Of two header lines, whether the upper names the players and the lower the actions."""
    sides, labelled = set(table.column(0)), table.width % 2
    upper, lower = (set(filled((it or [])[labelled:])) for it in (table.upper_header, table.header))
    are_above = lower == sides or name_players(upper)
    are_below = upper == sides or name_players(lower)
    return None if are_above == are_below else are_above


def _spanning(cells: Row) -> list[str]:
    """Each label is followed by an empty cell, as a merged cell is saved, or by itself."""
    lefts, rights = ([cell.text for cell in cells[start::2]] for start in (0, 1))
    return lefts if all(lefts) and (not any(rights) or rights == lefts) else []


def _doubtful_labels(table: Table) -> tuple[list[str], Claim]:
    """Such as `left_1,left_2,right_1,right_2`, or just `left,right`, which could be a title."""
    (half, labelled), texts = divmod(table.width, 2), [it.text for it in table.header or ()]
    if half in table.counts and len(table.body) == half:
        if table.header and (texts := filled(table.header)) != table.column(0):
            table.notes.set_aside(table.header[0].line, " ".join(texts))
        return texts * (texts == table.column(0)), Claim.LIKELY
    for corner in (labelled, 0):
        names, rest = texts[corner : corner + half], texts[corner + half :]
        if names and all(names) and not any(rest):
            is_plain = table.delimiter != "space" and (corner or " " not in "".join(names))
            return names, Claim.LIKELY if is_plain or names == table.column(0) else Claim.POSSIBLE
    pairs = list(zip(texts[labelled::2], texts[labelled + 1 :: 2], strict=True))
    stems = [commonprefix(pair) for pair in pairs]  # noqa: RUF071 - Labels, not paths.
    endings = {(a[len(it) :], b[len(it) :]) for it, (a, b) in zip(stems, pairs, strict=True)}
    return [it.rstrip("_ .-(") for it in stems if all(stems) and len(endings) == 1], Claim.POSSIBLE
