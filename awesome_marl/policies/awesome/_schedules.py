"""Schedules for the 2003 algorithm, and a check of the paper's Definition 4.

A schedule maps the epoch t to `(eps_e, eps_s, length)`. In the built-in ones, `eps_e` at t is
`eps_s` at t + 1, as in the proof of Theorem 1. The first `eps_s` is never used.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from awesome_marl._checks import one_of, real_number, whole_number
from awesome_marl._errors import InputError, brief
from awesome_marl._specs import call_with_options, parse_spec
from awesome_marl._types import Count
from awesome_marl.games._load import GameLike, load_game

Schedule: TypeAlias = Callable[[int], tuple[float, float, int]]


@dataclass(frozen=True)
class _Family:
    """Thresholds `start * ratio**t / (t + 1)**power`, with one of two rules for the lengths."""

    total_actions: int
    start: float
    ratio: float = 1.0
    power: float = 0.0
    hoeffding: bool = False

    def __call__(self, t: int) -> tuple[float, float, int]:
        eps = self._threshold(t)
        if eps == 0:
            raise InputError(f"the schedule's threshold underflows at epoch {t}")
        # Theorem 1 lets epoch t fail with probability 1 - 2^(-1/t^2), whose limit at t = 0 is 1.
        risk = -math.expm1(-math.log(2) / t**2) if t else 1.0
        if self.hoeffding:
            samples = 2 * math.log(2 * self.total_actions / risk)
        else:
            samples = self.total_actions / risk
        length = math.ceil(Fraction(samples) / Fraction(eps) ** 2)
        return eps, self._threshold(t - 1) if t else 2 * eps, length

    def _threshold(self, t: int) -> float:
        return self.start * self.ratio**t / (t + 1) ** self.power


def _geometric(total_actions: int, start: float = 0.5, ratio: float = 0.5) -> _Family:
    return _Family(total_actions, _start(start), ratio=real_number("ratio", ratio, 0, 1, "()"))


def _polynomial(total_actions: int, start: float = 0.5, power: float = 2.5) -> _Family:
    return _Family(total_actions, _start(start), power=real_number("power", power, 0, 20, "(]"))


def _hoeffding(total_actions: int, start: float = 0.5, ratio: float = 0.5) -> _Family:
    ratio = real_number("ratio", ratio, 0, 1, "()")
    return _Family(total_actions, _start(start), ratio=ratio, hoeffding=True)


def _start(start: float) -> float:
    return real_number("start", start, 0, 1, "(]")


_FAMILIES: dict[str, Callable[..., _Family]] = {
    "geometric": _geometric,
    "polynomial": _polynomial,
    "hoeffding": _hoeffding,
}


def make_schedule(name: str, game: GameLike, **options: float) -> Schedule:
    """Make a schedule of thresholds and epoch lengths for `Awesome`.

    Parameters
    ----------
    name : {"polynomial", "geometric", "hoeffding"}
        The family. In epoch t, the first has the threshold `start / (t + 1) ** power`, and the
        others have `start * ratio ** t`. The first two take their lengths from the paper's Theorem
        1. The last has shorter epochs, which are not valid by Definition 4, though both theorems
        hold for it.
    game : game
        It gives the number of actions.
    **options
        `start`, which defaults to 0.5, and either `power`, 2.5, or `ratio`, 0.5.

    Examples
    --------
    >>> am.make_schedule("geometric", "chicken")(1)
    (0.25, 0.5, 128)
    """
    if not isinstance(name, str):
        raise InputError(f"a schedule is a family's name or a callable, not {brief(name)}")
    name, inline = parse_spec(name)
    family = _FAMILIES[one_of("schedule", name, _FAMILIES)]
    total_actions = sum(load_game(game).action_counts)
    return call_with_options(name, family, (total_actions,), inline | options)


def checked_epoch(schedule: Schedule, t: int) -> tuple[float, float, int]:
    entry = schedule(t)
    try:
        eps_e, eps_s, length = entry
    except (TypeError, ValueError):
        raise InputError(
            f"schedule({t}) must return (eps_e, eps_s, length), not {brief(entry)}"
        ) from None
    return (
        real_number(f"eps_e of schedule({t})", eps_e, 0),
        real_number(f"eps_s of schedule({t})", eps_s, 0) if t or eps_s != math.inf else eps_s,
        whole_number(f"the length of schedule({t})", length, 1),
    )


class ScheduleCheck(NamedTuple):
    """What `check_schedule` returns."""

    problems: list[str]
    """How the schedule fails Definition 4 within the horizon, or appears set to fail it."""
    stationarity_product: float
    """Definition 4's product for the test of stationarity, over the checked epochs."""
    equilibrium_product: float
    """The same for the test of equilibrium play."""

    @property
    def ok(self) -> bool:
        """Whether there are no problems."""
        return not self.problems

    def __bool__(self) -> bool:
        return self.ok


def check_schedule(schedule: Schedule | str, game: GameLike, epochs: Count = 100) -> ScheduleCheck:
    """Check a schedule against the paper's Definition 4, over its first epochs.

    No finite horizon proves a limit. Monotonicity and the sign of each factor are checked exactly.
    The limits are judged by the trend over the second half, so a valid schedule that shrinks by
    under 5% there is flagged too.

    Parameters
    ----------
    schedule : callable or str
        As for `Awesome`.
    game : game
        It gives the number of actions.
    epochs : int, default 100
        How many epochs to check. The thresholds must not underflow within them.

    Examples
    --------
    >>> am.check_schedule("polynomial", "shapley").ok
    True
    """
    game, epochs = load_game(game), whole_number("epochs", epochs, 8, 100_000)
    schedule = schedule if callable(schedule) else make_schedule(schedule, game)
    eps_e, eps_s, lengths = zip(
        *(checked_epoch(schedule, t) for t in range(epochs + 2)), strict=True
    )
    half, problems, products = epochs // 2, [], []
    if lengths[epochs] <= lengths[half]:
        problems.append(f"the length does not grow between epochs {half} and {epochs}")
    for name, eps, shift in (("eps_s", eps_s, 1), ("eps_e", eps_e, 0)):
        if rises := [t for t in range(1, epochs + 1) if eps[t] > eps[t - 1]]:
            problems.append(f"{name} rises at epoch {rises[0]}")
        if eps[epochs] > 0.95 * eps[half]:
            problems.append(f"{name} does not appear to converge to 0")
        # Factor t of the product is 1 - risks[t].
        risks = {
            t: _risk(sum(game.action_counts), lengths[t], eps[t + shift])
            for t in range(1, epochs + 1)
        }
        products.append(math.prod(1 - risk for risk in risks.values()))
        if failing := [t for t, risk in risks.items() if risk >= 1]:
            problems.append(f"the factor for {name} is not positive at epoch {failing[0]}")
        elif epochs * risks[epochs] > 0.95 * half * risks[half]:
            problems.append(f"the product for {name} appears to tend to 0: lengths grow too slowly")
    return ScheduleCheck(problems, *products)


def _risk(total_actions: int, length: int, eps: float) -> float:
    return float(min(total_actions / (length * Fraction(eps) ** 2), Fraction(1))) if eps else 1.0
