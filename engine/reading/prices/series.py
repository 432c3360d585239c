"""Which columns of a block are assets' prices, and what each asset is called."""

import re
from collections import defaultdict
from collections.abc import Callable, Container
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.reading.cells import words
from engine.reading.cells.dates import date_parts
from engine.reading.cells.layout import Block
from engine.reading.cells.numbers import Cells, decimal_mark
from engine.reading.cells.options import Account, Question, ReadOptions
from engine.reading.cells.words import PRICE_FIELDS, field_of, folded
from engine.reading.prices.headings import names_a_rate
from engine.runtime import limits
from engine.runtime.errors import StressboardError, listed, suggest


@dataclass(frozen=True, eq=False)
class Column:
    """`asset` and `field` are what the headings say, and may be empty."""

    cells: Cells
    asset: str
    field: str

    @property
    def label(self) -> str:
        return f"{self.asset} {self.field}".strip()

    @property
    def title(self) -> str:
        return self.label or f"column {self.cells.column + 1}"


@dataclass(frozen=True, eq=False)
class BlockSeries:
    """One asset's values by date, in the file's order, and the words that describe them.

    `fractions` are known to be such, whatever the words say.
    """

    values: pd.Series
    description: str
    fractions: bool = False

    @property
    def name(self) -> str:
        return str(self.values.name)


def series_in(
    block: Block, stem: str, options: ReadOptions, account: Account, told: Container[str]
) -> list[BlockSeries]:
    """Read a block's series. `stem` names an asset that the file does not. The headings in `told` are surely series."""
    columns = _labelled(block)
    key = _asset_key(block, columns)
    others = [column for column in columns if column is not key]
    numeric = [column for column in others if column.cells.is_numeric and not _is_counter(column)]
    if len(numeric) > 20 * limits.ASSETS:
        limits.require_assets(stem, len(numeric))
    bars = numeric[1:] if numeric and _is_time_of_day(numeric[0]) else numeric
    labelled = any(column.field or names_a_rate(column.asset) or column.asset in told for column in numeric)
    if not key and not labelled and _are_bars(bars):
        account.notes.append("Its columns behave as open, high, low and close, so the close was taken.")
        quotes = zip(bars, ("Open", "High", "Low", "Close"), strict=False)
        columns = others = numeric = [Column(column.cells, "", field) for column, field in quotes]
    wanted = _long_prices(numeric, stem, options, account) if key else _wide_prices(numeric, options, account)
    left_out = [column for column in others if column not in wanted and (column.label or column.cells.present.any())]
    if left_out:
        unexplained = [column.title for column in left_out if not _is_expected(column)]
        account.facts["Left out"] = listed(dict.fromkeys(column.field or column.title for column in left_out), most=8)
        if unexplained and not key:
            account.notes.append(f"Left out, since they have no heading or no prices: {listed(unexplained)}.")
    unnamed = sum(not column.asset for column in wanted)
    all_series = []
    for number, column in enumerate(wanted, 1):
        mark = decimal_mark(column.cells, block.columns, options.decimal)
        values = pd.Series(column.cells.values(column.title, mark, account), pd.DatetimeIndex(block.dates))
        at = 1 + block.columns.index(column.cells)
        unit = "%" if column.cells.in_percent else ""
        description = " ".join([row[at] for row in block.headings] + [unit])
        if folded(column.field or column.asset) == "prc" and (values < 0).any():
            account.notes.append("CRSP marks the middle of bid and ask by a minus sign, which was taken off.")
            values = values.abs()
        if key:
            parts = _by_asset(values, key, columns, stem, account)
        else:
            parts = [values.rename(column.asset or (stem if unnamed == 1 else f"{stem} {number}"))]
        all_series += [BlockSeries(part, description, column.cells.holds_fractions) for part in parts]
    for column in columns:
        if key and folded(column.title) in ("currency", "ccy", "curcdd"):
            codes = set(column.cells.text.to_pylist()) - {""}
            if len(codes) > 1:
                account.doubt(f"Its prices are in {listed(sorted(codes))}, and nothing is converted.")
    if fields := list(dict.fromkeys(column.field for column in wanted if column.field)):
        account.facts["Column"] = listed(fields)
    account.facts.setdefault("Layout", "a row for each asset and day" if key else "a column for each asset")
    return all_series


def _is_expected(column: Column) -> bool:
    """Tell whether the column can be left out without a note."""
    repeats_dates = folded(column.label) in words.DATE
    return bool(field_of(column.field or column.asset)) or _is_counter(column) or repeats_dates


