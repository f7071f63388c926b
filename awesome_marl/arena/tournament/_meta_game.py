"""A round robin as a game between its policies."""

import numpy as np

from awesome_marl._checks import one_of
from awesome_marl._errors import InputError
from awesome_marl.arena.tournament._summary import Summary
from awesome_marl.games._stage_game import StageGame


def meta_game(summary: Summary, game: str | None, by_seat: bool, normalised: bool) -> StageGame:
    if not summary.field.is_round_robin:
        raise InputError("a meta-game needs a round robin, in which every pair of policies meets")
    labels = list(summary.games) if game is None else [one_of("game", game, summary.games)]
    means = summary.seat_rewards if normalised else summary.seat_payoffs
    rewards = means.values()  # By policy, opponent, game and seat.
    is_complete = ~np.isnan(rewards[..., :2]).any(axis=(0, 1, 3))
    is_wanted = [label in labels and it.n_players == 2 for label, it in summary.games.items()]
    chosen = np.flatnonzero(np.logical_and(is_complete, is_wanted)).tolist()
    if not chosen:
        raise InputError("a meta-game needs a two-player game in which every pair of policies met")
    first, second = np.moveaxis(rewards[:, :, chosen, :2].mean(axis=2), -1, 0)
    if not by_seat:
        first = second = (first + second) / 2
    return StageGame([first, second.T], name="meta-game", action_names=[summary.policies] * 2)
