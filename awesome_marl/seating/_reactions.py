"""Trying a policy on made-up rounds, to learn whether `freeze` takes away its reactions.

Nothing in a policy tells what it has learned from what it remembers of the last rounds. But amid
steady play, a few odd rounds hardly move a learner, while tit for tat answers them every time.
"""

import contextlib
import copy
import dis
import inspect
import io
import numbers
import warnings
from collections.abc import Iterator
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import Any

import numpy as np

from awesome_marl._errors import is_users_file
from awesome_marl._types import Ints
from awesome_marl.games._observations import layout_of
from awesome_marl.games._stage_game import StageGame, action_named
from awesome_marl.games._unknown import UnknownGame
from awesome_marl.learning._protocol import also_observes, memory_needed
from awesome_marl.seating._global_seeds import seeded_globals
from awesome_marl.seating.text._journal import unasked

_BLIPS, _PERIOD, _BLIP_LENGTH, _SETTLING = 8, 20, 2, 3
"""Each period begins with a blip of odd rounds, except the first few, in which learners settle."""
_ANSWERED_BY = 4
_MOST_BLIPS = 6
_STEADY_ACTIONS = 2
_LONGEST_CYCLE = 6
_CONSTANT = (numbers.Number, str, bytes, tuple, frozenset, range, type(None))
_CODE = (type, ModuleType, BuiltinFunctionType, np.ufunc, property)


def reacts(policy: Any, game: StageGame, player: int, *, keeps_act: bool) -> bool:
    """Whether its play turns on the last few rounds. False if that cannot be tried safely.

    With `keeps_act`, only what it remembers in `observe` counts, and not what `act` is shown.
    """
    # A user's code may fail on rounds that it did not expect, and so does a model that is unasked.
    with contextlib.suppress(Exception), unasked():
        if _shares_state(policy):
            return False
        for steady in range(_STEADY_ACTIONS):
            calm, odd_moves, odd_rewards = (
                _trial(policy, game, player, steady, keeps_act, odd) for odd in ("", "move", "pay")
            )
            differs = calm != odd_moves
            answers, later = differs[:, 1:_ANSWERED_BY], differs[:, _PERIOD // 2 :]
            forgives = (answers.any(axis=1) & ~later.any(axis=1)).sum() >= _MOST_BLIPS
            holds_a_grudge = differs.ravel()[_BLIP_LENGTH:].all() and not np.ptp(calm)
            if forgives or holds_a_grudge or _takes_turns(calm.ravel()):
                return True
            # A bad reward may move any learner once, but not always, and at once.
            if (odd_rewards[:, 1] != odd_rewards[:, 0]).all() and (calm[:, 1] == calm[:, 0]).all():
                return True
    return False


def _takes_turns(actions: Ints) -> bool:
    lags = range(2, _LONGEST_CYCLE + 1)
    return bool(np.ptp(actions)) and any((actions[lag:] == actions[:-lag]).all() for lag in lags)


def _trial(
    policy: Any, game: StageGame, player: int, steady: int, keeps_act: bool, odd: str
) -> Ints:
    """A copy's actions, with a row for each blip. A blip changes the others' moves or the pay."""
    layout, counts = layout_of(game.action_counts), np.array(game.action_counts)
    told = seen = layout.initial(memory_needed([policy]))
    (lows, highs), actions = game.payoff_bounds.T, []
    with seeded_globals(0), warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        policy = copy.deepcopy(policy)
        for period, now in np.ndindex(_SETTLING + _BLIPS, _PERIOD):
            blip = odd if period >= _SETTLING and now < _BLIP_LENGTH else ""
            own = policy.act((seen if keeps_act else told).copy())
            usual, joint = steady % counts, (steady + (blip == "move")) % counts
            own = action_named(game, player, own) if isinstance(own, str) else int(own)
            usual[player] = joint[player] = own
            actions.append(own)
            paid = highs if isinstance(game, UnknownGame) else game._paid(tuple(usual.tolist()))
            rewards = list(lows if blip == "pay" else paid)
            seen = np.concatenate([layout.encode(usual.tolist()), seen])[: len(seen)]
            told = np.concatenate([layout.encode(joint.tolist()), told])[: len(told)]
            extra: dict[str, Any] = dict.fromkeys(also_observes(policy), rewards)
            if "strategies" in extra:
                extra["strategies"] = [np.eye(n)[it] for n, it in zip(counts, joint, strict=True)]
            policy.observe(told.copy(), rewards[player], **extra)
    return np.reshape(actions, (-1, _PERIOD))[_SETTLING:]


def _shares_state(policy: object) -> bool:
    """Whether a copy might write to a table in a class or a module, and so teach the original."""
    pending, done = list(_members(policy)), set()
    while pending:
        value = pending.pop()
        value = getattr(value, "__func__", value)
        if id(value) in done or isinstance(value, _CONSTANT + _CODE):
            continue
        done.add(id(value))
        if not isinstance(value, FunctionType):
            return True
        if is_users_file(value.__code__.co_filename) or value.__module__ == "__main__":
            if any(it.opname == "STORE_GLOBAL" for it in dis.get_instructions(value)):
                return True
            outer = inspect.getclosurevars(value)
            pending += [*outer.globals.values(), *outer.nonlocals.values()]
    return False


def _members(policy: object) -> Iterator[object]:
    """What its own classes define."""
    for kind in type(policy).__mro__:
        if kind.__module__.partition(".")[0] not in ("awesome_marl", "torch"):
            for name, member in vars(kind).items():
                if not (name.startswith(("__", "_abc")) or inspect.isdatadescriptor(member)):
                    yield member