def _labelled(block: Block) -> list[Column]:
    count = len(block.columns)
    live = [at for at, cells in enumerate(block.columns) if cells.present.any()] or list(range(count))
    rows = [[" ".join(text.split()) for text in row] for row in block.headings if any(row[1:])]
    rows = [row for row in rows if folded(row[0]) not in words.ABOUT]
    rows = [row for row in rows if not all(date_parts(text) for text in row[1:] if text)]

    def share(row: list[str], test: Callable[[str], object]) -> float:
        labels = [row[at + 1] for at in live if row[at + 1]]
        return sum(bool(test(label)) for label in labels) / max(len(labels), 1)

    if len(rows) > 1 and share(rows[-1], words.is_unit) == 1 and all(rows[-2][at + 1] for at in live):
        rows.pop()
    if not rows:
        return [Column(cells, "", "") for cells in block.columns]
    with_prices = [row for row in rows[-3:] if share(row, lambda text: field_of(text) in PRICE_FIELDS)]
    field_rows = [row for row in with_prices if share(row, field_of) >= 0.5]
    name_rows = [row for row in rows if row not in field_rows]
    ranks = (words.CODE, words.NAME, words.DATE)
    marked = [row for kind in ranks for row in reversed(name_rows) if folded(row[0]) in kind]
    if not field_rows:
        heading = marked[0] if marked else max(reversed(name_rows), key=lambda row: sum(map(bool, row[1:])))
        return _split_labels(block.columns, heading[1:])
    fields = field_rows[-1][1:]
    candidates = marked or [row for row in reversed(name_rows) if not row[0]]
    names = candidates[0][1:] if candidates else [""] * count
    if not any(names) and sum(field_of(field) is not None for field in fields) == 1:  # as in Date, Close, Benchmark
        return [
            Column(cells, "", label) if field_of(label) else Column(cells, label, "")
            for cells, label in zip(block.columns, fields, strict=True)
        ]
    if all(names):
        fields = _filled(fields)
    return [
        Column(cells, name, field) for cells, name, field in zip(block.columns, _filled(names), fields, strict=True)
    ]


def _filled(labels: list[str]) -> list[str]:
    """Repeat each heading over the empty cells to its right, as a merged heading stands over them."""
    if not any(labels):
        return labels
    return pd.Series([label or None for label in labels], dtype=object).ffill().fillna("").tolist()


def _split_labels(cells: list[Cells], labels: list[str]) -> list[Column]:
    """Split one row of headings into assets and fields.

    "High Yield" and "LOW" are assets; "AAPL High" is a field only beside AAPL's price.
    """
    splits = [words.split_label(label) for label in labels]
    fields_of = defaultdict(set)
    for asset, field in filter(None, splits):
        fields_of[asset].add(field_of(field))
    bare = {field_of(label) for label in labels}
    quotes = bool(bare & set(PRICE_FIELDS[:3])) and bool(bare & {"range", "volume", "change"})

    def is_field_of_asset(asset: str, field: str) -> bool:
        beside_price = asset in labels or (len(fields_of[asset]) > 1 and fields_of[asset] & set(PRICE_FIELDS))
        if beside_price or folded(field) == "volume":
            return True
        return (
            field_of(field) in PRICE_FIELDS and len(splits) > 1 and all(other and other[1] == field for other in splits)
        )

    columns = []
    for column, label, split in zip(cells, labels, splits, strict=True):
        if quotes or folded(label) == "volume" or (field_of(label) in ("volume", "change") and not label.isupper()):
            columns.append(Column(column, "", label))
        elif split and is_field_of_asset(*split):
            columns.append(Column(column, *split))
        else:
            columns.append(Column(column, label, ""))
    return columns


def _are_bars(columns: list[Column]) -> bool:
    """Tell whether the columns behave as open, high, low and close.

    The first and fourth then always lie between the third and the second, which stay close together.
    """
    if not 4 <= len(columns) <= 12:
        return False
    first, high, low, last = (
        column.cells.values(column.title, column.cells.evidence or "point", Account()) for column in columns[:4]
    )
    inside = (np.minimum(first, last) >= low) & (np.maximum(first, last) <= high) & (high < 1.15 * low)
    return bool(len(inside) >= 20 and inside.mean() > 0.95 and (not columns[0].label or np.mean(high == last) > 0.002))


def _is_time_of_day(column: Column) -> bool:
    """Tell whether the column is a time without its colon, such as 0 or 1600, which is the same on every row."""
    first, *others = column.cells.text.unique().to_pylist()
    return not others and first.isdecimal() and (not column.label or folded(column.label) in words.DATE)


def _is_counter(column: Column) -> bool:
    if column.label and folded(column.label) not in words.COUNTER:
        return False
    head = column.cells.text[:50].to_pylist()
    whole_numbers = len(head) > 1 and all(text.isdecimal() and len(text) < 9 for text in head)
    return whole_numbers and set(np.diff(list(map(int, head)))) <= {1, -1}


