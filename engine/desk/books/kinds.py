"""Which of a book's factors each editor deals with."""

from engine.positions.book.book import Book


def is_mixed(book: Book) -> bool:
    """Tell whether the `book` has factors other than prices."""
    return len(book.prices.priced) < len(book.assets)


def named(book: Book, *kinds: str) -> tuple[str, ...]:
    """Return the factors of these kinds."""
    return tuple(factor.name for factor in book.prices.factors if factor.kind in kinds)


def traded(book: Book) -> tuple[str, ...]:
    """Return the prices, and then the exchange rates."""
    return book.prices.priced + named(book, "fx")


def in_basis_points(book: Book) -> tuple[str, ...]:
    """Return the curves' tenors and the spreads."""
    return tuple(factor.name for factor in book.prices.factors if factor.in_basis_points)


def curves(book: Book) -> tuple[str, ...]:
    """Return the currencies of the curves that the positions depend on."""
    return book.portfolio.curves


def credits(book: Book) -> tuple[str, ...]:
    """Return the bonds' credits, with or without a series, and any other spread that is modelled."""
    return tuple(dict.fromkeys([*book.portfolio.credits, *named(book, "spread")]))


def volatilities(book: Book) -> tuple[str, ...]:
    """Return the series of implied volatility, and then the options' underlyings."""
    return tuple(dict.fromkeys([*named(book, "volatility"), *book.portfolio.volatilities]))


def families(book: Book) -> dict[str, list[str]]:
    """Group the factors by kind, under titles such as "USD curve". A book of prices alone has no such groups."""
    if not is_mixed(book):
        return {}
    titles = {"fx": "Exchange rates", "spread": "Credit spreads", "volatility": "Implied volatilities"}
    by_title: dict[str, list[str]] = {}
    for factor in book.prices.factors:
        title = f"{factor.currency} curve" if factor.is_rate else titles.get(factor.kind, "Prices")
        by_title.setdefault(title, []).append(factor.name)
    return {title: names for title, names in by_title.items() if len(names) > 1}
