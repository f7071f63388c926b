"""A user's own measures of a match, which travel to the workers as entrants do."""

import contextlib
import copy
import functools
import math
import numbers
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from awesome_marl._errors import InputError, brief, describe_failure
from awesome_marl.arena.match._metrics import (
    LATER_MATCH_METRICS,
    MATCH_METRICS,
    SEAT_METRICS,
    SWAP_REGRET,
    plain,
)
from awesome_marl.arena.match._result import MatchResult
from awesome_marl.arena.tournament._entries import Entrant, shipped
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._protocol import Policy

Metrics = Mapping[str, Callable[[MatchResult], Any]]

_TAKEN = {
    *("game", "seed", "policy", "status", "reason", "rounds", "seat", "opponents", "is_probe"),
    *(*MATCH_METRICS, *LATER_MATCH_METRICS, *SEAT_METRICS, SWAP_REGRET),
}


def resolve_metrics(metrics: Metrics | None) -> dict[str, Entrant]:
    if not isinstance(metrics, Mapping | None):
        raise InputError(f"metrics must be a dict from names to functions, not {brief(metrics)}")
    for name, function in (metrics or {}).items():
        if not (isinstance(name, str) and re.fullmatch("[A-Za-z][A-Za-z0-9_]*", name)):
            raise InputError(f"{brief(name)} cannot name a metric: use letters, digits and _")
        if name in _TAKEN or re.fullmatch(r".*_\d+|action_\d+_share", name):
            raise InputError(f"{name} is the name of a column, or ends like a seat's; use another")
        if not callable(function):
            raise InputError(f"the metric {name} must be a function of a MatchResult")
    return {name: shipped(function) for name, function in sorted((metrics or {}).items())}


class _OwnCopy(MatchResult):
    """A result that one metric may edit. Policies can be large, so they are copied on demand."""

    _originals: tuple[Policy, ...]

    @classmethod
    def of(cls, result: MatchResult) -> MatchResult:
        own, fields = object.__new__(cls), dict(vars(result))
        vars(own)["_originals"] = fields.pop("policies")
        vars(own).update(_copied(fields, result.game))
        return own

    @functools.cached_property
    def policies(self) -> tuple[Policy, ...]:
        policies = list(self._originals)
        for seat, policy in enumerate(policies):
            with contextlib.suppress(Exception):  # One that holds a connection, say, is shared.
                policies[seat] = _copied(policy, self.game)
        return tuple(policies)


def _copied(value: Any, game: StageGame) -> Any:
    """The game cannot be edited, and so is shared."""
    return copy.deepcopy(value, {id(game): game})


def measured(result: MatchResult, metrics: Mapping[str, Entrant]) -> tuple[dict[str, Any], str]:
    """Each metric's value, and why any is missing. A failed metric does not cost the match."""
    values, reason = {}, ""
    for name, metric in metrics.items():
        try:
            values[name] = _checked(metric.unpacked()(_OwnCopy.of(result)), result.game.n_players)
        except (Exception, SystemExit) as error:  # It is a user's code.
            reason = f"the metric {name} failed: {describe_failure(error)}"
    return values, reason


def _checked(value: Any, n_players: int) -> float | list[float | None] | None:
    listed = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    is_by_seat = isinstance(listed, list | tuple) and len(listed) == n_players
    parts = listed if is_by_seat else [listed]
    if not all(isinstance(part, numbers.Real | np.bool_ | None) for part in parts):
        raise InputError(f"it must give a number, or one for each seat, not {brief(value)}")
    found = [plain(math.nan if part is None else float(part)) for part in parts]
    return found if is_by_seat else found[0]


def columns_of(metrics: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, list[Any]]]:
    """A stored match's values, the user's included: those of the match, and those by seat."""
    own = metrics.get("own", {})
    by_seat = {name: value for name, value in own.items() if isinstance(value, list)}
    whole = {name: value for name, value in own.items() if name not in by_seat}
    return metrics["match"] | whole, metrics["seats"] | by_seat
