"""A scenario as it applies to one book: its selectors turned into names, and what found no match."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from engine.market.cautions import Caution
from engine.market.prices import EVERY_OTHER, Prices
from engine.market.selectors import Selection, is_selector, normal
from engine.runtime.errors import StressboardError, listed
from engine.scenarios import blocks
from engine.scenarios.currency_shocks import PLACE, is_currency, pair_claims
from engine.scenarios.edits import settled
from engine.scenarios.matching import Matcher
from engine.scenarios.schema import PriceShocks, Scenario, Volatility
from engine.scenarios.spelling import spelled

_CORRELATIONS = blocks.PLACE
_LEVERS = {
    PLACE: "the price shocks",
    "volatility.current": "volatility",
    "volatility.constant": "volatility",
    _CORRELATIONS: "the correlations",
    "rates": "the rate shocks",
    "spreads": "the spread shocks",
    "implied": "implied volatility",
}
_WHAT_EVERY_MEANS = {PLACE: "prices", "rates": "curves", "spreads": "credits", "implied": "options"}


@dataclass(frozen=True, eq=False)
class Resolution:
    """The scenario as it was `written`, as it is `run`, and as it is `shown`: with the selectors that found a match.

    The `unmatched` keys are by their lever's place. `own` series make their own moves in its episode.
    """

    written: Scenario
    run: Scenario
    shown: Scenario
    unmatched: Mapping[str, list[str]] = field(default_factory=dict)
    own: tuple[str, ...] = ()
    remarks: tuple[Caution, ...] = ()

    @property
    def misses(self) -> list[str]:
        """What found no match, in the scenario's own words."""
        keys = ((place, key) for place in _LEVERS for key in self.unmatched.get(place, ()))
        return list(dict.fromkeys(_title(place, key) for place, key in keys))

    @property
    def cautions(self) -> tuple[Caution, ...]:
        """What found no match, and then the `remarks` on how the rest was applied."""
        by_lever: dict[str, dict[str, None]] = {}
        for place, keys in self.unmatched.items():
            named = (f"any {_title(place, key)}" if key == EVERY_OTHER else key for key in keys)
            by_lever.setdefault(_LEVERS[place], {}).update(dict.fromkeys(named))
        clauses = [f"{listed(keys, most=30)} under {lever}" for lever, keys in by_lever.items()]
        text = f"This book has no match for {'; nor for '.join(clauses)}. That part of the scenario changes nothing."
        return (Caution("unmatched", text, tuple(self.misses), size=0), *self.remarks) if clauses else self.remarks


def _title(place: str, key: str) -> str:
    if key == EVERY_OTHER:
        return _WHAT_EVERY_MEANS[place]
    return f"{key} curve" if place == "rates" and not is_selector(key) else key


def resolve(scenario: Scenario, prices: Prices, selection: Selection, strict: bool = True) -> Resolution:
    """Apply a scenario to a book. Unless `strict`, keys that disagree pass, so that an editor can still show them."""
    matcher, assets = Matcher(selection, strict), list(prices.assets)
    plain = scenario.is_plain and not (scenario.about or scenario.named_assets().keys() & selection.stood_in.keys())
    full, own_series, cautions = (scenario, (), ()) if plain else spelled(scenario, prices, selection)
    _note_idle_stars(full, prices, matcher)
    if plain:
        return Resolution(scenario, scenario, scenario, matcher.unmatched)
    volatilities = [*(factor.name for factor in prices.factors if factor.kind == "volatility"), *selection.options]
    curves = dict.fromkeys(factor.currency for factor in prices.factors if factor.is_rate)
    for key in full.rates:
        if key not in (*curves, EVERY_OTHER):
            matcher.miss(key, "rates")
    run = full.replace(
        prices=full.prices and _prices(full.prices, prices, matcher),
        volatility=Volatility(
            current=matcher.values(full.volatility.current, assets, "volatility.current"),
            constant=matcher.values(full.volatility.constant, assets, "volatility.constant"),
        ),
        dependence=blocks.in_blocks(full.dependence, prices, matcher),
        rates={key: shock for key, shock in full.rates.items() if key in curves or (curves and key == EVERY_OTHER)},
        spreads=matcher.values(full.spreads, list(selection.credits), "spreads")
        if selection.credits or full.spreads.keys() - {EVERY_OTHER}
        else {},
        implied=matcher.values(full.implied, volatilities, "implied"),
    )
    if strict:
        _require_own_series(run, selection)
    still = [name for name in curves if name not in run.rates and EVERY_OTHER not in run.rates]
    if still and full.about and full.rates and full.prices and full.prices.others == "flat":
        tenors = tuple(factor.name for factor in prices.factors if factor.is_rate and factor.currency in still)
        text = f"The scenario has no size for the {listed(still)} curve, which therefore stays put."
        cautions = (*cautions, Caution("interpretation", text, tenors))
    shown = _without(full, matcher.unmatched)
    remarks = (*cautions, *_cautions(run, matcher))
    return Resolution(scenario, settled(run), shown, matcher.unmatched, own_series, remarks)


