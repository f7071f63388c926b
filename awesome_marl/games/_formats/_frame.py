"""A pandas `DataFrame` as a table."""

from typing import Any

from awesome_marl._errors import InputError
from awesome_marl.games._formats._cells import Cell
from awesome_marl.games._formats._options import Notes, ReadOptions
from awesome_marl.games._formats._refusal import refusal
from awesome_marl.games._formats._text import made_alike
from awesome_marl.games._formats.layouts._choose import read_layout
from awesome_marl.games._formats.layouts._fit import Table
from awesome_marl.games._payoffs import MAX_PAYOFFS
from awesome_marl.games._stage_game import StageGame


def is_frame(source: object) -> bool:
    kinds = ((it.__module__.partition(".")[0], it.__name__) for it in type(source).__mro__)
    return ("pandas", "DataFrame") in kinds


def read_frame(frame: Any, options: ReadOptions, notes: Notes) -> StageGame:
    """Its columns are the header. Its index labels the rows, unless it just counts them."""
    if not 0 < frame.size <= 2 * MAX_PAYOFFS:
        raise InputError(f"the frame is empty, or past the limit of {MAX_PAYOFFS:,} payoffs")
    header, rows = list(frame.columns), list(map(list, frame.itertuples(index=False, name=None)))
    upper = None
    if frame.columns.nlevels == 2:
        upper, header = map(list, zip(*header, strict=True))
    labels: list[Any] = []
    if frame.index.nlevels > 1:
        labels, keys = [name or "action" for name in frame.index.names], list(frame.index)
    elif frame.index.name or list(frame.index) != list(range(len(frame))):
        labels, keys = ["" if frame.index.is_unique else frame.index.name], list(zip(frame.index))
    rows = [[*key, *row] for key, row in zip(keys, rows, strict=True)] if labels else rows

    def cells(values: list[Any], line: int) -> list[Cell]:
        return [Cell(_text(value), line, column) for column, value in enumerate(values, 1)]

    body = [cells(row, line) for line, row in enumerate(rows, 2)]
    above = upper and cells([""] * len(labels) + upper, 1)
    table = Table(body, cells(labels + header, 1), above, "cell", options, Notes())
    try:
        return read_layout(table, notes)
    except InputError as error:
        raise refusal(error, [cells(labels + header, 1), *body]) from None


def _text(value: Any) -> str:
    if isinstance(value, tuple | list) or getattr(value, "ndim", 0) > 0:
        return f"({', '.join(map(_text, value))})"
    text = made_alike(str(value)).strip()
    return "" if text in ("None", "nan", "<NA>") or text.startswith("Unnamed: ") else text
