"""What recognisers are given, and what they answer."""

import enum
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from awesome_marl._errors import InputError, suggest
from awesome_marl._types import Floats
from awesome_marl.games._formats._arrays import with_both_payoffs
from awesome_marl.games._formats._cells import Row, payoffs_in, uses_decimal_comma
from awesome_marl.games._formats._options import Notes, ReadOptions
from awesome_marl.games._payoffs import check_size
from awesome_marl.games._stage_game import StageGame

USE_ROWS = "for more than two players, write one row per joint action"


class Claim(enum.IntEnum):
    """How a layout stands against the plain grid, which any rectangle of numbers fits."""

    POSSIBLE = enum.auto()  # The grid is read, and a notice names this one.
    EQUAL = enum.auto()  # Neither is read until an option chooses.
    LIKELY = enum.auto()  # This one is read, and a notice names the grid.
    NEARLY_SURE = enum.auto()  # It gives way only to one that is sure.
    SURE = enum.auto()


class Fit(NamedTuple):
    game: StageGame
    claim: Claim
    notes: Notes


class Table(NamedTuple):
    body: list[Row]
    header: Row | None
    upper_header: Row | None
    delimiter: str
    options: ReadOptions
    notes: Notes
    counts: tuple[int, ...] = ()
    """The lone whole numbers above the table."""

    @property
    def width(self) -> int:
        return len(self.body[0])

    def column(self, at: int) -> list[str]:
        return [row[at].text for row in self.body]

    def could_be_two(self, rows: int, columns: int) -> bool:
        """Whether bare numbers could be two square matrices of this size."""
        return rows == columns > 1 and not (self.header or self.options.single_numbers)

    def with_columns(self, kept: Sequence[int]) -> "Table":
        if not kept:
            raise InputError("no column is left")
        rows = (self.header, self.upper_header, *self.body)
        header, upper, *body = (row and [row[at] for at in kept] for row in rows)
        return self._replace(body=body, header=header, upper_header=upper)  # type: ignore[arg-type]

    def chosen_columns(self, option: str) -> list[int]:
        """Those that the option lists, each by its heading or by its number in the file."""
        chosen, headings = getattr(self.options, option), [it.text for it in self.header or ()]
        numbers = [str(cell.column) for cell in self.body[0]]
        if not isinstance(chosen, list | tuple | None):
            is_listing = isinstance(chosen, str) and chosen not in headings
            chosen = chosen.split(",") if is_listing else [chosen]
        found: list[int] = []
        for item in chosen or ():
            name = str(item).strip()
            known = headings if isinstance(item, str) and name in headings else numbers
            if known.count(name) != 1 or known.index(name) in found:
                hint = suggest(name, filter(None, headings) if headings else numbers)
                raise InputError(f"{option} must name each column once, not {name!r}. {hint}")
            found.append(known.index(name))
        return found

    def numbers(self, grid: list[Row]) -> Floats:
        """One matrix, or two if the cells are pairs."""
        check_size(shape := (len(grid), len(grid[0])))
        cells, decimal = [cell for row in grid for cell in row], self.options.decimal
        has_comma = not decimal and uses_decimal_comma(cells, self.delimiter, self.notes)
        values = [payoffs_in(cell.text, has_comma or decimal == "comma") for cell in cells]
        width = 2 if 2 * sum(len(value) > 1 for value in values) >= len(values) else 1
        for cell, value in zip(cells, values, strict=True):
            if len(value) > 2:
                raise cell.error(f"holds {len(value)} payoffs; {USE_ROWS}")
            if len(value) != width:
                raise cell.error()
        if all(re.fullmatch(r"\W?[0-9]+ ?/ ?[0-9]+", cell.text) for cell in cells):
            first = cells[0].text
            self.notes.append(f"read {first!r} and its like as fractions; write pairs with commas")
        return np.array(values).T.reshape(width, *shape)

    def fit(self, matrices: Floats, claim: Claim, names: Sequence[Any] = ((), ())) -> Fit:
        """A player without `names` has numbered actions."""
        payoffs = with_both_payoffs(matrices, self.options, self.notes)
        labels = [own or range(size) for own, size in zip(names, payoffs.shape[1:], strict=True)]
        return Fit(StageGame(payoffs, action_names=labels), claim, self.notes)

    def fit_in_two(
        self, grid: list[Row], split: Callable[[Floats], Any], claim: Claim, *names: Sequence[str]
    ) -> Fit | None:
        """For single numbers, which `split` deals into each player's matrix."""
        try:
            numbers = self.numbers(grid)
        except InputError:
            if claim == Claim.POSSIBLE and not self.options.layout:
                return None  # The grid says where.
            raise
        return None if len(numbers) > 1 else self.fit(np.array(split(numbers[0])), claim, names)
