"""What making an entrant shows: whether it is told the payoffs, and asks a language model."""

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
from awesome_marl.learning._context import setting
from awesome_marl.learning._policy_base import SeatedPolicy
from awesome_marl.seating._adapters import is_adapter
from awesome_marl.seating._registry import is_policy_object, make_policy
from awesome_marl.seating.text._journal import Journal, journal

YES, NO, UNKNOWN = "yes", "no", "unknown"


def examined(
    games: Mapping[str, StageGame], entrants: Mapping[str, Entrant], backend: Backend
) -> tuple[dict[str, str], list[str]]:
    """Whether each is told the payoffs, and the labels of those that ask a model.

    Each is made for a game that has no payoffs, to see whether it asks for them. Workers do that
    for users' policies, whose constructors must not run in the driver.
    """
    by_shape = {_shape_of_blank(game): game for game in games.values()}
    blanks = [
        UnknownGame(shape, np.column_stack([game._lows, game._lows + game._scales])[: len(shape)])
        for shape, game in by_shape.items()
    ]
    told = {label: _is_told(it, blanks) for label, it in entrants.items() if it.is_built_in}
    others = [label for label in entrants if label not in told]
    tasks = [functools.partial(_examined, entrants[label], blanks) for label in others]
    answers = dict(zip(others, answers_of(tasks, backend), strict=True))
    told |= {label: answer[0] if answer else UNKNOWN for label, answer in answers.items()}
    return told, [label for label, answer in answers.items() if answer and answer[1]]


def _examined(entrant: Entrant, blanks: Sequence[UnknownGame]) -> tuple[str, bool]:
    with setting(journal, watch := Journal()):  # A model reports here when it is made or unpickled.
        told = UNKNOWN
        with contextlib.suppress(Exception):  # Its matches will say what is wrong.
            told = _is_told(entrant, blanks)
    return told, watch.has_a_model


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
