"""Many learners in a symmetric game, who meet at random or along the edges of a graph."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from awesome_marl._checks import MAX_ROUNDS, checked_seed, require_room, whole_number
from awesome_marl._errors import InputError, UnsupportedGameError, brief
from awesome_marl._types import Count, Floats, Ints
from awesome_marl.arena.match._play import MAX_CHECKPOINTS
from awesome_marl.envs._repeated_game import playable
from awesome_marl.games._load import GameLike, load_game
from awesome_marl.games._noise import checked_noise, noise_generator
from awesome_marl.games._stage_game import StageGame
from awesome_marl.games._symmetry import require_symmetry
from awesome_marl.learning._learner import Learner, bytes_held
from awesome_marl.learning._protocol import PolicyLike, also_observes
from awesome_marl.learning.engine._population import PopulationTable
from awesome_marl.learning.engine._table import can_be_compiled
from awesome_marl.seating._registry import label_of, make_policy

MAX_LEARNERS = 100_000


@dataclass(frozen=True, eq=False, repr=False)
class PopulationResult:
    """The outcome of `play_population`."""

    game: StageGame
    labels: tuple[str, ...]
    policies: tuple[Learner, ...]
    """The learners, as they stand after the last round."""
    rounds: Ints
    """The rounds played at each checkpoint."""
    action_shares: Floats
    """Each action's share of all moves since the checkpoint before, by checkpoint and action."""
    action_counts: Ints
    """By learner and action, over the whole run."""
    mean_rewards: Floats
    """Each learner's mean payoff a meeting. It is NaN for one that met nobody."""

    def __repr__(self) -> str:
        return f"<PopulationResult of {len(self.labels):,} learners and {self.rounds[-1]:,} rounds>"


def play_population(
    game: GameLike,
    policies: Sequence[PolicyLike],
    rounds: Count = 10_000,
    seed: int | None = 0,
    *,
    graph: Iterable[Sequence[int]] | None = None,
    checkpoints: Count = 200,
    tremble: float = 0.0,
    reward_noise: float = 0.0,
) -> PopulationResult:
    """Let many learners play a symmetric game, with new partners in every round.

    Each learner is made for the first seat, and sees every meeting from there. It is not told whom
    it meets, so what it remembers of the last round may be of another partner.

    Parameters
    ----------
    game : game
        A game that looks the same from every seat.
    policies : list
        One for each learner. Each must be built in or written with the kit. An object is copied.
    rounds : int, default 10,000
        In each round, the learners are split at random into groups that fill the game's seats. Any
        who are left over sit out.
    seed : int or None, default 0
        For the matching and the noise. Each learner's seed follows from it.
    graph : list of pairs, or a NetworkX graph, optional
        The pairs of learners that meet, by their places in `policies`. Each round then plays every
        edge once, in a random order. The game must have two players.
    checkpoints : int, default 200
        How many evenly spaced points `action_shares` has.
    tremble, reward_noise : float, default 0
        As for `parallel_env`.

    Examples
    --------
    >>> result = am.play_population("coordination", ["q_learning"] * 20, 5000)
    >>> bool(result.action_shares[-1].max() > 0.9)
    True
    """
    game, seed = playable(load_game(game)), checked_seed(seed)
    require_symmetry(game, "a population")
    rounds = whole_number("rounds", rounds, 1, MAX_ROUNDS)
    count = min(whole_number("checkpoints", checkpoints, 1, MAX_CHECKPOINTS), rounds)
    noise = checked_noise(tremble, reward_noise)
    if not (isinstance(policies, list | tuple) and game.n_players <= len(policies) <= MAX_LEARNERS):
        raise InputError(f"policies must be a list of {game.n_players} to {MAX_LEARNERS:,}")
    order = (
        np.arange(len(policies))[:, None] if graph is None else _edges(graph, game, len(policies))
    )
    learners = _learners(policies, game, seed)
    meetings = PopulationTable(game, learners, order, noise, noise_generator(seed))
    stops, moves = [rounds * step // count for step in range(1, count + 1)], []
    for stop in stops:
        meetings.play_until(stop)
        moves.append(meetings.counts.sum(axis=0))
    recent = np.diff(moves, axis=0, prepend=0)
    shares = recent / recent.sum(axis=1, keepdims=True)
    with np.errstate(invalid="ignore"):
        rewards = meetings.totals / meetings.counts.sum(axis=1)
    labels = tuple(map(label_of, policies))
    return PopulationResult(
        game, labels, tuple(learners), np.array(stops), shares, meetings.counts, rewards
    )


def _learners(policies: Sequence[PolicyLike], game: StageGame, seed: int) -> list[Learner]:
    """One of each kind is made first, to find out whether they would all fit in memory."""
    seeds = np.random.SeedSequence(seed).generate_state(len(policies), np.uint64).tolist()
    kinds = [policy if isinstance(policy, str) else id(policy) for policy in policies]
    unmeasured, made, needed = Counter(kinds), {}, 0
    for place, kind in enumerate(kinds):
        if kind in unmeasured:
            made[place] = _learner(policies[place], game, seeds[place])
            needed += unmeasured.pop(kind) * bytes_held(made[place])
            require_room(needed, f"a population of these {len(policies):,} learners")
    return [made.get(at) or _learner(it, game, seeds[at]) for at, it in enumerate(policies)]


def _learner(policy: PolicyLike, game: StageGame, seed: int) -> Any:
    learner = make_policy(policy, game, 0, seed)
    if not can_be_compiled([learner]) or also_observes(learner):
        raise UnsupportedGameError(
            f"{label_of(policy)} cannot join a population: a learner must be written with the kit, "
            "and see no more than joint actions and its own reward"
        )
    return learner


def _edges(graph: Any, game: StageGame, size: int) -> Ints:
    if game.n_players != 2:
        raise UnsupportedGameError(f"a graph needs a game of two players, not {game.n_players}")
    try:
        edges = np.array([tuple(edge) for edge in getattr(graph, "edges", graph)])
    except (TypeError, ValueError):
        edges = np.zeros(0)
    if edges.ndim != 2 or edges.shape[1] != 2 or edges.dtype.kind not in "iu":
        raise InputError(f"graph must list pairs of learners' numbers, not {brief(graph)}")
    is_bad = (edges.min(axis=1) < 0) | (edges.max(axis=1) >= size) | (edges[:, 0] == edges[:, 1])
    if is_bad.any():
        edge = tuple(edges[is_bad.argmax()].tolist())
        raise InputError(f"the edge {edge} must join two different learners from 0 to {size - 1}")
    return edges.astype(np.int64)
