"""Table cells: where they stand, and which payoffs they hold."""

import functools
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from awesome_marl._errors import InputError, brief
from awesome_marl.games._formats._options import Misfit, how_to_pass
from awesome_marl.games._formats._text import made_alike, parse_number, plain_signs

_AS_POINT, _AS_COMMA = "decimal=point", "decimal=comma"
_BARE_COMMA = re.compile(r"[+-]?[0-9]+,[0-9]+(?:[eE][+-]?[0-9]+)?")
# Such a cell is a payoff with a fault in it, never a label.
_BROKEN_NUMBER = re.compile(r"[+-]?(nan|inf|infinity)|#[A-Z/0]+[!?]|#N/A", re.IGNORECASE)
_GARBLED = re.compile(r"[(\[+-]*[0-9][^,;/. ]*(?:[,;.]|[/ ]+[(+-]*[0-9])")
_NO_PAIR = re.compile(r"-0,[0-9]+|[+-]?[0-9]+,0[0-9]+")
_SPACED_PAIR = re.compile(r"\s*[^\s,]+ +[^\s,]+\s*")
# One thousand, or one and a half.
_ONE_SPACED_NUMBER = re.compile(r"[+-]?[1-9][0-9]* (?:0[0-9]{2}(?:\.[0-9]+)?|[0-9]+/[0-9]+)")
_THOUSANDS = {mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}") for mark in "., "}


class Cell(NamedTuple):
    text: str
    line: int
    column: int

    @property
    def place(self) -> str:
        return f"line {self.line}, column {self.column}"

    def error(self, problem: str = "", *hints: str) -> Misfit:
        cause = f"{brief(self.text)} {problem or 'is not a finite payoff, written like the others'}"
        cause = f"{self.place}: {cause if self.text else 'the cell is empty'}"
        return Misfit(cause, *hints, is_vague=not problem)


Row = list[Cell]
Lines = Iterable[tuple[int, list[str]]]
"""Each line's number, and the text of its cells."""


def filled(row: Row) -> list[str]:
    return [cell.text for cell in row if cell.text]


def has_number(row: Row) -> bool:
    return any(is_numeric(cell.text) for cell in row)


def tidy_rows(lines: Lines) -> list[Row]:
    """Equally long rows of trimmed cells, without the empty rows and columns."""
    rows = [(line, [made_alike(text).strip() for text in texts]) for line, texts in lines]
    rows = [(line, texts) for line, texts in rows if any(texts)]
    used = sorted({column for _, texts in rows for column, text in enumerate(texts) if text})
    if len(rows) * len(used) > 10_000 + 4 * sum(len(texts) for _, texts in rows):
        line, texts = max(rows, key=lambda row: len(row[1]))
        raise InputError(f"line {line}: {len(texts):,} cells, far more than the other lines")
    return [
        [Cell(texts[column] if column < len(texts) else "", line, column + 1) for column in used]
        for line, texts in rows
    ]


@functools.lru_cache(maxsize=4096)  # Labels and small payoffs recur.
def payoffs_in(text: str, decimal_comma: bool) -> tuple[float, ...]:
    """The numbers in a cell such as `3`, `3,3`, `(3, 3)`, `3; 3` or `3 3`; none for other text."""
    if (number := parse_number(text)) is not None:
        return () if decimal_comma and "." in text else (number,)
    bracketed = text[:1] + text[-1:] in ("()", "[]")
    if bracketed:
        text = text[1:-1]
    if ";" in text:
        parts = text.split(";")
    elif _SPACED_PAIR.fullmatch(text) and not _ONE_SPACED_NUMBER.fullmatch(plain_signs(text)):
        parts = text.split()
    elif decimal_comma and not (bracketed and _BARE_COMMA.fullmatch(plain_signs(text))):
        parts = re.split(r",(?![0-9])", text)
    else:
        parts = text.split(",")
    # A lone number in brackets may be an accountant's negative.
    if bracketed and len(parts) == 1:
        return ()
    numbers = []
    for part in map(str.strip, parts):
        grouped = "." in part if decimal_comma else _THOUSANDS[","].fullmatch(plain_signs(part))
        if grouped or (number := parse_number(part.replace(",", "."))) is None:
            return ()
        numbers.append(number)
    return tuple(numbers)


def is_spaced_pair(text: str) -> bool:
    return ";" not in text and bool(_SPACED_PAIR.fullmatch(text) and payoffs_in(text, False)[1:])


