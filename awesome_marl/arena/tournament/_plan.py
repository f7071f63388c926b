"""Which matches a tournament has, and the seed of each."""

import hashlib
import itertools
import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from awesome_marl._errors import InputError
from awesome_marl.games._noise import Noise
from awesome_marl.games._stage_game import StageGame

MAX_MATCHES = 10_000_000

Lineup = tuple[str | None, ...]
"""The entrant in each seat. None is a stationary opponent, which makes the match a probe."""


class Fixture(NamedTuple):
    game: str
    lineup: Lineup
    seed: int

    @property
    def is_probe(self) -> bool:
        return None in self.lineup

    @property
    def labels(self) -> list[str]:
        return [label for label in self.lineup if label is not None]


class Terms(NamedTuple):
    """What all of a tournament's matches share, and no later run may change."""

    rounds: int
    noise: Noise = Noise()
    seed: int = 0
    end_probability: float = 0.0

    def seed_for(self, *parts: object) -> int:
        """The base seed 0 leaves no mark, since the first folders had none."""
        return derived_seed(*parts, self.seed) if self.seed else derived_seed(*parts)

    def seed_of(self, game: StageGame, match: Fixture) -> int:
        return self.seed_for(game._digest, match.lineup, match.seed)

    def file_name(self, game: StageGame, match: Fixture) -> str:
        """For the match's trace and its calls. Labels can hold anything, and so are left out."""
        return f"{derived_seed(match.game, self.seed_of(game, match)):016x}"


class Field(NamedTuple):
    """Who meets whom. Without `opponents`, the policies meet one another and stationary players."""

    policies: Sequence[str]
    opponents: Sequence[str] = ()
    mixed: bool = False
    """Whether the other seats may hold different entrants."""
    self_play: bool = False
    """Whether each policy meets only its copies."""
    listed: Sequence[Sequence[str]] = ()
    """If there are any, just these lineups are played."""
    probes: bool = True
    """Whether a round robin also has the matches against stationary players."""

    @property
    def is_common(self) -> bool:
        """Whether all policies meet the same opponents, so that their scores can be compared."""
        return not (self.self_play or self.listed)

    @property
    def is_round_robin(self) -> bool:
        return self.is_common and not self.opponents

    @property
    def has_scorecard(self) -> bool:
        return self.is_round_robin and self.probes

    def lineups(self, n_players: int, places: int) -> list[Lineup]:
        """A lone policy takes each of the first `places` seats."""
        if self.self_play:
            return [(label,) * n_players for label in self.policies]
        if self.listed:
            return [tuple(lineup) for lineup in self.listed if len(lineup) == n_players]
        rivals = self.opponents or self.policies
        if self.mixed and len(self.policies) * len(rivals) ** (n_players - 1) > MAX_MATCHES / 10:
            raise InputError(
                f"mixed lineups of {n_players} players would pass the limit on matches"
            )
        rests: list[Lineup] = [(rival,) * (n_players - 1) for rival in rivals]
        if self.mixed:
            rests = list(itertools.product(rivals, repeat=n_players - 1))
        if self.has_scorecard:
            rests.append((None,) * (n_players - 1))
        seatings = (
            (*rest[:place], lone, *rest[place:])
            for lone, rest, place in itertools.product(self.policies, rests, range(places))
        )
        return list(dict.fromkeys(seatings))

    def matches(self, games: Mapping[str, StageGame], seeds: int) -> Iterator[Fixture]:
        """Seed by seed, so that an interrupted run has whole seeds."""
        lineups = {kind: self.lineups(*kind) for kind in set(map(seating_of, games.values()))}
        for seed in range(seeds):
            for name, game in games.items():
                yield from (Fixture(name, lineup, seed) for lineup in lineups[seating_of(game)])

    def count_matches(self, games: Mapping[str, StageGame], seeds: int) -> int:
        kinds = Counter(map(seating_of, games.values()))
        return seeds * sum(count * len(self.lineups(*kind)) for kind, count in kinds.items())

    def scored_seats(self, lineup: Lineup) -> Iterator[tuple[int, str, str | None]]:
        """The seats that count towards a record, each with its policy, once for each opponent."""
        if not self.is_common:  # Then opponents are not told apart.
            yield from ((seat, label, label) for seat, label in enumerate(lineup) if label)
            return
        for seat, label in enumerate(lineup):
            others = lineup[:seat] + lineup[seat + 1 :] or (label,)
            if label is None or label not in self.policies:
                continue
            if self.opponents and len(lineup) > 1 and not set(others) <= set(self.opponents):
                continue
            if self.mixed and None not in others:
                yield from ((seat, label, other) for other in others)
            elif len(set(others)) == 1:
                yield seat, label, others[0]


def seating_of(game: StageGame) -> tuple[int, int]:
    """Its players, and how many seats differ. In a count game, all are alike."""
    return game.n_players, 1 if game._seats_are_alike else game.n_players


def derived_seed(*parts: object) -> int:
    """A seed that depends on what a match is, and not on when or where it runs."""
    return int.from_bytes(hashlib.sha256(json.dumps(parts).encode()).digest()[:8])
