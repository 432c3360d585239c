"""Text files: their encoding and their separator."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from engine.reading.cells.options import Account
from engine.reading.cells.sheet import Sheet, sheet_of_text
from engine.runtime.errors import StressboardError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("cp1252", "cp1250", "mac_roman", "cp850")
_EASTERN = ["cp1251", "cp932", "gb18030", "cp949", "big5", "cp1253", "koi8_r"]
_USUAL = set("äöüßéèêàáâãçíóôõúñåøæÄÖÜÉÚÅØ€£¥–—’\u00a0łśążźćęńčřšžěůőű")
_FULL_WIDTH = {ord(sign) + 0xFEE0: sign for sign in "0123456789.-/"}
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}


def read_text(content: bytes, file: str, encoding: str | None, account: Account) -> Sheet:
    text = _decoded(content, file, encoding, account).lstrip("\ufeff").rstrip("\x1a")
    if not text.isascii() and re.search("[\uff10-\uff19]", text):
        text = text.translate(_FULL_WIDTH)
    if re.search(r"[\x00-\x08]", text[:100_000]):
        raise StressboardError(f"{file} is not a CSV, Excel, Parquet or Matlab file. Save it as one of those.")
    if re.match(r"(?i)\s*(<(!|\?xml|html|head|body|table|div|meta)|[{\[]\s*[\"{\[]|%PDF)", text[:500]):
        raise StressboardError(f"{file} is a web page, XML, JSON or PDF, not a table. Export it again as CSV or xlsx.")
    declared = re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE)
    separator = declared[1] if declared else _separator(text)
    account.facts["Separator"] = _SEPARATORS.get(separator, "spaces")
    plain = separator in ", " and not re.search(r'"[-+]?\d{1,3}[.,]\d{3}"', text)
    return sheet_of_text(file, _rows(text, file, separator, skip=bool(declared)), plain=plain, is_text=True)


def _decoded(content: bytes, file: str, encoding: str | None, account: Account) -> str:
    chosen = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:2000]
    if not chosen and head.count(0) > len(head) / 3:
        chosen = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(chosen or "utf-8")
    except LookupError:
        raise StressboardError(f'There is no encoding called "{encoding}". Try utf-8, cp1252 or cp932.') from None
    except UnicodeError as error:
        if chosen:
            raise StressboardError(f"{file} is not text in {chosen}. Name its encoding, or save it as UTF-8.") from None
        lenient = content[:1_000_000].decode("utf-8", "replace")
        if len(re.findall("[\x80-\ufffc]", lenient)) > 2 * lenient.count("\ufffd") > 0:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise StressboardError(
                f"{file} is in UTF-8, but line {line} has a damaged character. Correct it."
            ) from None
        chosen = _code_page(content)
        text = content.decode(chosen, "replace")
        account.notes.append(f"It does not say its encoding, and was read as {chosen}. Check the names' accents.")
    account.facts["Encoding"] = (chosen or "utf-8").upper()
    return text


def _code_page(content: bytes) -> str:
    """Guess the encoding. A table has too few words for charset-normalizer to tell Western code pages apart."""
    sample = b"\n".join([line for line in content[:1_000_000].splitlines() if not line.isascii()][:50])
    if re.search(rb"[\x80-\xff]{4}|([\x81-\x9f\xe0-\xef][\x40-\xfc]){3}", sample):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=_EASTERN).best():
            return best.encoding
    return max(_WESTERN, key=lambda page: sum(letter in _USUAL for letter in sample.decode(page, "replace")))


def _separator(text: str) -> str:
    """Pick the first usual separator that most lines have. A comma comes last, since it is also a decimal mark."""
    lines = [re.sub(r'"[^"]*"|(?<=[,;])\t', "", line) for line in text[:300_000].splitlines()[:400] if line.strip()]
    lines = [line for line in lines if not _is_prose(line)] or lines  # a legal notice can be longer than the table
    if sum("  " in line.strip() for line in lines) > 0.9 * len(lines):  # aligned, perhaps with commas in thousands
        bare = [re.sub(r"(?<=\d),(?=\d)", "", line) for line in lines]
        lines = lines if any("," in line for line in bare) else bare
    counts = {separator: sum(separator in line for line in lines) for separator in _SEPARATORS}
    if max(counts.values()) < len(lines) / 3:
        return " " if sum(" " in line.strip() for line in lines) > len(lines) / 2 else ","
    return next(separator for separator, count in counts.items() if count >= 0.6 * max(counts.values()))


def _rows(text: str, file: str, separator: str, skip: bool) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":  # aligned columns: names may hold single spaces
        aligned = text[:20_000].count("  ") > text[:20_000].count("\n")
        text = _by_place(text) if aligned else re.sub(r"(?<=\S) +(?=\S)", "\t", text)
        separator = "\t"
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    line = 0
    try:
        for cells in reader:
            if reader.line_num > line + 1 and any(_holds_rows(cell, separator) for cell in cells):
                raise csv.Error("a quotation mark is not closed")
            line = reader.line_num
            if cells and not (skip and line == 1):
                yield line, cells
    except csv.Error as error:
        raise StressboardError(f"{file}, line {line + 1} cannot be read: {error}. Look for a stray quote.") from None


def _holds_rows(cell: str, separator: str) -> bool:
    """Tell whether a cell of several lines has swallowed rows of figures, where a legal notice would be prose."""
    figure = re.compile(rf"{re.escape(separator)}\s*\W{{0,2}}\d[\d.,]*%?\s*($|{re.escape(separator)})")
    later = [line for line in cell.splitlines()[1:] if line.strip()]
    rows = [line for line in later if len(line) < 2000 and not _is_prose(line) and figure.search(line)]
    return len(rows) > len(later) / 4


def _is_prose(line: str) -> bool:
    return bool(re.search(r"(\b[^\W\d_]+ ){6}", line[:500]))


def _by_place(text: str) -> str:
    """Put tabs between aligned columns. In a line with blank cells, each cell goes to the column that it stands in."""
    lines = [list(re.finditer(r"\S+(?: \S+)*", line)) for line in text.splitlines()]
    data = [cells for cells in lines if any(re.match(r"\W*\d", cell[0]) for cell in cells[1:])]
    counts = Counter(map(len, data))
    width = max((length for length, count in counts.items() if count > 1), default=0)
    full = [cells for cells in data if len(cells) == width][-500:]
    starts = [min(cells[at].start() for cells in full) for at in range(width)]
    ends = [max(cells[at].end() for cells in full) for at in range(width)]
    fixed = width and all(end <= start for end, start in zip(ends, starts[1:], strict=False))

    def column_of(cell: re.Match[str]) -> int:
        return max(range(width), key=lambda at: min(cell.end(), ends[at]) - max(cell.start(), starts[at]))

    def joined(cells: list[re.Match[str]]) -> str:
        if not (fixed and cells and (1 < len(cells) < width or cells[0].start() >= ends[0])):
            return "\t".join(cell[0] for cell in cells)
        placed: list[list[str]] = [[] for _ in range(width)]
        for cell in cells:
            placed[column_of(cell)].append(cell[0])
        return "\t".join(map(" ".join, placed))

    return "\n".join(map(joined, lines))
