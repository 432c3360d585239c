"""Books, models and results in plain sentences."""

from engine.analyses.assessment import Assessment
from engine.analyses.model_range import ModelRange
from engine.market.filled_parts import filled_parts, filled_window
from engine.models.core import Model
from engine.models.diagnostics import Autocorrelation
from engine.positions.book.book import Book
from engine.positions.valuation.portfolio import holding
from engine.report.assumptions import assumptions, window_name
from engine.report.formats import (
    comes,
    cost,
    cost_or_gain,
    method_name,
    money,
    move_text,
    p_value,
    percent,
    short_percent,
)
from engine.runtime.errors import counted, listed
from engine.simulation.run import Result


def headline(result: Result, level: float) -> str:
    """Give the answer in one short sentence. The cards have the other figures, and `levers` the causes."""
    book, usual = result.portfolio, result.baseline.measures.es[level]
    loss = result.as_named().stress.measures.es[level]
    sentence = (
        f"Over {counted(result.settings.horizon, 'day')}, the worst {short_percent(1 - level)} of outcomes "
        f"{'lose' if loss >= 0 else 'still gain'} {money(abs(loss) * book.value, book.currency)} on average"
    )
    if not levers(result) or min(loss, usual) <= 0:
        return f"{sentence}."
    change = loss / usual - 1
    if abs(change) < 0.005:
        return f"{sentence}, as much as at baseline."
    if change >= 0.95:
        return f"{sentence}, {loss / usual:,.1f} times the baseline."
    return f"{sentence}, {abs(change):.0%} {'more' if change > 0 else 'less'} than at baseline."


def levers(result: Result) -> list[str]:
    """List what the scenario changes, one item a lever."""
    if result.scenario.only_replays:
        return [f"Replays {window_name(result.scenario.historical_window)}, with positions held"]
    names = tuple(f"{name} " for name in (*result.model.assets, *result.shown.named_assets()))
    clauses = assumptions(result.shown, result.stressed, apart=True)
    return [clause if clause.startswith(names) else clause[0].upper() + clause[1:] for clause in clauses]


def summary(result: Result, level: float) -> str:
    """Say what the scenario is and what it costs, for a reader who sees nothing else."""
    stress, baseline, book = result.as_named().stress.measures, result.baseline.measures, result.portfolio
    var = f"the {result.settings.horizon}-day {short_percent(level)} VaR is {cost(stress.var[level], book)}"
    outcome = f"{'lose' if stress.es[level] >= 0 else 'still gain'} {cost(abs(stress.es[level]), book)}"
    shortfall = f"the worst {short_percent(1 - level)} of outcomes {outcome} on average"
    usual = cost(baseline.var[level], book)
    if result.scenario.only_replays:
        window = window_name(result.scenario.historical_window)
        return f"Replaying {window} with positions held, {var}, against {usual} at baseline, and {shortfall}."
    if not (changes := assumptions(result.shown, result.stressed)):
        return f"Nothing is stressed, so this is the baseline: {var}, and {shortfall}."
    return f"If {listed(changes, most=12)}, {var}, against {usual} at baseline, and {shortfall}."


def history_caption(result: Result) -> str:
    """Say what the historical scenario rests on."""
    sentences, parts = [_stretches(result)], result.filled_history
    if parts:
        most = f"{'Up to ' if len(parts) > 1 else ''}{parts[0].in_percent}".capitalize()
        sentences.append(f"{most} of those days are filled, not real, for {len(parts):,} series.")
    if result.valuer.slots:
        sentences.append("It has no specific risk for the positions on stand-ins.")
    return " ".join(sentences)


def _stretches(result: Result) -> str:
    held = "weights" if result.valuer.linear else "positions"
    if result.settings.horizon == 1:
        return f"Historical: today's {held} on each day from {result.history.first_date} to {result.history.last_date}."
    return (
        f"Historical: today's {held} held through {result.historical.measures.count:,} overlapping "
        f"{result.settings.horizon}-day stretches from {result.history.first_date} to {result.history.last_date}, "
        f"of which only {result.independent_stretches:,} are independent."
    )


def cap_caption(result: Result) -> str:
    """Say how the simulation was run, and how many paths met the cap on a day's move."""
    low, high = result.stressed.cap_returns
    how = f"by the {method_name(result.model.estimation)}, {holding(result.portfolio.rebalance)}"
    for_rates = ""
    if result.model.prices.has_rates:
        for_rates = f", or for a rate at {1e4 * result.stressed.caps.min():,.0f} bp or more"
    if result.replayed:
        return f"The baseline is {how}."
    return (
        f"{result.settings.paths:,} paths {how}. "
        f"A day's move is capped at {percent(low, 0)} and {percent(high, 0, signed=True)}{for_rates}, which "
        f"{result.stress.capped:,} stress and {result.baseline.capped:,} baseline paths met."
    )


