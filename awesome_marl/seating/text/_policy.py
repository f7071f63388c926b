"""`from_text`: a policy from a function of a prompt."""

import functools
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from awesome_marl._checks import real_number, true_or_false, whole_number
from awesome_marl._errors import InputError, MatchError, brief, describe_failure
from awesome_marl._types import Observation
from awesome_marl.games._load import GameLike, load_game
from awesome_marl.learning._protocol import Policy
from awesome_marl.seating._adapter_base import Adapter, named_factory
from awesome_marl.seating._global_seeds import seeded_globals
from awesome_marl.seating.text._journal import Call, journal
from awesome_marl.seating.text._prompts import DEFAULT_PROMPT, Round, Wording
from awesome_marl.seating.text._replies import named_in

_MOST_TRIES, _LONGEST_PAUSE = 100, 300.0
_REMINDER = "\n\nYour last line must be exactly one of these, and nothing else: {}"
_CALLS_STREAM = 2


@dataclass(frozen=True)
class Retries:
    """No part of a fingerprint, so that a run whose tries ran out can go on with more."""

    tries: int
    pause: float


def from_text(
    ask: Callable[[str], str],
    *,
    prompt: str | Callable[[dict[str, Any]], str] = DEFAULT_PROMPT,
    memory: int = 10,
    show_payoffs: bool = True,
    neutral_names: bool = False,
    tries: int = 5,
    pause: float = 1.0,
) -> Callable[..., Policy]:
    """Make a policy from a language model, which is asked once a round.

    It plays the action that the reply names on its last line. If that is not clear, it asks again.
    A policy's `transcript` lists its calls, each a dict with a `round`, a `prompt`, a `reply` or
    an `error`, and whether the reply `is_clear`.

    Parameters
    ----------
    ask : callable
        It takes a prompt, and returns the reply as text.
    prompt : str or callable, optional
        A template, in which `{rules}`, `{payoffs}`, `{history}` and `{replies}` are filled in. Or a
        function that takes a dict of those parts, and returns the prompt.
    memory : int, default 10
        How many past rounds the history shows.
    show_payoffs : bool, default True
        If False, the model sees only its own rewards.
    neutral_names : bool, default False
        Whether actions are called by letters. The seed shuffles the letters, and their order.
    tries : int, default 5
        The calls for one round, after which the match fails.
    pause : float, default 1
        The seconds to wait after `ask` raises an error. It doubles with each error in a round.

    Examples
    --------
    >>> model = am.from_text(lambda prompt: "They might retaliate, so:\\n**Cooperate**")
    >>> am.play("prisoners_dilemma", [model, "tit_for_tat"], 5).mean_rewards
    array([3., 3.])
    """
    if not callable(ask):
        raise InputError(f"from_text takes a function from a prompt to text, not {brief(ask)}")
    if isinstance(prompt, str):
        _filled(prompt, Wording(load_game("chicken"), 0, True, None).parts(0, []))
    elif not callable(prompt):
        raise InputError(f"prompt must be a template or a function, not {brief(prompt)}")
    pause = real_number("pause", pause, 0, _LONGEST_PAUSE)
    return named_factory(
        TextPolicy,
        getattr(ask, "__name__", "text"),
        ask=ask,
        # Not the text itself, which would become part of the policy's description.
        prompt=functools.partial(_filled, prompt) if isinstance(prompt, str) else prompt,
        memory=whole_number("memory", memory),
        show_payoffs=true_or_false("show_payoffs", show_payoffs),
        neutral_names=true_or_false("neutral_names", neutral_names),
        retries=Retries(whole_number("tries", tries, 1, _MOST_TRIES), pause),
    )


def _filled(template: str, parts: dict[str, Any]) -> str:
    try:
        return template.format_map(parts)
    except (KeyError, IndexError, ValueError, AttributeError, TypeError) as error:
        raise InputError(
            f"the prompt's template cannot be filled in ({type(error).__name__}: {error}). Its "
            f"parts are {', '.join(parts)}; write any other brace twice"
        ) from None


