"""Long work in the background, with answers that can be shown as they arrive."""

import logging
import threading
import time
from collections.abc import Callable, Hashable, Mapping
from typing import Generic, TypeVar

from engine.runtime.compute import Progress, give_way
from engine.runtime.errors import StressboardError

Key = TypeVar("Key", bound=Hashable)
Answer = TypeVar("Answer")

ABANDONED_AFTER = 300.0
"""Seconds without anyone waiting for a job, after which it stops."""


class _Cancelled(Exception):
    pass


class Outcome(Generic[Key, Answer]):
    """The `answers` and the `errors` so far of work that has a `total` of so many steps."""

    def __init__(self, total: int) -> None:
        self.answers: dict[Key, Answer] = {}
        self.errors: dict[Key, str] = {}
        self.total = total

    @property
    def finished(self) -> int:
        return len(self.answers) + len(self.errors)


class Job(Outcome[Key, Answer]):
    """Runs `steps` in order on its own thread. One that fails is recorded in `errors`, and the rest go on."""

    def __init__(self, steps: Mapping[Key, Callable[[Progress], Answer]]) -> None:
        super().__init__(len(steps))
        self.current: Key | None = None
        self.fraction = 0.0
        self.cancelled = False
        self._steps = dict(steps)
        self.resume()

    def resume(self) -> None:
        self.cancelled, self._wanted_at = False, time.monotonic()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def cancel(self) -> None:
        """Stop the running step at its next report of progress."""
        self.cancelled = True

    def wait(self, seconds: float | None = None) -> None:
        self._wanted_at = time.monotonic()
        self._thread.join(seconds)

    def _report(self, fraction: float, doing: str) -> None:
        self.cancelled |= time.monotonic() - self._wanted_at > ABANDONED_AFTER
        if self.cancelled or threading.current_thread() is not self._thread:
            raise _Cancelled
        self.fraction = min((self.finished + fraction) / self.total, 1.0)

    def _run(self) -> None:
        give_way()
        for key, step in self._steps.items():
            if key in self.answers or key in self.errors:
                continue
            try:
                self._report(0.0, "")
                self.current = key
                self.answers = self.answers | {key: step(self._report)}  # a new dict, since pages read it meanwhile
            except _Cancelled:
                return
            except StressboardError as error:
                self.errors = self.errors | {key: str(error)}
            except Exception:
                logging.getLogger(__name__).exception("%s failed", key)
                self.errors = self.errors | {key: "It failed unexpectedly. The details are in the server's log."}
