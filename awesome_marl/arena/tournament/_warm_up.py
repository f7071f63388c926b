"""Compiling the entrants before any match: each once, side by side, and with a word of warning."""

import contextlib
import functools
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from awesome_marl._errors import UnsupportedGameError
from awesome_marl.arena.match._play import play
from awesome_marl.arena.tournament._backends import Backend, answers_of, run_all
from awesome_marl.arena.tournament._entries import Entrant
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._learner import Learner
from awesome_marl.learning.compiler._binding import announce, announce_progress, is_compiled
from awesome_marl.seating._eventually_stationary import Lineup
from awesome_marl.seating._registry import make_policy


def warm_up(
    games: Mapping[str, StageGame], entrants: Mapping[str, Entrant], backend: Backend
) -> None:
    """Workers do it, since a plug-in's constructor must not run in the driver.

    Whatever goes wrong here is left for the matches to meet and report.
    """
    by_shape = {game.action_counts: game for game in games.values()}
    samples = sorted(by_shape.values(), key=lambda game: game._size)[:8]
    # The settings of one built-in learner share their machine code.
    kinds = {
        str(it.source).partition("(")[0] if it.is_built_in else k: k for k, it in entrants.items()
    }
    learners = {label: entrants[label] for label in kinds.values() if entrants[label].may_compile}
    tasks = [functools.partial(_is_cold, entrant, samples) for entrant in learners.values()]
    cold = list(itertools.compress(learners, answers_of(tasks, backend)))
    if cold:
        announce(", ".join(cold) if len(cold) <= 5 else f"{len(cold)} learners")
    compiles = [functools.partial(_compile, learners[label], samples) for label in cold]
    for index, _ in enumerate(run_all(compiles, backend)):
        if len(cold) > 1:
            announce_progress(cold[index], index + 1, len(cold))


def _first_seated(entrant: Entrant, games: Sequence[StageGame]) -> Any:
    for game in games:
        with contextlib.suppress(UnsupportedGameError):
            return Lineup([make_policy(entrant.unpacked(), game, 0, seed=0)]).players[0]
    return None


def _is_cold(entrant: Entrant, games: Sequence[StageGame]) -> bool:
    learner = _first_seated(entrant, games)
    kind = type(learner)
    return isinstance(learner, Learner) and not is_compiled(kind.__name__, kind.rule, learner.me)


def _compile(entrant: Entrant, games: Sequence[StageGame]) -> None:
    learner = _first_seated(entrant, games)
    play(learner.game, [learner] + ["uniform"] * (learner.game.n_players - 1), rounds=1)
