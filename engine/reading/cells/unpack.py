"""A script that opens a workbook or a Matlab file from standard input, and pickles its content to standard output.

It runs as a process of its own with a memory limit: a small file can ask these readers for any amount of memory,
and a damaged one can crash them. It imports nothing of the engine, so that it starts quickly.
"""

import html
import io
import pickle
import re
import sys
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from itertools import product
from typing import Any

Signs = dict[tuple[int, int], str]

MEMORY = 4 << 30
_CURRENCY = r"[$€£¥₹₩]|\b(?!DDD|MMM|YYY|RED)[A-Z]{3}\b"


HEADING_ROWS = 40
FORMATTED_ROWS = 400
"""Number formats are looked up in so many rows of each sheet, since openpyxl is slow. Where rows have a type,
each has formats of its own, and percent signs are looked up in all.
"""


def workbook(content: bytes, most_cells: int) -> dict[str, Any]:
    """Return each visible sheet by name: its rows, and the signs that its formats show, by (row, column).

    calamine reads the values but not their formats, and refuses some xls files that xlrd opens.
    """
    from python_calamine import CalamineError

    old = not content.startswith(b"PK")
    try:
        sheets = _values(content, most_cells)
    except CalamineError:
        if not old:
            raise
        sheets = _xls_values(content, most_cells)
    signs: dict[str, Signs] = {}
    with suppress(Exception):  # then the size of the figures decides, or the user is asked
        signs = _xls_signs(content) if old else _xlsx_signs(content)
    return {name: (rows, signs.get(name, {})) for name, rows in sheets.items()}


@cache
def _sign(number_format: str | None) -> str:
    """Return the percent or currency sign that a format shows. A quoted % is only a label, and scales nothing."""
    if "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format or ""):
        return "%"
    currency = re.search(_CURRENCY, re.sub(r"\[\$([^\]-]*)[^\]]*\]", r"\1", number_format or ""))
    return currency[0] if currency else ""


def _xlsx_signs(content: bytes) -> dict[str, Signs]:
    styles = zipfile.ZipFile(io.BytesIO(content)).read("xl/styles.xml").decode()
    currencies = {_sign(html.unescape(code)) for code in re.findall(r'formatCode="([^"]*)"', styles)} - {""}
    if not (re.search(r'%|numFmtId="(9|10)"', styles) or len(currencies) > 1):
        return {}
    from openpyxl import load_workbook

    signs = {}
    for sheet in load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        sheet.reset_dimensions()  # some writers state a wrong size
        typed = _has_types(sheet.iter_rows(max_row=HEADING_ROWS, values_only=True))
        rows = sheet.iter_rows(max_row=None if typed else FORMATTED_ROWS)
        cells = (cell for row in rows for cell in row if cell.value is not None)
        signs[sheet.title] = _kept({(cell.row - 1, cell.column - 1): _sign(cell.number_format) for cell in cells})
    return signs


def _has_types(rows: Iterable[Iterable[Any]]) -> bool:
    return any(str(cell).strip().lower().endswith("type") for row in rows for cell in row)


def _kept(signs: Signs) -> Signs:
    return {
        (row, column): sign for (row, column), sign in signs.items() if sign == "%" or (sign and row < FORMATTED_ROWS)
    }


def _xls(content: bytes, formats: bool = False) -> Any:
    import xlrd

    return xlrd.open_workbook(file_contents=content, formatting_info=formats, logfile=io.StringIO())


def _xls_signs(content: bytes) -> dict[str, Signs]:
    book = _xls(content, formats=True)
    styles = [_sign(book.format_map[style.format_key].format_str) for style in book.xf_list]
    signs = {}
    for sheet in book.sheets():
        typed = _has_types(map(sheet.row_values, range(min(sheet.nrows, HEADING_ROWS))))
        places = product(range(sheet.nrows if typed else min(sheet.nrows, FORMATTED_ROWS)), range(sheet.ncols))
        signs[sheet.name] = _kept({place: styles[sheet.cell_xf_index(*place)] for place in places})
    return signs


def _xls_values(content: bytes, most_cells: int) -> dict[str, Any]:
    import xlrd

    book = _xls(content)
    visible = [sheet for sheet in book.sheets() if not sheet.visibility]
    if sum(sheet.nrows * sheet.ncols for sheet in visible) > most_cells:
        raise MemoryError

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return "" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    return {sheet.name: [list(map(value, row)) for row in sheet.get_rows()] for sheet in visible}


def _values(content: bytes, most_cells: int) -> dict[str, Any]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), {}
    for entry in book.sheets_metadata:
        if entry.typ == SheetTypeEnum.WorkSheet and entry.visible == SheetVisibleEnum.Visible:
            sheet = book.get_sheet_by_name(entry.name)
            if sheet.end:
                last_row, last_column = sheet.end
                most_cells -= (last_row + 1) * (last_column + 1)
            if most_cells < 0:
                raise MemoryError
            sheets[entry.name] = sheet.to_python(skip_empty_area=False) if sheet.end else []
    return sheets


def matlab(content: bytes, most_cells: int) -> dict[str, Any]:
    """Return the arrays of numbers or text, by name. A struct's fields are called struct.field."""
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
            return
        array = np.asarray(value, object if isinstance(value, list) else None)
        if array.dtype.kind in "fiuU":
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
