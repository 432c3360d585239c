"""Why a figure changed, in words and tables."""

from typing import Any

from engine.analyses.change import DEPENDENCE, POSITIONS, VOLATILITY, Case, Change, SeriesChange
from engine.positions.valuation.portfolio import holding
from engine.positions.valuation.sizing import sizes_of
from engine.report.formats import measure_name, method_name, money, move_text, percent
from engine.report.tables import Kinds, Table, in_currency
from engine.report.topics.sensitivity import points, steps_table
from engine.runtime.errors import counted, listed

_NOTHING = 5e-5
_LARGE_FLOW = 0.01
"""A change in net asset value that is worth naming beside trades, whose own timing moves it a little."""
CAPTION = (
    "Every step is run on the same draws, and the parts add up. Market levels are what prices and time do to the same "
    "holdings: a book that keeps its weights has none. Volatility includes the tails, and dependence is the copula."
)


def change_paragraph(change: Change, level: float) -> str:
    """Say how ES changed, by which parts, and what lies behind them."""
    return " ".join([_change_sentence(change, level), *detail_sentences(change, level)])


def _change_sentence(change: Change, level: float) -> str:
    then, now = change.ends("es", level)
    name = measure_name("es", level)
    subject = f'{name} in "{change.now.scenario.name}"' if change.now.scenario.name else name
    same_day = change.then.day == change.now.day
    opening = f"On the prices of {change.now.day}" if same_day else f"From {change.then.day} to {change.now.day}"
    parts = sorted(change.parts("es", level).items(), key=lambda item: -abs(item[1]))
    causes = [f"{cause} {points(part)}" for cause, part in parts if abs(part) >= _NOTHING]
    if not causes:
        return f"{opening}, {subject} stayed at {percent(now)}."
    digits = 2 if percent(then) == percent(now) else None
    moved = f"{'rose' if now > then else 'fell'} from {percent(then, digits)} to {percent(now, digits)}"
    return f"{opening}, {subject} {moved}: {listed(causes)}."


def detail_sentences(change: Change, level: float) -> list[str]:
    """Say what lies behind each part of the change that matters."""
    parts, sentences = change.parts("es", level), []
    if abs(parts[POSITIONS]) >= _NOTHING:
        sentences += _position_sentences(change)
    alike = [series for series in change.series if (series.now - series.then) * parts[VOLATILITY] > 0]
    if abs(parts[VOLATILITY]) >= _NOTHING and alike:
        then, now = _volatilities(alike[0])
        sentences.append(f"The volatility of {alike[0].factor.name} went from {then} to {now} a year.")
    if abs(parts[DEPENDENCE]) >= 0.1 * sum(map(abs, parts.values())) > 0 and change.correlations:
        early, late = change.correlations
        sentences.append(f"The main series' average correlation went from {early:.2f} to {late:.2f}.")
    if change.assumed:
        sentences.append("The positions are taken to have been today's.")
    if settings := _settings(change):
        sentences.append(f"Also changed: {listed(settings)}.")
    return sentences


def _position_sentences(change: Change) -> list[str]:
    if change.books is None:
        return []
    (old, new), traded, sentences = change.books, change.traded, []
    if traded:
        name, trade = next(iter(traded.items()))
        sentences.append(
            f"The largest change of position is {name}, from {percent(trade.then)} to {percent(trade.now)}: "
            f"{money(abs(trade.amount), new.currency)} was {'bought' if trade.amount > 0 else 'sold'}."
        )
    is_in_money = not change.by_weight.issuperset(sizes_of(new))
    if is_in_money and abs(new.value / old.value - 1) > (_LARGE_FLOW if traded else _NOTHING):
        sentences.append(
            f"At one day's prices, net asset value {'rose' if new.value > old.value else 'fell'} by "
            f"{money(abs(new.value - old.value), new.currency)}, which changes the weight of what was not traded."
        )
    return sentences


def _settings(change: Change) -> list[str]:
    def facts(case: Case) -> dict[str, str]:
        return {
            "the horizon": counted(case.settings.horizon, "day"),
            "the paths": f"{case.settings.paths:,}",
            "the seed": str(case.settings.seed),
            "the model": method_name(case.model.estimation),
            "the holding": holding(case.portfolio.rebalance),
        }

    then, now = facts(change.then), facts(change.now)
    changed = [f"{what} (from {then[what]} to {now[what]})" for what in then if then[what] != now[what]]
    old, new = (case.scenario.replace(name="") for case in (change.then, change.now))
    return changed if old == new else [f'the scenario (from "{change.then.scenario.name or "Untitled"}")', *changed]


def _volatilities(change: SeriesChange) -> list[str]:
    return [
        f"{1e4 * volatility:,.0f} bp" if change.factor.in_basis_points else percent(volatility)
        for volatility in (change.then, change.now)
    ]


def step_titles(change: Change, level: float) -> list[str]:
    return [str(change.then.day), *(cause.capitalize() for cause in change.parts("es", level)), str(change.now.day)]


def parts_table(change: Change, level: float) -> Table:
    then, *causes, now = step_titles(change, level)
    return steps_table("The change, by cause", [f"Then, {then}", *causes, f"Now, {now}"], change, level)


def detail_tables(change: Change) -> list[Table]:
    tables = []
    if change.series:
        rows = (
            (series.factor.name, move_text(series.factor, series.move), *_volatilities(series))
            for series in change.series
        )
        kinds: Kinds = dict.fromkeys(("Series", "Its move", "Volatility then", "Volatility now"))
        tables.append(Table.from_rows("Where volatility changed most", kinds, rows))
    if change.books and (traded := change.traded):
        bought = in_currency("Bought or sold", change.books[1].currency)
        kinds = {"Position": None, "Size then": "percent", "Size now": "percent", bought: "money"}
        trades = ((name, *trade) for name, trade in traded.items())
        tables.append(Table.from_rows("Changes of position, at one day's prices", kinds, trades).largest(8, bought))
    return tables


def change_record(change: Change, level: float) -> dict[str, Any]:
    def measure_record(measure: str) -> dict[str, Any]:
        then, now = change.ends(measure, level)
        return {"then": then, "now": now, "parts": change.parts(measure, level)}

    days = {"from": str(change.then.day), "to": str(change.now.day)}
    return measure_record("es") | {"level": level, **days, "var": measure_record("var")}
