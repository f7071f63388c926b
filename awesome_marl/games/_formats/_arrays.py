"""From an array to a table for each player. Its players may be first, last, or not given."""

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl._types import Floats
from awesome_marl.games._formats._options import ARRAY_LAYOUTS, Notes, ReadOptions, how_to_pass
from awesome_marl.games._payoffs import check_size, describe_size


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
