"""What a file of holdings says, before any prices are known."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from types import MappingProxyType
from typing import Literal, NamedTuple

from engine.positions.listing import Origin
from engine.positions.pricers.bonds import DayCount
from engine.runtime.errors import StressboardError

Type = Literal["share", "cash", "future", "forward", "bond", "swap", "call", "put", "other"]
Meaning = Literal["asset", "cash", "total", "option", "derivative", "bond"]


class Row(NamedTuple):
    """A row as it was read, with the `meaning` that it was taken to have. `title` names it in messages.

    `identity` is what tells two firms with one ticker apart. Cash that is `owed` counts against net asset value,
    whatever its sign. `kind` is what its columns of types and classes say, in small letters, and `group` is its sector
    or the like.
    """

    place: str = ""
    name: str = ""
    title: str = ""
    meaning: Meaning = "asset"
    identity: tuple[str, ...] = ()
    multiplied: bool = False
    owed: bool = False
    kind: str = ""
    group: str = ""


class Terms(NamedTuple):
    """Of a derivative or a bond, as far as the file gives them. Rates and yields are in percent.

    `yield_` and the modified `duration` are worked out from the price. A bond that is not plain enters `by_duration`,
    which is then the stated one.
    """

    underlying: str = ""
    strike: float | None = None
    expiry: date | None = None
    multiplier: float | None = None
    style: str = ""
    coupon: float | None = None
    maturity: date | None = None
    frequency: int | None = None
    day_count: DayCount | None = None
    credit: str = ""
    stated_yield: float | None = None
    stated_duration: float | None = None
    duration_is_modified: bool = True
    yield_: float | None = None
    duration: float | None = None
    by_duration: bool = False


class StatedHolding(NamedTuple):
    """What a `row` holds. Rows of one `security`, such as in two accounts, have the first one's id there.

    `value` and the signed `notional` are in the statement's currency, and `weight` is a fraction. `currency` is that
    of the exposure, if the row states it; `price` is in it, and `rate` is its units for one of the statement's.
    `lacks` says in a clause why the row cannot be modelled. `amount` is its size in the file's own measure, if it is
    cash or if its worth is in proportion to that size and its price.
    """

    id: str
    name: str
    type: Type
    security: str = ""
    ticker: str = ""
    isin: str = ""
    currency: str = ""
    value: float | None = None
    weight: float | None = None
    quantity: float | None = None
    price: float | None = None
    notional: float | None = None
    rate: float | None = None
    exchange: str = ""
    country: str = ""
    sector: str = ""
    asset_class: str = ""
    terms: Terms = Terms()
    lacks: str = ""
    groups: Mapping[str, str] = MappingProxyType({})
    row: Row = Row()
    amount: float | None = None


@dataclass(frozen=True)
class Statement:
    """The `holdings` in the file's order, `sized_by` "value", "weight" or "quantity".

    `currency` is that of the values, and `stated_total` the total that the file prints. `currencies` are all
    those that its rows name. A file that `is_bare` has few columns, and only one that names the holdings.

    `amounts_in` is the measure of the holdings' amounts: "weight", "percent", "value" or "quantity". It is empty if
    they cannot be added up as they stand. `stores_fractions` says that a workbook shows them as percentages. `faults`
    are in cells that those amounts do not need.
    """

    file: str
    holdings: tuple[StatedHolding, ...]
    sized_by: str
    day: date | None = None
    currency: str = ""
    stated_total: float | None = None
    notes: tuple[str, ...] = ()
    currencies: frozenset[str] = frozenset()
    is_bare: bool = False
    amounts_in: str = ""
    stores_fractions: bool = False
    faults: tuple[StressboardError, ...] = ()

    @property
    def total(self) -> float | None:
        """A file of values may lack one, for a delisted share say. Any other has a total only if it lacks none."""
        values = [holding.value for holding in self.holdings if holding.value is not None]
        is_whole = self.sized_by == "value" or len(values) == len(self.holdings)
        return math.fsum(values) if is_whole else None

    @property
    def origin(self) -> Origin:
        total = self.total if self.sized_by == "value" else None
        return Origin(self.file, self.day, self.currency, total, self.stated_total)
