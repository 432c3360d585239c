"""Compiled kernels on disk."""

import importlib
import sys

import numba
import pytest

from tests.runtime.full_disk import files_limited_to

SOURCE = "from engine.runtime.compute import compiled\n\n@compiled\ndef scaled(x):\n    return {factor} * x\n"


@pytest.fixture
def restart(tmp_path, monkeypatch):
    """Return a function that calls the kernel as a new process would: its answer, and whether the disk had it."""
    (tmp_path / "small_kernel.py").write_text(SOURCE.format(factor=3))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")

    def call():
        kernel = importlib.import_module("small_kernel").scaled
        answer = kernel(2)
        del sys.modules["small_kernel"]
        return answer, bool(kernel.stats.cache_hits)

    return call


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_kernel_is_compiled_again_and_kept(restart, tmp_path, suffix):
    assert [restart(), restart()] == [(6, False), (6, True)]
    (file,) = tmp_path.rglob(f"*.{suffix}")
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 1
    file.write_bytes(content)
    assert [restart(), restart()] == [(6, False), (6, True)]


def test_a_full_disk_stops_no_kernel_and_brings_back_no_earlier_one(restart, tmp_path):
    restart()
    (tmp_path / "small_kernel.py").write_text(SOURCE.format(factor=50))
    with files_limited_to(3000):  # enough for the index, but not for the code
        assert restart() == (100, False)
    assert restart() == (100, False)
