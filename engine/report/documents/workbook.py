"""The report as an Excel workbook: real numbers with formats, and a native chart."""

import io
import re
from typing import Any

import numpy as np
import xlsxwriter

from engine.report import sentences, tables
from engine.report.documents.document import Report, assumptions_table
from engine.report.figures.pnl import PROBABILITIES, cdf_range, comparison_styles
from engine.report.formats import unused_name
from engine.report.tables import Columns, Kind, Table
from engine.report.topics import backtest, comparison
from engine.report.topics.breakdown import at_once_sentence, breakdown_table
from engine.report.topics.coverage import warnings_beside_coverage
from engine.report.topics.evidence import crashes_table
from engine.report.topics.library import story_in
from engine.report.topics.valuation import SENSITIVITIES_CAPTION, currency_sentence
from engine.simulation.measures import quantile

_FORMATS: dict[Kind, str] = {
    "percent": "0.0%",
    "fine percent": "0.00%",
    "change": "+0.0%;-0.0%;0.0%",
    "money": "#,##0",
    "amount": "General",
    "count": "#,##0",
    "tenths": "#,##0.0",
    "number": "#,##0.00",
    "fine": "0.000",
    "finest": "0.00000",
    "scientific": "0.00E+00",
    "p": "0.000",
    "weight": "0.00%",
}
_DASHES = ("long_dash", "dash_dot", "long_dash_dot", "square_dot", "long_dash_dot_dot")
_USUAL_DASHES = {"": "solid", "dash": "dash", "dot": "round_dot"}
_LONGEST_CELL = 32_000
_WIDEST_COLUMN, _ROWS_ON_A_PAGE = 60, 110


