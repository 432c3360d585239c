"""Backtests in words, tables and records."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np

from engine.analyses.backtest.capital import AVERAGED_DAYS, HORIZON
from engine.analyses.backtest.coverage import accepted_counts
from engine.analyses.backtest.forecasters import model_title
from engine.analyses.backtest.review import Review, league
from engine.market.crises import CRISES
from engine.models.copulas import family_title
from engine.models.copulas.base import Copula
from engine.positions.book.book import Book
from engine.report.formats import measure_name, parameters_text, short_percent
from engine.report.tables import Kind, Kinds, Table
from engine.report.topics.filling import days_judged, scope_record, without_positions
from engine.runtime.errors import counted, listed

CAPITAL_CAPTION = (
    f"Capital is the larger of the day's VaR and its {AVERAGED_DAYS}-day mean times 3 plus the traffic light's add-on, "
    f"scaled to {HORIZON} days by √{HORIZON}. Basel sets it at 99%."
)
TESTS_CAPTION = (
    "A model fails if the count, the clustering or both together are rejected at 5%, that is with a p-value below "
    "0.05. Too few exceptions fail too. The tests of waits and of ES add a caution. Quantile loss ranks the models, "
    "lowest first. Basel's traffic light asks only whether the "
    "last 250 days had too many."
)
_FAULTS = {
    "too many": "too many exceptions, so it understates risk",
    "too few": "too few exceptions, so it overstates risk",
    "clustered": "clustered exceptions, so it reacts too slowly",
    "too regular": "exceptions that follow each other too seldom to be random",
}
_CAUTIONS = {
    "ES too low": "its expected shortfall is too low",
    "unevenly spread": "its exceptions are unevenly spread over time",
    "few days": "there are too few days to tell much",
}


def review_sentence(review: Review, subject: str = "") -> str:
    low, high = accepted_counts(review.days, review.chance)
    subject = subject or model_title(review.model)
    count = counted(review.count, "exception")
    count += f" against {review.expected:,.1f} expected ({low} to {high} would pass)"
    if review.faults:
        return f"{subject} fails with {count}: it has {listed(_FAULTS[fault] for fault in review.faults)}."
    cautions = listed(_CAUTIONS[caution] for caution in review.cautions)
    though = f", though {cautions}" if cautions else ""
    return f"{subject} passes with {count}{though}."


def verdict(reviews: Sequence[Review], waiting: int = 0) -> str:
    """Say which one-day models pass, and which is best. `waiting` models are not tested yet."""
    if not reviews:
        return "No model has been tested yet." if waiting else "No model could be tested."
    ranked = league(list(reviews))
    scope = ranked[0].scope
    return " ".join(filter(None, (_winner(ranked, waiting), without_positions(scope), days_judged(scope))))


def _winner(ranked: Sequence[Review], waiting: int) -> str:
    passing, first = sum(review.passed for review in ranked), ranked[0]
    scope = f"{short_percent(first.level)} over {first.days:,} days"
    models = f"{len(ranked)} one-day models{' tested so far' if waiting else ''}"
    if len(ranked) == 1:
        return f"At {scope}, {review_sentence(first)}"
    if not passing:
        return (
            f"None of the {models} passes at {scope}. The lowest quantile loss is that of {model_title(first.model)}."
        )
    best = review_sentence(first, f"{model_title(first.model)} is the best, and")
    return f"{passing} of the {models} {'passes' if passing == 1 else 'pass'} at {scope}. {best}"


def light_words(review: Review) -> str:
    """Word Basel's light. It looks only for too many exceptions in 250 days, so can be green where a model fails."""
    if review.passed or review.light != "green":
        return review.light.capitalize()
    if "too many" in review.faults:
        return "Green, in the last year only"
    return "Green, as it ignores too few" if "too few" in review.faults else "Green, as it ignores timing"


def refit_sentence(review: Review) -> str:
    if not review.windows:
        return "It fits no parameters."
    rhythm = "daily" if review.refit == 1 else f"every {review.refit} days"
    failed = f"{review.failed:,} of {review.windows:,} fits did not converge and kept the last good parameters"
    return f"It is refitted {rhythm}; {failed if review.failed else f'all {review.windows:,} fits converged'}."


def league_table(reviews: Sequence[Review], fractions: bool = True, full: bool = True) -> Table:
    """Rank the models. P&L is in money unless `fractions`, and the tests' statistics are left out unless `full`."""
    kinds: Kinds = {
        "Model": None,
        "Verdict": None,
        "Exceptions": "count",
        "Expected": "tenths",
        "Traffic light": None,
    }
    kinds |= dict.fromkeys(("Count p", "Cluster p", "Both p", "Waits p", "ES p", "ES Z₂ p"), "p")
    if fractions:
        kinds |= {"Quantile loss, bp": "number", "Mean capital": "percent"}
    else:
        kinds |= {"Quantile loss": "money", "Mean capital": "money"}
    rows = [_league_row(review, fractions) for review in league(list(reviews))]
    table = Table.from_rows("League table", kinds | {"Failed fits": "count"}, rows)
    if full:
        return table
    return table.without(*(column for column, kind in table.kinds.items() if kind == "p"), "Failed fits")


