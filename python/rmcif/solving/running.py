"""One call's use of the core: its clock, its threads, and what interrupted it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event
from typing import TypeVar

from rmcif._core import Run
from rmcif.errors import RmcifError
from rmcif.model.arguments import real, thread_count

T = TypeVar("T")

_ATTEMPTS = 3  # at work on an executor that keeps losing its workers

stop: ContextVar[Event | None] = ContextVar("stop", default=None)
"""Ctrl-C reaches only the main thread. A solve on another thread takes the setting of this event for one."""


class _Stopped(Exception):
    """Tells a part of a run that the whole has stopped."""


class Budget:
    """The time and the threads of one call. Once its `run` is stopped, it stays so."""

    def __init__(self, threads: int | None = None, time_limit: float | None = None) -> None:
        self.time_limit = None if time_limit is None else real(time_limit, "time_limit")
        self.threads = thread_count(threads)
        event = stop.get()

        def poll() -> None:
            if event is not None and event.is_set():
                raise KeyboardInterrupt

        self.run = Run(self.threads, self.time_limit, poll)

    @contextmanager
    def part(self, threads: int | None = None) -> Iterator[Run]:
        """A run that stops with this one, and may also be stopped on its own."""

        def poll() -> None:
            if self.run.stop_reason() == "interrupted":
                raise _Stopped

        left = None if self.time_limit is None else max(0.0, self.time_limit - self.run.seconds)
        run = Run(threads or self.threads, left, poll)
        try:
            yield run
        finally:
            if (raised := run.take_raised()) is not None and not isinstance(raised, _Stopped):
                self.run.interrupt(raised)

    def completed(self, answer: T | None) -> T:
        """The answer of work that is of no use unfinished, or else the exception that stopped it."""
        raised = self.run.take_raised()
        if raised is not None:
            raise raised
        assert answer is not None
        return answer


def despite_lost_workers(attempt: Callable[[], T]) -> T:
    """Call `attempt`, which sends data and tasks to an executor, and call it again if the tasks are cancelled.

    Dask cancels them when it loses the worker that holds their data, which only the caller can send again.
    """
    from concurrent.futures import CancelledError

    for _ in range(_ATTEMPTS):
        try:
            return attempt()
        except CancelledError as error:
            cause = error
        except Exception as error:
            if type(error).__name__ != "KilledWorker":  # Dask's, which is not ours to import
                raise
            raise RmcifError(f"Each worker that took a task died, perhaps for lack of memory: {error}") from error
    raise RmcifError(
        f"The executor cancelled its tasks {_ATTEMPTS} times, as when it loses a worker. {cause}"
    ) from cause
