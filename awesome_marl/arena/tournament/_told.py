"""Which entrants are told the payoffs, so that a report can say when a comparison is unequal."""

import contextlib
import functools
from collections.abc import Mapping, Sequence

import numpy as np

from awesome_marl._errors import UnsupportedGameError
from awesome_marl.arena.tournament._backends import Backend, answers_of
from awesome_marl.arena.tournament._entries import Entrant
from awesome_marl.arena.tournament._worker import running
from awesome_marl.games._stage_game import StageGame
from awesome_marl.games._unknown import PayoffsUnknownError, UnknownGame
from awesome_marl.learning._policy_base import SeatedPolicy
from awesome_marl.seating._adapters import is_adapter
from awesome_marl.seating._registry import is_policy_object, make_policy

YES, NO, UNKNOWN = "yes", "no", "unknown"


def told_payoffs(
    games: Mapping[str, StageGame], entrants: Mapping[str, Entrant], backend: Backend
) -> dict[str, str]:
    """Each is made for a game that has no payoffs, to see whether it asks for them. Workers do
    that for users' policies, whose constructors must not run in the driver."""
    by_shape = {_shape_of_blank(game): game for game in games.values()}
    blanks = [
        UnknownGame(shape, np.column_stack([game._lows, game._lows + game._scales])[: len(shape)])
        for shape, game in by_shape.items()
    ]
    told = {label: _is_told(it, blanks) for label, it in entrants.items() if it.is_built_in}
    others = [label for label in entrants if label not in told]
    tasks = [functools.partial(_is_told, entrants[label], blanks) for label in others]
    answers = zip(others, answers_of(tasks, backend), strict=True)
    return told | {label: answer or UNKNOWN for label, answer in answers}


def _shape_of_blank(game: StageGame) -> tuple[int, ...]:
    return game.action_counts[:2] if game._seats_are_alike else game.action_counts


def _is_told(entrant: Entrant, blanks: Sequence[UnknownGame]) -> str:
    source = entrant.unpacked()
    if is_policy_object(source) or is_adapter(source):  # It was made or trained elsewhere.
        about = source.about if isinstance(source, SeatedPolicy) else None
        return UNKNOWN if not (about and about.name) else YES if about.is_told else NO
    for blank in blanks:
        with contextlib.suppress(UnsupportedGameError), running(0, [entrant]):
            try:
                policy = make_policy(source, blank, 0, seed=0)
            except PayoffsUnknownError:
                return YES
            keeps_it = any(it is blank for it in getattr(policy, "__dict__", {}).values())
            may_look_later = keeps_it and not isinstance(policy, SeatedPolicy)
            return UNKNOWN if may_look_later else NO
    return UNKNOWN
