"""Text, tables and charts on a PowerPoint slide, all of which can be edited there. Lengths are in points."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import pptx
from pptx.chart.data import CategoryChartData, XyChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import XL_CHART_TYPE, XL_LEGEND_POSITION, XL_MARKER_STYLE, XL_TICK_LABEL_POSITION
from pptx.enum.dml import MSO_LINE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Pt

from engine.report.figures.pnl import PROBABILITIES, Curve, cdf_range
from engine.report.figures.style import INK
from engine.report.tables import Table
from engine.simulation.measures import quantile

WIDTH, HEIGHT, MARGIN = 960, 540, 36
NAVY, SLATE, _RULE = "#1f4e8c", "#5b6472", "#e6e9ef"
_TITLE_ONLY, _SMALLEST, _FIRST_COLUMN = 5, 10, 100
_DASHES = {"dash": MSO_LINE.DASH, "dot": MSO_LINE.ROUND_DOT}


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def place(self) -> list[Any]:
        return [Pt(length) for length in self]


class Text(NamedTuple):
    """A paragraph."""

    words: str
    colour: str = INK
    bold: bool = False
    bullet: bool = False


_TITLE = Box(MARGIN, 16, WIDTH - 2 * MARGIN, 48)


def new_deck() -> Any:
    """Start a 16:9 deck. The library's template is 4:3, so its layouts are widened for slides that a user adds."""
    deck = pptx.Presentation()
    stretch = Pt(WIDTH) / (deck.slide_width or 1)
    deck.slide_width, deck.slide_height = Pt(WIDTH), Pt(HEIGHT)
    holders = [holder for layout in (deck.slide_master, *deck.slide_layouts) for holder in layout.placeholders]
    # A layout inherits its places from the master, so all are read before any is changed.
    places = [(holder.left, holder.top, holder.width, holder.height) for holder in holders]
    for holder, (left, top, width, height) in zip(holders, places, strict=True):
        holder.left, holder.top, holder.width, holder.height = int(left * stretch), top, int(width * stretch), height
    return deck


