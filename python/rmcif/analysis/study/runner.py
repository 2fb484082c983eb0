"""`study`: list the runs, skip those already in the file, and hand the rest to an executor."""

from __future__ import annotations

import os
import queue
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

from rmcif.analysis.study import journal
from rmcif.analysis.study.design import Methods, Source, design, named
from rmcif.analysis.study.journal import Row
from rmcif.analysis.study.run import Metrics, Run, digest, table
from rmcif.errors import InputError, RmcifError
from rmcif.files import as_path, check_output, paths_among
from rmcif.instance import Instance, model_of
from rmcif.io import read
from rmcif.model.arguments import core_count, whole
from rmcif.progress import progress as status_line
from rmcif.solving import running

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future
    from pathlib import Path

    import polars as pl

# Every waiting run holds a copy of its instance on a cluster, so about 1 GB of costs waits at a time.
_COSTS_IN_FLIGHT = 2**27
_RUNS_IN_FLIGHT = 4096
_LOST = "The executor takes no more runs. A study with an output file goes on from here when it is run again."


def study(
    instances: Mapping[str, Source] | Iterable[str | os.PathLike[str]],
    *,
    methods: Methods = ("auto",),
    criteria: Iterable[str] = ("absolute",),
    seeds: Iterable[int] = (0,),
    output: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    read_options: Mapping[str, Any] | None = None,
    metrics: Metrics | None = None,
    progress: bool = False,
    **shared: Any,
) -> pl.DataFrame:
    """Solve every instance with every method, criterion and seed, and return a row for each run.

    Args:
        instances: Names mapped to instances or to paths, or a list of paths.
        methods: Names of methods, or labels mapped to keywords of `solve`.
        criteria: As in `solve`.
        seeds: As in `solve`.
        output: A file to which each finished run is appended. A run that is already there is not repeated.
        executor: Makes the runs, on one thread each, in place of the local threads. For Dask, `client.get_executor()`.
        workers: How many runs are made at a time: one for each core unless given.
        read_options: Keywords of `read`, for the paths.
        metrics: A function of `(instance, result)` that returns more columns for a run, as a dict.
        progress: Show the count of finished runs on standard error.
        **shared: Keywords of `solve` for every run. `alpha` goes to "cvar" alone.

    Returns:
        `instance`, `method`, `criterion`, `seed`, `objective`, `lower_bound`, `status`, `seconds`, `gap`, `alpha` and
        `error`. A run that fails has the status "failed" and its message in `error`, and the rest go on.
    """
    import concurrent.futures

    sources = named(instances)
    runs = design(sources, methods, criteria, seeds, shared, metrics)
    total = sum(map(len, runs.values()))
    path = None if output is None else as_path(output)
    workers = None if workers is None else whole(workers, "workers", 1)
    if executor is not None and not isinstance(executor, concurrent.futures.Executor):
        raise InputError("executor must be a concurrent.futures.Executor; for Dask, pass client.get_executor().")
    if path and path.is_file():
        check_output(path, inputs=_inputs(sources.values(), read_options or {}))
    earlier = {row["fingerprint"]: row for row in journal.resume(path)} if path else {}
    rows: dict[str, Row] = {}
    order = []

    with status_line("Starting", progress) as show:

        def record(fingerprint: str, row: Row) -> None:
            rows[fingerprint] = row | {"fingerprint": fingerprint}
            if path:
                journal.append(path, rows[fingerprint])
            show(f"{len(rows):,} of {total:,} runs")

        with _dispatcher(executor, workers, total, record) as dispatch:
            for name, source in sources.items():
                instance = _load(source, read_options or {})
                content = digest(instance) if path else ""
                for run in runs[name]:
                    order.append(fingerprint := run.fingerprint(content))
                    if fingerprint in earlier and not earlier[fingerprint].get("retry"):
                        rows[fingerprint] = earlier[fingerprint]
                    elif isinstance(instance, Instance):
                        dispatch.submit(fingerprint, run, instance)
                    else:
                        record(fingerprint, run.failure(instance))
    return table([rows[fingerprint] for fingerprint in order])


def _inputs(sources: Iterable[Source], options: Mapping[str, Any]) -> list[Path]:
    """The files that the arguments name. One that only a job names is safe too, since it is no study's file."""
    named_files: list[Any] = []
    for each in (*sources, *options.values()):
        if isinstance(each, Instance):
            each = model_of(each).origin.files
        named_files += (
            each.values() if isinstance(each, Mapping) else each if isinstance(each, list | tuple) else [each]
        )
    return list(paths_among(*named_files))


def _load(source: Source, options: Mapping[str, Any]) -> Instance | InputError:
    try:
        return source if isinstance(source, Instance) else read(source, **options)
    except InputError as error:
        return error


class _Dispatcher:
    """Keeps an executor fed, and records each run once, as it finishes."""

    def __init__(self, executor: Executor, workers: int | None, threads: int, record: Callable[[str, Row], None]):
        self.executor, self.workers, self.threads, self.record = executor, workers, threads, record
        self.pending: dict[Future[Row], tuple[str, Run]] = {}
        self.finished: queue.SimpleQueue[Future[Row]] = queue.SimpleQueue()

    def submit(self, fingerprint: str, run: Run, instance: Instance) -> None:
        room = self.workers or min(_RUNS_IN_FLIGHT, max(2, _COSTS_IN_FLIGHT // max(1, instance.costs.size)))
        self.collect(leaving=room - 1)
        try:
            # A partial is opaque to Dask, which would otherwise search the arguments for its own tasks.
            future = self.executor.submit(partial(run.execute, instance, self.threads))
        except Exception as error:
            raise RmcifError(f"{_LOST} ({type(error).__name__}: {error})") from error
        self.pending[future] = fingerprint, run
        future.add_done_callback(self.finished.put)

    def collect(self, leaving: int) -> None:
        """Record what has finished, and wait until at most `leaving` runs have not."""
        while len(self.pending) > leaving or not self.finished.empty():
            try:
                future = self.finished.get(timeout=0.2)  # on Windows, Ctrl-C cannot end an endless wait
            except queue.Empty:
                continue
            fingerprint, run = self.pending.pop(future)
            if future.cancelled():
                raise RmcifError(_LOST)
            error = future.exception()
            self.record(fingerprint, run.failure(error) if error else future.result())


@contextmanager
def _dispatcher(
    executor: Executor | None, workers: int | None, runs: int, record: Callable[[str, Row], None]
) -> Iterator[_Dispatcher]:
    """On leaving, waits for every run; after an exception, such as Ctrl-C, stops them instead."""
    from concurrent.futures import ThreadPoolExecutor

    stop, threads, pool = threading.Event(), 1, None
    if executor is None:
        # Threads are enough, as solvers release the GIL; they share instances and need no main guard.
        cores = core_count()
        workers = min(workers or cores, runs)
        threads = max(1, cores // workers)
        executor = pool = ThreadPoolExecutor(workers, "rmcif-study", running.stop.set, (stop,))
    dispatcher = _Dispatcher(executor, workers, threads, record)
    try:
        yield dispatcher
        dispatcher.collect(leaving=0)
    finally:
        stop.set()
        for future in dispatcher.pending:
            future.cancel()
        if pool:
            pool.shutdown()
