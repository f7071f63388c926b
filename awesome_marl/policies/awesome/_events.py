"""The log that every AWESOME keeps: a ring of rows, and what their numbers mean.

A row is a round, a kind of event, a detail and, in the larger AWESOMEs, the mode that follows. An
extra last row counts the entries. Pickles hold these numbers, so new ones go at the end.
"""

from typing import NamedTuple

import numpy as np

from awesome_marl.kit import Ints, Learner

LOG_SIZE = 256
NOBODY = -1
"""In place of a player who is to blame."""
MODES = (
    *("roll_call", "equilibrium", "adapting", "announcing", "deal"),
    *("leading", "patterns", "steady", "planning", "teaching"),
)
ROLL_CALL, EQUILIBRIUM, FREE, ANNOUNCING, DEAL, LEADING, PATTERNS, STEADY, PLANNING, TEACHING = (
    range(len(MODES))
)
"""The first five are the skeletons' phases. In free play, the mode is one of the others."""

_KINDS: list[tuple[str, str]] = []


def _kind(name: str, reason: str) -> int:
    _KINDS.append((name, reason))
    return len(_KINDS) - 1


REJECTED = _kind("equilibrium_rejected", "player {}'s frequencies strayed from the equilibrium")
SWITCH = _kind("switch", "it switches to action {}, as the best reply")
MOVED = _kind("moved", "player {} changed its strategy")
RESTART = _kind("restart", "it starts again, since player {} was not stationary")

OPENING = _kind("opening", "this is how it opens")
UNLOGGED = _kind("unlogged", "it was pickled by a release that kept no log")
CALL_MISSED = _kind("roll_call_missed", "roll call missed by player {}")
CALL_FAILED = _kind("roll_call_failed", "roll call failed, with too many misses by player {}")
BLOCKS_MISSED = _kind("roll_call_failed", "roll call failed, with {} more blocks missed than kept")
CALL_PASSED = _kind("roll_call_passed", "roll call passed, so the others are taken for copies")
REST_OVER = _kind("rest_over", "the rest is over, so it checks again for copies")
OFF_SUPPORT = _kind("equilibrium_rejected", "player {} took an action outside the equilibrium")
SHORTFALL = _kind("equilibrium_shortfall", "player {} earned too little under the equilibrium")
PREDICTABLE = _kind("equilibrium_pattern", "play had a pattern that the equilibrium lacks")
OFFER_REFUSED = _kind("offer_refused", "offer of the deal refused by player {}")
DEAL_BROKEN = _kind("deal_broken", "deal broken: player {} earned too little under it")
DEAL_OVER = _kind("deal_over", "the deal has run its course, so it checks for copies")
ANNOUNCED = _kind("announced", "the payoffs are announced, so it plays their equilibrium")
UNSOLVED = _kind("unsolved", "no equilibrium of the announced game was found")
APPOINTMENT = _kind("appointment", "rewards are noisy, so it is time to talk again")

LEAD_BEGUN = _kind("lead_begun", "following earned less than a commitment promises")
LEAD_FAILED = _kind("lead_abandoned", "lead abandoned, {} payoff ranges short of its target")
LEAD_OVER = _kind("lead_over", "the lead has run its course")
CHANGED = _kind("others_changed", "the others' frequencies changed, so patterns get a new trial")
PATTERNS_WON = _kind("patterns_won", "patterns have beaten the steady strategy")
PATTERNS_LAPSED = _kind("patterns_lapsed", "patterns have not lately beaten the steady strategy")
PLAN_TRIED = _kind("plan_tried", "it tries planning, in case the others react to recent rounds")
REACTION = _kind("reaction", "the others are seen to react to recent rounds")
NO_REACTION = _kind("plan_dropped", "plan dropped, since the others show no reaction")
DRIFT = _kind("plan_dropped", "plan dropped, since the others have changed their ways")
PLAN_BEATEN = _kind("plan_dropped", "plan dropped, since the patterns do better")
DEBT = _kind("plan_dropped", "plan dropped, since it has cost too much")
UNTRAINED = _kind("lesson_begun", "lesson begun, since the others looked untrained at first")
LEARNING = _kind("lesson_begun", "lesson begun, since the others are seen to learn")
SETTLED = _kind("lesson_over", "lesson over, since the others show no more signs of learning")
LESSON_FAILED = _kind("lesson_abandoned", "lesson abandoned, since it neither pays nor takes hold")
LESSONS_SPENT = _kind("lesson_abandoned", "lesson abandoned, since lessons have cost too much")
STUCK = _kind("lesson_begun", "lesson begun, since the others have settled on an unwanted reply")
NEXT_LEAD = _kind("next_lead", "a commitment fell short of its promise, so it tries the next")
NEXT_LESSON = _kind("next_lesson", "a lesson failed, so it tries the other")
THRIFTIER_LESSON = _kind("next_lesson", "the others are slow, so it turns to the thriftier lesson")


class _Entry(NamedTuple):
    round: int
    kind: str
    detail: int


class Event(_Entry):
    """It compares and unpacks as `(round, kind, detail)`. `detail` is the number in `reason`."""

    mode: str = ""
    """The mode or phase from the next round on."""
    reason: str = ""
    """Why, in plain words."""

    def __repr__(self) -> str:
        fields = self._asdict() | vars(self)
        return f"Event({', '.join(f'{name}={value!r}' for name, value in fields.items())})"

    def __str__(self) -> str:
        return f"after round {self.round:,}: {self.mode} ({self.reason})"


def log_event(log: Ints, rounds: int, kind: int, detail: int) -> int:
    """Returns the row."""
    row = log[LOG_SIZE, 0] % LOG_SIZE
    log[row, 0], log[row, 1], log[row, 2] = rounds, kind, detail
    log[LOG_SIZE, 0] += 1
    return row


class LoggingLearner(Learner):
    mixes_on_purpose = _shows_phases = True
    _modes = MODES

    @property
    def events(self) -> list[Event]:
        """The latest 256 changes of course, the oldest first.

        Each has the `round` after which it came, the `mode` that followed, and the `reason` in
        plain words. For programs, it has a `kind`, and the number in the reason as `detail`.
        """
        events = []
        for rounds, kind, detail, mode in self._logged_since(0).tolist():
            events.append(event := Event(rounds, _KINDS[kind][0], detail))
            event.mode, event.reason = MODES[mode], _KINDS[kind][1].format(detail)
        return events

    @property
    def _log_rows(self) -> Ints:
        raise NotImplementedError

    @property
    def _entries(self) -> int:
        """All that it has logged, whether or not they are still kept."""
        return int(self._log_rows[LOG_SIZE, 0])

    def _logged_since(self, entries: int) -> Ints:
        """The kept rows that came after so many entries, each with its mode."""
        kept = np.arange(max(self._entries - LOG_SIZE, entries), self._entries)
        rows = self._log_rows[kept % LOG_SIZE]
        if rows.shape[1] > len(Event._fields):
            return rows
        return np.column_stack([rows, np.where(rows[:, 1] == RESTART, EQUILIBRIUM, FREE)])
