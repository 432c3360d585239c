"""A holdings file against the book that was made of it, and the book's stand-ins."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from engine.analyses.proposals import Proposal
from engine.positions.book.book import Book
from engine.positions.book.coverage_notes import coverage_sentence
from engine.positions.book.coverage_notes import share_text as share_text
from engine.positions.stand_ins.rules import BY, StandIn
from engine.positions.valuation.coverage import Coverage
from engine.report.formats import money
from engine.report.page_words import in_page_words
from engine.report.tables import Kinds, Table, csv_bytes, in_currency
from engine.runtime.errors import counted

BASES = {"own": "Its own history", "stand-in": "A stand-in", "none": "Not modelled"}
GROSS_CAPTION = "Gross exposure leaves out cash, and counts a derivative by its notional."
RULES_CAPTION = (
    "A position moves by beta times its series, and by a specific volatility of its own. A rule for the position beats "
    "one for its sector, then country, currency and asset class."
)
UNTESTED_CAPTION = (
    "Positions on stand-ins have no history, so the backtests test the series that they follow, and not how well those "
    "stand in."
)
_AGREES = 0.0005


def totals_sentence(book: Book) -> str:
    """Compare the file's total with ours. Return "" if the book did not come from a file with values."""
    origin, held = book.holdings.origin, book.portfolio
    if origin is None or origin.total is None:
        return ""
    ours, currency = held.value, origin.currency or held.currency
    theirs = origin.total if origin.stated_total is None else origin.stated_total
    dated = f", dated {origin.day}," if origin.day else ""
    verb = "adds up to" if origin.stated_total is None else "gives a total of"
    opening = f"{origin.file}{dated} {verb} {money(theirs, currency)}."
    if abs(ours - theirs) <= max(_AGREES * abs(theirs), 0.5):
        return f"{opening} Net asset value here agrees, to within {_AGREES:.2%}."
    gap = f"{money(abs(ours - theirs), held.currency)} {'more' if ours > theirs else 'less'}"
    sentence = f"{opening} Net asset value here is {money(ours, held.currency)}, which is {gap}."
    if abs(origin.total - theirs) > _AGREES * abs(theirs):
        return f"{sentence} The file's own rows add up to {money(origin.total, currency)}."
    return sentence


def coverage_text(book: Book) -> str:
    """Say how much of the book is modelled, to go with every headline figure. Return "" if there is nothing to say."""
    return coverage_sentence(book.portfolio.coverage) if book.portfolio.coverage else ""


def warnings_beside_coverage(book: Book) -> list[str]:
    """Return the book's cautions but the one on coverage, for a page that says elsewhere how much is modelled."""
    return [in_page_words(caution.text) for caution in book.cautions if caution.kind != "coverage"]


def shares_of(book: Book) -> dict[str, float]:
    """Return the shares of gross exposure, by the title of each way that it is modelled."""
    coverage = book.portfolio.coverage
    shares = (coverage.own, coverage.stand_in, coverage.not_modelled) if coverage else (1.0, 0.0, 0.0)
    return dict(zip(BASES.values(), shares, strict=True))


def coverage_table(coverage: Coverage, currency: str) -> Table:
    shares = coverage.own, coverage.stand_in, coverage.not_modelled
    rows = []
    for (basis, title), share in zip(BASES.items(), shares, strict=True):
        held = [position.exposure for position in coverage.positions if position.basis == basis]
        rows.append((title, len(held), sum(held), share))
    kinds: Kinds = {"Modelled on": None, "Positions": "count", in_currency("Gross", currency): "money"}
    return Table.from_rows("Gross exposure, by how it is modelled", kinds | {"Share": "fine percent"}, rows)


def missing_table(coverage: Coverage, currency: str) -> Table | None:
    rows = [(position.id, position.exposure, position.how) for position in coverage.on("none")]
    kinds: Kinds = {"Position": None, in_currency("Exposure", currency): "money", "Why": None}
    return Table.from_rows("Not modelled", kinds, rows) if rows else None


def rules_table(counts: Mapping[StandIn, int], title: str = "Stand-ins") -> Table:
    """Tabulate stand-ins. `counts` has the number of positions that follow each."""
    rows = []
    for rule, count in counts.items():
        beta, specific = (rule.beta, rule.specific / 100) if rule.series else (None, None)
        rows.append((BY[rule.by], rule.name, series_text(rule), beta, specific, count))
    kinds: Kinds = {"By": None, "Name": None, "Follows": None, "Beta": "number"}
    return Table.from_rows(title, kinds | {"Specific volatility": "percent", "Positions": "count"}, rows)


def series_text(rule: StandIn) -> str:
    if not rule.series:
        return "Nothing"
    return f"{rule.series}, with its currency" if rule.converted else rule.series


def proposals_table(proposals: Sequence[Proposal]) -> Table:
    table = rules_table({proposal.rule: proposal.positions for proposal in proposals}, "Proposed stand-ins")
    sources = [f"{proposal.peers} like it" if proposal.peers else "Assumed" for proposal in proposals]
    return Table(table.title, table.frame.assign(**{"Figures from": sources}), table.kinds)


def proposals_sentence(proposals: Sequence[Proposal]) -> str:
    if not proposals:
        return "There is no stand-in to propose. Shares without prices need those of an index."
    positions = sum(proposal.positions for proposal in proposals)
    series = {proposal.rule.series for proposal in proposals}
    return f"{counted(positions, 'position')} without a history could follow {len(series)} of the book's series."


def rules_csv(rules: Sequence[StandIn]) -> bytes:
    """Write the rules as a file for --stand-ins."""
    rows = [asdict(rule) | {"converted": "yes" if rule.converted else "no"} for rule in rules]
    frame = pd.DataFrame(rows, columns=["by", "name", "series", "beta", "specific", "converted"])
    return csv_bytes(frame)


def coverage_record(coverage: Coverage | None) -> dict[str, Any]:
    """Record the fractions of gross exposure, and the reason for each position that is not modelled."""
    if coverage is None:
        return {"own": 1.0, "stand_in": 0.0, "not_modelled": 0.0, "missing": {}}
    shares = {name: getattr(coverage, name) for name in ("own", "stand_in", "not_modelled")}
    return shares | {"missing": {position.id: position.how for position in coverage.on("none")}}
