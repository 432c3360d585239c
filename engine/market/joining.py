"""Several files' series in one table."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import pandas as pd

from engine.market.appending import Continued, continued, table_of
from engine.market.cautions import Caution
from engine.market.factors import Factor
from engine.market.traded import Steps
from engine.runtime import limits
from engine.runtime.errors import StressboardError, listed


class SeriesFile(Protocol):
    """What a reader made of one file: `prices` by asset, from values of this `kind`."""

    @property
    def file(self) -> str: ...

    @property
    def kind(self) -> str: ...

    @property
    def prices(self) -> dict[str, pd.Series]: ...

    @property
    def factors(self) -> dict[str, Factor]: ...

    @property
    def traded(self) -> dict[str, Steps]: ...

    @property
    def remarks(self) -> list[Caution]: ...


def in_order(series: pd.Series) -> pd.Series:
    """Sort a series oldest first, and drop its gaps and the rows that repeat a date and its price."""
    present = series.dropna()
    if present.index[0] > present.index[-1]:
        present = present[::-1]
    if present.index.has_duplicates:
        present = present[~pd.MultiIndex.from_arrays([present.index, present.to_numpy()]).duplicated()]
    return present.sort_index(kind="stable")


def join_readings(readings: Sequence[SeriesFile]) -> tuple[pd.DataFrame, list[str]]:
    """Return a table of all assets, and notes on what was restated. Of two files with one asset, the later counts."""
    series: dict[str, pd.Series] = {}
    notes = []
    for reading in readings:
        for name, prices in reading.prices.items():
            if name in series:
                indexed = any(name in other.prices and other.kind != "prices" for other in readings)
                kinds = [other.factors[name] for other in readings if name in other.factors]
                joined = _joined(series[name], prices, indexed, kinds[0] if kinds else None)
                if not joined or len({factor.kind for factor in kinds}) > 1:
                    files = listed(other.file for other in readings if name in other.prices)
                    raise StressboardError(f"{files} give different series called {name}. Rename one, or leave it out.")
                prices = joined.prices
                if joined.note:
                    notes.append(joined.note)
            series[name] = prices
    limits.require_assets("The book", len(series))
    return table_of(series), notes


def _joined(first: pd.Series, second: pd.Series, indexed: bool, factor: Factor | None) -> Continued | None:
    """Join two parts of a series. The one that ends later counts, unless the second lies within the first's days."""
    both, joined = first.index.intersection(second.index), in_order(pd.concat([first, second]))
    if not indexed and joined.index.isin(both).sum() <= len(both):  # they agree
        return Continued(joined)
    if first.index.equals(second.index):  # nothing says which is right
        return None
    is_within = first.index[0] <= second.index[0] and second.index[-1] <= first.index[-1]
    old, new = (first, second) if is_within else sorted((first, second), key=lambda prices: prices.index[-1])
    return continued(old, new, indexed, factor)


@dataclass(frozen=True, eq=False)
class _Respelled:
    file: str
    kind: str
    prices: dict[str, pd.Series]
    factors: dict[str, Factor]
    traded: dict[str, Steps]
    remarks: list[Caution]


def respelled(readings: Sequence[SeriesFile], known: Iterable[str] = ()) -> list[SeriesFile]:
    """Spell each series as it is `known`, or as an earlier file does, where only capitals differ."""
    spellings = list(known)
    files: list[SeriesFile] = []
    for reading in readings:
        names = _spellings(list(reading.prices), spellings)
        spellings += [name for name in reading.prices if name not in names and name not in spellings]
        if names:
            spelled = {name: names.get(name, name) for name in (*reading.prices, *reading.factors, *reading.traded)}
            prices = {spelled[name]: series.rename(spelled[name]) for name, series in reading.prices.items()}
            factors = {spelled[name]: replace(factor, name=spelled[name]) for name, factor in reading.factors.items()}
            traded = {spelled[name]: steps for name, steps in reading.traded.items()}
            remarks = [
                replace(caution, concerns=tuple(names.get(name, name) for name in caution.concerns))
                for caution in reading.remarks
            ]
            reading = _Respelled(reading.file, reading.kind, prices, factors, traded, remarks)
        files.append(reading)
    return files


def _spellings(names: Sequence[str], known: Sequence[str]) -> dict[str, str]:
    """Map names to the known ones, leaving out any that could be two."""
    new_counts, known_counts = (Counter(name.casefold() for name in group) for group in (names, known))
    by_folded = {name.casefold(): name for name in known}
    single = (name for name in names if new_counts[name.casefold()] == known_counts[name.casefold()] == 1)
    return {name: by_folded[name.casefold()] for name in single if by_folded[name.casefold()] != name}
