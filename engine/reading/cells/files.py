"""From a file's bytes to sheets. The content decides the kind of file, whatever its name."""

import io
import os
import pickle
import subprocess
import sys
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pyarrow as pa

from engine.reading.cells.matlab import matlab_sheets
from engine.reading.cells.options import Account, Question, ReadOptions
from engine.reading.cells.sheet import Sheet, sheet_of_columns, sheet_of_values
from engine.reading.cells.text import read_text
from engine.runtime import limits
from engine.runtime.compute import WORKER_ENVIRONMENT
from engine.runtime.errors import StressboardError, suggest


def open_sheet(
    content: bytes, file: str, options: ReadOptions, account: Account, suits: Callable[[Sheet], object]
) -> Sheet:
    """Open the sheet that was asked for, or else the only one that `suits` the purpose."""
    limits.require_file_size(file, len(content))
    sheets = [sheet for sheet in _sheets(content, file, options, account) if not sheet.is_empty]
    if not sheets:
        raise StressboardError(f"{file} is empty.")
    if len(sheets) == 1:
        return sheets[0]
    account.others["sheet"] = names = [sheet.name for sheet in sheets]
    if options.sheet is not None and options.sheet not in names:
        raise StressboardError(f'{file} has no sheet "{options.sheet}". {suggest(options.sheet, names)}')
    if options.sheet is None:
        fitting = [sheet for sheet in sheets if suits(sheet)] or sheets[:1]
    else:
        fitting = [sheet for sheet in sheets if sheet.name == options.sheet]
    if len(fitting) > 1:
        raise Question(f"{file} holds several tables. Which one is meant?", "sheet", [sheet.name for sheet in fitting])
    account.facts["Sheet"] = fitting[0].name
    return fitting[0]


def _sheets(content: bytes, file: str, options: ReadOptions, account: Account) -> list[Sheet]:
    if content.startswith(b"MATLAB 7.3"):
        raise StressboardError(f"{file} is in Matlab's v7.3 format. Save it again with save(name, '-v7').")
    if content.startswith(b"MATLAB ") and content[126:128] in (b"IM", b"MI"):
        account.facts["Format"] = "Matlab"
        return matlab_sheets(_unpacked("matlab", content, file), file, account)
    if content.startswith(b"PAR1"):
        account.facts["Format"] = "Parquet"
        return [_parquet(content, file)]
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        account.facts["Format"] = "Workbook"
        if content.startswith(b"PK"):
            open_archive(content, file).close()
        return [sheet_of_values(file, name, *cells) for name, cells in _unpacked("workbook", content, file).items()]
    return [read_text(content, file, options.encoding, account)]


def open_archive(content: bytes, file: str) -> zipfile.ZipFile:
    """Open a zip file, and refuse one that unpacks to more than the limit."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        raise StressboardError(f"{file} is damaged, cut short or not of the kind expected. Export it again.") from None
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise _too_large(file)
    return archive


def _too_large(file: str) -> StressboardError:
    return StressboardError(
        f"{file} unpacks to more than the limit of {limits.UNPACKED_BYTES // 10**6:,} MB or {limits.CELLS:,} cells. "
        "Remove what is not needed, such as a stray cell far from the table, or split it."
    )


def _unpacked(kind: str, content: bytes, file: str) -> dict[str, Any]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("unpack.py")), kind, str(limits.CELLS)]
    try:
        done = subprocess.run(
            command, input=content, capture_output=True, env=os.environ | WORKER_ENVIRONMENT, timeout=300
        )
    except subprocess.TimeoutExpired:
        raise _too_large(file) from None
    answer = "the reader crashed" if done.returncode else pickle.loads(done.stdout)
    if isinstance(answer, dict):
        return answer
    if "MemoryError" in answer or "limit exceeded" in answer or b"memory allocation" in done.stderr:
        raise _too_large(file)
    raise StressboardError(f"{file} cannot be opened: it may be damaged or protected by a password ({answer[:120]}).")


def _parquet(content: bytes, file: str) -> Sheet:
    from pyarrow import compute, parquet

    try:
        meta = parquet.read_metadata(io.BytesIO(content))
        limits.require_cells(file, meta.num_rows, meta.num_columns)
        if sum(meta.row_group(group).total_byte_size for group in range(meta.num_row_groups)) > limits.UNPACKED_BYTES:
            raise _too_large(file)
        table = parquet.ParquetFile(io.BytesIO(content), read_dictionary=meta.schema.names).read()
        table.validate(full=True)
        columns = []
        for column in (column.combine_chunks() for column in table.columns):
            if pa.types.is_dictionary(column.type):  # one long text, repeated, is small on disk
                longest = compute.max(compute.binary_length(column.dictionary.cast(pa.large_string()))).as_py() or 0
                if longest * len(column) > limits.UNPACKED_BYTES:
                    raise _too_large(file)
                column = column.dictionary_decode()
            columns.append(column)
        labels = ["" if name.startswith("__index_level_") else name for name in table.column_names]
        return sheet_of_columns(file, "", labels, columns)
    except StressboardError:
        raise
    except (pa.ArrowException, OSError, ValueError, IndexError) as error:
        raise StressboardError(f"{file} is damaged, or is not a flat Parquet table ({error!s:.120}).") from None
