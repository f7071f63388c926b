"""What to say when a table cannot be read: the cause, the rows as split, and options that work."""

import dataclasses
import itertools
import statistics
from collections.abc import Callable, Iterator
from typing import Any

from awesome_marl._errors import InputError, printable
from awesome_marl.games._formats._cells import Row, filled, has_number, is_label, is_numeric
from awesome_marl.games._formats._options import Misfit, Notes, ReadOptions, how_to_pass
from awesome_marl.games._payoffs import describe_size
from awesome_marl.games._stage_game import StageGame

Reader = Callable[[ReadOptions, Notes], StageGame]
_SHOWN_ROWS, _SHOWN_CELLS = 5, 9
_BYTES_FOR_ADVICE, _LEAST_TRIES = 300_000, 2
_SIMPLEST = 'The simplest form that we read is:\n,L,R\nU,"3, 3","0, 5"\nD,"5, 0","1, 1"'


def refusal(error: InputError, rows: list[Row]) -> Misfit:
    """A bad cell may be the fault of the layout that was tried, so an odd row comes before it."""
    found = error if isinstance(error, Misfit) else Misfit(str(error))
    found = next(_oddities(list(filter(has_number, rows))), found) if found.is_vague else found
    line, found.rows = found.line, ["Its first rows were split into these cells:"]
    for row in rows[:_SHOWN_ROWS] + [it for it in rows[_SHOWN_ROWS:] if it[0].line == line]:
        cells = " | ".join(printable(cell.text)[:20] for cell in row[:_SHOWN_CELLS]).rstrip(" |")
        mark, more = ">" if row[0].line == line else " ", any(filled(row[_SHOWN_CELLS:]))
        found.rows.append(f"{mark} line {row[0].line}: {cells}" + " | ..." * more)
    return found


def _oddities(rows: list[Row]) -> Iterator[Misfit]:
    """Rows that are shorter or longer than most, and text in a column of numbers."""
    lengths = [max(cell.column for cell in row if cell.text) for row in rows]
    counts = [sum(is_numeric(cell.text) for cell in column) for column in zip(*rows, strict=True)]
    usual = max(statistics.multimode(lengths), default=0)
    is_split = any(is_label(it.text) for row in rows for it in row[1:2] if it.text)
    for row, length in zip(rows, lengths, strict=True):
        if length != usual:
            cause = f"line {row[0].line}: it ends at cell {length}, and other rows at cell {usual}"
            yield Misfit(cause + "; quote any labels that hold spaces" * is_split)
        odd = (it for it, numbers in zip(row, counts, strict=True) if 2 * numbers > len(rows))
        yield from (cell.error() for cell in odd if not is_numeric(cell.text))


def read_or_advise(read: Reader, size: int, options: ReadOptions, notes: Notes) -> StageGame:
    """`size` is the bytes or cells that one reading parses."""
    try:
        return read(options, notes)
    except Misfit as error:
        tries = max(_BYTES_FOR_ADVICE // (size + 1), _LEAST_TRIES)
        advice = list(_advice(read, options, error, tries)) or [_SIMPLEST] * bool(error.rows)
        raise Misfit("\n".join([str(error), *error.rows, *advice])) from None


def _advice(read: Reader, options: ReadOptions, error: Misfit, tries: int) -> Iterator[str]:
    """Each of the error's hints that reads the table, perhaps with one of the next error's."""
    waiting: list[tuple[Any, str]] = [({}, hint) for hint in error.hints]
    for given, hint in itertools.islice(waiting, tries):
        name, _, value = hint.partition("=")
        earlier = given.get(name, getattr(options, name)) if name == "skip_columns" else None
        tried, notes = given | {name: f"{earlier},{value}" if earlier else value}, Notes()
        try:
            size = describe_size(read(dataclasses.replace(options, **tried), notes).action_counts)
            passed = " and ".join(map(how_to_pass, tried, tried.values()))
            yield f"Pass {passed} to read it as {size}: {notes.how}."
        except InputError as later:
            waiting += [(tried, it) for it in getattr(later, "hints", ()) if not given]
