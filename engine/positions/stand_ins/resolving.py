"""How each listed position is modelled: on its own series, on a stand-in, or not at all."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from engine.market.exchange import ecb_reaches, routes_to
from engine.market.factors import Factor, major, pair_of
from engine.market.proxies import Proxy
from engine.positions.instruments.bond import credit_label
from engine.positions.instruments.option import Option
from engine.positions.instruments.share import Share
from engine.positions.position import Position, each_checked
from engine.positions.stand_ins.fallbacks import by_value, not_modelled
from engine.positions.stand_ins.fund_names import unlike_shares
from engine.positions.stand_ins.rules import StandIn, StandInRules, duration_of
from engine.runtime.errors import StressboardError


@dataclass(eq=False)
class Resolved:
    """The `positions` as they are priced, the `proxies` that they name, and by id the rule that each `follows`.

    `open` positions could take a stand-in and have no rule yet. The `unreached` currencies have no exchange rate, so
    what is held in them counts as though in the base.
    """

    positions: list[Position] = field(default_factory=list)
    proxies: dict[str, Proxy] = field(default_factory=dict)
    follows: dict[str, StandIn] = field(default_factory=dict)
    open: list[Position] = field(default_factory=list)
    unreached: dict[str, list[str]] = field(default_factory=dict)


def resolved(
    positions: Sequence[Position],
    series: Mapping[str, Factor],
    base: str,
    stand_ins: Iterable[StandIn],
    today: date,
    unusable: Mapping[str, str],
) -> Resolved:
    """Decide how each position with a listing is modelled. `unusable` says why some series count as missing."""
    usable = {name: factor for name, factor in series.items() if name not in unusable}
    resolver = _Resolver(usable, base, stand_ins, today, positions, unusable)
    resolver.resolution.positions = each_checked(positions, resolver.resolve)
    return resolver.resolution


class _Resolver:
    def __init__(
        self,
        series: Mapping[str, Factor],
        base: str,
        stand_ins: Iterable[StandIn],
        today: date,
        positions: Sequence[Position],
        unusable: Mapping[str, str],
    ) -> None:
        self.resolution, self._unusable = Resolved(), unusable
        self._series, self._base, self._today, self._rules = series, base, today, StandInRules(stand_ins, series)
        self._curves = {factor.currency for factor in series.values() if factor.is_rate}
        self._routes = routes_to(base, series.values())
        shares = (position for position in positions if position.listing and isinstance(position.instrument, Share))
        has_options = any(map(_is_option, positions))
        self._shares = {share.terms["underlying"]: share for share in shares} if has_options else {}

    def resolve(self, position: Position) -> Position:
        if position.listing is None:
            return position
        instrument = position.instrument
        try:
            if instrument.underlying_name and instrument.asset_class != "currency":
                return self._on_a_price(position, instrument.underlying_name)
            if instrument.asset_class == "bond":
                return self._bond(position)
            if not instrument.is_modelled:
                return self._as_a_price(position, "")
            return self._as_given(position)
        except StressboardError as error:
            return not_modelled(position, str(error))

    def _reaches(self, currency: str) -> bool:
        currency, _ = major(currency)
        return not currency or currency in self._routes or ecb_reaches(currency, self._base, self._today)

    def _as_given(self, position: Position) -> Position:
        needs = position.instrument.needs(self._series, self._base)
        for currency in needs.currencies:
            if not self._reaches(currency):
                raise StressboardError(f"there is no exchange rate for {currency}")
        for currency in needs.curves:
            if currency not in self._curves:
                raise StressboardError(f"there is no {currency} interest-rate curve")
        return position

    def _on_a_price(self, position: Position, name: str) -> Position:
        factor = self._series.get(name)
        if factor and factor.kind == "price" and position.type == "share" and not self._reaches(factor.currency):
            return self._proxied(position, name, Proxy(name, 1.0, 0.0, factor.currency))
        if factor or (position.type != "share" and pair_of(name) and not self._shares.get(name) and name.isalpha()):
            return self._as_given(self._with_rate(position, factor.currency if factor else ""))
        held = self._shares.get(name, position)
        spot = next((listing.spot for listing in (held.listing, position.listing) if listing and listing.spot), None)
        if _is_option(position) and not spot:
            raise StressboardError(f"there is neither a history nor a price for {name}")
        rule = self._rule(position, held)
        if not (rule and rule.series):
            raise StressboardError(self._lack(position, name))
        proxy = self._proxy(held, rule)
        if proxy.currency == (held.listing.currency if held.listing else "") and self._reaches(proxy.currency):
            proxy = proxy._replace(spot=spot)
        if _is_option(position) and not proxy.spot:
            raise StressboardError(f"the stand-in for {name} is not in the option's currency")
        self.resolution.follows[position.id] = rule
        return self._proxied(self._with_rate(position, proxy.currency), name, proxy)

    def _lack(self, position: Position, name: str) -> str:
        if name in self._unusable:
            return f"the series {name} {self._unusable[name]}"
        if position.listing and position.type == "share" and (kind := unlike_shares(position.listing.name)):
            what = "an inverse or leveraged" if kind == "geared" else f"a {kind}"
            return f"it has no prices, and by its name it is {what} fund, which no rule for shares fits"
        return "it has no prices" if name == position.id else f"there are no prices for {name}"

    def _with_rate(self, position: Position, currency: str) -> Position:
        """Give an option without a curve a rate of zero. Its listed price makes up for most of what that gets wrong."""
        option = position.instrument
        has_curve = major(currency or self._base)[0] in self._curves
        if isinstance(option, Option) and option.rate is None and not has_curve:
            return replace(position, instrument=option.model_copy(update={"rate": 0.0}))
        return position

    def _bond(self, position: Position) -> Position:
        try:
            self._as_given(position)
        except StressboardError as error:
            return self._as_a_price(position, str(error))
        credit = credit_label(vars(position.instrument)["credit"])
        if credit and credit not in self._series:
            rule = self._rule(position, position, priced=True)
            if rule and rule.series:
                self.resolution.follows[position.id] = rule
        return position

    def _as_a_price(self, position: Position, reason: str) -> Position:
        """Let a position that cannot be priced at all follow a series with its whole value, if a rule fits it."""
        sized = by_value(position)
        if not sized or (position.listing and position.listing.notional) or position.id in self._series:
            return not_modelled(position, reason)
        rule = self._rule(position, position)
        if not (rule and rule.series):
            return not_modelled(position, reason)
        self.resolution.follows[position.id] = rule
        share = replace(sized, instrument=Share(underlying=position.id))
        return self._proxied(share, position.id, self._proxy(position, rule))

    def _rule(self, position: Position, like: Position, priced: bool = False) -> StandIn | None:
        rule = self._rules.for_(like, priced)
        if rule is None:
            self.resolution.open.append(position if like is position else replace(position, listing=like.listing))
        return rule

    def _proxy(self, position: Position, rule: StandIn) -> Proxy:
        factor, beta = self._series[rule.series], rule.beta
        currency = position.listing.currency if position.listing and not rule.converted else factor.currency
        if factor.is_rate:  # whose level is eʳ
            beta *= -(duration_of(position) or 0)
        return Proxy(rule.series, beta, rule.specific / 100, currency)

    def _proxied(self, position: Position, name: str, proxy: Proxy) -> Position:
        sized = position if proxy.spot else by_value(position)
        if sized is None:
            self.resolution.follows.pop(position.id, None)
            raise StressboardError(
                self._lack(position, name) if proxy.series != name else f"no rate converts {proxy.currency}"
            )
        if not self._reaches(proxy.currency):
            self.resolution.unreached.setdefault(major(proxy.currency)[0], []).append(position.id)
            proxy = proxy._replace(currency=self._base)
        self.resolution.proxies.setdefault(name, proxy)
        return sized


def _is_option(position: Position) -> bool:
    return isinstance(position.instrument, Option)
