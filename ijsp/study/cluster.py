"""Runs on a Dask cluster."""

import logging
import pickle
import pkgutil
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from ijsp._model import arguments
from ijsp._version import __version__
from ijsp.errors import InputError, RunError, require_extra

_T = TypeVar("_T")
CONNECT_SECONDS = 10.0
#: How long a cluster may be without workers, such as while they start or restart.
EMPTY_SECONDS = 20.0
_POLL_SECONDS = 0.5
_QUEUED_PER_THREAD = 4
_LATE = object()


class _Call(NamedTuple):
    """Runs as it is unpickled, so that the scheduler sees only bytes and needs no ijsp."""

    work: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.work, self.arguments


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._checked: set[str] = set()

    def threads(self) -> int:
        """The workers' threads, once there are any. New workers have their version checked."""
        deadline = time.monotonic() + EMPTY_SECONDS
        while not (threads := self._ask(self._client.nthreads)):
            if time.monotonic() > deadline:
                raise RunError(
                    f"the cluster at {self._address} has had no workers for {EMPTY_SECONDS:g} s"
                )
            time.sleep(_POLL_SECONDS)
        if new := sorted(threads.keys() - self._checked):
            self._check_versions(new)
        return int(sum(threads.values()))

    def _check_versions(self, workers: list[str]) -> None:
        question = pkgutil.resolve_name, "ijsp:__version__"
        versions = self._ask(self._client.run, *question, workers=workers, on_error="return")
        for worker, version in versions.items():
            if isinstance(version, OSError):
                continue  # it has just left
            if version != __version__:
                found = f"has ijsp {version}" if isinstance(version, str) else "cannot import ijsp"
                raise RunError(
                    f"the worker {worker} {found}; install ijsp {__version__} on every worker"
                )
            self._checked.add(worker)

    def _ask(self, method: Callable[..., Any], *values: Any, **options: Any) -> Any:
        if self._client.status == "running":
            with suppress(OSError, CancelledError):
                return method(*values, **options)
        raise RunError(f"the connection to the cluster at {self._address} was lost")

    def scatter(self, work: Callable[..., _T], calls: Iterable[tuple[Any, ...]]) -> Iterator[_T]:
        import cloudpickle  # unlike pickle, it can send a function that a script defines
        from distributed import wait

        waiting = (cloudpickle.dumps(_Call(work, call)) for call in calls)
        running: set[Any] = set()
        while True:
            room = max(0, _QUEUED_PER_THREAD * self.threads() - len(running))
            for call in islice(waiting, room):
                running.add(self._ask(self._client.submit, pickle.loads, call, pure=False))
            if not running:
                return
            with suppress(TimeoutError, CancelledError):
                wait(running, _POLL_SECONDS, "FIRST_COMPLETED")  # type: ignore[no-untyped-call]
            for future in [future for future in running if future.status == "error"]:
                error = self._ask(future.exception)
                raise RunError(f"a run failed on the cluster: {type(error).__name__}: {error}")
            for future in [future for future in running if future.done()]:
                if (result := self._ask(_fetched, future)) is not _LATE:
                    running.remove(future)
                    yield result


def _fetched(future: Any) -> Any:
    """A finished run's result, or `_LATE` while its worker pauses or another repeats the run."""
    try:
        return future.result(CONNECT_SECONDS)
    except TimeoutError:  # it is an OSError, but says nothing about the connection
        return _LATE


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    require_extra("cluster", "distributed", "A Dask cluster")
    from distributed import Client

    if not arguments.instance_of("dask", address, str).strip():
        raise InputError("dask must be a scheduler's address, such as tcp://host:8786")
    # The client logs each failure at length, and we report it in one line.
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL + 1)
    try:
        try:
            client = Client(address, timeout=CONNECT_SECONDS)  # type: ignore[no-untyped-call]
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        try:
            cluster = Cluster(client, address)
            cluster.threads()
            yield cluster
        finally:
            with suppress(OSError, CancelledError):
                client.close()  # type: ignore[no-untyped-call]
    finally:
        log.setLevel(level)
