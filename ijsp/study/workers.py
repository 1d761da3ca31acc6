"""Where the runs happen: here, in local processes, or on a Dask cluster."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, Protocol, TypeAlias, TypeVar

import joblib

from ijsp._model import arguments
from ijsp.errors import InputError, require_extra

_T = TypeVar("_T")
_CONNECT_SECONDS = 10

#: Called with the number of finished runs and the number of all runs.
OnProgress: TypeAlias = Callable[[int, int], object]


class Scatter(Protocol):
    def __call__(self, work: Callable[..., _T], calls: Iterable[tuple[Any, ...]]) -> Iterator[_T]:
        """Calls `work` with each tuple of arguments; yields the results as they come."""


@contextmanager
def pool(workers: int | None, dask: str | None) -> Iterator[Scatter]:
    count = (
        arguments.threads(None) if workers is None else arguments.whole("workers", workers, 1, 4096)
    )
    with ExitStack() as stack:
        if dask is not None:
            if workers != 1:
                raise InputError("give workers or dask, not both: the cluster has its own workers")
            stack.enter_context(_client(dask))
            stack.enter_context(joblib.parallel_config(backend="dask"))
            count = -1

        def scatter(work: Callable[..., _T], calls: Iterable[tuple[Any, ...]]) -> Iterator[_T]:
            # One run a batch, so that each is saved as soon as it ends.
            parallel = joblib.Parallel(count, return_as="generator_unordered", batch_size=1)
            results: Iterator[_T] = parallel(joblib.delayed(work)(*call) for call in calls)
            stack.callback(_abandon, results)
            return results

        yield scatter


def _abandon(results: Any) -> None:
    """Ends the outstanding runs after an error or Ctrl-C, which joblib would warn of."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        results.close()


def _client(address: str) -> Any:
    require_extra("cluster", "distributed", "A Dask cluster")
    from distributed import Client

    if not arguments.instance_of("dask", address, str).strip():
        raise InputError("dask must be a scheduler's address, such as tcp://host:8786")
    try:
        return Client(address, timeout=_CONNECT_SECONDS)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
