"""Running tasks on a Dask cluster. They carry their games and plug-ins, so no disk is shared."""

import contextlib
import functools
import platform
import time
import warnings
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, InvalidStateError
from typing import Any, TypeVar

from awesome_marl._errors import InputError, import_extra
from awesome_marl.arena.tournament._pythons import PYTHON, is_this_python

T = TypeVar("T")

_SECONDS_BETWEEN_ROLLS = 0.5


def _send_to_driver(driver: str, *message: str) -> None:
    """A task outlives a driver that was killed, and this is how it finds out."""
    client = import_extra("distributed", "dask").get_client()
    client.log_event(driver, message)
    if not client.run_on_scheduler(lambda dask_scheduler: driver in dask_scheduler.clients):
        raise ConnectionError("the tournament's own process is gone")


class DaskBackend:
    """Each task is pinned to one worker, which has no other.

    Left to itself, Dask hands a task that killed its worker to three more, and blames the tasks
    that were queued beside it.
    """

    def __init__(self, address: str) -> None:
        self._distributed = import_extra("distributed", "dask")
        try:
            self._client = self._distributed.Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._address, self._called_at, self._had_workers = address, 0.0, True
        self._tasks: dict[str, tuple[Future[Any], Future[Any]] | None] = {}
        """By worker: its latest task's future as we hand it out, and as Dask does."""
        self._undelivered: list[Exception] = []

    def has_room(self) -> bool:
        if self._undelivered:
            raise self._undelivered[0]
        if time.monotonic() > self._called_at + _SECONDS_BETWEEN_ROLLS:
            self._call_the_roll()
        return self._free_worker() is not None

    def submit(self, task: Callable[[], T]) -> Future[T]:
        worker, ours = str(self._free_worker()), Future[T]()
        pinned = self._client.get_executor(pure=False, workers=[worker], allow_other_workers=False)
        theirs = pinned.submit(task)
        theirs.add_done_callback(lambda done: self._settle(ours, done))
        self._tasks[worker] = ours, theirs
        return ours

    def courier(self, deliver: Callable[[str, str], None]) -> Callable[[str, str], None]:
        """The scheduler passes a task's messages on in order, and before its result."""

        def receive(event: tuple[float, Any]) -> None:
            try:
                deliver(*event[1])
            except OSError as error:
                self._undelivered.append(error)

        self._client.subscribe_topic(self._client.id, receive)
        return functools.partial(_send_to_driver, self._client.id)

    def close(self) -> None:
        self._client.close()

    def _free_worker(self) -> str | None:
        free = (name for name, task in self._tasks.items() if not task or task[0].done())
        return next(free, None)

    def _call_the_roll(self) -> None:
        try:
            present = self._client.nthreads()
        except Exception as error:  # Dask has several errors for a closed connection.
            raise ConnectionError(f"lost the scheduler at {self._address}") from error
        for worker, task in self._tasks.items():
            if task and worker not in present:
                with contextlib.suppress(InvalidStateError):
                    task[0].set_exception(BrokenExecutor(worker))
                task[1].cancel()
        if joined := [worker for worker in present if worker not in self._tasks]:
            self._check_python(joined)
            self._check_release(joined)
        self._tasks = {worker: self._tasks.get(worker) for worker in present}
        if self._had_workers and not present:
            warnings.warn(f"waiting for workers to join {self._address}", stacklevel=2)
        self._called_at, self._had_workers = time.monotonic(), bool(present)

    def _check_python(self, workers: list[str]) -> None:
        """This comes first, and travels by name, since our bytecode would crash another Python."""
        answers = self._client.run(platform.python_version, workers=workers, on_error="ignore")
        for worker, found in answers.items():
            if not is_this_python(found):
                raise InputError(
                    f"the worker at {worker} has Python {found}, but this is {PYTHON}. Use the "
                    "same version of Python everywhere"
                )

    def _check_release(self, workers: list[str]) -> None:
        """Another release might not even unpickle our tasks, so this one travels by value."""

        def release() -> str:
            try:
                return f"awesome-marl {__import__('awesome_marl').__version__}"
            except ImportError:
                return "no awesome-marl"

        answers = self._client.run(release, workers=workers, on_error="ignore")
        for worker, found in answers.items():
            if found != release():
                raise InputError(
                    f"the worker at {worker} has {found}, but this is {release()}. Install the "
                    "same release everywhere, and restart the workers"
                )

    def _settle(self, ours: Future[T], theirs: Future[T]) -> None:
        with contextlib.suppress(InvalidStateError):
            if theirs.cancelled():
                ours.set_exception(ConnectionError("lost the scheduler, or it cancelled the work"))
            elif (error := theirs.exception()) is None:
                ours.set_result(theirs.result())
            elif isinstance(error, self._distributed.KilledWorker):
                ours.set_exception(BrokenExecutor(str(error)))
            else:
                ours.set_exception(error)
