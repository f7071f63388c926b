"""Whether a game looks the same from every seat."""

import numpy as np

from awesome_marl._errors import UnsupportedGameError
from awesome_marl.games._stage_game import TIE, StageGame


def is_symmetric(game: StageGame) -> bool:
    """Whether swapping any two players swaps their payoffs and noise, and changes nothing else."""
    if game._seats_are_alike:
        return True
    if len(set(game.action_counts)) > 1:
        return False
    tolerance = TIE * game._ordinary_scales.min()
    for table in [game.payoffs] if game.noise is None else [game.payoffs, game.noise]:
        for player in range(1, game.n_players):
            order = [{0: player, player: 0}.get(seat, seat) for seat in range(game.n_players)]
            if not np.allclose(table[order].swapaxes(1, 1 + player), table, rtol=0, atol=tolerance):
                return False
    return True


def require_symmetry(game: StageGame, what: str) -> None:
    if not is_symmetric(game):
        raise UnsupportedGameError(f"{what} needs a game that looks the same from every seat")
