"""numba's files of compiled code, with a checksum. Its own would run damaged code, and fail on a full disk."""

import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core.caching import IndexDataCacheFile

from engine.runtime.sealed import read_sealed, write_sealed


class KernelFiles(IndexDataCacheFile):
    """A damaged file counts as missing, so its kernel is compiled again. Pickle ignores the checksum at the end."""

    def _load_index(self) -> dict[Any, str]:
        return super()._load_index() if read_sealed(Path(self._index_path)) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if read_sealed(Path(self._data_path(name))) else None

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[io.BytesIO]:
        content, file = io.BytesIO(), Path(filepath)
        yield content
        try:
            write_sealed(file, content.getvalue())
        except OSError:
            with suppress(OSError):
                file.unlink()  # or the new index would name the code of an earlier version
