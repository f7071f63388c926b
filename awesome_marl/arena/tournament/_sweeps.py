"""Grids of options: from one expression to many policies, and from their labels back to a sweep."""

import contextlib
import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence, Sized
from typing import Any

import numpy as np

from awesome_marl._errors import InputError, brief
from awesome_marl._specs import format_spec, parse_spec
from awesome_marl.learning._protocol import PolicyLike
from awesome_marl.seating._registry import label_of

MAX_SETTINGS = 1000


def grid(policy: PolicyLike, **options: Iterable[object]) -> dict[str, Any]:
    """A policy or a game with every combination of some options, by label, for `tournament`.

    In a string, write `"q_learning(epsilon=grid(0.01, 0.1))"`.

    Parameters
    ----------
    policy : str or class
        The name or class of a policy, or the name of a game.
    **options : list
        The values to try for each option. There may be up to 1,000 combinations.

    Examples
    --------
    >>> list(am.grid("ucb", exploration=[0.5, 2]))
    ['ucb(exploration=0.5)', 'ucb(exploration=2)']
    """
    sized = {name: _sized(name, given) for name, given in options.items()}
    if not 0 < (size := math.prod(map(_length, sized.values()))) <= MAX_SETTINGS:
        raise InputError(f"a grid has from 1 to {MAX_SETTINGS:,} settings, not {size:,}")
    values = {
        name: [it.tolist() if isinstance(it, np.generic | np.ndarray) else it for it in given]
        for name, given in sized.items()
    }
    settings = [dict(zip(values, it, strict=True)) for it in itertools.product(*values.values())]
    if isinstance(policy, str):
        name, fixed = _split(policy)
        return {(spec := format_spec(name, fixed | it)): spec for it in settings}
    if not callable(policy):
        raise InputError("options cannot be applied to a policy that is already made")
    return {format_spec(label_of(policy), it): functools.partial(policy, **it) for it in settings}


def _sized(name: str, given: Any) -> Any:
    """An iterator may be endless, so it is read no further than the limit."""
    if isinstance(given, str) or not (isinstance(given, Iterable) and np.iterable(given)):
        raise InputError(f"{name} must list the values to try, not {brief(given)}")
    if isinstance(given, Sized):
        return given
    if len(listed := list(itertools.islice(given, MAX_SETTINGS + 1))) > MAX_SETTINGS:
        raise InputError(f"a grid has from 1 to {MAX_SETTINGS:,} settings, and {name} has more")
    return listed


def _length(values: Sized) -> int:
    if isinstance(values, range) and values:  # `len` overflows on a huge one.
        return (values[-1] - values[0]) // values.step + 1
    return len(values)


def expanded(source: Any) -> dict[str, Any]:
    """The settings of a spec with `grid(...)` for some of its options; empty for any other."""
    if not isinstance(source, str) or "grid(" not in source.replace(" ", ""):
        return {}
    name, options = _split(source)
    varied = {
        key: parse_spec(f"grid(values=[{value[5:-1]}])")[1]["values"]
        for key, value in options.items()
        if isinstance(value, str) and value.startswith("grid(")
    }
    fixed = {key: value for key, value in options.items() if key not in varied}
    return grid(format_spec(name, fixed), **varied) if varied else {}


def sweeps_among(labels: Sequence[str]) -> dict[str, dict[str, dict[str, Any]]]:
    """By name and label, the options that differ among policies with one name and the same keys."""
    groups: dict[tuple[str, ...], dict[str, dict[str, Any]]] = defaultdict(dict)
    for label in labels:
        with contextlib.suppress(InputError):
            name, options = _split(label)
            groups[name, *sorted(options)][label] = options
    found = {}
    for (name, *keys), group in groups.items():
        if varied := [key for key in keys if len({repr(it[key]) for it in group.values()}) > 1]:
            found[f"{name}: {', '.join(varied)}"] = {
                label: {key: options[key] for key in varied} for label, options in group.items()
            }
    return found


def _split(spec: str) -> tuple[str, dict[str, Any]]:
    """A plug-in's path, which may hold brackets, is part of the name."""
    path, colon, call = spec.partition(".py:")
    if not colon or "=" in path:
        return parse_spec(spec)
    name, options = parse_spec(call)
    return path + colon + name, options
