"""Feeding matches to a backend, a few batches at a time, and retrying those whose worker died."""

import functools
import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future

from awesome_marl.arena.tournament._backends import Backend, wait_for_any
from awesome_marl.arena.tournament._plan import Fixture
from awesome_marl.arena.tournament._programme import Programme
from awesome_marl.arena.tournament._worker import FAILED, Batch, Outcome, run_batch

_BATCH_ROUNDS = 2_000_000
"""About a fifth of a second of compiled play, which hides the cost of sending a batch."""
_BATCH_MATCHES = 50
_ATTEMPTS = 3


def batches(matches: Iterable[Fixture], programme: Programme) -> Iterator[Batch]:
    games, entrants, _, _, terms, metrics, trace = programme

    def kind(match: Fixture) -> tuple[str, bool]:
        return match.game, all(entrants[label].may_compile for label in match.labels)

    for (game, is_compiled), group in itertools.groupby(matches, kind):
        rounds = terms.rounds * (games[game].n_players if trace else 1)  # Traces must fit too.
        size = min(max(_BATCH_ROUNDS // rounds, 1), _BATCH_MATCHES) if is_compiled else 1
        while chosen := list(itertools.islice(group, size)):
            needed = {label: entrants[label] for match in chosen for label in match.labels}
            yield Batch(games[game], needed, chosen, terms, metrics, trace)


def dispatch(
    pending: Iterator[Batch], backend: Backend, prepared: Callable[[Batch], Batch]
) -> Iterator[list[Outcome]]:
    """Yield each batch's outcomes as they arrive. A batch is `prepared` for each attempt."""
    running: dict[Future[list[Outcome]], tuple[Batch, int]] = {}
    retries: deque[tuple[Batch, int]] = deque()
    finished: list[Outcome] = []
    upcoming = next(pending, None)
    while upcoming or retries or running:
        while backend.has_room() and (retries or upcoming):
            if retries:
                batch, attempt = retries.popleft()
            elif upcoming:
                batch, attempt, upcoming = upcoming, 1, next(pending, None)
            running[backend.submit(functools.partial(run_batch, prepared(batch)))] = batch, attempt
        if finished:  # Only now, so that workers stay busy while results are stored.
            yield finished
            finished = []
        for future in wait_for_any(running):
            batch, attempt = running.pop(future)
            try:
                finished += future.result()
            except BrokenExecutor:
                # Singly, so that a match which kills its worker fails alone.
                if attempt < _ATTEMPTS:
                    retries += ((batch._replace(matches=[m]), attempt + 1) for m in batch.matches)
                else:
                    reason = f"its worker process died {_ATTEMPTS} times"
                    finished.append(Outcome(batch.matches[0], FAILED, reason))
    if finished:
        yield finished
