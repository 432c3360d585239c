"""The book and the scenario that a user is working on."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from engine.desk.books.drivers import driven, named_by
from engine.desk.books.holdings import priced
from engine.desk.editors.ready import all_ready_scenarios, applies, ready_scenarios
from engine.market.estimation import Estimation
from engine.positions.book.book import Book
from engine.positions.book.trade_list import TradeList
from engine.runtime.three_way import Merge
from engine.scenarios.edits import for_assets, set_correlations, set_response, settled, with_conventions
from engine.scenarios.merging import merged_scenario
from engine.scenarios.schema import PriceShocks, Scenario
from engine.scenarios.spelling import spelled

Part = Literal["book", "scenario", "trades"]


class Base(NamedTuple):
    """The saved version that something was opened from or last saved as, and its `name` then."""

    item: str
    number: int
    name: str


class Bases(NamedTuple):
    book: Base | None = None
    scenario: Base | None = None
    trades: Base | None = None


@dataclass(frozen=True)
class Draft:
    """What Undo takes back. With `matlab`, it keeps to that editor's conventions and method.

    `trades` are on trial beside the book, and those of other books are `parked` by their `book_key`, which stays the
    same when a book is edited or renamed. `response` is how the rest moved when there last was a shock, and
    `set_aside` the scenario as it was before the Matlab switch.
    """

    book: Book
    scenario: Scenario
    matlab: bool = False
    trades: TradeList = field(default_factory=TradeList)
    bases: Bases = field(default_factory=Bases)
    book_key: str = ""
    parked: Mapping[str, TradeList] = field(default_factory=dict)
    response: PriceShocks = field(default_factory=PriceShocks)
    set_aside: Scenario | None = None

    def __post_init__(self) -> None:
        if not self.book_key:
            object.__setattr__(self, "book_key", self.book.name)

    @property
    def estimation(self) -> Estimation:
        """The book's, unless the Matlab switch asks for the classic method."""
        return replace(self.book.estimation, method="classic") if self.matlab else self.book.estimation

    def edited(self, scenario: Scenario) -> "Draft":
        """Take an edit of the `scenario`. A ready or library scenario is marked as edited, and loses its story.

        Once it is saved, its name is the user's own.
        """
        if self.matlab:
            scenario = with_conventions(scenario, matlab=True)
        elif scenario.has_shocks and not self.scenario.has_shocks:
            scenario = set_response(scenario, others=self.response.others, aftershock=self.response.aftershock)
        ready_names = {ready.name for ready in all_ready_scenarios()}
        if (scenario.name in ready_names or scenario.about) and scenario.levers != self.scenario.levers:
            is_saved = self.bases.scenario and self.bases.scenario.name == scenario.name
            name = scenario.name if is_saved else f"{scenario.name} (edited)"
            scenario = scenario.replace(
                name=name, description="" if scenario.about else scenario.description, about=None
            )
        if self.scenario.has_shocks and not (scenario.has_shocks or self.matlab):
            last = self.scenario.prices or PriceShocks()
            return replace(
                self, scenario=scenario, response=PriceShocks(others=last.others, aftershock=last.aftershock)
            )
        return replace(self, scenario=scenario)

    def loaded(self, scenario: Scenario, base: Base | None = None) -> "Draft":
        """Load a whole `scenario` exactly as it is, leaving the Matlab conventions if it does not keep to them.

        Series that it names and no position needs become drivers, and what depends on the book's market is spelled out.
        """
        book = driven(self.book, named_by(scenario))
        scenario.require_assets(book.nameable)
        scenario = editable(scenario, book)
        matlab = self.matlab and with_conventions(scenario, matlab=True) == scenario
        return replace(self, book=book, matlab=matlab).with_another(scenario, base)

    def with_another(self, scenario: Scenario, base: Base | None) -> "Draft":
        """Replace the `scenario`, and forget the settings that belonged to the old one."""
        bases = self.bases._replace(scenario=base)
        return replace(self, scenario=scenario, bases=bases, response=PriceShocks(), set_aside=None)

    def switched(self, matlab: bool) -> "Draft":
        """Set the `matlab` switch. Switching off brings back the levers that switching on removed."""
        scenario = with_conventions(self.scenario, matlab)
        if self.set_aside and not matlab:
            stripped = with_conventions(with_conventions(self.set_aside, matlab=True), matlab=False)
            scenario = merged_scenario(stripped, scenario, self.set_aside, Merge())
        return replace(self, scenario=scenario, matlab=matlab, set_aside=self.scenario if matlab else None)

    def on(self, book: Book) -> "Draft":
        """Take a changed `book`. A scenario that no longer applies gives way to the first ready one."""
        if applies(self.scenario, priced(book).prices, book.nameable):
            return replace(self, book=book)
        return replace(self, book=book, matlab=False).with_another(ready_scenarios(book.prices)[0], None)

    def on_another(self, book: Book, key: str, base: Base | None) -> "Draft":
        """Open another `book`, which has its own trial trades."""
        draft = replace(self.on(book), book_key=key)
        draft = replace(draft, bases=draft.bases._replace(book=base))
        if key == self.book_key:
            return draft
        parked = {**self.parked, self.book_key: self.trades}
        trades = parked.pop(key, TradeList())
        parked = {other: listed for other, listed in parked.items() if listed.trades}
        return replace(draft, trades=trades, parked=parked, bases=draft.bases._replace(trades=None))

    def based(self, part: Part, base: Base) -> "Draft":
        """Record the saved version that this `part` is based on. A saved book's key is its id."""
        key = base.item if part == "book" else self.book_key
        return replace(self, bases=self.bases._replace(**{part: base}), book_key=key)

    def trimmed(self, scenario: Scenario) -> Scenario:
        """Return another `scenario`, without what it says about assets that the book lacks."""
        return for_assets(scenario, self.book.nameable)


def editable(scenario: Scenario, book: Book) -> Scenario:
    """Rewrite a `scenario` in the editors' terms. Its selectors stay, and it means the same for this `book`."""
    section, dependence = scenario.prices, scenario.dependence
    if section and section.stood_in:
        scenario = scenario.replace(prices=section.replace(shocks=section.shocks | section.stood_in, stood_in={}))
    if dependence.blocks:
        cells: dict[tuple[str, str], float | None] = {}
        for rows, columns, correlation in dependence.blocks:
            cells |= {(a, b): correlation for a in rows for b in columns if a != b}
        scenario = set_correlations(scenario, cells)
    if scenario.is_plain:
        return scenario
    return settled(spelled(scenario, book.prices, book.portfolio.selection(book.assets)).scenario)
