"""Getting calls done by local processes, an executor or a Dask client."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, as_completed, wait
from typing import Any

from .. import _core

_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMEXPR")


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
        before = _core.limit_threads(self.threads)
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
    futures: dict[Future[Any], int] = {}
    try:
        for index, call in enumerate(calls):
            try:
                futures[executor.submit(call)] = index
            except BrokenExecutor as error:
                yield index, Failure.of(error)
        for future in as_completed(futures):
            yield futures[future], _outcome(future)
    finally:
        for future in futures:
            future.cancel()


def run_locally(calls: Sequence[Call]) -> Outcomes:
    """Each process is a pool of its own, since one that dies takes its whole pool with it."""
    import loky

    cores = loky.cpu_count()
    workers = min(cores, len(calls))
    threads = cores // max(workers, 1)
    environment = {f"{name}_NUM_THREADS": str(threads) for name in _THREAD_VARIABLES}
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
