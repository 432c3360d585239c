"""The evidence on the scenarios' own model, in words, tables and records."""

from collections.abc import Sequence
from typing import Any

from engine.analyses.backtest.crashes import ENOUGH_REPLAYS, LARGE_FALL, CrashReplays
from engine.analyses.backtest.scores import SOUND_DEVIATIONS, Scores
from engine.analyses.backtest.stretches import ENOUGH_STRETCHES, ScenarioReview
from engine.market.estimation import Estimation
from engine.report.formats import method_name, percent, short_percent, window_title
from engine.report.tables import Kinds, Table
from engine.report.topics.backtest import review_record
from engine.report.topics.filling import days_judged, scope_record, without_positions
from engine.report.topics.records import estimation_record
from engine.runtime.errors import listed

SCORES_CAPTION = (
    "Each forecast uses earlier days only. Spread is the deviation of the outcomes' normal scores: 1 is right, and "
    "above 1 the forecasts were too narrow. The model fails if the losses beyond VaR are too many or too few, at 95% "
    f"or at the level shown, or if the spread is clearly outside {SOUND_DEVIATIONS[0]} to {SOUND_DEVIATIONS[1]}."
)
_FAULTS = {
    "too many": "too many losses exceeded its VaR, so it understates risk",
    "too few": "too few losses exceeded its VaR, so it overstates risk",
    "too narrow": "real outcomes spread more widely than it forecast",
    "too wide": "real outcomes spread less widely than it forecast",
}
_LUCK = 0.05
_FEWEST_EXPECTED = 5
_FEWEST_FOR_SPREAD = 5


def _beyond(scores: Scores, level: float) -> str:
    expected = scores.count * (1 - level)
    return f"{scores.exceptions(level):,} at {short_percent(level)} ({expected:,.1f} expected)"


def scenario_verdict(review: ScenarioReview) -> str:
    """Give the verdict alone, and name any positions that it does not cover."""
    return f"{_verdict(review)} {without_positions(review.scope)}".rstrip()


def _verdict(review: ScenarioReview) -> str:
    subject = f"The scenarios' model, the {method_name(review.estimation)},"
    scope = f"{review.days:,} separate {review.horizon}-day stretches from {review.dates[0].item():%Y} to "
    scope += f"{review.dates[-1].item():%Y}"
    if review.faults:
        return f"{subject} fails on {scope}: {listed(_FAULTS[fault] for fault in review.faults)}."
    if review.enough:
        return f"{subject} passes on {scope}."
    return (
        f"There are too few stretches to tell whether the scenarios' model is right: {scope}, where "
        f"{ENOUGH_STRETCHES} are needed. Use a longer history or a shorter horizon."
    )


def scenario_findings(review: ScenarioReview) -> str:
    """Give the counts behind the verdict."""
    scores = review.scores
    counts = listed(_beyond(scores, level) for level in sorted({0.95, review.level}))
    sentences = [f"Losses beyond VaR: {counts}. The outcomes' spread is {scores.deviation:.2f}, where 1 is right."]
    if review.expected < _FEWEST_EXPECTED:
        sentences.append(f"The stretches are too few to tell much at {short_percent(review.level)} alone.")
    if review.failed:
        sentences.append(f"{review.failed} of {review.windows} fits failed, and their stretches are left out.")
    return " ".join(filter(None, (*sentences, days_judged(review.scope))))


def levels_table(review: ScenarioReview) -> Table:
    scores = review.scores
    rows = [
        (short_percent(level), scores.exceptions(level), scores.count * (1 - level)) for level in scores.outcomes[0].var
    ]
    return Table.from_rows("Losses beyond VaR", {"VaR at": None, "Stretches": "count", "Expected": "tenths"}, rows)


def tenths_table(scores: Scores) -> Table:
    rows = [
        (f"{10 * tenth}% to {10 * tenth + 10}%", count, scores.count / 10) for tenth, count in enumerate(scores.tenths)
    ]
    kinds: Kinds = {"Place in the forecast": None, "Stretches": "count", "Expected": "tenths"}
    return Table.from_rows("Calibration of the whole distribution, worst first", kinds, rows)


def crashes_sentence(replays: CrashReplays) -> str:
    scores, scope = replays.scores, replays.scope
    real = " Falls and outcomes with a filled price do not count." if scope and scope.real_days < scope.days else ""
    if not scores.count:
        return (
            f"No crash can be replayed: after its first two years, the book never fell by {LARGE_FALL:g} times its "
            f"volatility with {replays.horizon} days to follow.{real}"
        )
    falls = "the book's one large fall" if scores.count == 1 else f"the book's {scores.count} large falls"
    sentences = [
        f"With {falls} replayed as shocks, losses beyond VaR over the {replays.horizon}-day horizon: "
        f"{_beyond(scores, 0.95)}."
    ]
    if scores.count >= _FEWEST_FOR_SPREAD:
        sentences.append(f"The outcomes' spread is {scores.deviation:.2f}.")
    if replays.faults:
        sentences.append(crash_faults(replays))
    elif scores.count < ENOUGH_REPLAYS:
        sentences.append("That is within chance for so few falls, which can reveal only a gross error.")
    if replays.failed:
        sentences.append(f"{replays.failed} more could not be fitted.")
    return " ".join(sentences) + real