def _league_row(review: Review, fractions: bool) -> tuple[Any, ...]:
    _, count_p = review.kupiec
    (_, cluster_p), (_, both_p) = review.christoffersen
    _, waits_p = review.time_between or (None, None)
    _, _, z2_p = review.z2 or (None, None, None)
    outcome = model_title(review.model), review.verdict, review.count, review.expected, light_words(review)
    p_values = count_p, cluster_p, both_p, waits_p, review.mcneil_frey, z2_p
    quantile_loss = review.quantile_loss * (1e4 if fractions else 1)
    return *outcome, *p_values, quantile_loss, review.mean_capital, review.failed


def exceptions_table(review: Review, fractions: bool = True) -> Table:
    kind: Kind = "fine percent" if fractions else "money"
    rows = []
    for day in np.flatnonzero(review.exceptions)[::-1]:
        when, loss, var = review.dates[day].item(), -review.pnl[day], review.var[day]
        crisis = next((crisis.name for crisis in CRISES if crisis.first <= when <= crisis.last), "")
        es = None if review.es is None else review.es[day]
        rows.append((str(when), loss, var, es, loss / var if var > 0 else None, crisis))
    kinds: Kinds = {"Date": None, "Loss": kind, "VaR": kind, "ES": kind, "Loss ÷ VaR": "number", "Crisis": None}
    return Table.from_rows("Exceptions", kinds, rows)


def books_table(rows: Sequence[tuple[Book, date, float, float]], level: float) -> Table:
    """Tabulate one-day risk. Each of the `rows` is a book, its last day of prices, and the next day's VaR and ES."""
    kinds: Kinds = {"Book": None, "Prices to": None}
    kinds |= {measure_name("var", level): "fine percent", measure_name("es", level): "fine percent"}
    kinds |= {"Currency": None, "VaR, money": "money", "ES, money": "money"}
    cells = []
    for book, day, var, es in rows:
        value = book.portfolio.value
        cells.append((book.name, str(day), var, es, book.portfolio.currency, var * value, es * value))
    return Table.from_rows("One-day risk by book", kinds, cells)


def copulas_sentence(copulas: Mapping[date, Copula]) -> str:
    ((usual, count),) = Counter(copula.name for copula in copulas.values()).most_common(1)
    day, latest = list(copulas.items())[-1]
    return (
        f"The {family_title(usual)} copula fits best in {count} of {len(copulas)} two-year windows. In the one to "
        f"{day} it is {family_title(latest.name)}, with a lower-tail dependence of {latest.tail_dependence()[0]:.2f}."
    )


def copulas_table(copulas: Mapping[date, Copula]) -> Table:
    rows = []
    for day, copula in reversed(list(copulas.items())):
        lower, upper = copula.tail_dependence()
        rows.append((str(day), family_title(copula.name), parameters_text(copula.parameters), lower, upper))
    kinds: Kinds = {"Window ends": None, "Copula": None, "Parameters": None}
    return Table.from_rows("Copula in each window", kinds | {"Lower tail": "number", "Upper tail": "number"}, rows)


def review_record(review: Review) -> dict[str, Any]:
    independence, both = review.christoffersen
    waits = review.time_between or (None, None)
    z2, z2_critical, z2_p = review.z2 or (None, None, None)
    tests = {"kupiec": review.kupiec, "independence": independence, "conditional_coverage": both, "time_between": waits}
    return {
        **{key: getattr(review, key) for key in ("model", "window", "level", "side", "days")},
        "exceptions": review.count,
        "expected": review.expected,
        "from": str(review.dates[0]),
        "to": str(review.dates[-1]),
        "passed": review.passed,
        "verdict": review.verdict,
        **{
            f"{name}_{part}": figure
            for name, test in tests.items()
            for part, figure in zip(("lr", "p"), test, strict=True)
        },
        "mcneil_frey_p": review.mcneil_frey,
        "z2": z2,
        "z2_critical": z2_critical,
        "z2_p": z2_p,
        "traffic_light": review.light,
        "quantile_loss": review.quantile_loss,
        "mean_capital": review.mean_capital,
        "refit": review.refit,
        "fits": review.windows,
        "failed_fits": review.failed,
        "scope": scope_record(review.scope),
    }
