"""Repeated rock-paper-scissors against the RoShamBo bots, by Lanctot et al.'s (2023) protocol."""

import contextlib
import functools
import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from awesome_marl._checks import whole_number
from awesome_marl._errors import MatchError, describe_failure
from awesome_marl.arena.match._play import play
from awesome_marl.arena.tournament._backends import LocalBackend, run_all
from awesome_marl.arena.tournament._entries import Entrant, resolve_entrants
from awesome_marl.arena.tournament._plan import derived_seed
from awesome_marl.arena.tournament._warm_up import warm_up
from awesome_marl.arena.tournament._worker import running
from awesome_marl.games._load import load_game
from awesome_marl.learning._protocol import PolicyLike
from awesome_marl.seating._registry import make_policy
from awesome_marl.seating._roshambo import THROWS, bot_names

PUBLISHED = {
    "Greenberg, the best bot": (288.153, 3.648),
    "PopRL, the best learner": (258.0, 10.98),
    "Iocaine Powder": (255.003, 5.006),
    "Uniform play": (0.234, 1.197),
}
"""Population return and exploitability. The bots' are over 1,000 episodes a pairing."""
_EPISODES_A_TASK = 20


class RoshamboScore(NamedTuple):
    """One policy's record against the RoShamBo bots. Figures are total rewards in an episode."""

    returns: dict[str, float]
    """The mean total reward in an episode, by bot."""
    standard_error: float
    """Of the population return. NaN with one episode."""

    @property
    def population_return(self) -> float:
        """The mean return over all bots."""
        return float(np.mean(list(self.returns.values())))

    @property
    def exploitability(self) -> float:
        """The largest mean loss to one bot."""
        return -min(self.returns.values())

    @property
    def aggregate(self) -> float:
        """The population return less the exploitability."""
        return self.population_return - self.exploitability


def roshambo_scores(
    policies: PolicyLike | Sequence[PolicyLike] | Mapping[str, PolicyLike],
    episodes: int = 100,
    seed: int = 0,
    workers: int | None = None,
) -> dict[str, RoshamboScore]:
    """Score policies against the 43 RoShamBo bots, as Lanctot et al. (2023) do.

    An episode is 1,000 rounds of rock-paper-scissors between a fresh learner and a fresh bot. It
    needs the `openspiel` extra.

    Parameters
    ----------
    policies : policy, list or dict
        As for `tournament`.
    episodes : int, default 100
        The episodes against each bot. Noise adds up to about `57 / sqrt(episodes)` to the
        exploitability.
    seed : int, default 0
        The base of every episode's seed.
    workers : int, optional
        The number of processes. The default is one for each core.

    Returns
    -------
    dict
        A `RoshamboScore` for each policy's label.

    Examples
    --------
    >>> score = am.roshambo_scores("fictitious_play", episodes=1, workers=1)["fictitious_play"]
    >>> len(score.returns), score.returns["rockbot"] > 990
    (43, True)
    """
    episodes, seed = whole_number("episodes", episodes, 1, 100_000), whole_number("seed", seed)
    game, bots = load_game("rock_paper_scissors"), bot_names()
    entrants = resolve_entrants(policies, [game])
    parts = [
        range(episodes)[at : at + _EPISODES_A_TASK] for at in range(0, episodes, _EPISODES_A_TASK)
    ]
    tasks = [
        functools.partial(_play_episodes, entrant, bot, part, seed)
        for entrant, bot, part in itertools.product(entrants.values(), bots, parts)
    ]
    with contextlib.closing(LocalBackend(workers)) as backend:
        warm_up({"": game}, entrants, backend)
        futures = tqdm(run_all(tasks, backend), total=len(tasks), leave=False, disable=None)
        totals = np.concatenate([future.result() for future in futures])
    scores = {}
    for label, table in zip(entrants, totals.reshape(-1, len(bots), episodes), strict=True):
        variance = table.var(axis=1, ddof=1).mean() / table.size if episodes > 1 else np.nan
        returns = dict(zip(bots, table.mean(axis=1).tolist(), strict=True))
        scores[label] = RoshamboScore(returns, float(np.sqrt(variance)))
    return scores


def _play_episodes(entrant: Entrant, bot: str, episodes: range, seed: int) -> list[float]:
    game, totals = load_game("rock_paper_scissors"), []
    for episode in episodes:
        episode_seed = derived_seed(bot, episode, seed)
        try:
            with running(episode_seed, [entrant]):
                policy = make_policy(entrant.unpacked(), game, 0, episode_seed)
                lineup = [policy, make_policy(f"roshambo({bot})", game, 1, episode_seed)]
                counts = play(game, lineup, THROWS, None, checkpoints=1).joint_counts
        except Exception as error:  # Only the worker can still see the user's line.
            raise MatchError(f"against {bot}: {describe_failure(error)}") from error
        totals.append(float((counts * game.payoffs[0]).sum()))
    return totals
