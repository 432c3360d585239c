"""Several scenarios on one book: their ranking, their limits and their differences."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.analyses.assessment import Assessment
from engine.market.cautions import texts
from engine.market.prices import EVERY_OTHER
from engine.market.selectors import is_selector
from engine.models.copulas import family_title
from engine.positions.book.loss_limit import LossLimit, breaches
from engine.positions.valuation.portfolio import Portfolio, holding
from engine.report.assumptions import PART_NAMES, window_name
from engine.report.formats import basis_points, cost, measure_name, short_percent, unused_name
from engine.report.selectors import worded
from engine.report.tables import Columns, Kinds, Table, in_currency
from engine.report.topics.limits import limit_name, status, verdict
from engine.runtime.errors import counted, listed
from engine.scenarios.schema import Scenario, by_asset
from engine.simulation.distribution import Distribution

UNTITLED = "Untitled scenario"


@dataclass(frozen=True, eq=False)
class Entry:
    """`kind` is "stress", "baseline" or "historical"."""

    name: str
    kind: str
    distribution: Distribution

    def figure(self, measure: str, level: float) -> float:
        return self.distribution.measures.figure(measure, level)


@dataclass(frozen=True, eq=False)
class Comparison:
    """`results` share a book and settings, and are ranked by ES at `level`. Those `left_out` could not run."""

    results: Sequence[Assessment]
    level: float
    limits: Sequence[LossLimit] = ()
    left_out: Sequence[str] = ()

    @property
    def portfolio(self) -> Portfolio:
        return self.results[0].portfolio

    @cached_property
    def scenarios(self) -> dict[str, Assessment]:
        """The results, worst first, each under a name that no other entry has."""
        named: dict[str, Assessment] = {}
        fixed = {"Baseline", *(_history_name(result) for result in self.results)}
        for result in self.results:
            named[unused_name(result.scenario.name or UNTITLED, {*fixed, *named})] = result.as_named()
        return dict(sorted(named.items(), key=lambda item: -item[1].stress.measures.es[self.level]))

    @cached_property
    def entries(self) -> list[Entry]:
        """The scenarios, the baseline, and each window of history that they use and that is not a scenario itself."""
        history = {
            _history_name(result): result.historical
            for result in self.scenarios.values()
            if not any(result.historical is other.stress for other in self.scenarios.values())
        }
        entries = [Entry(name, "stress", result.stress) for name, result in self.scenarios.items()]
        entries.append(Entry("Baseline", "baseline", self.results[0].baseline))
        return entries + [Entry(name, "historical", distribution) for name, distribution in history.items()]

    @property
    def tested(self) -> list[Entry]:
        """The scenarios and then the baseline. Limits do not apply to history."""
        return [entry for entry in self.entries if entry.kind != "historical"]

    @cached_property
    def idle(self) -> list[str]:
        """The scenarios whose levers all miss this book."""
        return [name for name, result in self.scenarios.items() if _misses(result)]

    @property
    def breached(self) -> bool:
        """Whether a scenario or the baseline breaches a limit."""
        return any(map(self.breaches, self.tested))

    def ranked(self, measure: str, level: float, most: int) -> dict[str, float]:
        """Return that figure for the baseline and the `most` scenarios in which it is worst, the largest first."""
        *scenarios, baseline = [(entry.name, entry.figure(measure, level)) for entry in self.tested]
        worst = sorted(scenarios, key=lambda pair: -pair[1])[:most]
        return dict(sorted([*worst, baseline], key=lambda pair: -pair[1]))

    def breaches(self, entry: Entry) -> list[LossLimit]:
        return breaches(self.limits, entry, self.portfolio.value)


def _history_name(result: Assessment) -> str:
    window = result.scenario.historical_window
    return "Whole history" if window.is_open else f"History: {window_name(window).removeprefix('the ')}"


def _misses(result: Assessment) -> bool:
    """Tell whether the scenario's selectors match nothing, or it shocks only curves and spreads that the book lacks."""
    if result.scenario.levers == Scenario().levers:
        return result.written.levers != Scenario().levers
    return result.scenario.has_shocks and np.array_equal(result.stress.returns, result.baseline.returns)


