"""Getting calls done by local processes, an executor or a Dask client."""

from __future__ import annotations

import dataclasses
import functools
import os
import queue
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any

from .. import _core

# Each variable that sets a library's threads, with those that it would override.
_THREAD_VARIABLES = {
    "OMP_NUM_THREADS": (),
    "OPENBLAS_NUM_THREADS": ("GOTO_NUM_THREADS", "OPENBLAS_DEFAULT_NUM_THREADS"),
    "MKL_NUM_THREADS": (),
    "NUMEXPR_NUM_THREADS": ("NUMEXPR_MAX_THREADS",),
    "VECLIB_MAXIMUM_THREADS": (),
}


def _users_threads() -> int:
    """OMP_NUM_THREADS, of a list its first number; 0 if it gives none."""
    text = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return int(text) if text.isdecimal() and len(text) < 10 else 0


@dataclasses.dataclass(frozen=True)
class Failure:
    """Text, since not every exception survives the way back from a worker."""

    message: str

    @classmethod
    def of(cls, error: BaseException) -> Failure:
        return cls(f"{type(error).__name__}: {error}")


class Call:
    """Holds its arguments, so that Dask does not search them for tasks."""

    def __init__(self, function: Callable[..., Any], arguments: dict[str, Any]) -> None:
        self.function = function
        self.arguments = arguments
        self.threads = 1

    def __call__(self) -> Any:
        before = _core.limit_threads(_users_threads() or self.threads)
        try:
            return self.function(**self.arguments)
        except (Exception, SystemExit) as error:
            return Failure.of(error)
        finally:
            _core.limit_threads(before)


Outcomes = Generator[tuple[int, Any], None, None]
"""Each call's index with its value or a `Failure`, as they finish."""


def _outcome(future: Future[Any]) -> Any:
    try:
        return future.result()
    except Exception as error:
        return Failure.of(error)


def run_on(executor: Any, calls: Sequence[Call]) -> Outcomes:
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor(pure=False)
    unfinished: dict[int, Future[Any]] = {}
    finished: queue.SimpleQueue[tuple[int, Any, BaseException | None]] = queue.SimpleQueue()

    def collect(index: int, future: Future[Any]) -> None:
        """Lets go of the future: while it lives, Dask runs it again if its worker dies."""
        del unfinished[index]
        try:
            finished.put((index, _outcome(future), None))
        except BaseException as interruption:
            finished.put((index, None, interruption))

    submitted = 0
    try:
        for _ in calls:
            while submitted < len(calls) and finished.empty():
                try:
                    unfinished[submitted] = executor.submit(calls[submitted])
                except BrokenExecutor as error:
                    finished.put((submitted, Failure.of(error), None))
                else:
                    unfinished[submitted].add_done_callback(functools.partial(collect, submitted))
                submitted += 1
            index, outcome, interruption = finished.get()
            if interruption:
                raise interruption
            yield index, outcome
    finally:
        for future in unfinished.copy().values():
            future.cancel()


def run_locally(calls: Sequence[Call]) -> Outcomes:
    """Each process is a pool of its own, since one that dies takes its whole pool with it."""
    import loky

    cores = loky.cpu_count()
    workers = min(cores, len(calls))
    threads = cores // max(workers, 1)
    environment = {
        name: str(_users_threads() or threads)
        for name, others in _THREAD_VARIABLES.items()
        if not any(map(os.environ.get, (name, *others)))
    }
    waiting = list(enumerate(calls))[::-1]
    idle: list[Any] = []
    running: dict[Future[Any], tuple[int, Any]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < workers:
                # The timeout ends a worker whose parent was killed.
                pool = (
                    idle.pop() if idle else loky.ProcessPoolExecutor(1, timeout=20, env=environment)
                )
                index, call = waiting.pop()
                call.threads = threads
                running[pool.submit(call)] = index, pool
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                index, pool = running.pop(future)
                if isinstance(future.exception(), BrokenExecutor):
                    pool.shutdown(kill_workers=True)
                else:
                    idle.append(pool)
                yield index, _outcome(future)
    finally:
        for pool in [*idle, *(pool for _, pool in running.values())]:
            pool.shutdown(kill_workers=True)
