import html
import io
import json
import re
import zipfile

import openpyxl
import pandas as pd
import pptx
import pytest

from engine import Scenario
from engine.report.documents.slide_parts import Box, Slide, Text, new_deck
from engine.report.topics.comparison import differences_table
from tests.samples import known_table

HOSTILE = '=1+1 </script><img src=x onerror="alert(1)"> {{7*7}}'
ASSET = "=A1*<b>2</b>"


@pytest.fixture
def written(cli, tmp_path):
    known_table(600, names=[ASSET, "B", "C"]).to_csv(prices := tmp_path / "prices.csv")
    shocks = Scenario(name=HOSTILE, prices={"shocks": {ASSET: -0.3}})
    invalid = Scenario(
        name="Invalid", dependence={"correlations": [[ASSET, "B", 0.95], [ASSET, "C", 0.95], ["B", "C", -0.5]]}
    )
    for number, scenario in enumerate((shocks, invalid)):
        (tmp_path / f"{number}.json").write_text(scenario.to_json())
    shared = prices, "--paths", 5000, "--scenario", tmp_path / "0.json"
    outs = [flag for suffix in ("html", "xlsx", "pptx", "csv") for flag in ("--out", tmp_path / f"report.{suffix}")]
    record = cli.json(
        "report",
        *shared,
        "--scenario",
        tmp_path / "1.json",
        *outs,
        "--limit",
        "es99=30%",
        "--no-backtest",
        "--comment",
        f"We agree.\n{HOSTILE}",
    )
    return record, cli.json("run", *shared), tmp_path / "report"


def test_the_report_the_workbook_the_csv_and_the_command_line_agree(written):
    record, run, stem = written
    var, es = (run["stress"][measure]["0.99"] for measure in ("var", "es"))
    assert record["scenarios"][0]["stress"] == run["stress"]
    assert [bool(one["breaches"]) for one in record["scenarios"]] == [True, False]

    book = openpyxl.load_workbook(stem.with_suffix(".xlsx"))
    row = next(row for row in book["Summary"].iter_rows() if row[0].value == HOSTILE and row[1].value)
    assert [cell.value for cell in row[1:5]] == pytest.approx([var, var * 1e6, es, es * 1e6], rel=1e-14)
    assert (row[1].number_format, row[6].value) == ("0.0%", "Breach: ES 99%")
    assert "xl/charts/chart1.xml" in zipfile.ZipFile(stem.with_suffix(".xlsx")).namelist()

    page = stem.with_suffix(".html").read_text()
    cells = [
        html.unescape(cell)
        for cell in re.findall(r"<td[^>]*>(.*?)</td>", page[page.index("Scenarios, worst") : page.index("<script>")])
    ]
    assert (cells[0], cells[1], cells[3]) == (HOSTILE, f"{var:.1%}", f"{es:.1%}")
    assert pd.read_csv(stem.with_suffix(".csv"))["ES 99% (fraction)"][0] == pytest.approx(es)
    assert "were repaired" in page


def test_users_text_stays_text_and_the_run_can_be_repeated_from_the_report(written):
    _, _, stem = written
    page = stem.with_suffix(".html").read_text()
    body = page[: page.index("<script>")]
    assert "<img" not in body
    assert "<b>2" not in body
    assert Scenario.from_json(html.unescape(re.search(r"<code>(.*?)</code>", body)[1])).name == HOSTILE
    chart = json.loads(re.search(r"data-figure='(.*?)'", body)[1])
    assert "<img" not in json.dumps(chart)
    cells = [
        cell for sheet in openpyxl.load_workbook(stem.with_suffix(".xlsx")) for row in sheet.iter_rows() for cell in row
    ]
    assert {cell.data_type for cell in cells if str(cell.value).startswith("=")} == {"s"}
    assert pd.read_csv(io.BytesIO(stem.with_suffix(".csv").read_bytes()))["Scenario"][0] == f"'{HOSTILE}"


def test_page_one_ranks_the_scenarios_against_the_limit_above_the_comment(written):
    record, _, stem = written
    page = stem.with_suffix(".html").read_text()
    first = page[: page.index("</section>")]
    chart = json.loads(re.search(r"data-figure='(.*?)'", first)[1])
    assert chart["data"][0]["x"][0] == record["scenarios"][0]["stress"]["es"]["0.99"]
    assert chart["data"][0]["x"] == sorted(chart["data"][0]["x"], reverse=True)
    assert chart["layout"]["shapes"][0]["x0"] == 0.3
    assert "<p>We agree.</p>" in first
    assert '<td class="number">33.33%</td>' in page


def test_each_scenario_has_a_slide_with_text_and_charts_that_can_be_edited(written):
    record, run, stem = written
    ranking, shocked, invalid, _ = slides = pptx.Presentation(stem.with_suffix(".pptx")).slides
    assert (shocked.shapes.title.text, invalid.shapes.title.text) == (HOSTILE, "Invalid")
    assert any(f"We agree.\n{HOSTILE}" in shape.text for shape in ranking.shapes if shape.has_text_frame)
    (bars,) = (shape.chart for shape in ranking.shapes if shape.has_chart)
    assert bars.series[0].values[:2] == pytest.approx((run["stress"]["es"]["0.99"], 0.3))
    (table,) = (shape.table for shape in shocked.shapes if shape.has_table)
    assert table.cell(2, 1).text.startswith(f"{run['stress']['var']['0.99']:.1%} (")
    curves, parts = (shape.chart for shape in shocked.shapes if shape.has_chart)
    assert [series.name for series in curves.series] == ["Stress", "Baseline", "Historical"]
    assert sum(parts.series[0].values) == pytest.approx(record["scenarios"][0]["stress"]["es"]["0.99"], rel=1e-5)
    for chart in (shape.chart for slide in slides for shape in slide.shapes if shape.has_chart):
        sheet = openpyxl.load_workbook(io.BytesIO(chart.part.chart_workbook.xlsx_part.blob)).active
        assert not [cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]


def test_what_does_not_fit_on_a_slide_goes_to_its_notes():
    slide, said = Slide(new_deck(), "Title"), [f"Caution number {count}." for count in range(12)]
    slide.text(Box(0, 0, 300, 60), 14, list(map(Text, said)))
    *shown, pointer = slide.slide.shapes[1].text.splitlines()
    assert "notes" in pointer
    assert shown + slide.slide.notes_slide.notes_text_frame.text.splitlines() == said


def test_what_differs():
    first = Scenario(volatility={"current": {"*": 2, "B": 3}}, dependence={"dof": 4})
    second = Scenario(volatility={"current": {"*": 2}}, dependence={"dof": 4, "correlations": [["B", "A", 0.9]]})
    assert differences_table(first, second, ("A", "B")).text_rows()[:2] == [
        ["Current volatility, B", "3×", "2×"],
        ["Correlation, A with B", "not set", "0.9"],
    ]
