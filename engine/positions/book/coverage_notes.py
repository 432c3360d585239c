"""What stands beside every figure of a book that is not wholly modelled on its own history."""

from collections import defaultdict
from collections.abc import Iterable

from engine.market.cautions import Caution
from engine.positions.listing import Origin
from engine.positions.stand_ins.resolving import Resolved
from engine.positions.stand_ins.rules import BY, StandIn
from engine.positions.valuation.coverage import Coverage
from engine.positions.valuation.fund import Fund
from engine.runtime.errors import listed

_LONGEST_LAG = 7
_CROWDED = 0.4
_APART = 0.005
_OTHER = 4


def share_text(share: float) -> str:
    """Write a share in percent, never rounded to 0% or 100%."""
    if 0 < share < 0.0005:
        return "under 0.1%"
    return "over 99.9%" if 0.9995 <= share < 1 - 1e-12 else f"{share:.1%}"


def coverage_sentence(coverage: Coverage) -> str:
    missing = coverage.on("none")
    on_stand_ins = share_text(coverage.stand_in) if coverage.stand_in else "none"
    opening = f"Of gross exposure, {on_stand_ins} is modelled on stand-ins"
    if not missing:
        return f"{opening}, and none is left out."
    names = listed((position.id for position in missing), most=3)
    sentence = f"{opening} and {share_text(coverage.not_modelled)} not at all ({names})."
    if coverage.misses_much:
        return f"{sentence} That part's risk is missing from every figure."
    return sentence


def about_coverage(coverage: Coverage) -> Caution:
    names = tuple(position.id for position in coverage.positions if position.basis in ("stand-in", "none"))
    return Caution("coverage", coverage_sentence(coverage), names, coverage.stand_in + coverage.not_modelled)


def unreconciled(origin: Origin | None) -> list[Caution]:
    if not (origin and origin.total and origin.stated_total) or abs(origin.total / origin.stated_total - 1) <= _APART:
        return []
    text = (
        f"The rows of {origin.file} add up to {origin.total:,.0f}, but it gives a total of "
        f"{origin.stated_total:,.0f}. Check that none is missing: the figures rest on the rows."
    )
    return [Caution("holdings file", text, size=min(abs(origin.total / origin.stated_total - 1), 1))]


def unused_rules(rules: Iterable[StandIn], held: Resolved) -> list[Caution]:
    used = set(held.follows.values())
    names = [f'{BY[rule.by].lower()} "{rule.name}"' for rule in rules if rule.series and rule not in used]
    return [Caution("stand-in", f"No position follows the stand-in for {listed(names)}.", size=0)] if names else []


def _other_prices(fund: Fund, origin: Origin | None) -> list[Caution]:
    """Caution where a series' price gives a quantity far from the file's. Its ticker may be another firm's."""
    if origin and origin.day and abs((origin.day - fund.market.as_of).days) > 366:
        return []
    odd = {}
    for holding in fund.holdings:
        position, stated = holding.position, holding.position.listing and holding.position.listing.quantity
        is_own = position.type == "share" and position.terms["underlying"] not in fund.market.proxies
        if stated and is_own and position.sized_by == "value" and not 1 / _OTHER < holding.quantity / stated < _OTHER:
            odd[position.id] = f"{position.id} ({holding.quantity:,.0f} against {stated:,.0f})"
    if not odd:
        return []
    text = (
        f"At its series' price, the value of {listed(odd.values(), most=4)} is a quantity far from the file's. "
        "Check that the series is that firm's, and its unit."
    )
    return [Caution("holdings file", text, tuple(odd))]


def about_listed(held: Resolved, fund: Fund, origin: Origin | None) -> list[Caution]:
    """Caution about a holdings file's date, prices and currencies, and a large sector without a stand-in of its own."""
    cautions, today = _other_prices(fund, origin), fund.market.as_of
    if origin and origin.day and abs((origin.day - today).days) > _LONGEST_LAG:
        text = f"The positions are those of {origin.day}, but they are priced in the market of {today}."
        cautions.append(Caution("stale", text))
    if held.unreached:
        ids = {name for names in held.unreached.values() for name in names}
        size = sum(abs(holding.value) for holding in fund.holdings if holding.position.id in ids) / fund.value
        text = (
            f"There is no exchange rate for {listed(held.unreached)}, so {share_text(size)} of net asset value "
            "has no currency risk here."
        )
        cautions.append(Caution("currency", text, tuple(sorted(ids))))
    sectors: dict[str, dict[str, float]] = defaultdict(dict)
    for holding in fund.holdings:
        position = holding.position
        sector = position.listing.sector if position.listing and position.type == "share" else ""
        if sector and holding.follows and holding.follows.by not in ("position", "sector"):
            sectors[sector][position.id] = holding.value / fund.value
    sector = max(sectors, key=lambda name: sum(sectors[name].values()), default="")
    if (size := sum(sectors[sector].values())) > _CROWDED:
        text = (
            f"{size:.0%} of net asset value is in {sector} on a broader stand-in, which leaves out how such shares "
            "fall together. Add an index of that sector, or raise the beta."
        )
        cautions.append(Caution("stand-in", text, tuple(sectors[sector])))
    return cautions