def first_day_caption(result: Result) -> str:
    """Give the book's P&L from the shocks and the others' median moves alone."""
    moves = "These moves" if result.stressed.first_day.at_once else "The day-1 moves"
    return f"{moves} alone {cost_or_gain(result.shock_pnl, result.portfolio)}."


def plausibility_sentence(result: Assessment) -> str:
    """Say how rare the price shocks are, and which run against the correlations. Return "" if there are none."""
    if result.unknown:
        return f"The plausibility of the shocks is not known. {result.unknown}"
    plausibility = result.plausibility
    if plausibility is None:
        return ""
    several = result.stressed.first_day.fixed.sum() > 1  # then no past day need have had every one of the moves
    subject = "A day this extreme on balance, if not in every move," if several else "A day this extreme"
    sentence = f"{subject} {comes(plausibility.rarity)}. {filled_window(plausibility.filled, 'that history')}".rstrip()
    if not plausibility.contrary:
        return sentence
    against = [
        f"{asset} would move {move_text(result.model.prices.factor(asset), move)}"
        for asset, move in plausibility.contrary.items()
    ]
    return f"{sentence} Against the correlations: given the other shocks, {listed(against, most=3)}."


def book_sentence(book: Book) -> str:
    prices, portfolio = book.prices, book.portfolio
    if not book.holdings.is_list:
        return (
            f"{book.name} has {counted(len(book.positions), 'position')} on {len(prices.assets)} series, with "
            f"{len(prices.dates):,} days from {prices.first_date} to {prices.last_date}. Its net asset value is "
            f"{money(portfolio.value, portfolio.currency)}."
        )
    return (
        f"{book.name} has {counted(len(portfolio.weights), 'asset')} and {len(prices.dates):,} days of "
        f"prices from {prices.first_date} to {prices.last_date}. Of {money(portfolio.value, portfolio.currency)}, "
        f"{percent(portfolio.net_exposure)} is invested net and {percent(portfolio.gross_exposure)} gross; "
        f"cash is {percent(1 - portfolio.net_exposure)}."
    )


def model_sentence(model: Model) -> str:
    prices, copula = model.sample, model.copula
    fitted = (
        f"Fitted by the {model.method} method to {len(prices.changes):,} daily returns from {prices.first_date} to "
        f"{prices.last_date}. {filled_window(filled_parts(prices), 'those')}"
    ).rstrip()
    if len(model.assets) == 1:
        return fitted
    return (
        f"{fitted} The t copula has {copula.dof:.1f} degrees of freedom and a log-likelihood of {copula.loglik:,.0f}."
    )


def ljung_box_sentence(levels: Autocorrelation, squares: Autocorrelation) -> str:
    left = [name for name, test in (("residuals", levels), ("squared residuals", squares)) if test.p_value < 0.05]
    verdict = f"some autocorrelation left in the {' and the '.join(left)}" if left else "no autocorrelation left"
    return (
        f"Ljung-Box over {len(levels.values)} lags finds {verdict} at the 5% level: p is "
        f"{p_value(levels.p_value)} for the residuals and {p_value(squares.p_value)} for their squares."
    )


def repeat_sentence(change: float, version: str) -> str:
    """Word the outcome of repeating a run that this `version` saved."""
    if change < 1e-9:
        return "The run was repeated, and every VaR and ES is the same."
    return (
        f"The run was repeated, and its figures differ by up to {change * 100:.2g} points. It was saved by version "
        f"{version}; another version, computer or set of libraries can give a slightly different fit."
    )


def range_sentence(model_range: ModelRange, level: float) -> str:
    """Word the range of VaR and ES over refits: the model's own error, which is several times the simulation's."""
    if model_range.windows + model_range.refits < 2:
        return "The model could not be refitted, so the range of these figures is not known."
    var, es = ("{} to {}".format(*map(percent, spans[level])) for spans in (model_range.var, model_range.es))
    fits = []
    if model_range.windows > 1:
        fits.append(f"{model_range.windows} estimation windows")
    if model_range.refits:
        fits.append(f"{model_range.refits} refits on resampled history")
    failed = f" {model_range.failed} more could not be fitted." if model_range.failed else ""
    return f"Over {listed(fits)}, VaR runs from {var} and ES from {es}.{failed}"