def crash_faults(replays: CrashReplays) -> str:
    return f"After a crash the model fails: {listed(_FAULTS[fault] for fault in replays.faults)}."


def crashes_table(replays: CrashReplays) -> Table:
    kinds: Kinds = {
        "Date": None,
        "That day": "change",
        f"With the next {replays.horizon} days": "change",
    }
    kinds |= {"Forecast VaR 95%": "percent", "Forecast VaR 99%": "percent", "Forecast chance of as bad": "percent"}
    rows = [
        (str(day), fall, outcome.case.pnl, outcome.var[0.95], outcome.var[0.99], outcome.chance)
        for day, fall, outcome in zip(replays.dates, replays.falls, replays.scores.outcomes, strict=True)
    ]
    return Table.from_rows("Crash replays", kinds, rows[::-1])


def estimation_title(estimation: Estimation) -> str:
    return f"{estimation.method.capitalize()}, {window_title(estimation.window)}"


def ranked_estimations(reviews: Sequence[ScenarioReview]) -> list[ScenarioReview]:
    """Put those that pass first, then rank by quantile loss at 95%, which few stretches measure better than 99%."""
    return sorted(reviews, key=lambda review: (not review.passed, review.scores.quantile_loss()))


def estimations_sentence(reviews: Sequence[ScenarioReview], in_use: Estimation) -> str:
    """Say whether another estimation is worth adopting. A gain of a few percent in quantile loss is luck."""
    best = ranked_estimations(reviews)[0]
    if not best.enough:
        return f"With {best.days} stretches there are too few to tell which is best."
    if not best.passed:
        return f"Not one passes. The {method_name(best.estimation)} did least badly."
    current = next((review for review in reviews if review.estimation == in_use), None)
    if current is None:
        return f"The {method_name(best.estimation)} did best."
    if current is best:
        return f"The {method_name(in_use)}, which is in use, did best."
    gain = 1 - (best.scores.quantile_loss() or 0) / (current.scores.quantile_loss() or 1)
    if not current.passed:
        return f"The one in use fails, and the {method_name(best.estimation)} passes."
    if gain < _LUCK:
        return f"No other did clearly better than the {method_name(in_use)}, which is in use."
    return f"The {method_name(best.estimation)} has a {percent(gain, 0)} lower quantile loss than the one in use."


def rivals_scope(reviews: Sequence[ScenarioReview]) -> str:
    """Say what filled history means for the comparison, or return ""."""
    scope = next((review.scope for review in reviews if review.scope), None)
    if not scope:
        return ""
    if all(review.estimation.robust for review in reviews):
        text = "The classic method fills no history, and has too little without."
        return f"{text} {without_positions(scope)}".rstrip()
    return (
        "The classic method fills no history, so these stretches count only the days on which every series has a "
        "price. The robust method forecasts between the same dates, from its filled history."
    )


def estimations_table(reviews: Sequence[ScenarioReview]) -> Table:
    level, count = reviews[0].level, reviews[0].days
    levels = sorted({0.95, level})
    kinds: Kinds = {"Model": None, "Verdict": None, "Spread": "number"}
    for confidence in levels:
        kinds[f"Beyond VaR {short_percent(confidence)} ({count * (1 - confidence):.1f} expected)"] = "count"
    rows = []
    for review in ranked_estimations(reviews):
        scores, title = review.scores, estimation_title(review.estimation)
        exceptions = map(scores.exceptions, levels)
        rows.append((title, review.verdict, scores.deviation, *exceptions, 1e4 * (scores.quantile_loss() or 0)))
    return Table.from_rows("Methods and estimation windows", kinds | {"Quantile loss at 95%, bp": "tenths"}, rows)


def _scores_record(scores: Scores) -> dict[str, Any]:
    return {
        "count": scores.count,
        "score_mean": scores.mean,
        "score_deviation": scores.deviation,
        "score_deviation_p": scores.deviation_p,
        "tenths": scores.tenths,
        "exceptions_95": scores.exceptions(0.95),
        "quantile_loss_95": scores.quantile_loss(),
    }


def scenario_record(review: ScenarioReview) -> dict[str, Any]:
    settings = {"horizon": review.horizon, "enough": review.enough, **estimation_record(review.estimation)}
    return review_record(review) | settings | _scores_record(review.scores)


def crashes_record(replays: CrashReplays) -> dict[str, Any]:
    falls = [
        {"date": str(day), "fall": fall, "pnl": outcome.case.pnl, "chance": outcome.chance, "score": outcome.score}
        | {"var": {str(level): var for level, var in outcome.var.items()}}
        for day, fall, outcome in zip(replays.dates, replays.falls, replays.scores.outcomes, strict=True)
    ]
    verdict = {"faults": list(replays.faults), "failed": replays.failed, "scope": scope_record(replays.scope)}
    return _scores_record(replays.scores) | verdict | {"replays": falls}
