"""The classic games. `awesome-marl list` shows each docstring."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from awesome_marl._checks import real_number, true_or_false
from awesome_marl._errors import InputError
from awesome_marl.games._count_game import counted_from_rows, spreads_if_too_many
from awesome_marl.games._payoffs import joint_choices
from awesome_marl.games._stage_game import StageGame


def _game(payoffs: Any, actions: Sequence[str]) -> StageGame:
    return StageGame(payoffs, action_names=[actions] * len(payoffs))


def _symmetric(row_payoffs: Any, actions: Sequence[str]) -> StageGame:
    return _game([row_payoffs, np.transpose(row_payoffs)], actions)


def matching_pennies() -> StageGame:
    """Zero-sum: the first player wins on a match."""
    return _game([[[1, -1], [-1, 1]], [[-1, 1], [1, -1]]], ["heads", "tails"])


def matching_pennies_3p() -> StageGame:
    """Each player wants to match the next, but the last wants to differ from the first."""
    first, second, third = joint_choices(3, 2)
    wins = np.array([first == second, second == third, third != first])
    return _game(np.where(wins, 1, -1), ["heads", "tails"])


def rock_paper_scissors() -> StageGame:
    """Zero-sum, with a uniform equilibrium."""
    return _symmetric([[0, -1, 1], [1, 0, -1], [-1, 1, 0]], ["rock", "paper", "scissors"])


def shapley() -> StageGame:
    """General-sum; fictitious play cycles around its uniform equilibrium."""
    return _symmetric([[0, 1, 0], [0, 0, 1], [1, 0, 0]], ["a", "b", "c"])


def prisoners_dilemma(
    reward: float = 3, sucker: float = 0, temptation: float = 5, punishment: float = 1
) -> StageGame:
    """Defection dominates, though both prefer mutual cooperation.

    reward: What each gets if both cooperate.
    sucker: What a player gets for cooperating alone.
    temptation: What a player gets for defecting alone.
    punishment: What each gets if both defect.
    """
    names = "reward", "sucker", "temptation", "punishment"
    reward, sucker, temptation, punishment = map(
        real_number, names, (reward, sucker, temptation, punishment)
    )
    if not temptation > reward > punishment >= sucker:
        raise InputError("a prisoner's dilemma needs temptation > reward > punishment >= sucker")
    return _symmetric([[reward, sucker], [temptation, punishment]], ["cooperate", "defect"])


def stag_hunt() -> StageGame:
    """One equilibrium pays more, the other risks less."""
    return _symmetric([[4, 0], [3, 3]], ["stag", "hare"])


def chicken() -> StageGame:
    """Each player wants the other to swerve."""
    return _symmetric([[0, -1], [1, -10]], ["swerve", "straight"])


def battle_of_the_sexes() -> StageGame:
    """Both want to meet, in different places."""
    return _game([[[3, 0], [0, 2]], [[2, 0], [0, 3]]], ["opera", "football"])


def coordination() -> StageGame:
    """Both get 1 for choosing alike."""
    return _symmetric([[1, 0], [0, 1]], ["left", "right"])


def climbing() -> StageGame:
    """Claus and Boutilier's common-payoff game, whose optimum lies between penalties."""
    return _game([[[11, -30, 0], [-30, 7, 6], [0, 0, 5]]] * 2, ["a", "b", "c"])


def stochastic_climbing(fully: bool = False) -> StageGame:
    """Kapetanakis and Kudenko's climbing game, in which a coin decides the common reward.

    Its 7 is 14 or 0. With `fully`, every joint action has two rewards.
    """
    noise = [[0, 0, 0], [0, 7, 0], [0, 0, 0]]
    if true_or_false("fully", fully):
        noise = [[1, 35, 8], [35, 7, 6], [5, 5, 5]]
    means = climbing()
    return StageGame(means.payoffs, action_names=means.action_names, noise=noise, noise_kind="coin")


def penalty(k: float = -100) -> StageGame:
    """Claus and Boutilier's common-payoff game with two optima; mixing them up pays k.

    k: What both get if they aim at different optima.
    """
    k = real_number("k", k)
    return _game([[[10, 0, k], [0, 2, 0], [k, 0, 10]]] * 2, ["a", "b", "c"])


def tricky() -> StageGame:
    """Bowling and Veloso's general-sum game with only a mixed equilibrium."""
    return _game([[[0, 3], [1, 2]], [[3, 2], [0, 1]]], ["a", "b"])


def public_goods(players: int = 3, multiplier: float = 1.5) -> StageGame:
    """A contribution costs 1; the pot is multiplied and shared equally.

    multiplier: What the pot is multiplied by.
    """
    multiplier, names = real_number("multiplier", multiplier, 0), ["contribute", "keep"]
    if (others := spreads_if_too_many(players, 2)) is not None:
        own = np.array([1, 0])
        contributing = (others[:, :1] + own) / players
        return counted_from_rows(multiplier * contributing - own, players, names)
    contributes = 1 - joint_choices(players, 2)
    return _game(multiplier * contributes.mean(axis=0) - contributes, names)


def minority(players: int = 3) -> StageGame:
    """Players on the strictly smaller side get 1."""
    if (others := spreads_if_too_many(players, 2)) is not None:
        return counted_from_rows(2 * (others + 1) < players, players, ["left", "right"])
    sides = joint_choices(players, 2)
    on_my_side = np.where(sides == 1, sides.sum(axis=0), len(sides) - sides.sum(axis=0))
    return _game(2 * on_my_side < len(sides), ["left", "right"])
