"""What the book holds, and what that is worth."""

from engine.analyses.valuation import Valuation, shocked_valuation, valuation
from engine.desk.setup import Setup
from engine.market.cautions import texts
from engine.positions.book.book import Book
from engine.positions.book.demo import DEMO_BOOKS
from engine.runtime.compute import Progress, silent
from engine.scenarios.schema import Scenario
from engine.simulation.fund_notes import idle_shocks


def priced(book: Book) -> Book:
    """Price the `book` and return it, so that a refusal comes now and not when a page asks for a figure."""
    _ = book.prices, book.portfolio
    return book


def is_blocked(book: Book) -> bool:
    """Tell whether the prices of a `book` need a fix before they can be used."""
    return any(finding.blocking for finding in book.findings)


def is_demo(book: Book) -> bool:
    """Tell whether `book` is a demo book, edited or not, which a user's own files are not meant to add to."""
    return book.name in DEMO_BOOKS.values()


def charted(book: Book, most: int = 7) -> list[str]:
    """List at `most` so many of the main prices of a `book`. An exchange rate counts only if it is held by weight."""
    held = book.holdings.weights
    prices = [name for name in book.used if book.series[name].is_price or name in held]
    prices = [name for name in prices if name in book.portfolio.exposures]
    return book.portfolio.largest(most, prices) if prices else []


def value(setup: Setup, scenario: Scenario | None = None, progress: Progress = silent) -> Valuation:
    """Return each position's value and sensitivities, and with a `scenario` the P&L of its shocks at once."""
    if scenario is None:
        return valuation(setup.prices, setup.portfolio)
    return shocked_valuation(setup.prices, setup.portfolio, scenario, setup.estimation, progress)


def cautions(setup: Setup, scenario: Scenario) -> list[str]:
    """Say what the P&L of the shocks in `scenario` leaves out."""
    resolution = setup.resolved(scenario)
    notes = list(texts([*resolution.cautions, *idle_shocks(resolution.run, setup.portfolio, setup.prices)]))
    if scenario.calibration or scenario.volatility != Scenario().volatility:
        notes.append("The scenario's volatility and calibration act only as time passes, so they are not in this P&L.")
    return notes
