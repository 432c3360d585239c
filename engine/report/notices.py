"""What a user is told when something is opened or written, or cannot be."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from engine.positions.book.book import Book
from engine.report.formats import money
from engine.runtime.errors import counted, listed
from engine.scenarios.schema import Scenario


def not_opened(scenario: Scenario, book: Book) -> str:
    missing = listed(scenario.missing_assets(book.nameable), most=20)
    return f'"{scenario.name or "The scenario"}" was not opened: it names {missing}, which {book.name} does not hold.'


def unknown_headings(names: Sequence[str], book: Book) -> str:
    return (
        f"{book.name} has no series or group called {listed(names, most=12)}. Each is kept as the name of an asset, "
        f'for a book that has it. For a group in any book, write "group:{names[0]}".'
    )


def unfit_caption(names: Sequence[str], book: Book) -> str:
    quoted = listed(f'"{name}"' for name in names)
    return f"Not chosen, since they name assets that {book.name} does not hold: {quoted}."


def would_drop(instead: str, unsaved: Mapping[str, str]) -> str:
    """Warn that opening `instead` drops changes. `unsaved` has the name of the "book", the "scenario" or both."""
    names = listed(f'the {kind} "{name or "Untitled"}"' for kind, name in unsaved.items())
    action = f'Opening "{instead}"' if instead else "Starting on an untitled scenario"
    return f"{action} would drop your unsaved changes to {names}."


def was_saved(kind: str, name: str, number: int, is_new: bool) -> str:
    if is_new:
        return f'Saved the {kind} "{name}" as version {number}.'
    return f'The {kind} "{name}" is already saved as it is, as version {number}.'


def wrote(files: Iterable[Path]) -> str:
    return f"Wrote {listed(map(str, files))}."


def scenario_replaced(old: Scenario, new: Scenario, book: Book) -> str:
    lacking = listed(old.missing_assets(book.assets)) or "dates"
    return (
        f'"{old.name or "The scenario"}" needs {lacking}, which this book lacks, so "{new.name}" is open instead. '
        "Undo brings back the book and the scenario."
    )


def position_changed(name: str, verb: str, before: Book, after: Book) -> str:
    """Say what an edit of a position did to the book. `verb` is "added", "changed" or "removed"."""
    was, now = (money(book.portfolio.value, after.portfolio.currency) for book in (before, after))
    sentences = [f'"{name}" was {verb}.']
    if was != now:
        sentences.append(f"Net asset value is the positions' sum, so it went from {was} to {now}.")
    if before.portfolio.rebalance and not after.portfolio.rebalance:
        sentences.append("The positions are now held over the horizon.")
    return " ".join(sentences)


def kinds_changed(before: Book, after: Book) -> list[str]:
    """Say which positions were dropped, and if the base currency changed, when series were given other kinds."""
    sentences = []
    kept = {position.id for position in after.positions}
    if gone := [position.id for position in before.positions if position.id not in kept]:
        sentences.append(f"The book no longer holds {listed(gone)}. Undo takes the change back.")
    if before.base and after.base != before.base:
        sentences.append(f"Money is now counted in {after.base or 'no named currency'}, not {before.base}.")
    return sentences


def base_changed(before: Book, after: Book) -> str:
    """Say what a change of base currency did to the amounts of money, or return ""."""
    if not before.base or before.base == after.base:
        return ""
    if not before.policy.assumed:
        return f"Amounts of money were converted from {before.base} to {after.base} at the last exchange rate."
    in_money = any(position.sized_by != "quantity" or position.stated_value is not None for position in after.positions)
    if after.holdings.value_typed or (in_money and after.entered != "quantity"):
        return (
            f"Values and a net asset value that were entered as money were not converted from {before.base}: they now "
            f"count as {after.base}. Check them."
        )
    return ""


def weights_would_drop(positions: Sequence[str]) -> str:
    kept = "The shares keep today's weights, and the rest of net asset value becomes cash."
    return f"{kept} That takes {listed(positions)} out of the book and its risk." if positions else kept


def drivers_changed(before: Book, after: Book) -> str:
    """Say which drivers were added and on which pages to shock them, or that some were removed."""
    new = [after.series[name] for name in after.drivers if name not in before.drivers]
    if not new and len(after.series) > len(before.series):
        return f"{len(after.series) - len(before.series)} series were added. Choose the drivers among them."
    if not new:
        return "The drivers that were removed are no longer modelled, and any shock to them is gone."
    pages = {
        "volatility": "Volatility shocks",
        **dict.fromkeys(("zero-rate", "par-rate", "spread"), "Rates and spreads"),
    }
    names = dict.fromkeys(f"the {factor.currency} curve" if factor.is_rate else factor.name for factor in new)
    where = dict.fromkeys(pages.get(factor.kind, "Price shocks") for factor in new)
    return (
        f"You can now shock {listed(names)}, under {listed(where)}. The model was fitted again, so the baseline has "
        "moved a little."
    )


def series_added(names: Sequence[str]) -> str:
    return f"The book now has {listed(names)} too."


def refreshed(old: Book, new: Book, runs: int) -> str:
    sentence = f'"{new.name}" is saved with the prices of {new.prices.last_date}, and {counted(runs, "run")} of it.'
    was, now = (money(book.portfolio.value, new.portfolio.currency) for book in (old, new))
    return f"{sentence} Net asset value {f'stays at {now}' if was == now else f'went from {was} to {now}'}."


def names_in_use(names: Sequence[str]) -> str:
    """Say that a table's scenarios have the `names` of other saved ones."""
    return f"Nothing is saved yet. Other scenarios are saved under these names already: {listed(names)}."
