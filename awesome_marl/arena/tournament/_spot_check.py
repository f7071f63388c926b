"""Playing a few stored matches again, to learn whether a policy still plays as it did.

This catches what no fingerprint can: a built-in that a release has changed, or a file of weights.
"""

import functools
import itertools
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from awesome_marl.arena.tournament._backends import Backend, answers_of
from awesome_marl.arena.tournament._keeper import Keeper
from awesome_marl.arena.tournament._plan import Fixture
from awesome_marl.arena.tournament._programme import Programme
from awesome_marl.arena.tournament._store import Store
from awesome_marl.arena.tournament._worker import SKIPPED, Batch, Outcome, run_batch
from awesome_marl.seating.text._journal import REWORDED

_GAMES_FOR_A_BUILT_IN = 20
_GAMES_FOR_OTHERS = 2
"""Fewer, since those are checked on every run, and may be slow."""


def changed_policies(
    store: Store, programme: Programme, keeper: Keeper, suspects: Sequence[str], backend: Backend
) -> list[str]:
    games, entrants, terms = programme.games, programme.entrants, programme.terms

    def replay(matches: Sequence[Fixture]) -> dict[Fixture, Outcome]:
        batches = (
            Batch(games[it.game], {label: entrants[label] for label in it.labels}, [it], terms)
            for it in matches
        )
        unasking = (keeper.with_calls(batch, may_ask=False) for batch in batches)
        answers = answers_of([functools.partial(run_batch, batch) for batch in unasking], backend)
        return {outcome.match: outcome for (outcome,) in filter(None, answers)}

    stored = {it.match: it for label in suspects for it in _samples(store, programme, label)}
    now = replay(list(stored))
    reworded = {
        label
        for match, outcome in now.items()
        for seat, label in enumerate(match.lineup)
        if label and outcome.reason == REWORDED.format(seat)
    }
    differing = [match for match in now if not agree(now[match], stored[match])]
    again = replay(differing)
    fickle = [match for match in again if not agree(again[match], now[match])]
    for culprits in _unrepeatable(fickle, programme, replay):
        warnings.warn(
            f"{' or '.join(culprits)} plays differently each time for one seed, so its stored "
            "results are reused unchecked",
            stacklevel=2,
        )
        differing = [match for match in differing if set(culprits).isdisjoint(match.labels)]
    return sorted({*_blamed(differing), *reworded})


def _unrepeatable(
    matches: Sequence[Fixture],
    programme: Programme,
    replay: Callable[[Sequence[Fixture]], dict[Fixture, Outcome]],
) -> list[tuple[str, ...]]:
    """Who made these matches end differently twice. Each suspect is also tried alone."""
    games, entrants = programme.games, programme.entrants
    suspects = {
        match: tuple(sorted({label for label in match.labels if not entrants[label].is_built_in}))
        for match in matches
    }
    alone = [
        Fixture(match.game, (label, *[other] * (games[match.game].n_players - 1)), 0)
        for match, labels in suspects.items()
        for label in (labels if len(labels) > 1 else ())
        for other in (None, label)
    ]
    first, second = replay(alone), replay(alone)
    proved = {it.labels[0] for it in first.keys() & second if not agree(first[it], second[it])}
    proved |= {labels[0] for labels in suspects.values() if len(labels) == 1}
    unexplained = {labels for labels in suspects.values() if labels and proved.isdisjoint(labels)}
    return sorted({(label,) for label in proved} | unexplained)


def _samples(store: Store, programme: Programme, label: str) -> Iterator[Outcome]:
    """A probe, self-play and a match against another, in games of as many sizes as can be."""
    games, by_size = programme.games, defaultdict(list)
    for name, game in games.items():
        by_size[game.action_counts].append(name)
    in_turn = itertools.zip_longest(*(by_size[size] for size in sorted(by_size)))
    limit = _GAMES_FOR_A_BUILT_IN if programme.entrants[label].is_built_in else _GAMES_FOR_OTHERS
    for turn, name in enumerate(filter(None, itertools.chain(*in_turn))):
        lineups = [(label, *[other] * (games[name].n_players - 1)) for other in (None, label)]
        if met := store.lineups_with(label, name):
            lineups.append(met[turn % len(met)])
        found = [it for lineup in lineups if (it := store.played(Fixture(name, lineup, 0)))]
        yield from found
        limit -= bool(found)
        if not limit:
            return


def agree(first: Outcome, second: Outcome) -> bool:
    if first.metrics is None or second.metrics is None:
        return SKIPPED not in (first.status, second.status) or first.status == second.status
    one, other = (it["seats"]["mean_reward_normalised"] for it in (first.metrics, second.metrics))
    return np.allclose(one, other, rtol=0, atol=1e-10)


def _blamed(matches: Sequence[Fixture]) -> list[str]:
    """A match of two policies counts against both only if neither explains it alone."""
    alone = {match.labels[0] for match in matches if len(set(match.labels)) == 1}
    shared = {label for it in matches if alone.isdisjoint(it.labels) for label in it.labels}
    return sorted(alone | shared)
