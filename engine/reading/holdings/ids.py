"""An id for each row that stays the same from month to month: its ticker, or else what tells it from the others."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from engine.reading.cells.words import folded
from engine.reading.holdings.statement import StatedHolding

_TELLING: tuple[Callable[[StatedHolding], str], ...] = (
    lambda row: row.exchange,
    lambda row: row.currency,
    lambda row: row.isin,
    lambda row: row.name,
    lambda row: row.type,
)


def with_ids(rows: Sequence[StatedHolding]) -> list[StatedHolding]:
    """Replace each row's code, if any, by a unique id. Later rows of a security are numbered, as in "AAA #2"."""
    plain = [_plain_id(row) for row in rows]
    keys = [(folded(name) or name, *_security(row)) for name, row in zip(plain, rows, strict=True)]
    rivals: dict[str, dict[tuple[object, ...], int]] = defaultdict(dict)
    for at, key in enumerate(keys):
        rivals[str(key[0])].setdefault(key, at)
    names: dict[tuple[object, ...], str] = {}
    for firsts in rivals.values():
        marks = _marks([rows[at] for at in firsts.values()])
        names |= {key: f"{plain[at]}{mark}" for (key, at), mark in zip(firsts.items(), marks, strict=True)}
    seen: Counter[str] = Counter()
    securities: dict[tuple[object, ...], str] = {}
    named = []
    for key, row in zip(keys, rows, strict=True):
        unique = name = names[key]
        while seen[unique]:
            seen[name] += 1
            unique = f"{name} #{seen[name]}"
        seen[unique] = 1
        named.append(row._replace(id=unique, security=securities.setdefault(key, unique)))
    return named


def _plain_id(row: StatedHolding) -> str:
    """Choose an id that may still be shared.

    A bond's ticker is its issuer's, and cash shares its ticker with the broker's other balances.
    """
    terms = row.terms
    if row.type == "bond" and terms.maturity:
        coupon = "" if terms.coupon is None else f" {terms.coupon:g}%"
        telling = [text for text in (row.ticker, row.name) if sum(map(str.isdigit, text)) > 4]
        return row.isin or row.id or next(iter(telling), f"{row.name}{coupon} {terms.maturity}".strip())
    if row.type in ("call", "put"):
        if terms.underlying == row.ticker or not row.ticker:
            return f"{terms.underlying} {terms.expiry} {terms.strike:g} {row.type}"
        return " ".join(row.ticker.lstrip("-+").split())
    if row.type == "forward" and len(row.ticker) == 3:
        return row.name
    return row.ticker or row.isin or (row.name if row.type == "cash" else row.id) or row.name


def _security(row: StatedHolding) -> tuple[object, ...]:
    """Return what a security's rows have in common. Accounts spell a firm's name differently, but start it alike."""
    name = "" if row.isin else folded(row.name)[:4] if row.ticker and row.type == "share" else folded(row.name)
    terms = row.terms
    place = "" if row.isin else row.exchange
    return row.type, row.isin, row.currency, place, name, terms.strike, terms.expiry, terms.coupon, terms.maturity


def _marks(rivals: list[StatedHolding]) -> list[str]:
    """Return what tells each of the rows with one id apart. A share keeps its ticker against a row of another type."""
    shares = [row for row in rivals if row.type == "share"]
    if len(rivals) == 1:
        return [""]
    if len(shares) == 1:
        others = [row for row in rivals if row is not shares[0]]
        marks = iter(_marks(others) if len(others) > 1 else [f" ({others[0].type})"])
        return ["" if row is shares[0] else next(marks) for row in rivals]
    best = max(_TELLING, key=lambda telling: len(set(map(telling, rivals))))
    return [f" ({best(row)})" if best(row) else "" for row in rivals]
