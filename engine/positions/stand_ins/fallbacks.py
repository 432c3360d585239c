"""What a listed position becomes when it cannot be priced from its terms."""

from dataclasses import replace

from engine.positions.instruments.bond import Bond
from engine.positions.instruments.by_duration import ByDuration
from engine.positions.instruments.other import Other
from engine.positions.listing import Listing
from engine.positions.position import Position
from engine.runtime.errors import StressboardError


def by_value(position: Position) -> Position | None:
    """Size a position without the help of any price. Return None if its file does not allow that."""
    if position.sized_by != "quantity":
        return position
    if position.stated_value is None or position.instrument.value_is_notional:
        return None
    return replace(position, amount=position.stated_value, sized_by="value")


def by_duration(position: Position) -> Position | None:
    """Model a bond by the duration that its file states. Return None if that cannot be done."""
    bond, listing, sized = position.instrument, position.listing, by_value(position)
    if not (isinstance(bond, Bond) and listing and listing.duration is not None and sized):
        return None
    if not 0 <= listing.duration <= 100:
        return None
    rate = listing.yield_ if listing.yield_ is not None and -5 <= listing.yield_ <= 100 else None
    single = ByDuration(currency=bond.currency, duration=listing.duration, credit=bond.credit, rate=rate)
    return replace(sized, instrument=single)


def not_modelled(position: Position, reason: str) -> Position:
    """Leave a position out of the model, keeping its value and its notional. Refuse one whose value is not known."""
    instrument, listing = position.instrument, position.listing or Listing()
    if not instrument.is_modelled:
        return position
    other = Other(reason=reason.rstrip("."))
    if instrument.value_is_notional and position.sized_by == "value":
        listing = replace(listing, notional=abs(position.amount))
        return replace(position, instrument=other, amount=0.0, listing=listing)
    if position.sized_by == "quantity" and listing.notional is None:
        listing = replace(listing, notional=instrument.quoted_notional(position.amount, position.stated_value))
    if sized := by_value(position):
        return replace(sized, instrument=other, listing=listing)
    price = instrument.quoted_value(listing.spot)
    if price is None:
        raise StressboardError(
            f"{reason.rstrip('.')}. Its value is not given either, so there is no telling how much would be missing. "
            "Add its prices or its value, or remove the row."
        )
    other = Other(reason=other.reason, currency=listing.currency or None)
    return replace(position, instrument=other, amount=position.amount * price, listing=listing)
