"""The report as slides: the ranking, one slide a scenario, and how far to trust them."""

import io
from typing import Any

from engine.analyses.assessment import Assessment
from engine.report import sentences
from engine.report.captions import method_caption
from engine.report.documents.document import Report
from engine.report.documents.slide_parts import MARGIN, NAVY, SLATE, WIDTH, Box, Slide, Text, new_deck
from engine.report.figures.pnl import curves_of
from engine.report.figures.ranking import limited_measure, ranking_colours
from engine.report.figures.style import AMBER, INK, RED
from engine.report.formats import cost, measure_name
from engine.report.tables import Table
from engine.report.topics.breakdown import largest, rest_caption
from engine.report.topics.comparison import idle_sentence, limits_sentence
from engine.report.topics.coverage import coverage_text, warnings_beside_coverage
from engine.report.topics.library import story_in
from engine.report.topics.limits import limit_name, use_sentence
from engine.runtime.errors import counted

_CAUTION, _BREACH = "#96600a", "#c22a30"
_ACROSS = WIDTH - 2 * MARGIN
_MOST_RANKED, _MOST_PARTS, _MANY = 18, 5, 20


def report_slides(report: Report) -> bytes:
    deck, file = new_deck(), io.BytesIO()
    about = deck.core_properties
    about.title, about.author, about.last_modified_by, about.comments = "Stress test", "", "", ""
    _ranking(deck, report)
    for name, result in report.comparison.scenarios.items():
        _scenario(deck, report, name, result)
    _trust(deck, report)
    deck.save(file)
    return file.getvalue()


def _ranking(deck: Any, report: Report) -> None:
    compared, slide = report.comparison, Slide(deck, report.title)
    slide.text(Box(MARGIN, 64, _ACROSS, 32), 12, [Text(report.subtitle, SLATE)])
    name, worst = next(iter(compared.scenarios.items()))
    count = len(compared.scenarios)
    lead = f'Of {count} scenarios, "{name}" is the worst.' if count > 1 else f'"{name}":'
    said = [Text(f"{lead} {sentences.headline(worst, compared.level)}", bold=True)]
    said += [Text(limits_sentence(compared) or "No loss limits are set.", _BREACH if compared.breached else INK)]
    said += [Text(sentence, _CAUTION) for sentence in report.missing]
    said += [Text(report.range_of(name)), *_cautions(report), Text(idle_sentence(compared), _CAUTION)]
    height = 260 if report.comments else 410
    slide.text(Box(MARGIN, 104, 370, height), 17, said)
    if report.comments:
        heading = Text(report.comment_title, NAVY, bold=True)
        slide.text(Box(MARGIN, 372, 370, 146), 15, [heading, *map(Text, report.comments)])
    slide.note(*report.conclusion)

    measure, level = limited_measure(compared.level, compared.limits)
    figures, book = compared.ranked(measure, level, _MOST_RANKED), compared.portfolio
    limits = [limit for limit in compared.limits if (limit.measure, limit.level) == (measure, level)]
    colours = ranking_colours(figures, limits, book.value)
    bars = list(zip(figures, figures.values(), colours, strict=True))
    bars += [(f"Limit: {limit_name(limit, book)}", limit.fraction(book.value), AMBER) for limit in limits]
    title = f"{measure_name(measure, level)} over {counted(worst.settings.horizon, 'day')}, % of net asset value"
    if count > _MOST_RANKED:
        title += f": the worst {_MOST_RANKED} of {count}"
    slide.bars(Box(424, 98, 506, min(424, 70 + 50 * len(bars))), title, sorted(bars, key=lambda bar: -bar[1]))


def _scenario(deck: Any, report: Report, name: str, result: Assessment) -> None:
    compared, slide = report.comparison, Slide(deck, name)
    level, book = compared.level, result.portfolio
    slide.text(Box(MARGIN, 64, _ACROSS, 28), 18, [Text(sentences.headline(result, level))])
    figures = _figures(result, level)
    height = 24 * (len(figures.frame) + 1)
    slide.table(Box(MARGIN, 102, 400, height), 13, figures)
    uses = [limit.use(result.stress.measures, book.value) for limit in compared.limits]
    said = [Text(use_sentence(use, book), _BREACH if use.breached else SLATE, use.breached) for use in uses]
    said += [Text(lever, bullet=True) for lever in sentences.levers(result)]
    slide.text(Box(MARGIN, 108 + height, 400, 36), 11, [Text(report.range_of(name), SLATE)])
    slide.text(Box(MARGIN, 144 + height, 400, 290 - height), 15, said)

    title = f"Chance of this P&L or worse over {counted(result.settings.horizon, 'day')}, % of value"
    by_position, *by_group = (split.parts for split in report.splits[name])
    parts = by_group[0] if by_group and len(by_position.names) > _MANY else by_position
    has_parts = len(parts.names) > 1
    slide.distributions(Box(450, 94, 480, 210 if has_parts else 340), title, curves_of(result))
    if has_parts:
        bars = [(parts.names[at], float(parts.stress[at]), RED) for at in largest(parts.stress, _MOST_PARTS)]
        title = f"The largest parts of {measure_name('es', level)}, % of net asset value"
        slide.bars(Box(450, 300, 480, 140), title, bars)

    how = [method_caption(result), sentences.plausibility_sentence(result)]
    cautions = [*_cautions(report), *(Text(note, _CAUTION) for note in result.notes)]
    slide.text(Box(MARGIN, 444, _ACROSS, 88), 11, [*cautions, Text(" ".join(filter(None, how)), SLATE)])
    slide.note(story_in(result), rest_caption(parts.stress, _MOST_PARTS), sentences.history_caption(result))


def _figures(result: Assessment, level: float) -> Table:
    book, both = result.portfolio, (result.stress.measures, result.baseline.measures)
    rows = [
        (measure_name(kind, level), *(cost(measures.figure(kind, level), book) for measures in both))
        for kind in ("var", "es")
    ]
    if result.scenario.has_shocks:
        title = "Loss at once" if result.shock_pnl < 0 else "Gain at once"
        rows.insert(0, (title, cost(abs(result.shock_pnl), book), "–"))
    return Table.from_rows("", dict.fromkeys(("Measure", "Replay" if result.replayed else "Stress", "Baseline")), rows)


def _cautions(report: Report) -> list[Text]:
    """Return the cautions that go with every headline figure."""
    return [Text(caution, _CAUTION) for caution in (coverage_text(report.book), *warnings_beside_coverage(report.book))]


def _trust(deck: Any, report: Report) -> None:
    said = [Text(verdict, bullet=True) for verdict in report.verdicts]
    said += [Text(warning, _CAUTION, bullet=True) for warning in report.warnings]
    Slide(deck, "Can the model be trusted?").text(Box(MARGIN, 76, _ACROSS, 440), 16, said)
