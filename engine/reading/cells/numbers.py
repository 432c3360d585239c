"""Numbers in any spelling. The decimal mark is settled from the whole column, then from the whole file."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.reading.cells.options import Account, Question
from engine.reading.cells.sheet import Sheet
from engine.reading.cells.words import CURRENCIES, folded
from engine.runtime.arrays import Flags, Floats
from engine.runtime.errors import StressboardError, listed

_SIGNS = rf"(?:US|[ACRS]|HK|NZ|CA|AU)?\$|{CURRENCIES}|S?Fr\.|kr\.?|zł|[€£¥₹₩₽₺円%'’`= \x{{a0}}\x{{202f}}\x{{2009}}\"]"
_PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_SPELLINGS = {
    mark: rf"^[-+]?(([1-9]\d{{0,2}}({group}\d\d\d?)*{group}\d{{3}}|\d+)({point}\d*)?|{point}\d+)([eE][-+]?\d+)?$"
    for mark, point, group in (("point", r"\.", ","), ("comma", ",", r"\."))
}
_MISSING = {"", "na", "nan", "null", "none", "nd", "nv", "ka", "nc", "nat", "missing", "nana", "nil", "sd"}
_SENTINELS = (-99.99, -999, -999.99, -9999, -99999)


def _matches(cells: pa.Array, pattern: str) -> Flags:
    return pc.match_substring_regex(cells, pattern).to_numpy(zero_copy_only=False)


@dataclass(frozen=True, eq=False)
class Cells:
    """Some rows of one column, looked at as numbers."""

    sheet: Sheet
    column: int
    rows: np.ndarray

    @cached_property
    def text(self) -> pa.Array:
        return self.sheet.column(self.column, self.rows)

    def matching(self, pattern: str) -> Flags:
        return _matches(self.text, pattern)

    @cached_property
    def _odd(self) -> bool:
        return not _matches(self.text, f"^$|{_PLAIN}").all()

    @cached_property
    def _bare(self) -> pa.Array:
        """The text without currency signs, percent signs and spaces, and with the minus in front."""
        if not self._odd:
            return self.text
        bare = pc.replace_substring_regex(pc.replace_substring_regex(self.text, _SIGNS, ""), "[−–]", "-")
        return pc.replace_substring_regex(bare, r"^\((.*)\)$|^([\d.,]+)-$", r"-\1\2")

    @cached_property
    def present(self) -> Flags:
        """The cells that hold a value. Those without a digit do not, nor do spreadsheets' and vendors' error codes."""
        filled = _matches(self.text, r"\d")
        return filled & ~_matches(self.text, r"^(#|\$\$ER)") if self._odd else filled

    @cached_property
    def _fits(self) -> dict[str, Flags]:
        typed = self.sheet.typed[self.rows, self.column]
        point = _matches(self._bare, _SPELLINGS["point"]) if self._odd else self.present
        return {"point": point, "comma": np.where(typed, point, _matches(self._bare, _SPELLINGS["comma"]))}

    @property
    def numbers(self) -> Flags:
        return self._fits["point"] | self._fits["comma"]

    @cached_property
    def is_numeric(self) -> bool:
        return bool(self.numbers.sum() > self.present.sum() / 2)

    @property
    def in_percent(self) -> bool:
        return self._odd and bool(_matches(self.text, "%").any())

    @cached_property
    def holds_fractions(self) -> bool:
        """Whether a workbook shows these cells as percentages. It then stores fractions, whatever the heading says."""
        shown = [row for (row, column), sign in self.sheet.signs.items() if column == self.column and sign == "%"]
        return bool(np.isin(shown, self.rows).any())

    @cached_property
    def proven_mark(self) -> str | None:
        """The decimal mark, if a cell can be read only one way. A volume such as "12,09M" counts too."""
        fits = self._fits
        if not self.is_numeric:
            sized = pc.replace_substring_regex(self._bare, r"[KMB]$", "")
            fits = {mark: _matches(sized, pattern) for mark, pattern in _SPELLINGS.items()}
        lead = int(fits["point"].sum()) - int(fits["comma"].sum())
        if lead:
            return "point" if lead > 0 else "comma"
        return None

    @cached_property
    def evidence(self) -> str | None:
        """The decimal mark of a column whose figures are of one size."""
        if self.proven_mark:
            return self.proven_mark
        if self._doubtful.any() and _matches(self._bare, r"^[5-9]\d\d$").any():  # 987 beside 1,012
            return "point" if _matches(self._bare, ",").any() else "comma"
        return None

    @cached_property
    def _doubtful(self) -> Flags:
        return _matches(self._bare, r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$") & ~self.sheet.typed[self.rows, self.column]

    def figures(self, label: str, mark: str | None) -> Floats:
        """Read the numbers as written, with NaN where a cell is none. `mark` is the decimal mark, if one is known."""
        if mark is None and self._doubtful.any():
            raise Question(
                f"{self._quoted(self._doubtful, label)} could have a decimal or a thousands mark.",
                "decimal",
                list(_SPELLINGS),
            )
        mark = mark or "point"
        bare = self._bare
        if mark == "comma":
            turned = pc.replace_substring(pc.replace_substring(bare, ".", ""), ",", ".")
            bare = pc.if_else(self.sheet.typed[self.rows, self.column], bare, turned)
        elif self._odd:
            bare = pc.replace_substring(bare, ",", "")
        readable = pc.if_else(self.present & self._fits[mark], bare, None)
        return readable.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)

    def values(self, label: str, mark: str | None, account: Account) -> Floats:
        """Read the numbers, with NaN for a word or a vendor's code for missing. Refuse any other cell."""
        values, mark = self.figures(label, mark), mark or "point"
        if (wrong := self.present & ~self._fits[mark]).any():
            raise StressboardError(f"{self._quoted(wrong, label)} is not a number with a decimal {mark}. Correct it.")
        if np.isinf(values).any():
            raise StressboardError(f"{self._quoted(np.isinf(values), label)} is too large a number. Correct it.")
        coded = np.isin(values, _SENTINELS) & (np.sum(values < -99) == np.isin(values, _SENTINELS).sum())
        words = self.text.filter(~self.present | coded).unique().to_pylist()
        unusual = [f'"{word:.30}"' for word in words if folded(word) not in _MISSING and not word.startswith("#N")]
        if unusual:
            account.notes.append(f"In {label}, cells that say {listed(unusual, most=4)} were read as missing.")
        if not self.sheet.typed[self.rows, self.column].all():
            account.facts["Numbers"] = f"decimal {mark}"
        if self.holds_fractions and self.in_percent:  # some were typed as text, and the caller divides all by 100
            values = np.where(_matches(self.text, "%"), values, 100 * values)
        return np.where(coded, np.nan, values)

    def _quoted(self, flags: Flags, label: str) -> str:
        at = int(flags.argmax())
        return f'{self.sheet.place(self.rows[at])}, {label}: "{self.text[at].as_py():.40}"'


def decimal_mark(cells: Cells, neighbours: list[Cells], chosen: str | None) -> str | None:
    """Return the user's choice, else the column's own evidence, else what the other columns agree on."""
    if chosen or cells.evidence:
        return chosen or cells.evidence
    others = {neighbour.evidence for neighbour in neighbours} - {None}
    if len(others) == 1:
        return others.pop()
    return "point" if cells.sheet.plain else None
