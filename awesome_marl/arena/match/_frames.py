"""Tidy pandas frames. pandas is imported only here, and only when one is asked for."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from awesome_marl._errors import import_extra
from awesome_marl._types import Ints

if TYPE_CHECKING:
    from pandas import DataFrame


def frame(data: Any) -> "DataFrame":
    return import_extra("pandas", "pandas").DataFrame(data)


def by_round_and_seat(rounds: Ints, columns: Mapping[str, Any]) -> dict[str, Any]:
    """Each of `columns` has a row for each round, and a column for each seat."""
    seats = np.arange(next(iter(columns.values())).shape[1])
    keys = {"round": np.repeat(rounds, len(seats)), "seat": np.tile(seats, len(rounds))}
    return keys | {name: values.ravel() for name, values in columns.items()}
