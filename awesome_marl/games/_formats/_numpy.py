"""NumPy's .npy files, and .npz archives. Pickled objects are never loaded."""

import math
import tokenize
import warnings
import zipfile
from typing import IO

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl.games._formats._arrays import player_first
from awesome_marl.games._formats._options import Notes, ReadOptions
from awesome_marl.games._payoffs import MAX_PAYOFFS
from awesome_marl.games._stage_game import StageGame


def read_npz(archive: zipfile.ZipFile, options: ReadOptions, notes: Notes) -> StageGame:
    names = archive.namelist()
    if len(names) > 1 and "payoffs.npy" not in names:
        raise InputError(f"the archive holds {len(names)} arrays; name the game's one 'payoffs'")
    with archive.open(names[0] if len(names) == 1 else "payoffs.npy") as member:
        return read_npy(member, options, notes)


def read_npy(stream: IO[bytes], options: ReadOptions, notes: Notes) -> StageGame:
    """Read the header first, so that a declared size is refused before it is allocated."""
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
