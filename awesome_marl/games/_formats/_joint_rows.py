"""Payoffs that are listed one joint action at a time, in any order."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl._types import Floats
from awesome_marl.games._payoffs import check_size

JointRow = tuple[str, tuple[Any, ...], Sequence[float]]
"""Where the row stands in its file, its actions' names, and its payoffs or single value."""


def actions_in(columns: Iterable[Iterable[str]], is_single_value: bool = False) -> list[list[str]]:
    """Numbered actions go in numeric order, named ones in the order they first appear."""
    actions = [list(dict.fromkeys(column)) for column in columns]
    for names in actions:
        if all(re.fullmatch("[0-9]{1,18}", name) for name in names):
            names.sort(key=int)
    is_cross = is_single_value and set(actions[0]) == set(actions[1])
    return [actions[0]] * 2 if is_cross else actions


def assemble(rows: Iterable[JointRow], action_names: Sequence[Sequence[Any]]) -> Floats:
    """The payoff array, provided that every joint action is listed exactly once."""
    check_size(counts := [len(names) for names in action_names])
    indices = [{name: at for at, name in enumerate(names)} for names in action_names]

    def describe(joint: Iterable[Any]) -> str:
        return ", ".join(str(action_names[p][action]) for p, action in enumerate(joint))

    payoffs, listed = np.empty(0), np.zeros(counts, dtype=bool)
    for place, actions, values in rows:
        payoffs = payoffs if payoffs.size else np.empty((*counts, len(values)))
        if listed[joint := tuple(map(dict.__getitem__, indices, actions))]:
            raise InputError(f"{place}: the joint action ({describe(joint)}) is listed twice")
        listed[joint], payoffs[joint] = True, values
    if not listed.all():
        first = np.unravel_index(listed.argmin(), counts)
        missing = f"{listed.size - listed.sum():,} of {listed.size:,} are missing"
        advice = "or else an action's name is not spelt alike in every row"
        raise InputError(f"no row gives the joint action ({describe(first)}); {missing}, {advice}")
    return np.moveaxis(payoffs, -1, 0)
