"""A script that opens a workbook or a Matlab file from standard input, and pickles its content to standard output.

It runs as a process of its own with a memory limit: a small file can ask these readers for any amount of memory,
and a damaged one can crash them. It imports nothing of the engine, so that it starts quickly.
"""

import io
import pickle
import sys
from contextlib import suppress
from typing import Any

MEMORY = 4 << 30


def workbook(content: bytes, most_cells: int) -> dict[str, Any]:
    """The visible sheets' rows, by name."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), {}
    for entry in book.sheets_metadata:
        if entry.typ == SheetTypeEnum.WorkSheet and entry.visible == SheetVisibleEnum.Visible:
            sheet = book.get_sheet_by_name(entry.name)
            most_cells -= (sheet.end[0] + 1) * (sheet.end[1] + 1) if sheet.end else 0
            if most_cells < 0:
                raise MemoryError
            sheets[entry.name] = sheet.to_python(skip_empty_area=False) if sheet.end else []
    return sheets


def matlab(content: bytes, most_cells: int) -> dict[str, Any]:
    """Arrays of numbers or text, by name. A struct's fields are called struct.field."""
    import numpy as np
    from scipy.io import loadmat, whosmat

    if sum(np.prod(shape, dtype=float) for _, shape, _ in whosmat(io.BytesIO(content))) > most_cells:
        raise MemoryError
    arrays: dict[str, Any] = {}

    def gather(name: str, value: Any) -> None:
        if isinstance(value, list) and all(isinstance(item, dict) for item in value):
            value = {str(number): item for number, item in enumerate(value, 1)}
        if isinstance(value, dict):
            for key, inner in value.items():
                if not key.startswith("__"):
                    gather(f"{name}.{key}".lstrip("."), inner)
        elif (array := np.asarray(value, object if isinstance(value, list) else None)).dtype.kind in "fiuU":
            arrays[name] = array
        elif array.dtype == object and all(isinstance(item, str) or np.size(item) == 0 for item in array.flat):
            arrays[name] = np.array([item if isinstance(item, str) else "" for item in array.flat]).reshape(array.shape)

    gather("", loadmat(io.BytesIO(content), simplify_cells=True))
    if sum(array.size for array in arrays.values()) > most_cells:
        raise MemoryError
    return arrays


if __name__ == "__main__":
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    answer: Any
    try:
        answer = {"workbook": workbook, "matlab": matlab}[sys.argv[1]](sys.stdin.buffer.read(), int(sys.argv[2]))
    except BaseException as error:  # a panic in calamine is no Exception
        answer = f"{type(error).__name__}: {error}"
    pickle.dump(answer, sys.stdout.buffer)
