"""Where the runs happen: here, in local processes, or on a Dask cluster."""

import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager
from typing import Any, Protocol, TypeAlias, TypeVar

import joblib
from joblib.externals.loky import get_reusable_executor

from ijsp._model import arguments
from ijsp.errors import InputError, RunError
from ijsp.study import cluster

_T = TypeVar("_T")

#: Called with the number of finished runs and the number of all runs.
OnProgress: TypeAlias = Callable[[int, int], object]


class Scatter(Protocol):
    def __call__(self, work: Callable[..., _T], calls: Iterable[tuple[Any, ...]]) -> Iterator[_T]:
        """Calls `work` with each tuple of arguments; yields the results as they come."""


@contextmanager
def pool(
    workers: int | None, dask: str | None, *, keeps_processes: bool = True
) -> Iterator[Scatter]:
    """With `keeps_processes`, local workers stay for the next pool, with all that they imported."""
    count = (
        arguments.threads(None) if workers is None else arguments.whole("workers", workers, 1, 4096)
    )
    if dask is not None:
        if workers != 1:
            raise InputError("give workers or dask, not both: the cluster has its own workers")
        with cluster.connected(dask) as remote:
            yield remote.scatter
        return

    with _awaiting_feeders(), ExitStack() as stack:

        def scatter(work: Callable[..., _T], calls: Iterable[tuple[Any, ...]]) -> Iterator[_T]:
            # One run a batch, so that each is saved as soon as it ends.
            parallel = joblib.Parallel(count, return_as="generator_unordered", batch_size=1)
            results: Iterator[_T] = parallel(joblib.delayed(work)(*call) for call in calls)
            stack.callback(_abandon, results)
            return results

        try:
            yield scatter
        except BrokenExecutor:
            raise RunError("a worker process was killed, perhaps for lack of memory") from None
        if count > 1 and not keeps_processes:
            get_reusable_executor(reuse=True).shutdown()


@contextmanager
def _awaiting_feeders() -> Iterator[None]:
    """After an error, waits for the daemon threads that fed the killed workers.

    If Python exits while one of them frees a semaphore, joblib reports that as a leak.
    """
    before = set(threading.enumerate())
    try:
        yield
    except BaseException:
        for thread in set(threading.enumerate()) - before:
            if thread.name == "QueueFeederThread":
                thread.join(timeout=2)
        raise


def _abandon(results: Any) -> None:
    """Ends the outstanding runs after an error or Ctrl-C, which joblib would warn of."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        results.close()
