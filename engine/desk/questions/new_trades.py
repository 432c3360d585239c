"""Making up a trade in something that the book does not hold."""

from engine.desk.books import drivers
from engine.desk.questions.fitting import fit
from engine.desk.questions.trades import with_room
from engine.desk.setup import Setup
from engine.market.snapshot import Snapshot
from engine.models.garch import annualised
from engine.positions import hedges
from engine.positions.book.book import Book
from engine.positions.hedges import Hedge, OptionTerms
from engine.positions.instruments.base import Instrument
from engine.positions.instruments.forward import Forward
from engine.positions.instruments.share import Share
from engine.positions.instruments.swap import Swap
from engine.positions.valuation.sizing import sizes_of
from engine.runtime.compute import Progress, silent
from engine.runtime.errors import StressboardError

_MOST_USUAL = 30
_SWAP_YEARS = (2, 10)


def underlyings(book: Book) -> list[str]:
    """The prices and exchange rates that a `book` can trade in: those modelled, its other series, and those shipped."""
    modelled = [factor.name for factor in book.prices.factors if factor.is_price or factor.kind == "fx"]
    own = [
        name for name, f in book.series.items() if (f.is_price or f.kind == "fx") and name not in book.market.riskless
    ]
    return list(dict.fromkeys([*modelled, *own, *drivers.shipped_for(book)]))


def pairs(book: Book) -> list[str]:
    """The exchange rates among the `underlyings` of a `book`."""
    factors = book.series | {factor.name: factor for factor in book.history.quotes.factors}
    return [name for name, factor in factors.items() if factor.kind == "fx"]


def curves(book: Book) -> list[str]:
    """The currencies that a `book` has interest rates for, modelled or not."""
    return list(dict.fromkeys(factor.currency for factor in book.series.values() if factor.is_rate))


def outright(series: str) -> Hedge:
    """The `series` itself, to buy or to sell short."""
    return Hedge(series, Share(underlying=series))


def future(series: str) -> Hedge:
    """A future on this `series`."""
    return hedges.future(series)


def forward(book: Book, pair: str, months: int) -> Hedge:
    """On this `pair` of a `book`, for so many `months`. Without both currencies' curves, it is a future on the pair."""
    market = _market(book, hedges.future(pair).instrument)
    both = market.by_name[pair].currency if pair in market.by_name else market.pairs[pair]
    if not {both[:3], both[3:]} <= set(curves(book)):
        return hedges.future(pair)
    at_spot = Forward(
        underlying=pair, strike=market.exchange_rate(both[:3], both[3:]), expiry=hedges.after(market.as_of, months)
    )
    return hedges.forward(_market(book, at_spot), pair, months)


def option(book: Book, series: str, terms: OptionTerms) -> Hedge:
    """On this `series` of a `book`, with these `terms`. Its volatility follows that of the book's options on it."""
    implied = next((x.implied for x in book.portfolio.options if x.underlying == series), "")
    return hedges.option(_market(book, hedges.future(series).instrument), series, terms._replace(implied=implied))


def swap(book: Book, currency: str, years: int) -> Hedge:
    """At par in this `currency` of a `book`, for so many `years`."""
    any_swap = Swap(currency=currency, coupon=1, maturity=hedges.after(book.prices.last_date, 12), frequency=1)
    return hedges.swap(_market(book, any_swap), currency, years)


def needs_rate(book: Book, series: str) -> bool:
    """Whether an option on this `series` finds no curve among those that the `book` models."""
    factor = book.series.get(series)
    currency = (factor.currency[-3:] if factor else "") or book.base
    return currency.upper() not in book.portfolio.curves


def usual_volatility(setup: Setup, series: str, strike: float, progress: Progress = silent) -> float:
    """In percent: that of the book's option on this `series` which is nearest to this `strike`, a share of today's
    price. Or else the model's forecast for three months.
    """
    if quoted := [one for one in setup.portfolio.options if one.underlying == series]:
        return round(100 * min(quoted, key=lambda one: abs(one.moneyness - strike)).volatility, 1)
    book = setup.book if series in setup.book.assets else with_room(setup.book, dict([outright(series)]))
    model = fit(Setup(book, setup.estimation), progress)
    if series not in model.assets:
        raise StressboardError(f"{series} follows from other exchange rates. Choose one of those.")
    return round(100 * float(annualised(model.outlook.of(model.assets.index(series)).volatility(63) ** 2)), 1)


def usual_hedges(setup: Setup) -> dict[str, Instrument]:
    """What a fund can trade without modelling more: its main prices and exchange rates, and swaps on its curves."""
    portfolio, market = setup.portfolio, setup.book.snapshot
    if portfolio.linear:  # it holds every factor already
        return {}
    held = {holding.exposure.underlying for holding in portfolio.holdings if holding.exposure.delta_one}
    held -= {proxy.series for proxy in market.proxies.values()}
    factors = [f.name for f in market.factors if (f.is_price or f.kind == "fx") and f.name not in held]
    names = portfolio.largest(_MOST_USUAL, factors) if factors else []
    found = [outright(name) if portfolio.can_rebalance else future(name) for name in names]
    for currency in () if portfolio.can_rebalance else portfolio.curves:
        if currency in market.routes:
            found += [hedges.swap(market, currency, years) for years in _SWAP_YEARS]
    return {name: instrument for name, instrument in found if name not in sizes_of(portfolio)}


def _market(book: Book, instrument: Instrument) -> Snapshot:
    """With all that the `instrument` is priced from."""
    return with_room(book, {"The new trade": instrument}).snapshot
