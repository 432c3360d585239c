"""A quantity of an instrument."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, TypeVar

from pydantic import ValidationError

from engine.positions.instruments import INSTRUMENTS
from engine.positions.instruments.base import Instrument
from engine.positions.listing import Listing
from engine.runtime.errors import StressboardError, counted, listed

Answer = TypeVar("Answer")

_MOST_FAULTS = 5
SIZES = ("quantity", "value", "weight")


@dataclass(frozen=True)
class Position:
    """Its `amount` is `sized_by` "quantity", by "value" in base money, or by "weight", a fraction of net asset value.

    `groups` are by heading, such as a sector. `stated_value` is what its file says that it is worth, in base money,
    and `listing` what else a holdings file says of it.
    """

    id: str
    instrument: Instrument
    amount: float
    sized_by: str = "quantity"
    groups: Mapping[str, str] = field(default_factory=dict)
    stated_value: float | None = None
    listing: Listing | None = None

    @classmethod
    def of(cls, id: str, type: str, amount: float, terms: Mapping[str, Any], **more: Any) -> "Position":
        """Make a position from `terms` by the instrument's fields, and refuse those that cannot be right.

        A term that is empty counts as not given, and a share's underlying is by default its `id`.
        """
        if not id.strip():
            raise StressboardError("A position needs a name.")
        given = {name: value for name, value in terms.items() if value is not None and value != ""}
        if type == "share":
            given.setdefault("underlying", id)
        with about(id):
            if type not in INSTRUMENTS:
                raise unknown_type(type)
            if not math.isfinite(amount):
                raise StressboardError("it needs a quantity, a value or a weight.")
            try:
                return cls(id.strip(), INSTRUMENTS[type].model_validate(given), float(amount), **more)
            except ValidationError as error:
                raise StressboardError(_explained(type, error)) from None

    def converted(self, rate: float) -> "Position":
        """Count it in a base currency of which `rate` units make one of the old."""
        in_base = self.sized_by == "value" or (self.sized_by == "quantity" and self.instrument.in_base_money)
        listing = self.listing
        if listing and listing.notional:
            listing = replace(listing, notional=rate * listing.notional)
        stated_value = self.stated_value and rate * self.stated_value
        amount = rate * self.amount if in_base else self.amount
        return replace(self, amount=amount, stated_value=stated_value, listing=listing)

    def scaled(self, times: float) -> "Position":
        """Return so many times as much of it."""
        listing = self.listing
        if listing and listing.notional:
            listing = replace(listing, notional=abs(times) * listing.notional)
        if listing and listing.quantity:
            listing = replace(listing, quantity=times * listing.quantity)
        stated_value = self.stated_value and times * self.stated_value
        return replace(self, amount=times * self.amount, stated_value=stated_value, listing=listing)

    @property
    def type(self) -> str:
        return _type_of(type(self.instrument))

    @property
    def terms(self) -> dict[str, Any]:
        """Its terms as JSON has them, without those at their default."""
        return self.instrument.model_dump(mode="json", exclude_defaults=True)


@cache
def _type_of(instrument: type[Instrument]) -> str:
    return next(name for name, registered in INSTRUMENTS.items() if registered is instrument)


def unknown_type(type: str) -> StressboardError:
    """Word the refusal of a `type` that is no instrument."""
    priced = [name for name, instrument in INSTRUMENTS.items() if instrument.is_modelled]
    return StressboardError(
        f'Stressboard does not price the type "{type}". It prices {listed(priced, most=20)}. '
        'Enter it as the nearest of those, or as "other", which counts its value and not its risk.'
    )


@contextmanager
def about(position: str) -> Iterator[None]:
    """Put the position's name before any refusal."""
    try:
        yield
    except StressboardError as error:
        raise StressboardError(f'The position "{position}": {error}') from None


def each_checked(positions: Iterable[Position], work: Callable[[Position], Answer]) -> list[Answer]:
    """Do the `work` on each position. If it refuses any, raise one refusal that names the first few."""
    answers, faults = [], []
    for position in positions:
        try:
            with about(position.id):
                answers.append(work(position))
        except StressboardError as error:
            faults.append(str(error))
    if len(faults) > _MOST_FAULTS:
        faults[_MOST_FAULTS:] = [f"Faults in {counted(len(faults) - _MOST_FAULTS, 'more position')} are not shown."]
    if faults:
        raise StressboardError(" ".join(faults))
    return answers


def _explained(type: str, error: ValidationError) -> str:
    faults = error.errors()
    if missing := [str(fault["loc"][0]) for fault in faults if fault["type"] == "missing"]:
        return f"a {type} position needs its {listed(missing)}."
    fault = faults[0]
    if fault["type"] == "value_error":
        return f"{str(fault['ctx']['error']).rstrip('.')}."
    if fault["type"] == "extra_forbidden":
        return f"a {type} position has no {fault['loc'][0]}."
    return f"its {fault['loc'][0]} {fault['msg'].replace('Input should', 'must')}, not {fault['input']}."
