"""The library in words and tables."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from engine.analyses.standing import Standing, ranked
from engine.market.cautions import texts
from engine.positions.book.loss_limit import LossLimit, breaches, fullest
from engine.positions.valuation.portfolio import Portfolio
from engine.report.assumptions import assumptions
from engine.report.formats import cost, measure_name
from engine.report.selectors import worded
from engine.report.tables import Columns, Table
from engine.report.topics.limits import status
from engine.runtime.errors import listed
from engine.scenarios.schema import About, Scenario
from engine.simulation.run import Result

NOT_A_FILING = (
    "Published shocks are run here as stress tests. They are not a regulatory filing, whose rules on scope, floors and "
    "adding up are left out."
)
RANKING_CAPTION = "At once is the cost of the shocks alone. VaR and ES add the risk of the horizon that follows them."


def story(scenario: Scenario) -> str:
    """Return the scenario's description, with its source and date."""
    about = scenario.about or About()
    sentences = [
        scenario.description,
        about.source and f"Source: {about.source}",
        about.date and f"Dated {about.date}.",
    ]
    return " ".join(filter(None, [*sentences, NOT_A_FILING if about.shelf == "Published shocks" else ""]))


def story_in(result: Result) -> str:
    """Return the `story` for this book. A crisis's source is left out if the book makes only its own moves."""
    episode, own_series = result.written.episode, result.resolution.own
    if not (episode and own_series):
        return story(result.written)
    moves = f"own moves from {episode.first} to {episode.last}."
    if set(own_series) >= {*result.model.assets, *result.shown.spreads}:
        return f"{result.written.description} The shocks are the book's {moves}".strip()
    return f"{story(result.written)} {len(own_series)} of {len(result.model.assets)} series instead make their {moves}"


def offsets(standings: Sequence[Standing]) -> list[str]:
    """Return the cautions on entries that look mild only because of what follows their shocks."""
    return [
        f'"{standing.scenario.name}": {caution.text}'
        for standing in standings
        for caution in standing.cautions
        if caution.kind == "offset"
    ]


def entries_table(entries: Iterable[Scenario]) -> Table:
    rows = []
    for entry in entries:
        shelf, date, source = (entry.about.shelf, entry.about.date, entry.about.source) if entry.about else ("", "", "")
        rows.append((entry.name, shelf, date, entry.description, source))
    return Table.from_rows("Entries", dict.fromkeys(("Scenario", "Shelf", "Date", "Story", "Source")), rows)


def library_sentence(standings: Sequence[Standing], level: float, limits: Sequence[LossLimit], book: Portfolio) -> str:
    ran = ranked(standings, level, limits, book.value)
    if not ran:
        return "None of these entries applies to this book."
    worst, es = ran[0], measure_name("es", level)
    subject = f'Of {len(ran)} scenarios that apply to this book, "{worst.scenario.name}" is the worst'
    if len(ran) == 1:
        subject = f'Only "{worst.scenario.name}" applies to this book'
    sentence = f"{subject}: {es} is {cost(worst.figure('es', level), book)}."
    if not limits:
        return sentence
    over = sum(bool(breaches(limits, standing, book.value)) for standing in ran)
    verdict = {0: "None breaches", 1: "One breaches"}.get(over, f"{over} of them breach")
    return f"{sentence} {verdict} a limit."


def basis(standing: Standing) -> str:
    """Say what an entry's moves rest on."""
    if standing.scenario.calibration:
        return "Refitted on own history"
    if standing.scenario.episode is None:
        return ""
    return "Own history" if standing.own == 1 else "Partly own history" if standing.own else "By asset class"


def ranking_table(standings: Sequence[Standing], level: float, limits: Sequence[LossLimit], book: Portfolio) -> Table:
    ran = ranked(standings, level, limits, book.value)
    columns: Columns = {
        "Scenario": (None, [standing.scenario.name for standing in ran]),
        "At once": ("change", [math.nan if standing.at_once is None else standing.at_once for standing in ran]),
    }
    for measure in ("var", "es"):
        columns[measure_name(measure, level)] = ("percent", [standing.figure(measure, level) for standing in ran])
    if limits:
        uses = [use for standing in ran if (use := fullest(limits, standing, book.value))]
        columns["Limit used"] = ("percent", [use.share for use in uses])
        columns["Limits"] = (None, map(status, uses))
    columns["Moves"] = (None, map(basis, ran))
    columns["No match for"] = (None, [listed([worded(key) for key in standing.misses], most=4) for standing in ran])
    return Table.of("The library, worst first", columns)


def skipped_table(standings: Sequence[Standing]) -> Table | None:
    rows = [(standing.scenario.name, standing.why_not) for standing in standings if standing.why_not]
    return Table.from_rows("Not run", dict.fromkeys(("Scenario", "Why")), rows) if rows else None


def library_record(
    standings: Sequence[Standing], level: float, limits: Sequence[LossLimit], book: Portfolio
) -> dict[str, Any]:
    scenarios = [
        {
            "scenario": standing.scenario.name,
            "shelf": standing.scenario.about.shelf if standing.scenario.about else "",
            "shock_pnl": standing.at_once,
            "var": standing.figure("var", level),
            "es": standing.figure("es", level),
            "limit_used": use.share if (use := fullest(limits, standing, book.value)) else None,
            "own_history": standing.own,
            "unmatched": list(standing.misses),
            "notes": list(texts(standing.cautions)),
        }
        for standing in ranked(standings, level, limits, book.value)
    ]
    not_run = {standing.scenario.name: standing.why_not for standing in standings if standing.why_not}
    return {"level": level, "scenarios": scenarios, "not_run": not_run}


def meanings_table(scenarios: Iterable[Scenario]) -> Table:
    """Tabulate what each scenario does, so that a user can check that a spreadsheet was read as it was meant."""
    rows = ((scenario.name, "; ".join(assumptions(scenario)) or "Nothing moves") for scenario in scenarios)
    return Table.from_rows("Scenarios", dict.fromkeys(("Scenario", "What it does")), rows)
