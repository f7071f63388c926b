"""Two-player games that are given as one matrix."""

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl._types import Floats
from awesome_marl.games._formats._options import ReadOptions, how_to_pass
from awesome_marl.games._payoffs import check_size, describe_size


def with_both_payoffs(matrices: Floats, options: ReadOptions, notices: list[str]) -> Floats:
    """A table for each player, given those or the row player's alone."""
    return both_payoffs(matrices[0], options, notices) if len(matrices) == 1 else matrices


def both_payoffs(matrix: Floats, options: ReadOptions, notices: list[str]) -> Floats:
    """Both players' payoffs, given the row player's."""
    check_size(matrix.shape)
    size = describe_size(matrix.shape)
    if options.single_numbers == "common":
        return np.array([matrix, matrix])
    if options.single_numbers == "symmetric":
        if matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"a symmetric game needs a square grid, but this one is {size}")
        return np.array([matrix, matrix.T])
    if options.single_numbers is None:
        notices.append(
            f"a {size} grid of single numbers, read as a zero-sum game; otherwise pass "
            f'{how_to_pass("single_numbers", "common")} or "symmetric"'
        )
    return np.array([matrix, -matrix])