def _note_idle_stars(scenario: Scenario, prices: Prices, matcher: Matcher) -> None:
    selection, kinds = matcher.selection, {factor.kind for factor in prices.factors}
    reached: dict[str, tuple[Mapping[str, Any], bool]] = {
        PLACE: (scenario.prices.shocks if scenario.prices else {}, bool(prices.priced)),
        "rates": (scenario.rates, any(factor.is_rate for factor in prices.factors)),
        "spreads": (scenario.spreads, bool(selection.credits)),
        "implied": (scenario.implied, bool(selection.options) or "volatility" in kinds),
    }
    for place, (keys, has_any) in reached.items():
        if EVERY_OTHER in keys and not has_any:
            matcher.miss(EVERY_OTHER, place)


def _prices(section: PriceShocks, prices: Prices, matcher: Matcher) -> PriceShocks:
    stood_in = matcher.selection.stood_in
    among = [*(factor.name for factor in prices.factors if not factor.in_basis_points), *stood_in]
    currencies = {key: shock for key, shock in section.shocks.items() if key not in among and is_currency(key)}
    others = {key: shock for key, shock in section.shocks.items() if key not in currencies}
    claims = matcher.claims(others, among, PLACE)
    if currencies:
        claims = pair_claims(currencies, claims, section.others == "conditional", matcher)
    for key in filter(is_selector, section.shocks):
        shared = matcher.selection.shared.get(normal(key), ())
        if names := [name for name, claim in claims.items() if claim.key == key and name in shared]:
            text = (
                f"The shock to {key} is one to the price of {listed(names)}, so positions outside that group move too."
            )
            matcher.cautions.append(Caution("interpretation", text, tuple(names)))
    shocks = {name: claim.value for name, claim in claims.items() if name not in stood_in}
    rest = {key: shock for key, shock in section.shocks.items() if key == EVERY_OTHER}
    stood_in_shocks = {name: claim.value for name, claim in claims.items() if name in stood_in}
    return section.replace(shocks=shocks | rest, stood_in=section.stood_in | stood_in_shocks)


def _require_own_series(run: Scenario, selection: Selection) -> None:
    for name, place in run.named_assets().items():
        if name in selection.stood_in:
            raise StressboardError(
                f'{place} names "{name}", which has no prices of its own and follows {selection.stood_in[name]}. '
                "Name that, or add its prices."
            )


def _cautions(run: Scenario, matcher: Matcher) -> list[Caution]:
    cautions = list(matcher.cautions)
    if matcher.assumed:
        text = (
            f"The class of {listed(matcher.assumed)} is not given, so it is taken to be equity. The Portfolio page "
            "or a factors file sets another."
        )
        cautions.append(Caution("interpretation", text, tuple(matcher.assumed)))
    if run.prices and run.prices.stood_in and run.prices.others == "conditional":
        text = (
            f"{listed(run.prices.stood_in)} take the shock themselves, but have no history for anything to "
            "follow. To move the rest of the market with them, shock their stand-ins too."
        )
        cautions.append(Caution("interpretation", text, tuple(run.prices.stood_in)))
    return cautions


def _without(scenario: Scenario, unmatched: Mapping[str, list[str]]) -> Scenario:
    def kept(values: Mapping[str, Any], place: str) -> dict[str, Any]:
        return {key: value for key, value in values.items() if key not in unmatched.get(place, ())}

    volatility, dependence, idle = scenario.volatility, scenario.dependence, set(unmatched.get(_CORRELATIONS, ()))
    pairs = tuple(edit for edit in dependence.correlations if not idle & set(edit[:2]))
    trimmed = scenario.replace(
        prices=scenario.prices and scenario.prices.replace(shocks=kept(scenario.prices.shocks, PLACE)),
        volatility=Volatility(
            current=kept(volatility.current, "volatility.current"),
            constant=kept(volatility.constant, "volatility.constant"),
        ),
        dependence=dependence.replace(correlations=pairs),
        **{place: kept(getattr(scenario, place), place) for place in ("rates", "spreads", "implied")},
    )
    return settled(trimmed)
