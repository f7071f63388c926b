"""Labels that are short, and yet tell different things apart."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from awesome_marl._style import fitted

_LEAST_DIGITS, _MOST_TYPED_DIGITS, _SURE_DIGITS = 4, 12, 15
_OPTION_WIDTH, _ORDINARY_WIDTH = 14, 7


def distinct(labels: Sequence[str], width: int, lines: int = 3) -> list[str]:
    """As `fitted` for each, except that those which would look alike are shown whole."""
    return told_apart([fitted(label, width, lines) for label in labels], labels, width)


def told_apart(short: Sequence[str], whole: Sequence[str], width: int) -> list[str]:
    counts = Counter(short)
    return [
        name if counts[name] == 1 else fitted(label, width, len(label) + 1)
        for name, label in zip(short, whole, strict=True)
    ]


def option_names(values: Sequence[Any]) -> list[str]:
    short = [
        number_name(it) if isinstance(it, float) else fitted(str(it), _OPTION_WIDTH)
        for it in values
    ]
    return told_apart(short, list(map(repr, values)), 2 * _OPTION_WIDTH)


def crowded(names: Sequence[str], room: int) -> bool:
    """Whether they overlap on an axis that has room for so many of an ordinary width."""
    widest = max(_ORDINARY_WIDTH, *(len(line) for name in names for line in name.split("\n")))
    return widest * len(names) > _ORDINARY_WIDTH * room


def number_name(value: float) -> str:
    """As it was typed. An endless one, such as a third, is rounded, but never to a round number."""

    def rounded(digits: int) -> float:
        return float(f"{value:.{digits}g}")

    digits = _SURE_DIGITS
    if rounded(_MOST_TYPED_DIGITS) != rounded(_SURE_DIGITS):
        digits = next(n for n in range(_LEAST_DIGITS, digits + 1) if rounded(n) != rounded(n - 1))
    return f"{value:.{digits}g}"
