"""Many solves of one model, side by side: on this machine's cores, or on an executor."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Final, TypeVar

from rmcif.model.arguments import check_executor, core_count
from rmcif.model.model import Model
from rmcif.progress import progress
from rmcif.solving import running

T = TypeVar("T")

# A waiting task may hold a copy of the model, so about 1 GB of costs waits at a time.
_COSTS_IN_FLIGHT: Final = 2**27


@dataclass(frozen=True)
class Workers:
    executor: Any
    shown: bool

    def map(self, title: str, model: Model, tasks: Sequence[Callable[[Model], T]]) -> list[T]:
        """What each task makes of the model, in order, behind a progress bar."""
        room, found = max(2, _COSTS_IN_FLIGHT // max(1, model.costs.values.size)), list[T]()
        can_share = hasattr(self.executor, "scatter")  # Dask sends data this way only once

        def run_the_rest() -> list[T]:
            shared = self.executor.scatter(model, hash=False) if can_share and tasks else model
            waiting: deque[Any] = deque()
            try:
                while len(found) < len(tasks):
                    for task in tasks[len(found) + len(waiting) : len(found) + room]:
                        waiting.append(self.executor.submit(task, shared))
                    found.append(waiting[0].result())
                    waiting.popleft()
                    advance(title)
            finally:
                for future in waiting:
                    future.cancel()
            return found

        with progress(title, self.shown, len(tasks)) as advance:
            return running.despite_lost_workers(run_the_rest)


@contextmanager
def workers(executor: Any, threads: int | None, *, shown: bool) -> Iterator[Workers]:
    """With no executor, a thread for each core. On leaving, as after Ctrl-C, their solves are stopped."""
    from concurrent.futures import ThreadPoolExecutor

    if executor is not None:
        check_executor(executor)
        yield Workers(executor, shown)
        return
    stop = threading.Event()
    with ThreadPoolExecutor(threads or core_count(), "rmcif-sensitivity", running.stop.set, (stop,)) as pool:
        try:
            yield Workers(pool, shown)
        finally:
            stop.set()
