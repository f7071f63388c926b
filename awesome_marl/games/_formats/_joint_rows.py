"""Payoffs that are listed one joint action at a time, in any order."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl._types import Floats
from awesome_marl.games._payoffs import check_size

JointRow = tuple[str, tuple[int, ...], Sequence[float]]
"""Where the row stands in its file, its joint action, and its payoffs or single value."""


def assemble(rows: Iterable[JointRow], action_names: Sequence[Sequence[object]]) -> Floats:
    """The payoff array, provided that every joint action is listed exactly once."""
    counts = [len(names) for names in action_names]
    check_size(counts)

    def describe(joint: Iterable[Any]) -> str:
        return ", ".join(str(action_names[p][action]) for p, action in enumerate(joint))

    payoffs, listed = np.empty(0), np.zeros(counts, dtype=bool)
    for place, joint, values in rows:
        payoffs = payoffs if payoffs.size else np.empty((*counts, len(values)))
        if listed[joint]:
            raise InputError(f"{place}: the joint action ({describe(joint)}) is listed twice")
        listed[joint], payoffs[joint] = True, values
    if not listed.all():
        first = np.unravel_index(listed.argmin(), counts)
        missing = f"{listed.size - listed.sum():,} of {listed.size:,} are missing"
        advice = "or else an action's name is not spelt alike in every row"
        raise InputError(f"no row gives the joint action ({describe(first)}); {missing}, {advice}")
    return np.moveaxis(payoffs, -1, 0)
