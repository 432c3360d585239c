"""What each selector reaches in a portfolio."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from engine.market.exchange import Route, routes_to
from engine.market.factors import Factor
from engine.market.selectors import OTHER_CURRENCIES, Selection
from engine.positions.stand_ins.rules import class_of
from engine.positions.valuation.fund import Fund

CURRENCY_NAMES = {
    "EUR": "Euro",
    "USD": "US dollar",
    "GBP": "Sterling",
    "AUD": "Australian dollar",
    "CAD": "Canadian dollar",
    "NOK": "Norwegian krone",
    "CHF": "Swiss franc",
    "JPY": "Yen",
}
_CODES = {name.casefold(): code for code, name in CURRENCY_NAMES.items()}
_ALSO = {"signed-price": "price", "zero-rate": "par-rate"}


def selection_of(
    factors: Sequence[Factor], base: str, groupings: Sequence[Mapping[str, str]], fund: Fund | None
) -> Selection:
    """Return what each selector reaches among the `factors`. Each of the `groupings` gives assets their group."""
    members = defaultdict[str, set[str]](set)
    told, assumed = dict(_listed_classes(fund)) if fund else {}, set()
    for factor in factors:
        asset_class = factor.asset_class or told.get(factor.name) or ("currency" if factor.kind == "fx" else "")
        if factor.is_price and not asset_class:
            asset_class = "equity"
            assumed.add(factor.name)
        for selector in (f"kind:{factor.kind}", f"kind:{_ALSO.get(factor.kind, factor.kind)}", f"class:{asset_class}"):
            members[selector.casefold()].add(factor.name)
    for group, name in _grouped(groupings, fund):
        members[_group_key(group)].add(name)
    currencies = routes_to(base, factors) | dict(_held_as_prices(factors, members["class:currency"], base))
    for currency, route in currencies.items():
        if route:
            series, _ = route[-1]
            members[f"currency:{currency}"].add(series)
            members[OTHER_CURRENCIES].add(series)
    members[OTHER_CURRENCIES] |= members["class:currency"] & {factor.name for factor in factors if factor.is_price}
    members["kind:spread"] |= set(fund.credits if fund else ())
    reached = {selector: frozenset(names) for selector, names in members.items()}
    selection = Selection(reached, base, currencies, frozenset(assumed))
    if fund is None:
        return selection
    options = defaultdict[str, list[float]](list)
    for option in fund.options:
        options[option.underlying].append(100 * option.volatility)
    return replace(
        selection,
        credits=tuple(dict.fromkeys([*fund.credits, *(factor.name for factor in factors if factor.kind == "spread")])),
        options={name: tuple(volatilities) for name, volatilities in options.items()},
        stood_in={name: proxy.series for name, proxy in fund.market.proxies.items() if name != proxy.series},
        market=fund.market,
        shared=_shared(fund, selection),
    )


def _listed_classes(fund: Fund) -> Iterator[tuple[str, str]]:
    """Yield the asset class of each series whose shares a holdings file says something of."""
    for holding in fund.holdings:
        position = holding.position
        if position.type == "share" and position.listing:
            asset_class = class_of(position)
            if position.listing.asset_class or asset_class != "equity":
                yield position.instrument.underlying_name, asset_class


def _grouped(groupings: Sequence[Mapping[str, str]], fund: Fund | None) -> Iterator[tuple[str, str]]:
    """Pair groups with members. A price is in each group of its positions, a credit in those of all its bonds."""
    yield from ((group, name) for grouping in groupings for name, group in grouping.items())
    credits: dict[str, set[str]] = {}
    for holding in fund.holdings if fund else ():
        groups, exposure = set(holding.position.groups.values()), holding.exposure
        if exposure.underlying:
            yield from ((group, exposure.underlying) for group in groups)
        elif exposure.credit:
            credits[exposure.credit] = credits.get(exposure.credit, groups) & groups
    yield from ((group, credit) for credit, groups in credits.items() for group in groups)


def _shared(fund: Fund, selection: Selection) -> dict[str, frozenset[str]]:
    """Name each group's prices that also move positions outside it. An exchange rate moves all that it converts."""
    of_all: dict[str, set[str]] = {}
    for holding in fund.holdings:
        groups, exposure = set(map(_group_key, holding.position.groups.values())), holding.exposure
        moved_by = [pair for pair, _ in selection.currencies.get(exposure.currency, ())]
        for name in [*moved_by, exposure.underlying] if exposure.underlying else moved_by:
            of_all[name] = of_all.get(name, groups) & groups
    named = {_group_key(group) for holding in fund.holdings for group in holding.position.groups.values()}
    return {
        key: frozenset(name for name in selection.members.get(key, ()) if key not in of_all.get(name, {key}))
        for key in named
    }


def _group_key(group: str) -> str:
    return f"group:{group.strip().casefold()}"


def _held_as_prices(factors: Sequence[Factor], names: set[str], base: str) -> Iterator[tuple[str, Route]]:
    """Yield currencies that the book has as plain prices in its base, where their names tell which they are."""
    for factor in factors:
        name = factor.name
        code = _CODES.get(name.casefold(), name if len(name) == 3 and name.isupper() else "")
        if factor.is_price and name in names and code and code != base and factor.currency in ("", base):
            yield code, ((name, 1),)
