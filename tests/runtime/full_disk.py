"""A stand-in for a disk that fills up in the middle of a write."""

from contextlib import contextmanager

import pytest


@contextmanager
def files_limited_to(size):
    """Make the system refuse each byte of a file beyond this many."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