def _asset_key(block: Block, columns: list[Column]) -> Column | None:
    """Find the column that names the assets in a long table: the one that best tells a day's rows apart."""
    days, rows_a_day = np.unique(block.dates, return_counts=True)
    repeated = len(days) < 0.75 * len(block.dates)
    scores: dict[Column, tuple[int, tuple[bool, bool]]] = {}
    for column in columns:
        label, first = folded(column.field or column.asset), column.cells.text[0].as_py()
        rank = (label in words.CODE, label in words.NAME)
        worded = bool(re.search(r"[^\W\d_]", first)) and not field_of(first)
        headed = any(rank) and not _is_counter(column)
        named = headed and (repeated or (first and not re.fullmatch(r"\d+[.,]\d+", first)))
        numbered = repeated and first.isdecimal() and not field_of(label)
        if named or (repeated and worded) or numbered:
            codes = column.cells.text.dictionary_encode().indices.to_numpy()
            if codes.max() < max(len(codes) / (2 if repeated else 20), 1):
                apart = len(pd.unique(block.dates.astype(np.int64) * (codes.max() + 1) + codes))
                if named or worded or (apart == len(codes) and codes.max() < 3 * rows_a_day.max()):
                    scores[column] = apart, rank
    return max(scores, key=lambda column: scores[column], default=None)


def _long_prices(numeric: list[Column], stem: str, options: ReadOptions, account: Account) -> list[Column]:
    fields = [Column(column.cells, "", column.field if field_of(column.field) else column.title) for column in numeric]
    best = _best(fields, options, account)
    unknown = [column for column in fields if not field_of(column.field)]
    if not best and len(unknown) > 1:
        raise Question(f"In {stem}, which column holds the prices?", "column", [column.field for column in unknown])
    return [numeric[fields.index(column)] for column in (best or unknown)[:1]]


def _wide_prices(numeric: list[Column], options: ReadOptions, account: Account) -> list[Column]:
    by_asset = defaultdict(list)
    for column in numeric:
        by_asset[column.asset].append(column)
    wanted = []
    for asset, columns in by_asset.items():
        unmarked = [column for column in columns if not column.field]
        if unmarked and (asset or len(unmarked) == len(numeric)):
            wanted += unmarked
        else:
            wanted += _best([column for column in columns if column.field], options, account)
    return wanted


def _best(columns: list[Column], options: ReadOptions, account: Account) -> list[Column]:
    """Pick the field asked for, or else the adjusted close, the close, or the next best."""
    fields = [column.field for column in columns]
    if len(fields) > 1:
        account.others["column"] = list(dict.fromkeys(fields))
    if options.column and len(fields) > 1:
        if chosen := [column for column in columns if folded(column.field) == folded(options.column)]:
            return chosen
        raise StressboardError(f'There is no column "{options.column}". {suggest(options.column, fields)}')
    ranked = sorted(columns, key=lambda column: folded(column.field) in words.WITHOUT_DIVIDENDS)
    for field in PRICE_FIELDS:
        if fitting := [column for column in ranked if field_of(column.field) == field]:
            _note_unadjusted(fitting[0], ranked, account)
            return fitting if len({column.field for column in fitting}) == 1 else fitting[:1]
    return []


def _note_unadjusted(taken: Column, columns: list[Column], account: Account) -> None:
    """Warn of unadjusted closes beside returns. Returns cannot value a quantity, so they are not taken unasked."""
    returns = [column.field for column in columns if field_of(column.field) == "return"]
    if returns and folded(taken.field) in words.NEVER_ADJUSTED:
        account.doubt(
            f"{taken.field} is not adjusted, so splits and dividends count as losses. {returns[0]} allows for them: "
            f'choose it with --column "{returns[0]}".'
        )


def _by_asset(values: pd.Series, key: Column, columns: list[Column], stem: str, account: Account) -> list[pd.Series]:
    encoded = key.cells.text.dictionary_encode()
    names, codes = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
    limits.require_assets(stem, len(names))
    if "" in names:
        row = key.cells.rows[int(np.argmax(codes == names.index("")))]
        raise StressboardError(f"{key.cells.sheet.place(row)}: the {key.title} is missing. Fill it in.")
    numbered = all(re.fullmatch(r"\d[\d., ]*", name) for name in names)
    tickers = _tickers(codes, columns) if numbered else []
    if tickers:
        account.aliases |= dict(zip(names, tickers, strict=True))
        account.facts["Names"] = f"the last ticker of each {key.title}"
        names = tickers
    kept = np.ones(len(values), bool)
    for column in columns:  # a row for each field, as in date, ticker, field, value
        if column is not key and field_of(column.cells.text[0].as_py()):
            kinds = np.array([field_of(text) for text in column.cells.text.to_pylist()])
            kept = next((kinds == field for field in PRICE_FIELDS if field in kinds), kept)
    return [part.rename(" ".join(names[code].split())) for code, part in values[kept].groupby(codes[kept])]


def _tickers(codes: np.ndarray, columns: list[Column]) -> list[str]:
    """List each numbered asset's ticker on the last row that has one, if that tells them all apart."""
    for column in columns:
        if folded(column.title) in ("ticker", "tic", "symbol", "tsymbol"):
            tickers = pd.Series(column.cells.text.to_pylist()).replace("", None).groupby(codes).last()
            if tickers.notna().all() and tickers.is_unique:
                return tickers.tolist()
    return []