def is_numeric(text: str) -> bool:
    return bool(payoffs_in(text, False) or payoffs_in(text, True) or _BROKEN_NUMBER.fullmatch(text))


def is_label(text: str) -> bool:
    """True for text or nothing, but not for payoffs with a slip, such as `3,x` or `1*, 1*`."""
    return not (is_numeric(text) or _GARBLED.match(plain_signs(text)))


def uses_decimal_comma(cells: list[Cell], delimiter: str, notices: list[str]) -> bool:
    """Decide whether `3,5` in a grid is one number or two payoffs, or refuse to guess."""
    numeric = list(_numeric(cells))
    spaced = [(cell, text) for cell, text in numeric if is_spaced_pair(text)]
    if spaced and all(_THOUSANDS[" "].fullmatch(text) for _, text in spaced):
        raise spaced[0][0].error("is a pair, unless its space separates thousands", _AS_POINT)
    bare = [cell for cell, text in numeric if _BARE_COMMA.fullmatch(text)]
    if not bare:
        _refuse_thousands(numeric, "." if delimiter == "semicolon" else "")
        # Beside comma delimiters, `0, 5,1` is likelier a slip than a decimal comma.
        texts = (text for _, text in numeric if delimiter != "comma" or ";" in text)
        return any(map(_needs_decimal_comma, texts))
    if any(len(payoffs_in(text, True)) > 1 or "." in text for _, text in numeric):
        return False  # Other cells are plainly pairs, or have decimal points.
    all_bare = len(bare) == len(numeric)
    no_pair = [cell for cell, text in numeric if _NO_PAIR.fullmatch(text)]
    if delimiter == "semicolon" and (no_pair or not all_bare):
        notices.append(f"read {brief(bare[0].text)} and its like as numbers with a decimal comma")
        return True
    if delimiter == "semicolon" or no_pair or not all_bare:
        lone = next((cell for cell, text in numeric if "," not in text), None)
        contrast = f", while {brief(lone.text)} at {lone.place} is one number" if lone else ""
        problem = f"could be two payoffs or a number with a decimal or thousands comma{contrast}"
        raise (no_pair or bare)[0].error(problem, _AS_POINT, _AS_COMMA)
    _refuse_thousands(numeric, ",", _AS_POINT)
    # Text in a workbook is no number, and a CSV export seldom quotes a number that ends in ",0".
    plainly_pairs = delimiter == "comma" and any(text.endswith(",0") for _, text in numeric)
    if not (plainly_pairs or delimiter == "cell"):
        advice = f"for decimal commas pass {how_to_pass('decimal', 'comma')}"
        notices.append(f"read {brief(bare[0].text)} and its like as two payoffs; {advice}")
    return False


def commas_are_decimal(cells: list[Cell], delimiter: str) -> bool:
    """The same decision for columns that hold one payoff a cell."""
    numeric = list(_numeric(cells))
    has_comma = any("," in text for _, text in numeric)
    if delimiter != "semicolon":
        _refuse_thousands(numeric, ",")
    elif not has_comma:
        _refuse_thousands(numeric, ".")
    if has_comma and (pointed := [cell for cell, text in numeric if "." in text]):
        raise pointed[0].error("has a point, while other payoffs have commas", _AS_COMMA)
    return has_comma


def _numeric(cells: list[Cell]) -> Iterator[tuple[Cell, str]]:
    for cell in cells:
        if payoffs_in(cell.text, False) or payoffs_in(cell.text, True):
            yield cell, plain_signs(cell.text)


def _needs_decimal_comma(text: str) -> bool:
    """True for a pair such as `3,5; 2` or `(3,5, 2)`."""
    if "," not in text or any(_THOUSANDS[","].fullmatch(part) for part in re.split("[ ;()]", text)):
        return False
    return len(payoffs_in(text, True)) == 2 and len(payoffs_in(text, False)) != 2


def _refuse_thousands(numeric: list[tuple[Cell, str]], mark: str, hint: str = "") -> None:
    """Refuse a table in which every `mark` could be separating thousands."""
    parts = ((cell, part) for cell, text in numeric for part in re.split(r"[;()\[\] ]|, ", text))
    marked = [(cell, part) for cell, part in parts if mark and mark in part]
    if marked and all(_THOUSANDS[mark].fullmatch(text) for _, text in marked):
        name = "point" if mark == "." else "comma"
        problem = f"is ambiguous: remove the {name} if it separates thousands"
        raise marked[0][0].error(problem, hint or f"decimal={name}")
