"""The game that populations play. For a single population, one matrix is enough."""

import contextlib
from typing import Any

import numpy as np

from awesome_marl._errors import InputError, UnsupportedGameError
from awesome_marl.games._load import GameLike, load_game
from awesome_marl.games._stage_game import StageGame
from awesome_marl.games._symmetry import is_symmetric


def load_for_populations(source: GameLike, is_single: bool) -> StageGame:
    if _is_square_matrix(source):
        if not is_single:
            raise InputError(
                "one matrix A serves only a single population. For two populations, pass [A, A.T] "
                "for a symmetric game, or [A, -A] for a zero-sum one"
            )
        matrix: Any = np.ma.array(source, subok=False)
        source = np.ma.stack([matrix, matrix.T])  # So that a masked payoff is still refused.
    game = load_game(source)
    if is_single and not is_symmetric(game):
        raise UnsupportedGameError(
            "a single population needs a game that looks the same from every seat. If one matrix "
            "holds the row's payoffs, pass just that as an array, or read its file or frame with "
            'load_game(..., single_numbers="symmetric")'
        )
    return game


def _is_square_matrix(source: GameLike) -> bool:
    if isinstance(source, np.ndarray | list | tuple):
        with contextlib.suppress(ValueError):  # `load_game` says where it is ragged.
            shape = np.shape(source)
            return len(shape) == 2 and shape[0] == shape[1] > 1
    return False
