"""Arrays, as in NumPy's .npy and .npz files. Their players may be first, last, or not given."""

import math
import tokenize
import warnings
import zipfile
from typing import IO

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl._types import Floats
from awesome_marl.games._formats._options import ARRAY_LAYOUTS, Notes, ReadOptions, how_to_pass
from awesome_marl.games._payoffs import MAX_PAYOFFS, check_size, describe_size
from awesome_marl.games._stage_game import StageGame


def player_first(array: Floats, options: ReadOptions, notes: Notes) -> Floats:
    if options.layout not in (None, *ARRAY_LAYOUTS):
        raise InputError(f"the layout {options.layout} is for tables, and this is an array")
    if array.ndim == 2 and not options.layout:
        notes.how += ", the row player's matrix"
        return with_both_payoffs(array[None], options, notes)
    players = (array.ndim - 1,)
    fits_first, fits_cells = array.shape[:1] == players, array.shape[-1:] == players
    if options.layout == "cells" or (fits_cells and not fits_first and not options.layout):
        if not fits_cells:
            raise InputError(f"the cells of shape {array.shape} lack one payoff for each player")
        notes.how += ", a cell of payoffs for each joint action"
        return np.moveaxis(array, -1, 0)
    notes.how += ", a table for each player"
    differs = fits_first and fits_cells and not np.array_equal(array, np.moveaxis(array, -1, 0))
    if differs and not options.layout:
        notes.append(
            f"read as a table for each player, as by {how_to_pass('layout', 'player_first')}; if "
            f"each innermost list is one cell's payoffs, pass {how_to_pass('layout', 'cells')}"
        )
    return array


def with_both_payoffs(matrices: Floats, options: ReadOptions, notes: Notes) -> Floats:
    """A table for each player, given those or the row player's alone."""
    if len(matrices) > 1:
        return matrices
    check_size((matrix := matrices[0]).shape)
    size = describe_size(matrix.shape)
    if options.single_numbers == "symmetric" and matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"a symmetric game needs a square grid, but this one is {size}")
    if options.single_numbers is None:
        notes.append(
            f"a {size} grid of single numbers, read as a zero-sum game; otherwise pass "
            f'{how_to_pass("single_numbers", "common")} or "symmetric"'
        )
    others = {"common": matrix, "symmetric": matrix.T}
    return np.array([matrix, others.get(options.single_numbers or "", -matrix)])


def read_npz(archive: zipfile.ZipFile, options: ReadOptions, notes: Notes) -> StageGame:
    names = archive.namelist()
    if len(names) > 1 and "payoffs.npy" not in names:
        raise InputError(f"the archive holds {len(names)} arrays; name the game's one 'payoffs'")
    with archive.open(names[0] if len(names) == 1 else "payoffs.npy") as member:
        return read_npy(member, options, notes)


def read_npy(stream: IO[bytes], options: ReadOptions, notes: Notes) -> StageGame:
    """Pickles are never loaded. The header is read first, so that no huge size is allocated."""
    npy, notes.how = np.lib.format, "a NumPy array"
    try:
        with warnings.catch_warnings(action="ignore"):
            old = npy.read_magic(stream) == (1, 0)
            read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
            shape, fortran_order, dtype = read_header(stream)
    except (ValueError, SyntaxError, TypeError, tokenize.TokenError) as error:
        raise InputError(f"the NumPy header is damaged: {error}") from None
    if dtype.kind not in "biuf":
        raise InputError(f"the array holds {dtype}, not real numbers; pickles are never loaded")
    size = math.prod(shape)
    if size > MAX_PAYOFFS or len(shape) > 32 or min(shape, default=1) < 1:
        raise InputError(f"shape {shape} is empty or past the limit of {MAX_PAYOFFS:,} payoffs")
    content = stream.read(size * dtype.itemsize + 1)
    if len(content) != size * dtype.itemsize:
        raise InputError(f"the data does not fill the declared shape {shape} exactly")
    array = np.frombuffer(content, dtype).reshape(shape, order="F" if fortran_order else "C")
    with np.errstate(all="ignore"):
        array = array.astype(np.float64)
    return StageGame(player_first(array, options, notes))
