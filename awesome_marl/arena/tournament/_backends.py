"""Where tasks run, and the local processes that run them by default."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any, Protocol, TypeVar

import loky

from awesome_marl._checks import whole_number
from awesome_marl.arena.tournament._descriptors import affordable_workers

T = TypeVar("T")

MAX_WORKERS = 1024
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_LEAK_LIMIT = "LOKY_MAX_MEMORY_LEAK_SIZE", "2e9"
"""In bytes. At its default, loky takes importing PyTorch for a leak, and restarts the worker."""


class Backend(Protocol):
    """A task's future raises `BrokenExecutor` if the process that ran it is gone."""

    def has_room(self) -> bool:
        """Whether a worker is free. Call it often, since that is how losses are noticed."""

    def submit(self, task: Callable[[], T]) -> Future[T]: ...

    def courier(self, deliver: Callable[[str, str], None]) -> Callable[[str, str], None]:
        """What a task can call, to have `deliver` run on the driver's machine."""

    def close(self) -> None: ...


def run_all(tasks: Iterable[Callable[[], T]], backend: Backend) -> Iterator[Future[T]]:
    """Each task's future, once it is done, in the order given."""
    waiting, futures = deque(tasks), deque[Future[T]]()
    while waiting or futures:
        running = [future for future in futures if not future.done()]
        if backend.has_room() and waiting:
            futures.append(backend.submit(waiting.popleft()))
        elif futures and futures[0].done():
            yield futures.popleft()
        else:
            wait_for_any(running)


def answers_of(tasks: Iterable[Callable[[], T]], backend: Backend) -> list[T | None]:
    """None for a task that failed."""
    done = run_all(tasks, backend)
    return [None if it.cancelled() or it.exception() else it.result() for it in done]


def wait_for_any(futures: Collection[Future[T]]) -> set[Future[T]]:
    if not futures:  # The cluster has no worker just now.
        time.sleep(0.1)
    return wait(futures, timeout=0.5, return_when=FIRST_COMPLETED).done


class LocalBackend:
    """An executor for each worker, so that a death takes only that worker's batch with it."""

    def __init__(self, workers: int | None) -> None:
        workers = loky.cpu_count() if workers is None else workers
        workers = affordable_workers(whole_number("workers", workers, 1, MAX_WORKERS))
        self._executors: list[Any] = [None] * workers
        self._latest: list[Future[Any] | None] = [None] * workers

    def has_room(self) -> bool:
        return any(not future or future.done() for future in self._latest)

    def submit(self, task: Callable[[], T]) -> Future[T]:
        slot = next(i for i, future in enumerate(self._latest) if not future or future.done())
        try:
            future = (self._executors[slot] or self._start(slot)).submit(task)
        except BrokenExecutor:
            future = self._start(slot).submit(task)
        self._latest[slot] = future
        return future

    def courier(self, deliver: Callable[[str, str], None]) -> Callable[[str, str], None]:
        return deliver

    def _start(self, slot: int) -> Any:
        env = _ONE_THREAD | {_LEAK_LIMIT[0]: os.environ.get(*_LEAK_LIMIT)}
        self._executors[slot] = loky.ProcessPoolExecutor(
            1, initializer=_follow_driver, initargs=(os.getpid(),), env=env
        )
        return self._executors[slot]

    def close(self) -> None:
        for executor in filter(None, self._executors):
            executor.shutdown(kill_workers=True)


def _follow_driver(driver: int) -> None:
    """Leave Ctrl-C to the driver, and do not outlive it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.name == "nt" or os.getppid() == driver:  # Windows never re-parents a process.
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
