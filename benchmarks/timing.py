"""Timing two things in the same run, and reporting their ratio."""

import os
import platform
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median time of `work`."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def peak_megabytes(program: str) -> tuple[float, str]:
    """The peak resident memory of a new Python process that runs `program`, and what it printed. Linux only."""
    report = "print(next(line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')))"
    done = subprocess.run([sys.executable, "-c", f"{program}\n{report}"], capture_output=True, text=True, check=True)
    *printed, kilobytes = done.stdout.splitlines()
    return int(kilobytes) / 1000, "\n".join(printed)


class Scoreboard:
    """Prints each figure beside its target, and exits 1 if any is missed."""

    def __init__(self) -> None:
        self.missed = 0
        print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")

    def check(self, what: str, figure: Any, target: str, met: bool) -> None:
        self.missed += not met
        print(f"{'ok    ' if met else 'MISSED'} {what}: {figure} (target: {target})", flush=True)

    def faster(self, what: str, ours: float, baseline: float, times: float) -> None:
        figure = (
            f"{ours * 1000:,.{2 if ours < 0.002 else 1}f} ms against {baseline * 1000:,.0f} ms, {baseline / ours:,.1f}x"
        )
        self.check(what, figure, f"at least {times:g}x", baseline / ours >= times)

    def slower(self, what: str, ours: float, baseline: float, times: float) -> None:
        figure = f"{ours * 1000:,.0f} ms against {baseline * 1000:,.0f} ms, {ours / baseline:,.2f}x"
        self.check(what, figure, f"at most {times:g}x", ours / baseline <= times)

    def close(self) -> None:
        sys.exit(self.missed > 0)
