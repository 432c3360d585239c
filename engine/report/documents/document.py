"""The report's content, which the HTML file, the workbook and the JSON all draw on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from engine.analyses.backtest.crashes import CrashReplays
from engine.analyses.backtest.review import Review
from engine.analyses.backtest.stretches import ScenarioReview
from engine.analyses.model_range import ModelRange
from engine.market.cautions import largest_first, texts
from engine.positions.book.book import Book
from engine.positions.valuation.portfolio import holding
from engine.report.assumptions import span
from engine.report.documents.chapter import Chapter, Split
from engine.report.documents.holdings import HoldingsSection
from engine.report.formats import method_name, money, window_title
from engine.report.moves import BACKTEST_CAPTION
from engine.report.page_words import in_page_words
from engine.report.sentences import range_sentence
from engine.report.tables import Table, in_currency
from engine.report.topics.backtest import review_record, verdict
from engine.report.topics.breakdown import breakdown_record
from engine.report.topics.comparison import Comparison, conclusion, correlation_title, settings_of
from engine.report.topics.coverage import UNTESTED_CAPTION, coverage_record, coverage_text
from engine.report.topics.evidence import (
    crash_faults,
    crashes_record,
    crashes_sentence,
    scenario_findings,
    scenario_record,
    scenario_verdict,
)
from engine.report.topics.records import estimation_record, range_record, result_record
from engine.report.topics.valuation import valuation_record
from engine.runtime.version import VERSION
from engine.simulation.run import Result

_MOST_ON_PAGE_ONE = 2


@dataclass(frozen=True, eq=False)
class Report:
    """`reviews` are the one-day backtests and `evidence` and `crashes` those of the scenarios' model, if they were run.

    `untested` says why any is missing. `ranges` and `splits` are by scenario name, and the first split is by
    position. Only a fund has `holdings`. `omissions` say which ranges, splits and further answers are missing, and why.
    A report is `waiting` while its backtests run in the background.
    """

    book: Book
    comparison: Comparison
    reviews: Sequence[Review] = ()
    untested: Sequence[str] = ()
    title: str = "Stress test report"
    author: str = ""
    written: date = field(default_factory=date.today)
    evidence: ScenarioReview | None = None
    crashes: CrashReplays | None = None
    ranges: Mapping[str, ModelRange] = field(default_factory=dict)
    holdings: HoldingsSection | None = None
    splits: Mapping[str, Sequence[Split]] = field(default_factory=dict)
    chapters: Sequence[Chapter] = ()
    comment: str = ""
    omissions: Sequence[str] = ()
    waiting: bool = False

    @property
    def missing(self) -> list[str]:
        """A sentence on each scenario that could not run, and then on what else could not be worked out."""
        return [*self.comparison.left_out, *self.omissions]

    @property
    def comments(self) -> list[str]:
        """The paragraphs of the author's own `comment`."""
        return [line.strip() for line in self.comment.splitlines() if line.strip()]

    @property
    def comment_title(self) -> str:
        return f"Comment by {self.author}" if self.author else "Comment"

    @property
    def subtitle(self) -> str:
        held = self.book.portfolio
        by = f" by {self.author}" if self.author else ""
        value, day = money(held.value, held.currency), self.book.prices.last_date
        result = self.comparison.results[0]
        how = f"By the {method_name(result.model.estimation)}, with {holding(result.portfolio.rebalance)}."
        return f"{self.book.name}, {value}, at the prices of {day}. {how} Written {self.written}{by}."

    @property
    def conclusion(self) -> list[str]:
        return [text for text, _ in self.page_one]

    @property
    def page_one(self) -> list[tuple[str, bool]]:
        """The worst scenario, how sure its figures are, and the limits. Each paragraph says if it is to stand out."""
        worst, *limits = conclusion(self.comparison)
        name, result = next(iter(self.comparison.scenarios.items()))
        surety = [self.range_of(name)]
        surety += texts(largest_first(result.cautions)[:_MOST_ON_PAGE_ONE])
        if len(result.cautions) > _MOST_ON_PAGE_ONE:
            surety.append("Its own page has more cautions.")
        if self.evidence:
            surety.append(scenario_verdict(self.evidence))
        if self.crashes and self.crashes.faults:
            surety.append(crash_faults(self.crashes))
        coverage = self.book.portfolio.coverage
        paragraphs = [
            (worst, False),
            (coverage_text(self.book), bool(coverage and coverage.misses_much)),
            *((text, False) for text in (" ".join(surety).strip(), *limits)),
            *((text, True) for text in self.missing),
        ]
        return [(text, stands_out) for text, stands_out in paragraphs if text]

    def range_of(self, scenario: str) -> str:
        return range_sentence(self.ranges[scenario], self.comparison.level) if scenario in self.ranges else ""

    @property
    def verdicts(self) -> list[str]:
        """Paragraphs on the scenarios' model, and then on the one-day models."""
        if self.evidence:
            paragraphs = [f"{scenario_verdict(self.evidence)} {scenario_findings(self.evidence)}"]
        else:
            paragraphs = ["The model behind the scenarios was not backtested for this report."]
        if self.crashes:
            paragraphs.append(crashes_sentence(self.crashes))
        if self.reviews:
            paragraphs.append(verdict(self.reviews))
        if self.holdings and (self.evidence or self.reviews):
            paragraphs.append(BACKTEST_CAPTION)
        if self.book.resolved.follows and (self.evidence or self.reviews):
            paragraphs.append(UNTESTED_CAPTION)
        return [*paragraphs, *self.untested]

    @property
    def warnings(self) -> list[str]:
        """The warnings about the data and the fit."""
        return [*map(in_page_words, self.book.notes), *self.comparison.results[0].model.notes]

    @property
    def inputs(self) -> Table:
        """The settings that, with the positions and the scenario files, are all that is needed to repeat the run."""
        result, prices = self.comparison.results[0], self.book.prices
        facts = {
            "Stressboard version": VERSION,
            "Prices": f"{len(prices.dates):,} days, {prices.first_date} to {prices.last_date}. {self.book.source}",
            "Hash of the prices": prices.digest,
            "Net asset value": f"{result.portfolio.currency} {result.portfolio.value:,.2f}".strip(),
            **({"Base currency": self.book.base} if self.holdings and self.book.base else {}),
            "Positions": "rebalanced daily" if result.portfolio.rebalance else "held",
            "Method": result.model.method,
            "Fitted to": f"the {window_title(result.model.estimation.window)}",
            "Closing hours synchronised": "yes" if result.model.lags else "no",
            "Horizon, trading days": result.settings.horizon,
            "Paths": result.settings.paths,
            "Seed": result.settings.seed,
            "Share of days in each tail": result.model.tail,
        }
        return Table.of("Settings", {"Item": (None, facts), "Value": (None, map(str, facts.values()))})

    @property
    def positions(self) -> Table:
        held = self.book.portfolio
        rows = [(asset, weight, weight * held.value) for asset, weight in held.weights.items()]
        return Table.from_rows(
            "Positions", {"Asset": None, "Weight": "weight", in_currency("Value", held.currency): "money"}, rows
        )

    @property
    def files(self) -> dict[str, str]:
        """By name, the text of the files to repeat the run from, with every digit."""
        if self.holdings:
            return self.holdings.files
        weights = Table.from_rows("", {"asset": None, "weight": "weight"}, self.book.portfolio.weights.items())
        return {"positions.csv": weights.to_csv().decode("utf-8-sig")}

    def record(self) -> dict[str, Any]:
        comparison = self.comparison
        breaches = {entry.name: [vars(limit) for limit in comparison.breaches(entry)] for entry in comparison.entries}
        return {
            "conclusion": " ".join(conclusion(comparison)),
            **estimation_record(comparison.results[0].model.estimation),
            "scenarios": [
                result_record(result)
                | {"scenario": name, "breaches": breaches[name]}
                | {"range": range_record(self.ranges[name]) if name in self.ranges else None}
                | {"splits": [breakdown_record(*split) for split in self.splits.get(name, ())]}
                for name, result in comparison.scenarios.items()
            ],
            "backtest": [review_record(review) for review in self.reviews],
            "scenario_backtest": self.evidence and scenario_record(self.evidence),
            "crash_replays": self.crashes and crashes_record(self.crashes),
            **{chapter.key: chapter.record for chapter in self.chapters},
            "left_out": list(comparison.left_out),
            "omissions": [*self.omissions, *self.untested],
            "comment": self.comment,
            "notes": self.warnings,
            "coverage": coverage_record(self.book.portfolio.coverage),
            **({"valuation": valuation_record(self.holdings.valuation)} if self.holdings else {}),
        }


def assumptions_table(result: Result) -> Table:
    """Tabulate the scenario's settings. Where the repair moved an entered correlation, its row has the one used."""
    rows = settings_of(result.shown)
    if result.stressed.mixed:  # there "*" means only the prices
        rows = {_of_prices(setting): value for setting, value in rows.items()}
    correlations, assets = result.stressed.correlations, result.model.assets
    if moved := correlations.edits_moved_to:
        for first, second, value in result.shown.dependence.correlations:
            named = first in assets and second in assets
            used = f"{correlations.used[assets.index(first), assets.index(second)]:.2f}" if named else span(*moved)
            title = correlation_title(first, second)
            rows[_of_prices(title) if result.stressed.mixed else title] = f"{used} (repaired from {value:g})"
    return Table.from_rows("Assumptions", {"Setting": None, "Value": None}, rows.items())


def _of_prices(setting: str) -> str:
    if not setting.startswith(("Price shock", "Correlation")):
        return setting
    return setting.replace("all assets", "all prices").replace("all others", "all other prices")
