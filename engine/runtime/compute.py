"""Compiling kernels, running them on all cores, and reporting progress."""

import atexit
import inspect
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted, register_jitable
from threadpoolctl import threadpool_limits

from engine.runtime.cores import core_count
from engine.runtime.errors import StressboardError
from engine.runtime.kernel_files import KernelFiles
from engine.runtime.memory import MEMORY

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Answer = TypeVar("Answer")

Progress = Callable[[float, str], None]
"""Called on the caller's thread with the fraction done and what is being done. It may raise to cancel."""


_formulas: list[Callable[..., Any]] = []


def silent(fraction: float, doing: str) -> None:
    """Report no progress, for callers that want none."""


def compiled(function: Function, **more: Any) -> Function:
    """Compile with numba, releasing the GIL.

    Not `parallel=True`, which can abort the process when two browser tabs call at once. Of `fastmath` only fused
    multiply-add is on, since the rest removes NaN checks.
    """
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}} | more
    try:
        kernel: Any = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder can be written to, so compile at each start
        return cast(Function, numba.njit(**options)(function))
    # numba's disk cache notices changes in the kernel's own file only, and would go on running an old imported step.
    stamp = kernel._cache._cache_file._source_stamp, _imported_sources(function)
    kernel._cache._cache_file = KernelFiles(kernel._cache.cache_path, kernel._cache._impl.filename_base, stamp)
    return cast(Function, kernel)


def formula(function: Function) -> Function:
    """Mark plain arithmetic that serves NumPy's arrays as it is, and is compiled into the kernels that call it."""
    _formulas.append(function)
    return register_jitable(inline="always")(function)


def _imported_sources(function: Callable[..., Any]) -> list[str]:
    """Read the text of the other files whose kernels and formulas the function's file has imported."""
    imported = [getattr(value, "py_func", value) for value in function.__globals__.values() if _is_compiled(value)]
    files = {inspect.getfile(step) for step in imported} - {inspect.getfile(function)}
    return [Path(file).read_text(encoding="utf-8") for file in sorted(files)]


def _is_compiled(value: object) -> bool:
    return is_jitted(value) or any(value is known for known in _formulas)


def compiled_in_place(function: Function) -> Function:
    """Compile a kernel that allocates nothing, without the reference counts that threads contend for at every slice."""
    return compiled(function, _nrt=False)


@cache
def use_one_blas_thread() -> None:
    """Keep the process to one BLAS thread. Several sum in another order, so a fit would depend on where it ran."""
    threadpool_limits(1, "blas")


def in_threads(work: Callable[[Item], Answer], items: Sequence[Item], threads: int | None = None) -> Iterator[Answer]:
    """Yield `work(item)` in order. Each call has its own pool, so one user's long job queues nobody else's."""
    pool = ThreadPoolExecutor(threads or core_count())
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)


WORKER_ENVIRONMENT = dict.fromkeys(
    ("STRESSBOARD_WORKER", "STRESSBOARD_CORES", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"
)
"""A worker is one core of many, so it starts no threads or processes of its own."""


class _Workers:
    """The process's one pool. It is loky's, since the standard library's would run the page's script in each worker.

    loky's own reusable pool would be one for each thread, and so for each job.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pool: Any = None

    def submit(self, work: Callable[[Item], Answer], item: Item) -> Future[Answer]:
        """Queue the work. A pool that has lost a worker takes no more, so a new one replaces it."""
        import loky

        with self._lock:
            if self._pool is not None:
                with suppress(loky.BrokenProcessPool):
                    return self._pool.submit(work, item)
            self._pool = loky.ProcessPoolExecutor(
                core_count(), timeout=120, initializer=_start_worker, env=WORKER_ENVIRONMENT
            )
            return self._pool.submit(work, item)

    def release(self) -> None:
        """Let go of the pool, since loky prints a traceback if it is still held while Python clears its modules."""
        self._pool = None


_workers = _Workers()
atexit.register(_workers.release)


def in_processes(work: Callable[[Item], Answer], items: Sequence[Item], fewest: int = 2) -> Iterator[Answer]:
    """Yield `work(item)` in order, for work that holds the GIL and would slow every open tab.

    All callers share the workers, and each queues only a few items at a time, so they take turns. Under `fewest`
    items are not worth starting the workers for.
    """
    if len(items) < fewest or os.environ.get("STRESSBOARD_WORKER"):
        yield from map(work, items)
        return
    import loky

    waiting: deque[Future[Answer]] = deque()
    try:
        for item in items:
            waiting.append(_workers.submit(work, item))
            if len(waiting) > 2 * core_count():
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    except loky.BrokenProcessPool:
        raise StressboardError("A worker process stopped, perhaps for lack of memory. Try again.") from None
    finally:
        for future in waiting:
            future.cancel()


def give_way() -> None:
    """Let editors go before this thread. Only on Linux: elsewhere the priority is the whole server's, for good."""
    if sys.platform == "linux":
        _lower_priority()


def _start_worker() -> None:
    MEMORY.budget = 200_000_000  # loky replaces a worker that has grown by 300 MB, with a warning
    _lower_priority()


def _lower_priority() -> None:
    with suppress(AttributeError, OSError):
        os.setpriority(os.PRIO_PROCESS, 0, 10)


def collected(answers: Iterator[Answer], count: int, progress: Progress, doing: str) -> list[Answer]:
    """Gather all `count` answers, and report progress after each."""
    gathered = []
    for answer in answers:
        gathered.append(answer)
        progress(len(gathered) / count, doing)
    return gathered


def part_of(progress: Progress, start: float, end: float, doing: str = "") -> Progress:
    """Make the progress report for a step that takes the whole work from the fraction `start` to `end`."""
    return lambda fraction, step: progress(start + fraction * (end - start), doing or step)
