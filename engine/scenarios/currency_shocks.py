"""From currencies' moves against the base to those of the pairs that a book has."""

from collections.abc import Mapping

from engine.market.cautions import Caution
from engine.market.exchange import Route
from engine.market.selectors import OTHER_CURRENCIES, SELECTOR, WEAK, is_selector, normal
from engine.runtime.errors import listed
from engine.scenarios.matching import Claim, Matcher

PLACE = "prices.shocks"
_EVERY_CURRENCY = {"class:currency": SELECTOR, OTHER_CURRENCIES: WEAK}


def is_currency(key: str) -> bool:
    """Tell whether a key is a selector of currencies."""
    return is_selector(key) and (normal(key).startswith("currency:") or normal(key) in _EVERY_CURRENCY)


def pair_claims(
    shocks: Mapping[str, float], given: Mapping[str, Claim], others_follow: bool, matcher: Matcher
) -> dict[str, Claim]:
    """Add the claims of these currency `shocks` to those that were `given` by other keys.

    Every currency on the way from a shocked one to the base is held still. So are those that are reached through a
    shocked one, unless the `others_follow`. A shock to the base itself moves all the others the other way.
    """
    selection, claims = matcher.selection, dict(given)
    targets = _targets(shocks, matcher)
    on_the_way = {pair for code in targets for pair, _ in selection.currencies.get(code, ())}
    value: dict[Route, float] = {}
    for code, route in sorted(selection.currencies.items(), key=lambda item: len(item[1])):
        if not route:
            continue
        (pair, power), parent = route[-1], value.get(route[:-1], 1.0)
        target = targets.get(code)
        if target is None and pair not in claims and (pair in on_the_way or (parent != 1 and not others_follow)):
            target = Claim(WEAK, "", 0.0)
        if target:
            shock = round(((1 + target.value) / parent) ** power - 1, 12) + 0.0
            claims[pair] = matcher.stronger(claims.get(pair), target._replace(value=shock), pair, PLACE)
        if pair in claims:
            value[route] = parent * (1 + claims[pair].value) ** power
    routed = {route[-1][0] for route in selection.currencies.values() if route}
    for name in selection.members.get(OTHER_CURRENCIES, frozenset()) - routed:
        if rest := targets.get(""):
            claims[name] = matcher.stronger(claims.get(name), rest, name, PLACE)
    return claims


def _targets(shocks: Mapping[str, float], matcher: Matcher) -> dict[str, Claim]:
    """Return each currency's move against the base, by code. Under "" is that of currencies whose code is not known."""
    selection, keys = matcher.selection, {normal(key): key for key in shocks}
    foreign = [code for code, route in selection.currencies.items() if route]
    has_any, base_selector = bool(selection.members.get(OTHER_CURRENCIES)), f"currency:{selection.base}"
    base = 1 + shocks[keys[base_selector]] if base_selector in keys else 1.0
    targets = dict.fromkeys([*foreign, ""], Claim(0, keys[base_selector], 0.0)) if base != 1 else {}
    for selector, key in keys.items():
        code = selector.removeprefix("currency:")
        reached = [*foreign, ""] if selector in _EVERY_CURRENCY else [code] if code in foreign else []
        for currency in reached:
            claim = Claim(_EVERY_CURRENCY.get(selector, SELECTOR), key, shocks[key])
            targets[currency] = matcher.stronger(targets.get(currency), claim, currency or "a currency", PLACE)
        if not (has_any and (reached or selector == base_selector)) and shocks[key]:
            matcher.miss(key, PLACE)
    both = [code for code in foreign if base != 1 and targets[code].key != keys[base_selector] and targets[code].value]
    if both:
        series = tuple(name for code in both for name, _ in selection.currencies[code])
        net = listed(f"{code} moves {(1 + targets[code].value) / base - 1:+.1%}" for code in both)
        text = f"The base currency is shocked too, so against {selection.base}, {net}."
        matcher.cautions.append(Caution("interpretation", text, series))
    if base_selector in keys and not has_any and shocks[keys[base_selector]]:
        text = f"{selection.base} is the base, and the book has no other currency to move against."
        matcher.cautions.append(Caution("unmatched", text, size=0))
    return {
        code: claim._replace(rank=max(claim.rank, WEAK), value=(1 + claim.value) / base - 1)
        for code, claim in targets.items()
    }
