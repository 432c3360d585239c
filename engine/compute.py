"""Compiling kernels, running them on all cores, and reporting progress."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Answer = TypeVar("Answer")

Progress = Callable[[float, str], None]
"""Called on the caller's thread with the fraction done and what is being done. It may raise to cancel."""


def silent(fraction: float, doing: str) -> None:
    """The progress report for callers that want none."""


def compiled(function: Function) -> Function:
    """Compile with numba, releasing the GIL.

    Not `parallel=True`, which can abort the process when two browser tabs call at once. Of `fastmath` only fused
    multiply-add is on, since the rest removes NaN checks. numba's disk cache notices changes in a kernel's own
    file only.
    """
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder can be written to, so compile at each start
        return cast(Function, numba.njit(**options)(function))


def core_count() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_threads(work: Callable[[Item], Answer], items: Sequence[Item], threads: int | None = None) -> Iterator[Answer]:
    """Yield `work(item)` in order. Each call has its own pool, so one user's long job queues nobody else's."""
    pool = ThreadPoolExecutor(threads or core_count())
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)
