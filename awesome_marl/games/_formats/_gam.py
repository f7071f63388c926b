"""GameTracer's format: the player count, the action counts, then one block of payoffs a player."""

import math
import re

import numpy as np

from awesome_marl.games._formats._tokens import Tokens
from awesome_marl.games._payoffs import MAX_PLAYERS, check_player_count, check_size
from awesome_marl.games._stage_game import StageGame


def looks_like_gam(text: str) -> bool:
    """Tell GAM from a matrix of numbers between spaces, whose lines are equally long."""
    if not re.match(r"\s*[0-9]+\s+[0-9]+(\s|\Z)", text) or re.search("[,;(%]", text[:200]):
        return False
    widths = [len(line.split()) for line in text.split("\n") if line.strip()]
    if len(widths) > 1 and len(set(widths)) == 1 and widths[0] > 1:
        return False
    head = text.split(maxsplit=MAX_PLAYERS + 1)[: MAX_PLAYERS + 1]
    sizes = [int(word) if re.fullmatch("[0-9]{1,9}", word) else 0 for word in head]
    n_players = sizes[0]
    is_counted_square = len(widths) == 1 + n_players and set(widths[1:]) == {n_players}
    if widths[0] == 1 and max(widths) > 1 and not is_counted_square:
        return True
    return sum(widths) == 1 + n_players + n_players * math.prod(sizes[1 : 1 + n_players])


def read_gam(text: str) -> StageGame:
    tokens = Tokens(text)
    n_players = tokens.integer("the player count")
    check_player_count(n_players)
    counts = [tokens.integer("an action count") for _ in range(n_players)]
    blocks = tokens.rest(check_size(counts), "payoffs", tokens.number)
    return StageGame(np.moveaxis(blocks.reshape((*counts, n_players), order="F"), -1, 0))


def write_gam(game: StageGame) -> str:
    blocks = (" ".join(map(repr, table.ravel(order="F").tolist())) for table in game.payoffs)
    return "\n".join([str(game.n_players), " ".join(map(str, game.action_counts)), *blocks]) + "\n"
