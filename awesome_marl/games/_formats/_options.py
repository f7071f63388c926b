"""The options that settle an ambiguous file, and the notes on how it was read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from awesome_marl._checks import one_of
from awesome_marl._errors import InputError, brief

ARRAY_LAYOUTS = ("player_first", "cells")
_GRIDS = ("grid", "labelled_grid", "numbered_columns", "cross")
CHOICES = {
    "single_numbers": ("zero_sum", "common", "symmetric"),
    "decimal": ("point", "comma"),
    "delimiter": ("comma", "semicolon", "tab", "space"),
    "layout": (*_GRIDS, "rows", "split_pairs", "side_by_side", "two_matrices", *ARRAY_LAYOUTS),
}

_MOST_NOTES = 20
Columns = str | int | Sequence[str | int]
"""Headings, or numbers from 1. One string may list several, with commas."""


class Misfit(InputError):
    """A table's refusal. `hints`, such as "layout=grid", are options that are worth trying."""

    def __init__(self, cause: str, *hints: str, is_vague: bool = False) -> None:
        super().__init__(cause)
        self.hints, self.is_vague, self.rows = hints, is_vague, list[str]()
        self.line = int(place[1]) if (place := re.match(r"line (\d+)", cause)) else 0


class Notes(list[str]):
    """The notices that a file gave rise to, `how` it was read, and what was set `aside` by line."""

    def __init__(self) -> None:
        self.how = ""
        self.aside: list[tuple[int, str]] = []

    def set_aside(self, line: int, text: str, could_be_data: bool = False) -> None:
        """Text that is mostly numbers could always have been data."""
        numbers, words = (len(re.findall(it, text)) for it in (r"\b\d[\d.]*", r"\b[^\W\d]\w+"))
        self.aside.append((line, brief(text)))
        if (could_be_data or numbers >= min(words + 1, max(words, 2))) and len(self) < _MOST_NOTES:
            self.append(f"set aside line {line}, {brief(text)}, which could have been data")

    def absorb(self, other: "Notes") -> None:
        self.how, self.aside = other.how, self.aside + other.aside
        self.extend(other)


@dataclass(frozen=True)
class ReadOptions:
    single_numbers: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    layout: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    payoff_columns: Columns | None = None
    skip_columns: Columns | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and name in CHOICES:
                one_of(name, value, CHOICES[name])
            elif name.endswith("_columns"):
                if not isinstance(value, str | int | list | tuple | None) or value in ([], ()):
                    raise InputError(f"{name} must list headings or numbers, not {brief(value)}")
            elif not isinstance(value, str | None):
                raise InputError(f"{name} must be a string, not {brief(value)}")


def how_to_pass(option: str, value: str) -> str:
    """An option as written in Python and on the command line."""
    return f'{option}="{value}" (--{option.replace("_", "-")} {value})'