def conclusion(comparison: Comparison) -> list[str]:
    """Write paragraphs on the worst scenario, what drives it, and the limits."""
    level, book = comparison.level, comparison.portfolio
    (name, worst), *others = comparison.scenarios.items()
    stress, baseline = worst.stress.measures, worst.baseline.measures
    subject = f'Of {len(others) + 1} scenarios, "{name}" is the worst. In it' if others else f'In "{name}"'
    sentences = [
        f"{subject}, the {short_percent(level)} value at risk over {_horizon(comparison)} is "
        f"{cost(stress.var[level], book)}. The worst {short_percent(1 - level)} of outcomes "
        f"{'lose' if stress.es[level] >= 0 else 'still gain'} {cost(abs(stress.es[level]), book)} on average, against "
        f"a loss of {cost(baseline.es[level], book)} without stress."
    ]
    parts = worst.stress.es_by_asset[level]
    if len(parts) > 1 and stress.es[level] > 0:
        largest = worst.valuer.positions[parts.argmax()]
        how = holding(worst.rebalanced)
        sentences[0] += f" With {how}, {largest} costs the most in those outcomes: {cost(parts.max(), book)}."
    if worst.scenario.has_shocks:
        verb = "loses" if worst.shock_pnl < 0 else "gains"
        sentences[0] += f" The whole book {verb} {cost(abs(worst.shock_pnl), book)} at once."
    if comparison.limits:
        sentences.append(limits_sentence(comparison))
    if comparison.idle:
        sentences.append(idle_sentence(comparison))
    return sentences


def idle_sentence(comparison: Comparison) -> str:
    names = listed(f'"{name}"' for name in comparison.idle)
    return names and f"Nothing in this book is reached by {names}, whose figures are therefore the baseline's."


def scenario_cautions(comparison: Comparison) -> list[str]:
    """Word the cautions under their scenarios' names. Those on missing series hold for all, and are said once."""
    cautions = [(name, caution) for name, result in comparison.scenarios.items() for caution in result.cautions]
    shared = texts(caution for _, caution in cautions if caution.kind == "missing series")
    return [*shared, *(f'"{name}": {caution.text}' for name, caution in cautions if caution.kind != "missing series")]


def _horizon(comparison: Comparison) -> str:
    return counted(comparison.results[0].settings.horizon, "trading day")


def limits_sentence(comparison: Comparison) -> str:
    sentences, every = [], "every scenario that could run" if comparison.left_out else "every scenario"
    for limit in comparison.limits:
        breaching = [entry for entry in comparison.tested if limit in comparison.breaches(entry)]
        names = ["the baseline" if entry.kind == "baseline" else f'"{entry.name}"' for entry in breaching]
        outcome = f"is breached by {listed(names, most=4)}" if names else f"holds in {every}"
        sentences.append(f"The limit of {limit_name(limit, comparison.portfolio)} {outcome}.")
    return " ".join(sentences)


def ranking_table(comparison: Comparison) -> Table:
    level, book = comparison.level, comparison.portfolio
    ranked = sorted(comparison.entries, key=lambda entry: -entry.figure("es", level))
    columns: Columns = {"Scenario": (None, [entry.name for entry in ranked])}
    for measure, short in (("var", "VaR"), ("es", "ES")):
        figures = [entry.figure(measure, level) for entry in ranked]
        columns[measure_name(measure, level)] = ("percent", figures)
        columns[in_currency(short, book.currency)] = ("money", [figure * book.value for figure in figures])
    columns["Chance of a loss"] = ("percent", [entry.distribution.measures.loss_probability for entry in ranked])
    if comparison.limits:
        columns["Limits"] = (None, [_limits_cell(comparison, entry) for entry in ranked])
    at_once = {name: result.shock_pnl for name, result in comparison.scenarios.items() if result.scenario.has_shocks}
    if at_once:
        pnl = [at_once.get(entry.name, math.nan) if entry.kind == "stress" else math.nan for entry in ranked]
        columns["At once"] = ("change", pnl)
        columns[in_currency("At once", book.currency)] = ("money", [fraction * book.value for fraction in pnl])
    return Table.of("Scenarios, worst first", columns)


def _limits_cell(comparison: Comparison, entry: Entry) -> str:
    broken = comparison.breaches(entry)
    return "Reaches nothing" if entry.name in comparison.idle and not broken else verdict(broken)


