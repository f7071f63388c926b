"""One player's matrix above the other's, usually under a line with their size, as lrsnash takes."""

import itertools
import re

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl.games._formats._options import ReadOptions
from awesome_marl.games._formats._single_numbers import with_both_payoffs
from awesome_marl.games._formats.layouts._fit import Claim, Fit, Table
from awesome_marl.games._formats.layouts._grid import numbers_in
from awesome_marl.games._stage_game import StageGame


def two_matrices(table: Table, options: ReadOptions) -> Fit | None:
    is_forced = options.layout == "two_matrices"
    first = [it.text for it in table.body[0] if it.text]
    gaps = [
        at + 1
        for at, (a, b) in enumerate(itertools.pairwise(table.body))
        if b[0].line > a[0].line + 1
    ]
    rows, claim = table.body, Claim.POSSIBLE
    if (
        len(first) == 2
        and all(re.fullmatch("[1-9][0-9]{0,6}", it) for it in first)
        and len(rows) > 1
    ):
        (height, width), found = map(int, first), sum(bool(cell.text) for cell in rows[1])
        if width == found != 2:  # No grid has so short a first line.
            if len(rows) - 1 not in (height, 2 * height) or len(rows[1]) > width > 2:
                raise InputError(
                    f"line {rows[0][0].line}: this size calls for two matrices "
                    f"of {height} rows of {width}"
                )
            return _read(
                table._replace(body=[row[:width] for row in rows[1:]]), height, Claim.SURE, options
            )
        if (
            width == found == len(rows[1])
            and len(rows) - 1 in (height, 2 * height)
            and len(rows) > 2
        ):
            spacings = [[1]] if len(rows) == 1 + height else [[1 + height], [1, 1 + height]]
            return _read(
                table._replace(body=rows[1:]),
                height,
                Claim.LIKELY if gaps in spacings else claim,
                options,
            )
    if len(rows) % 2 or not (is_forced or (gaps == [len(rows) // 2] and len(rows) > 2)):
        return None
    try:
        return _read(table, len(rows) // 2, claim, options)
    except InputError:
        if is_forced:
            raise
        return None


def _read(table: Table, height: int, claim: Claim, options: ReadOptions) -> Fit:
    notices: list[str] = []
    numbers = numbers_in(table.body, table.delimiter, options, notices)
    if len(numbers) > 1:
        raise table.body[0][0].error("is a pair, but each matrix has one number a cell")
    matrices = np.reshape(numbers, (-1, height, numbers.shape[2]))
    return Fit(StageGame(with_both_payoffs(matrices, options, notices)), claim, notices)
