"""Making up a trade in something that the book does not hold."""

from collections.abc import Iterable

from engine.desk.books import drivers
from engine.desk.questions.fitting import fit
from engine.desk.questions.trades import with_room
from engine.desk.setup import Setup
from engine.market.factors import Factor
from engine.market.snapshot import Snapshot
from engine.models.garch import annualised
from engine.positions import hedges
from engine.positions.book.book import Book
from engine.positions.hedges import Hedge, OptionTerms
from engine.positions.hedges import future as future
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
    """List the prices and exchange rates that a `book` can trade: those modelled, its others, and those shipped."""
    in_table = [name for name in _tradable(book.series.values()) if name not in book.market.riskless]
    return list(dict.fromkeys([*_tradable(book.prices.factors), *in_table, *drivers.shipped_for(book)]))


def _tradable(factors: Iterable[Factor]) -> list[str]:
    return [factor.name for factor in factors if factor.is_price or factor.kind == "fx"]


def pairs(book: Book) -> list[str]:
    """Return the exchange rates among the `underlyings` of a `book`."""
    factors = book.series | {factor.name: factor for factor in book.history.quotes.factors}
    return [name for name, factor in factors.items() if factor.kind == "fx"]


def curves(book: Book) -> list[str]:
    """Return the currencies that a `book` has interest rates for, modelled or not."""
    return list(dict.fromkeys(factor.currency for factor in book.series.values() if factor.is_rate))


def outright(series: str) -> Hedge:
    """Return the `series` itself, to buy or to sell short."""
    return Hedge(series, Share(underlying=series))


def forward(book: Book, pair: str, months: int) -> Hedge:
    """Build a forward on a `pair` of a `book` for so many `months`. Without both curves, it is a future instead."""
    market = _market(book, future(pair).instrument)
    both = market.by_name[pair].currency if pair in market.by_name else market.pairs[pair]
    if not {both[:3], both[3:]} <= set(curves(book)):
        return future(pair)
    at_spot = Forward(
        underlying=pair, strike=market.exchange_rate(both[:3], both[3:]), expiry=hedges.after(market.as_of, months)
    )
    return hedges.forward(_market(book, at_spot), pair, months)


def option(book: Book, series: str, terms: OptionTerms) -> Hedge:
    """Build an option on a `series` with these `terms`. Its volatility follows the options on it in the `book`."""
    implied = next((held.implied for held in book.portfolio.options if held.underlying == series), "")
    return hedges.option(_market(book, future(series).instrument), series, terms._replace(implied=implied))


def swap(book: Book, currency: str, years: int) -> Hedge:
    """Build a swap at par in this `currency` of a `book`, for so many `years`."""
    any_swap = Swap(currency=currency, coupon=1, maturity=hedges.after(book.prices.last_date, 12), frequency=1)
    return hedges.swap(_market(book, any_swap), currency, years)


def needs_rate(book: Book, series: str) -> bool:
    """Tell whether an option on this `series` finds no curve among those that the `book` models."""
    factor = book.series.get(series)
    currency = (factor.currency[-3:] if factor else "") or book.base
    return currency.upper() not in book.portfolio.curves


def usual_volatility(setup: Setup, series: str, strike: float, progress: Progress = silent) -> float:
    """Return the volatility in percent of the book's option on this `series` that is nearest to this `strike`.

    The strike is a share of today's price. Without such an option, return the model's forecast for three months.
    """
    if quoted := [held for held in setup.portfolio.options if held.underlying == series]:
        return round(100 * min(quoted, key=lambda held: abs(held.moneyness - strike)).volatility, 1)
    book = setup.book if series in setup.book.assets else with_room(setup.book, dict([outright(series)]))
    model = fit(Setup(book, setup.estimation), progress)
    if series not in model.assets:
        raise StressboardError(f"{series} follows from other exchange rates. Choose one of those.")
    return round(100 * float(annualised(model.outlook.of(model.assets.index(series)).volatility(63) ** 2)), 1)


def usual_hedges(setup: Setup) -> dict[str, Instrument]:
    """List what a fund can trade without modelling more: its main prices and exchange rates, and swaps."""
    portfolio, market = setup.portfolio, setup.book.snapshot
    if portfolio.linear:  # it holds every factor already
        return {}
    held = {holding.exposure.underlying for holding in portfolio.holdings if holding.exposure.delta_one}
    held -= {proxy.series for proxy in market.proxies.values()}
    factors = [name for name in _tradable(market.factors) if name not in held]
    names = portfolio.largest(_MOST_USUAL, factors) if factors else []
    usual = [outright(name) if portfolio.can_rebalance else future(name) for name in names]
    for currency in () if portfolio.can_rebalance else portfolio.curves:
        if currency in market.routes:
            usual += [hedges.swap(market, currency, years) for years in _SWAP_YEARS]
    return {name: instrument for name, instrument in usual if name not in sizes_of(portfolio)}


def _market(book: Book, instrument: Instrument) -> Snapshot:
    """Return today's market with all that the `instrument` is priced from."""
    return with_room(book, {"The new trade": instrument}).snapshot
