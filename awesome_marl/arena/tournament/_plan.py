"""Which matches a tournament has, and the seed of each."""

import hashlib
import itertools
import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from awesome_marl.games._stage_game import StageGame

Lineup = tuple[str | None, ...]
"""The entrant in each seat. None is a stationary opponent, which makes the match a probe."""


class Match(NamedTuple):
    game: str
    lineup: Lineup
    seed: int

    @property
    def is_probe(self) -> bool:
        return None in self.lineup

    @property
    def labels(self) -> list[str]:
        return [label for label in self.lineup if label is not None]


def all_matches(
    games: Mapping[str, StageGame], labels: Sequence[str], seeds: int
) -> Iterator[Match]:
    """Seed by seed, so that an interrupted run has whole seeds."""
    for seed in range(seeds):
        for name, game in games.items():
            for lineup in lineups(labels, game.n_players):
                yield Match(name, lineup, seed)


def count_matches(games: Mapping[str, StageGame], labels: Sequence[str], seeds: int) -> int:
    player_counts = Counter(game.n_players for game in games.values())
    return seeds * sum(count * len(lineups(labels, n)) for n, count in player_counts.items())


def lineups(labels: Sequence[str], n_players: int) -> list[Lineup]:
    """Each entrant in each seat, against copies of each entrant and against stationary players."""
    seatings = (
        tuple(lone if seat == place else other for seat in range(n_players))
        for lone, other, place in itertools.product(labels, [*labels, None], range(n_players))
    )
    return list(dict.fromkeys(seatings))


def scored_seats(lineup: Lineup) -> Iterator[tuple[int, str, str | None]]:
    """The seats that count towards an entrant's record, each with the entrant and its opponent."""
    for seat, label in enumerate(lineup):
        others = set(lineup[:seat] + lineup[seat + 1 :]) or {label}
        if label is not None and len(others) == 1:
            yield seat, label, others.pop()


def derived_seed(*parts: object) -> int:
    """A seed that depends on what a match is, and not on when or where it runs."""
    return int.from_bytes(hashlib.sha256(json.dumps(parts).encode()).digest()[:8])