def limits_table(comparison: Comparison) -> Table:
    book, rows = comparison.portfolio, []
    for limit in comparison.limits:
        worst = max(comparison.tested, key=lambda entry: entry.figure(limit.measure, limit.level))
        use = limit.use(worst, book.value)
        rows.append((limit_name(limit, book), worst.name, use.loss, use.share, status(use)))
    kinds: Kinds = {"Limit": None, "Worst scenario": None, "Its loss": "percent", "Limit used": "percent"}
    return Table.from_rows(f"Limits, over {_horizon(comparison)}", kinds | {"Status": None}, rows)


def settings_of(scenario: Scenario, assets: tuple[str, ...] | None = None) -> dict[str, str]:
    """Return everything that a scenario sets, by name. Given the `assets`, a "*" is spelled out."""

    def spelled(values: dict[str, float]) -> dict[str, float]:
        if assets and not any(map(is_selector, values)):
            return by_asset(values, assets)
        return {_anyone(name, len(values)): value for name, value in values.items()}

    settings, copula = {}, scenario.dependence
    if calibration := scenario.calibration:
        settings["Model refitted on"] = window_name(calibration)
        settings["Parts refitted"] = listed(PART_NAMES[part] for part in calibration.parts) or "none"
        settings["Volatility starts at"] = calibration.effective_start
        if calibration.copula_window:
            settings["Dependence from"] = window_name(calibration.copula_window)
        if calibration.strength != 1:
            settings["Calibration's strength"] = short_percent(calibration.strength)
    if prices := scenario.prices:
        for name, move in spelled(prices.shocks).items():
            settings[f"Price shock, {name}"] = short_percent(move, signed=True)
        others = {"conditional": "follow", "flat": "stay flat", "last": "repeat"}
        settings["Assets without a shock"] = others[prices.others]
        settings["The shock raises later volatility"] = "yes" if prices.aftershock else "no"
    for currency, shock in scenario.rates.items():
        curve = "all curves" if currency == EVERY_OTHER else currency
        by_tenor = shock if isinstance(shock, dict) else {"every tenor": shock}
        settings |= {f"Rates, {curve}, {tenor}": basis_points(size) for tenor, size in by_tenor.items()}
    for name, size in scenario.spreads.items():
        settings[f"Spread, {'all credits' if name == EVERY_OTHER else worded(name)}"] = basis_points(size)
    for name, size in scenario.implied.items():
        settings[f"Implied volatility, {'all options' if name == EVERY_OTHER else worded(name)}"] = f"{size:+g} points"
    for title, lever in (("Current", scenario.volatility.current), ("Long-run", scenario.volatility.constant)):
        settings |= {f"{title} volatility, {name}": f"{times:g}×" for name, times in spelled(lever).items()}
    if copula.family != "t":
        settings["Copula"] = family_title(copula.family)
    if copula.family != "t" and copula.strength != 1:
        settings["Paths with that copula"] = short_percent(copula.strength)
    if copula.dof:
        settings["Degrees of freedom"] = f"{copula.dof:g}"
    if copula.tau:
        settings["Kendall's tau"] = f"{copula.tau:g}"
    settings |= {correlation_title(first, second): f"{value:g}" for first, second, value in copula.correlations}
    if copula.correlations:
        settings["Correlation repair"] = copula.repair
    return settings | {"History replayed": window_name(scenario.historical_window)}


def correlation_title(*pair: str) -> str:
    named = 1 + any(map(is_selector, pair))
    sides = sorted(pair, key=lambda key: (named > 1 and key == EVERY_OTHER, key))
    return f"Correlation, {' with '.join(_anyone(name, named) for name in sides)}"


def _anyone(name: str, named: int) -> str:
    if name != EVERY_OTHER:
        return worded(name)
    return "all assets" if named == 1 else "all others"


def differences_table(first: Scenario, second: Scenario, assets: tuple[str, ...]) -> Table:
    levers = []
    for scenario in (first, second):
        levers += [scenario.volatility.current, scenario.volatility.constant]
        if scenario.prices:
            levers.append(scenario.prices.shocks)
    mixed = any(len(lever) > 1 and EVERY_OTHER in lever for lever in levers)
    in_first, in_second = (settings_of(scenario, assets if mixed else None) for scenario in (first, second))
    rows = [(key, in_first.get(key, "not set"), in_second.get(key, "not set")) for key in in_first | in_second]
    differing = [(key, left, right) for key, left, right in rows if left != right]
    return Table.from_rows("What differs", dict.fromkeys(("Setting", "First", "Second")), differing)
