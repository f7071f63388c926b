"""The calls of one match, so that it can be played again without paying for any of them twice."""

import contextlib
import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from typing import Any

from awesome_marl._errors import InputError
from awesome_marl.learning._context import setting

Call = dict[str, Any]
"""Its `round`, `prompt`, `reply` or `error`, and whether it `is_clear`. A journal adds more."""
REWORDED = "the first prompt of seat {} is not the one that was stored"


class Journal:
    """A call is found again by its seat, round and first prompt.

    A seat's *generation* changes with its policy. A *voice* is one of the models in a seat.
    """

    def __init__(
        self,
        recorded: Iterable[Call] = (),
        keep: Callable[[Call], None] | None = None,
        generations: Sequence[int] = (),
    ) -> None:
        """Without `keep`, which stores a new call, no call may be made."""
        self._recorded: dict[tuple[Any, ...], list[Call]] = defaultdict(list)
        for call in recorded:
            self._recorded[_key(call)].append(call)
        self._keep, self._generations = keep, list(generations)
        self._voices: dict[int, list[object]] = defaultdict(list)
        self._rounds: Counter[tuple[int, int]] = Counter()
        self._place: Call = {}
        self.calls: list[Call] = []
        """Those of this playing of the match, whether recalled or new."""
        self.has_a_model = False

    def recall(self, policy: Any, prompt: str, names: Sequence[str]) -> list[Call]:
        """Begin a policy's round, and return the calls that were already made in it."""
        seat, voices = policy.player, self._voices[policy.player]
        if policy not in voices:
            voices.append(policy)
        self._rounds[seat, voice := voices.index(policy)] += 1
        question = hashlib.sha256(prompt.encode(errors="replace")).hexdigest()[:16]
        self._place = {"seat": seat, "voice": voice, "round": self._rounds[seat, voice]}
        self._place |= {"question": question, "generations": self._generations}
        self.calls += (made := self._recorded.get(_key(self._place), []))
        return list(made)

    def before_calling(self) -> None:
        if self._keep is None:
            seat = self._place["seat"]
            if self._place["round"] == 1 and any(key[0] == seat for key in self._recorded):
                raise InputError(REWORDED.format(seat))  # No other seat can have caused that.
            raise InputError("that would take a call to a language model, which is not made here")

    def note(self, call: Call) -> None:
        self.calls.append(call := call | self._place)
        if self._keep:
            self._keep(call)


def _key(call: Call) -> tuple[Any, ...]:
    generation = call["generations"][call["seat"] :][:1]
    return call["seat"], *generation, call["voice"], call["round"], call["question"]


class _Rehearsal(Journal):
    def recall(self, policy: Any, prompt: str, names: Sequence[str]) -> list[Call]:
        return [{"prompt": prompt, "reply": names[0]}]


journal: ContextVar[Journal | None] = ContextVar("journal", default=None)


def rehearsing() -> contextlib.AbstractContextManager[None]:
    """For trying a policy out. A language model in it takes its first action, unasked."""
    return setting(journal, _Rehearsal())


def unasked() -> contextlib.AbstractContextManager[None]:
    """A language model that is to act in here raises `InputError`, and is not asked."""
    return setting(journal, Journal())