class _Sheet:
    """Writes downwards. All text goes through `write_string`, so none becomes a formula, a number or a link."""

    def __init__(self, book: Any, name: str, title: str) -> None:
        self.book, self.sheet, self.row = book, book.add_worksheet(name), 0
        self.sheet.hide_gridlines(2)
        self.widths = {0: 44}
        self.sheet.set_column(0, 0, 44)
        self.sheet.set_column(1, 30, 17)
        self.sheet.set_landscape()
        self.sheet.set_paper(9)
        self.sheet.fit_to_pages(1, 1)
        self.text(title, bold=True, font_size=15, font_color="#1f4e8c")

    def text(self, *paragraphs: str, **style: Any) -> None:
        wrapped = self.book.add_format({"text_wrap": True, "valign": "top"} | style)
        for paragraph in filter(None, paragraphs):
            for start in range(0, len(paragraph), _LONGEST_CELL):
                self.sheet.merge_range(self.row, 0, self.row, 6, "", wrapped)
                self.sheet.write_string(self.row, 0, paragraph[start : start + _LONGEST_CELL], wrapped)
                self.sheet.set_row(self.row, min((len(paragraph) // 140 + 1) * (style.get("font_size", 11) + 6), 400))
                self.row += 1

    def table(self, table: Table) -> int:
        """Write a table, and return the row of its headings."""
        self.sheet.write_string(self.row + 1, 0, table.title, self.book.add_format({"bold": True, "font_size": 12}))
        top = self.row + 2
        for column, (name, cells) in enumerate(table.frame.items()):
            kind = table.kinds.get(name)
            # Text is indented, or it would touch the number to its left.
            place = {"align": "right"} if kind else {"align": "left", "indent": min(column, 1), "text_wrap": True}
            heading = {"bold": True, "bottom": 1, "text_wrap": True, "bg_color": "#f1f3f7"}
            self.sheet.write_string(top, column, name, self.book.add_format(place | heading))
            usual = self.book.add_format(place | {"valign": "top", "num_format": _FORMATS[kind] if kind else "@"})
            alarm = self.book.add_format(place | {"valign": "top", "bold": True, "font_color": "#c22a30"})
            for row, cell in enumerate(cells, top + 1):
                if not kind:
                    self.sheet.write_string(row, column, str(cell), alarm if table.is_alarm(name, cell) else usual)
                elif np.isfinite(cell):
                    self.sheet.write_number(row, column, cell, usual)
            self._widen(column, 0 if kind else max(map(len, map(str, cells)), default=0) + 4)
        self.row = top + len(table.frame) + 1
        self.sheet.fit_to_pages(1, 1 if self.row <= _ROWS_ON_A_PAGE else 0)
        if self.row > _ROWS_ON_A_PAGE / 2:
            self.sheet.set_portrait()
        return top

    def _widen(self, column: int, width: int) -> None:
        self.widths[column] = max(self.widths.get(column, 17), min(width, _WIDEST_COLUMN))
        self.sheet.set_column(column, column, self.widths[column])


def report_workbook(report: Report) -> bytes:
    compared, file = report.comparison, io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        summary = _Sheet(book, "Summary", report.title)
        summary.text(report.subtitle, *report.conclusion, *warnings_beside_coverage(report.book))
        if report.comments:
            summary.text(report.comment_title, bold=True)
            summary.text(*report.comments)
        summary.table(comparison.ranking_table(compared))
        if compared.limits:
            summary.table(comparison.limits_table(compared))
        for number, (name, result) in enumerate(compared.scenarios.items(), 1):
            sheet = _Sheet(book, f"{number} {re.sub(r'[^0-9A-Za-zÀ-ž%,.]+', ' ', name)}"[:31].strip(), name)
            sheet.text(
                story_in(result),
                sentences.headline(result, compared.level),
                *(f"• {lever}" for lever in sentences.levers(result)),
                at_once_sentence(result),
                report.range_of(name),
                sentences.plausibility_sentence(result),
                currency_sentence(result, compared.level),
                *result.notes,
            )
            for table in (
                tables.measures_table(result),
                *(breakdown_table(result, *split) for split in report.splits[name]),
                assumptions_table(result),
            ):
                sheet.table(table)
            sheet.text("Scenario file:", " ".join(line.strip() for line in result.written.to_json().splitlines()))
        summary.sheet.insert_chart(summary.row + 2, 0, _distributions(book, compared))
        for chapter in report.chapters:
            sheet = _Sheet(book, chapter.sheet, chapter.title)
            sheet.text(*chapter.paragraphs, *chapter.cautions, chapter.caption)
            for table in chapter.tables:
                sheet.table(table)
        if report.holdings:
            sheet = _Sheet(book, "Book", "Values and sensitivities")
            sheet.text(report.holdings.reconciled, *report.holdings.stand_ins, SENSITIVITIES_CAPTION)
            for table in report.holdings.in_full:
                sheet.table(table)
        sheet = _Sheet(book, "Backtest", "Can the model be trusted?")
        sheet.text(*report.verdicts)
        if report.crashes and report.crashes.dates:
            sheet.table(crashes_table(report.crashes))
        if report.reviews:
            sheet.table(backtest.league_table(report.reviews))
        sheet = _Sheet(book, "Inputs", "Data warnings, and what is needed to repeat this run")
        sheet.text(*report.warnings)
        sheet.table(report.inputs)
        for table in (report.holdings.series, report.holdings.entered) if report.holdings else (report.positions,):
            sheet.table(table)
    return file.getvalue()


def _distributions(book: Any, compared: comparison.Comparison) -> Any:
    """Write a sheet of the CDFs, and return the chart that draws on it."""
    chances = PROBABILITIES[(PROBABILITIES >= 0.001) & (PROBABILITIES <= 0.995)]
    curves = {entry.name: quantile(entry.distribution.returns, chances) for entry in compared.entries}
    figures = {unused_name("Chance of this P&L or worse", curves): chances} | curves
    columns: Columns = {name: ("fine percent", cells) for name, cells in figures.items()}
    top = _Sheet(book, "CDFs", "P&L distributions").table(Table.of("P&L as a share of net asset value", columns))
    chart = book.add_chart({"type": "scatter", "subtype": "straight"})
    for column, style in enumerate(comparison_styles(compared)[: len(columns) - 1], 1):
        dash = _USUAL_DASHES.get(style.get("dash", ""), _DASHES[column % len(_DASHES)])
        line = {"color": style["color"], "width": 2, "dash_type": dash}
        x, y = (["CDFs", top + 1, place, top + len(chances), place] for place in (column, 0))
        chart.add_series({"name": ["CDFs", top, column], "categories": x, "values": y, "line": line})
    grid = {"visible": True, "line": {"color": "#e6e9ef"}}
    shared = {"num_format": "0%", "label_position": "low", "major_gridlines": grid}
    ends = cdf_range([entry.distribution.returns for entry in compared.entries])
    low, high = (float(np.ceil(abs(end) * 20) / 20) for end in ends)
    title = f"P&L over {compared.results[0].settings.horizon} days, % of net asset value"
    chart.set_x_axis({"name": title, "min": -low, "max": high} | shared)
    chart.set_y_axis({"name": "Chance of this P&L or worse", "min": 0, "max": 1} | shared)
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 960, "height": 420})
    return chart
