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
from engine.report.tables import Kind, Table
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
    """Its description, with its source and date."""
    about = scenario.about or About()
    sentences = [
        scenario.description,
        about.source and f"Source: {about.source}",
        about.date and f"Dated {about.date}.",
    ]
    return " ".join(filter(None, [*sentences, NOT_A_FILING if about.shelf == "Published shocks" else ""]))


def story_in(result: Result) -> str:
    """A crisis's source is that of its general moves, which a book with its own history does not use."""
    episode, own = result.written.episode, result.resolution.own
    if not (episode and own):
        return story(result.written)
    moves = f"own moves from {episode.first} to {episode.last}."
    if set(own) >= {*result.model.assets, *result.shown.spreads}:
        return f"{result.written.description} The shocks are the book's {moves}".strip()
    return f"{story(result.written)} {len(own)} of {len(result.model.assets)} series instead make their {moves}"


def offsets(standings: Sequence[Standing]) -> list[str]:
    """Of the entries that look mild only because of what follows their shocks."""
    return [
        f'"{standing.scenario.name}": {caution.text}'
        for standing in standings
        for caution in standing.cautions
        if caution.kind == "offset"
    ]


def entries_table(entries: Iterable[Scenario]) -> Table:
    rows = (
        (
            x.name,
            *((x.about.shelf, x.about.date) if x.about else ("", "")),
            x.description,
            x.about.source if x.about else "",
        )
        for x in entries
    )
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
    return (
        f"{sentence} {f'{over} of them breach' if over > 1 else 'One breaches' if over else 'None breaches'} a limit."
    )


def basis(one: Standing) -> str:
    """What the moves rest on."""
    if one.scenario.calibration:
        return "Refitted on own history"
    if one.scenario.episode is None:
        return ""
    return "Own history" if one.own == 1 else "Partly own history" if one.own else "By asset class"


def ranking_table(standings: Sequence[Standing], level: float, limits: Sequence[LossLimit], book: Portfolio) -> Table:
    ran = ranked(standings, level, limits, book.value)
    columns: dict[str, tuple[Kind | None, Any]] = {
        "Scenario": (None, [one.scenario.name for one in ran]),
        "At once": ("change", [math.nan if one.at_once is None else one.at_once for one in ran]),
        **{measure_name(x, level): ("percent", [one.figure(x, level) for one in ran]) for x in ("var", "es")},
    }
    if limits:
        uses = [use for standing in ran if (use := fullest(limits, standing, book.value))]
        columns["Limit used"] = ("percent", [use.share for use in uses])
        columns["Limits"] = (None, map(status, uses))
    columns["Moves"] = (None, map(basis, ran))
    columns["No match for"] = (None, [listed([worded(key) for key in one.misses], most=4) for one in ran])
    return Table.of("The library, worst first", columns)


def skipped_table(standings: Sequence[Standing]) -> Table | None:
    rows = [(one.scenario.name, one.why_not) for one in standings if one.why_not]
    return Table.from_rows("Not run", dict.fromkeys(("Scenario", "Why")), rows) if rows else None


def library_record(
    standings: Sequence[Standing], level: float, limits: Sequence[LossLimit], book: Portfolio
) -> dict[str, Any]:
    scenarios = [
        {
            "scenario": one.scenario.name,
            "shelf": one.scenario.about.shelf if one.scenario.about else "",
            "shock_pnl": one.at_once,
            "var": one.figure("var", level),
            "es": one.figure("es", level),
            "limit_used": use.share if (use := fullest(limits, one, book.value)) else None,
            "own_history": one.own,
            "unmatched": list(one.misses),
            "notes": list(texts(one.cautions)),
        }
        for one in ranked(standings, level, limits, book.value)
    ]
    return {
        "level": level,
        "scenarios": scenarios,
        "not_run": {x.scenario.name: x.why_not for x in standings if x.why_not},
    }


def meanings_table(scenarios: Iterable[Scenario]) -> Table:
    """To check that a spreadsheet was read as it was meant."""
    rows = ((one.name, "; ".join(assumptions(one)) or "Nothing moves") for one in scenarios)
    return Table.from_rows("Scenarios", dict.fromkeys(("Scenario", "What it does")), rows)
