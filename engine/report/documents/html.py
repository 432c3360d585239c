"""The report as one HTML file that needs no network and prints to A4."""

import json
from typing import Any

import jinja2
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from engine.analyses.breakdown import Breakdown
from engine.report import sentences, tables
from engine.report.documents.document import Report, assumptions_table
from engine.report.figures.parts import at_once_figure, shortfall_figure
from engine.report.figures.pnl import comparison_figure, curves_of, distribution_figure
from engine.report.figures.ranking import limited_measure, ranking_figure
from engine.report.figures.style import INK
from engine.report.topics import backtest, comparison
from engine.report.topics.breakdown import MARGINS_CAPTION, at_once_sentence, printed_table, rest_caption
from engine.report.topics.coverage import coverage_text, warnings_beside_coverage
from engine.report.topics.library import story_in
from engine.report.topics.valuation import SENSITIVITIES_CAPTION, currency_sentence

_WIDTH = 680
"""Pixels: the text width of A4. A chart of fixed width prints as it shows."""
_MOST_BARS, _MOST_RANKED = 7, 12
_MOST_ROWS, _MOST_FUND_ROWS = 14, 40
"""Of a scenario's assumptions. A curve's shock can take a row for each tenor."""

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("engine.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def _bars(parts: Breakdown, rebalanced: bool) -> list[tuple[object, str]]:
    """Chart who causes ES and who loses at once, each with a caption on what it leaves out."""
    figures = [(shortfall_figure(parts, rebalanced, 260, _MOST_BARS), parts.stress)]
    if parts.at_once is not None:
        figures.append((at_once_figure(parts.names, -parts.at_once, 260, _MOST_BARS), -parts.at_once))
    return [(_printed(figure, _WIDTH // 2), rest_caption(drawn, _MOST_BARS)) for figure, drawn in figures]


def report_html(report: Report) -> str:
    compared, level = report.comparison, report.comparison.level
    scenarios = [
        {
            "name": name,
            "story": story_in(result),
            "headline": sentences.headline(result, level),
            "levers": sentences.levers(result),
            "range": report.range_of(name),
            "plausibility": sentences.plausibility_sentence(result),
            "at_once": at_once_sentence(result),
            "currencies": currency_sentence(result, level),
            "notes": result.notes,
            "assumptions": assumptions_table(result),
            "measures": tables.measures_table(result, full=False),
            "contributions": [printed_table(name, result, *split) for split in report.splits[name]],
            "chart": _printed(distribution_figure(curves_of(result), result.settings.horizon, level, height=240)),
            "bars": _bars(report.splits[name][0].parts, result.rebalanced),
            "caption": f"{sentences.history_caption(result)} {sentences.cap_caption(result)}",
            "file": json.dumps(json.loads(result.written.to_json()), ensure_ascii=False),
        }
        for name, result in compared.scenarios.items()
    ]
    measure, by_level = limited_measure(level, compared.limits)
    ranked = compared.ranked(measure, by_level, _MOST_RANKED)
    return _TEMPLATES.get_template("report.html").render(
        report=report,
        covered=coverage_text(report.book),
        warnings=warnings_beside_coverage(report.book),
        bars=_printed(ranking_figure(ranked, measure, by_level, compared.limits, compared.portfolio.value, row=29)),
        unranked=len(compared.scenarios) + 1 - len(ranked),
        chart=_printed(comparison_figure(compared, height=300 + 10 * len(compared.entries))),
        ranking=comparison.ranking_table(compared),
        limits=comparison.limits_table(compared),
        scenarios=scenarios,
        margins_caption=MARGINS_CAPTION,
        chapters=[(chapter, list(map(_printed, chapter.figures))) for chapter in report.chapters],
        league=backtest.league_table(report.reviews, full=False),
        most_rows=_MOST_FUND_ROWS if report.holdings else _MOST_ROWS,
        sensitivities_caption=SENSITIVITIES_CAPTION,
        plotly=get_plotlyjs(),
    )


def _printed(figure: go.Figure, width: int = _WIDTH) -> dict[str, Any]:
    chart = json.loads(figure.to_json())
    grid = {"gridcolor": "#e6e9ef", "zerolinecolor": "#c9ced8"}
    chart["layout"] |= {"width": width, "template": {"layout": {"xaxis": grid, "yaxis": grid}}}
    chart["layout"]["font"] = {"family": "Helvetica, Arial, sans-serif", "size": 11, "color": INK}
    return chart