class Slide:
    def __init__(self, deck: Any, title: str) -> None:
        self.slide = deck.slides.add_slide(deck.slide_layouts[_TITLE_ONLY])
        shape = self.slide.shapes.title
        shape.left, shape.top, shape.width, shape.height = _TITLE.place
        self._write(shape.text_frame, [Text(title, NAVY, bold=True)], _TITLE, 28)

    def text(self, box: Box, size: int, paragraphs: Sequence[Text]) -> None:
        """Write in this `size`, or smaller to fit. What still does not fit goes to the notes, and the box says so."""
        if paragraphs := [paragraph for paragraph in paragraphs if paragraph.words]:
            self._write(self.slide.shapes.add_textbox(*box.place).text_frame, paragraphs, box, size)

    def note(self, *paragraphs: str) -> None:
        frame = self.slide.notes_slide.notes_text_frame
        frame.text = "\n".join(filter(None, [frame.text, *map(_printable, paragraphs)]))

    def table(self, box: Box, size: int, table: Table) -> None:
        rows = [list(table.frame.columns), *table.text_rows()]
        drawn = self.slide.shapes.add_table(len(rows), len(rows[0]), *box.place).table
        drawn.horz_banding = False
        for place, column in enumerate(drawn.columns):
            column.width = Pt((box.width - _FIRST_COLUMN) / (len(rows[0]) - 1) if place else _FIRST_COLUMN)
        for row, cells in enumerate(rows):
            for column, words in enumerate(cells):
                cell = drawn.cell(row, column)
                cell.vertical_anchor = MSO_ANCHOR.MIDDLE
                cell.fill.solid()
                cell.fill.fore_color.rgb = _rgb("#f1f3f7" if row else NAVY)
                paragraph = cell.text_frame.paragraphs[0]
                _set(paragraph, Text(words, INK if row else "#ffffff", bold=not row), size)
                paragraph.alignment = PP_ALIGN.RIGHT if column else PP_ALIGN.LEFT

    def bars(self, box: Box, title: str, bars: Sequence[tuple[str, float, str]]) -> None:
        """Draw bars, the first at the top. Each is a name, a fraction and a colour."""
        data = CategoryChartData(number_format="0.0%")
        data.categories = [_inert(name) for name, _, _ in bars]
        data.add_series(_inert(title), [fraction for _, fraction, _ in bars])
        chart = self._chart(XL_CHART_TYPE.BAR_CLUSTERED, box, title, data, 12 if len(bars) <= 12 else 9)
        chart.has_legend, chart.value_axis.visible, chart.value_axis.has_major_gridlines = False, False, False
        fractions = [0, *(fraction for _, fraction, _ in bars)]
        low, high = min(fractions), max(fractions)
        chart.value_axis.minimum_scale = low - 0.2 * (high - low) if low < 0 else 0  # with room for a gain's label
        chart.category_axis.reverse_order = True
        chart.category_axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
        chart.plots[0].gap_width, series = 45, chart.series[0]
        series.invert_if_negative, series.data_labels.show_value = False, True
        for place, (_, _, colour) in enumerate(bars):
            fill = series.points[place].format.fill
            fill.solid()
            fill.fore_color.rgb = _rgb(colour)

    def distributions(self, box: Box, title: str, curves: Sequence[Curve]) -> None:
        low, high = cdf_range([curve.returns for curve in curves])
        data = XyChartData(number_format="0.0%")
        for curve in curves:
            series = data.add_series(_inert(curve.name))
            for pnl, chance in zip(quantile(curve.returns, PROBABILITIES), PROBABILITIES, strict=True):
                series.add_data_point(float(pnl), float(chance))
        chart = self._chart(XL_CHART_TYPE.XY_SCATTER_LINES_NO_MARKERS, box, title, data, 12)
        chart.has_legend, chart.legend.position, chart.legend.include_in_layout = True, XL_LEGEND_POSITION.BOTTOM, False
        for series, curve in zip(chart.series, curves, strict=True):
            line, series.marker.style = series.format.line, XL_MARKER_STYLE.NONE
            line.color.rgb, line.width = _rgb(curve.style["color"]), Pt(curve.style["width"])
            line.dash_style = _DASHES.get(curve.style.get("dash", ""), MSO_LINE.SOLID)
        step = _round_step(high - low)
        across = math.floor(low / step) * step, math.ceil(high / step) * step, step
        for axis, (start, end, unit) in ((chart.category_axis, across), (chart.value_axis, (0, 1, 0.25))):
            axis.minimum_scale, axis.maximum_scale, axis.major_unit = start, end, unit
            axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
            axis.tick_labels.number_format = "0%" if unit >= 0.01 else "0.00%"
            axis.has_major_gridlines = True
            axis.major_gridlines.format.line.color.rgb = axis.format.line.color.rgb = _rgb(_RULE)

    def _chart(self, kind: XL_CHART_TYPE, box: Box, title: str, data: Any, size: int) -> Any:
        chart = self.slide.shapes.add_chart(kind, *box.place, data).chart
        chart.font.size, chart.font.color.rgb, chart.has_title = Pt(size), _rgb(INK), True
        _set(chart.chart_title.text_frame.paragraphs[0], Text(title, bold=True), 12)
        return chart

    def _write(self, frame: Any, paragraphs: Sequence[Text], box: Box, largest: int) -> None:
        size = next((points for points in range(largest, _SMALLEST, -1) if _fits(paragraphs, box, points)), _SMALLEST)
        kept, shown = len(paragraphs), list(paragraphs)
        while kept and not _fits(shown, box, size):
            kept -= 1
            shown = [*paragraphs[:kept], Text("There is more in this slide's notes.", SLATE)]
        if kept < len(paragraphs):
            self.note(*(text.words for text in paragraphs[kept:]))
        frame.word_wrap = True
        frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
        for place, text in enumerate(shown):
            paragraph = frame.add_paragraph() if place else frame.paragraphs[0]
            paragraph.alignment, paragraph.space_before = PP_ALIGN.LEFT, Pt(0.35 * size if place else 0)
            _set(paragraph, text, size)


def _fits(paragraphs: Sequence[Text], box: Box, size: int) -> bool:
    """Estimate if text fits, as PowerPoint shrinks it only when typed. A letter is at most half as wide as high."""
    lines = sum(math.ceil(len(text.words) * 0.49 * size / (box.width - size * text.bullet)) for text in paragraphs)
    return size * (1.2 * lines + 0.35 * (len(paragraphs) - 1)) <= box.height


def _set(paragraph: Any, text: Text, size: int) -> None:
    run = paragraph.add_run()
    run.text = _printable(text.words)
    run.font.size, run.font.bold, run.font.color.rgb = Pt(size), text.bold, _rgb(text.colour)
    if text.bullet:  # the library has no call for a bullet
        style = paragraph._p.get_or_add_pPr()
        style.attrib.update({"marL": str(Pt(size)), "indent": str(-Pt(size))})
        style.append(style.makeelement(style.tag.replace("pPr", "buChar"), {"char": "•"}))


def _round_step(span: float) -> float:
    """Return a round step that divides an axis of this `span` into at most eight."""
    unit = 10.0 ** math.floor(math.log10(span / 8))
    return next(times * unit for times in (1, 2, 5, 10) if span / (times * unit) <= 8)


def _rgb(colour: str) -> RGBColor:
    return RGBColor(*bytes.fromhex(colour[1:]))


def _printable(words: str) -> str:
    return re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", words)


def _inert(name: str) -> str:
    """Keep a name as text in a chart's workbook, where the library would make a formula or a link of some."""
    is_active = re.match(r"[={]|\w+:\S", name)
    return f"\N{WORD JOINER}{_printable(name)}" if is_active else _printable(name)
