"""Threads over kernels that release the GIL."""

import math
import threading
from collections.abc import Callable
from typing import TypeAlias, TypeVar

_T = TypeVar("_T")

# Tasks to decode or execute in one call: a few milliseconds, so that Ctrl-C is prompt
# and threads finish together, yet long enough to hide the cost of the call.
TASKS_PER_CALL = 400_000
# A task is executed in about this many scenarios in the time that it takes to decode it.
EXECUTIONS_PER_DECODING = 20
# A call of a local search, whose unit of work is timing one task once.
WORK_PER_CALL = 2_000_000
# Such work per second and thread. It is only a first guess, until a search has measured its own.
USUAL_RATE = 2e8
# The work of any of these calls pays for starting this many threads.
_THREADS_PER_CALL = 4

#: Begins a function on another thread, and returns what waits for its end.
Starter: TypeAlias = Callable[[Callable[[], None]], Callable[[], object]]


def _on_new_thread(function: Callable[[], None]) -> Callable[[], object]:
    thread = threading.Thread(target=function)
    thread.start()
    return thread.join


def _even_size(count: int, size: int, threads: int) -> int:
    """A size of at most `size` that divides the items evenly among the threads that pay."""
    paying = min(count * _THREADS_PER_CALL // size, threads)
    if paying < 2:
        return size
    return math.ceil(count / (paying * math.ceil(count / (size * paying))))


def map_blocks(
    work: Callable[[slice], _T],
    count: int,
    size: int,
    threads: int,
    start: Starter = _on_new_thread,
) -> list[_T]:
    """Calls `work` on consecutive slices of `range(count)`; returns the results in order.

    The slices have `size` items, or fewer if that keeps more threads busy. The calling thread
    works too. After an exception no further block is begun, and it is raised once the running
    ones have ended.
    """
    size = _even_size(count, max(1, size), threads)
    if 0 < count <= size:
        return [work(slice(0, count))]
    blocks = [slice(start, min(start + size, count)) for start in range(0, count, size)]
    if threads == 1:
        return [work(block) for block in blocks]

    waiting = list(reversed(range(len(blocks))))
    results: dict[int, _T] = {}
    failures: list[BaseException] = []

    def drain() -> None:
        try:
            while not failures:
                try:
                    index = waiting.pop()
                except IndexError:
                    return
                results[index] = work(blocks[index])
        except BaseException as failure:
            failures.append(failure)

    try:
        waits = [start(drain) for _ in range(min(threads, len(blocks)) - 1)]
        drain()
        for wait in waits:
            wait()
    finally:
        waiting.clear()
    if failures:
        raise failures[0]
    return [results[index] for index in range(len(blocks))]
