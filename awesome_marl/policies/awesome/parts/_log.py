"""The log: each change of mode, with its cause. Nothing that chooses a strategy reads it."""

import numpy as np

from awesome_marl.policies._part import Part
from awesome_marl.policies.awesome import _events

NONE = -1


class Log(Part):
    def __init__(self, cause: int = _events.OPENING) -> None:
        self.rows = np.zeros((_events.LOG_SIZE + 1, 4), dtype=np.int64)  # As `_events` has them.
        self.mode = NONE  # The last that it entered.
        self.cause = cause  # Of the change that is under way, or NONE.
        self.detail = 0  # Of that cause.


def blame(log: Log, cause: int, detail: int) -> None:
    """The first cause that is given for a change is the one that stands."""
    if log.cause == NONE:
        log.cause, log.detail = cause, detail


def overrule(log: Log, cause: int, detail: int) -> None:
    """A change of phase matters more than what free play did in the same round."""
    log.cause, log.detail = cause, detail


def is_news(log: Log, mode: int) -> bool:
    return mode != log.mode or log.cause != NONE


def enter(log: Log, rounds: int, mode: int) -> None:
    log.rows[_events.log_event(log.rows, rounds, log.cause, log.detail), 3] = mode
    log.mode, log.cause = mode, NONE