class TextPolicy(Adapter):
    """Its history runs on across episodes, and so a match that failed can be taken up again."""

    _action: int | None
    _played: int

    def __new__(cls, *_: object, **__: object) -> Self:
        if current := journal.get():  # It is so also for a copy, and for one that refuses its game.
            current.has_a_model = True
        return super().__new__(cls)

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        ask: Callable[[str], str],
        prompt: Callable[[dict[str, Any]], str],
        memory: int,
        show_payoffs: bool,
        neutral_names: bool,
        retries: Retries,
    ) -> None:
        super().__init__(game, player, seed)
        self._lacks_a_seed &= neutral_names  # A model's own draws need not follow any seed.
        self._ask, self._prompt, self._memory, self._retries = ask, prompt, memory, retries
        self._shows_payoffs, self._is_neutral = show_payoffs, neutral_names
        self._start()

    def act(self, observation: Observation) -> int:
        if self._action is None:  # It is asked once a round, however often it is to act.
            self._action = self._chosen()
        return self._action

    def observe(self, observation: Observation, reward: float) -> None:
        if (actions := self._layout.decode(observation)) is not None:
            self._recent.append((tuple(actions.tolist()), float(reward)))
            self._played, self._action = self._played + 1, None

    def _start(self) -> None:
        self._reseed(self._seed)
        self._recent: deque[Round] = deque(maxlen=self._memory)
        self._played = 0
        self._action = None
        self.transcript: list[Call] = []

    def _reseed(self, seed: int) -> None:
        super()._reseed(seed)
        shuffler = self._rng if self._is_neutral else None
        self._wording = Wording(self.game, self.player, self._shows_payoffs, shuffler)

    def _chosen(self) -> int:
        parts, names = self._wording.parts(self._played, self._recent), self._wording.names
        if not isinstance(prompt := self._prompt(dict(parts)), str):
            raise InputError(f"the prompt's function must return text, not {brief(prompt)}")
        current = journal.get()
        calls = current.recall(self, prompt, names) if current else []
        self.transcript += calls
        fresh = errors = 0
        while not calls or (action := named_in(calls[-1].get("reply", ""), names)) is None:
            if fresh == self._retries.tries:
                raise self._failure(calls[-1])
            if fresh and "error" in calls[-1]:
                time.sleep(min(self._retries.pause * 2**errors, _LONGEST_PAUSE))
                errors += 1
            was_unclear = any("reply" in call for call in calls)
            calls.append(
                self._call(prompt + _REMINDER.format(", ".join(parts["actions"])) * was_unclear)
            )
            fresh += 1
        return action

    def _call(self, prompt: str) -> Call:
        call: Call = {"round": self._played + 1, "prompt": prompt}
        if current := journal.get():
            current.before_calling()
        # A local model then repeats, and a recalled call leaves others' draws as a new one does.
        key = self.player, _CALLS_STREAM, len(self.transcript)
        with seeded_globals(
            int(np.random.SeedSequence(self._seed, spawn_key=key).generate_state(1)[0])
        ):
            try:
                reply = self._ask(prompt)
            except Exception as error:  # A provider's client may raise anything.
                call["error"] = describe_failure(error)
            else:
                is_text = isinstance(reply, str)
                call |= (
                    {"reply": reply}
                    if is_text
                    else {"error": f"it returned {brief(reply)}, not text"}
                )
        call["is_clear"] = named_in(call.get("reply", ""), self._wording.names) is not None
        self.transcript.append(call)
        if current:
            current.note(call)
        return call

    def _failure(self, last: Call) -> MatchError:
        name, tries = getattr(self._ask, "__name__", "the model"), self._retries.tries
        cause = last.get("error") or (
            f"its reply ended {last['reply'].rstrip()[-80:]!r}, which does not clearly name one "
            f"of {brief(self._wording.names)}"
        )
        return MatchError(
            f"{name} gave no action for round {self._played + 1:,} in {tries} "
            f"{'try' if tries == 1 else 'tries'}. In the last, {cause}"
        )
