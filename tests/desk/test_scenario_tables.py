"""Scenarios from a spreadsheet, and back."""

import io

import pytest
import xlsxwriter

from engine import Scenario, StressboardError
from engine.desk.books.files import GivenFile
from engine.desk.editors.ready import all_ready_scenarios
from engine.desk.editors.scenario_tables import as_table, scenarios_in
from engine.desk.questions.library import library
from engine.reading.cells.options import Question, ReadOptions
from tests.funds import EVERYTHING, fund
from tests.scenarios.test_selectors import BOOK

FUND = fund(*EVERYTHING)
CRASH = Scenario(
    name="Crash",
    description="All falls, at once",
    prices={"shocks": {"US": -0.2, "currency:GBP": -0.075}},
    rates={"USD": {"2Y": -100, "10Y": -50}, "EUR": 25},
    spreads={"HY": 300},
    implied={"VOL": 15},
)


def read(text, book=FUND, **said):
    return scenarios_in(
        GivenFile("table.csv", text.encode() if isinstance(text, str) else text, ReadOptions(**said)), book
    )


@pytest.mark.parametrize(
    "text",
    [
        "Scenario,Description,US (%),GBP (%),USD 2Y (bp),USD 10Y (bp),EUR (bp),HY (bp),VOL (points)\n"
        'Crash,"All falls, at once",-20,-7.5,-100,-50,25,300,15',
        "Our scenarios\n\n;Story;us;GBP;USD 2Y;USD 10Y;EUR rates;HY spread;VOL\n"
        "Crash;All falls, at once;-20 %;−7,5%;-1%;-50bp;25 bps;300bp;15 pts\n",
        'Factor,Unit,Crash\nDescription,,"All falls, at once"\nUS,%,(20)\nGBP,%,-7.5\nUSD 2Y,bp,-100\n'
        "USD 10Y,%,-0.5\nEUR curve,bp,25\nHY,bp,300\nVOL,points,15\nUK,%,-",
    ],
)
def test_a_firms_layouts_give_the_same_scenario(text):
    assert read(text) == [CRASH]


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
def test_every_shipped_scenario_comes_back_whole(suffix):
    odd = Scenario(
        name="=1+1",
        prices={"shocks": {"IG spread": -0.1, "Equities Ltd": 0.0}},
        dependence={"family": "clayton", "tau": 0.5},
    )
    scenarios = [*all_ready_scenarios(), *library().entries.values(), CRASH, odd]
    assert scenarios_in(GivenFile(f"all{suffix}", as_table(scenarios, suffix)), None) == scenarios


def test_a_bare_number_is_asked_about_for_prices_and_for_rates():
    text = "Scenario,US,USD 10Y\nCrash,-20,-20"
    with pytest.raises(Question, match="no unit for US, with figures such as -20") as asked:
        read(text)
    assert (asked.value.option, list(asked.value.choices)) == ("price_unit", ["percent", "fraction", "bp"])
    with pytest.raises(Question, match="--rate-unit bp"):
        read(text, price_unit="percent")
    (found,) = read(text, price_unit="percent", rate_unit="bp")
    assert (found.prices.shocks, found.rates) == ({"US": -0.2}, {"USD": {"10Y": -20}})


def test_a_workbooks_percentages_are_read_as_shown_and_fractions_under_a_percent_heading_are_asked_about():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Scenario", "Banks", "Equities (%)"])
        sheet.write(1, 0, "Run")
        sheet.write_row(1, 1, [-0.25, -0.005], book.add_format({"num_format": "0.0%"}))
    assert read(content.getvalue(), BOOK)[0].prices.shocks == {"group:Banks": -0.25, "class:equity": -0.005}
    with pytest.raises(Question, match="below 1"):
        read("Scenario,A (%)\nRun,-0.25", BOOK)
    assert read("Scenario,A (%)\nRun,-0.25", BOOK, price_unit="fraction")[0].prices.shocks == {"A": -0.25}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Scenario,US (%)\nA,much", 'line 2: "much" under US is not a number'),
        ("Scenario,US (%)\nA,-120", 'line 2, "A": prices.shocks.US: a price cannot move'),
        ("Scenario,US (%)\nA,-5\na,-6", '2 scenarios called "a"'),
        ("Scenario,US (%),us %\nA,-5,-6", "shocked by another column too"),
        ("Scenario,USD (bp),USD 2Y (bp)\nA,5,6", "shocked by another column too"),
        ("Scenario,Bunds (bp)\nA,5", "no known rate or spread"),
        ("Scenario,USD 2Y (x)\nA,5", "cannot be in times"),
        ("Scenario,US (%)\n,-5", "line 2: a scenario needs a name"),
        ("Scenario,US (%)", "needs a row of headings"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(text, words):
    with pytest.raises(StressboardError, match=words):
        read(text)


def test_the_command_goes_both_ways(cli, tmp_path):
    (tmp_path / "firm.csv").write_text("Scenario,Equities,USD 10Y\nSell-off,-20,-20")
    table = "--scenario", tmp_path / "firm.csv", "--out", tmp_path / "files"
    assert "--price-unit percent" in cli.refusal("scenarios", *table)
    first = cli.json("scenarios", *table, "--price-unit", "percent", "--rate-unit", "bp")["scenarios"]
    assert first[0]["prices"] == {"shocks": {"class:equity": -0.2}}
    cli.json("scenarios", "--scenario", tmp_path / "files", "--out", tmp_path / "firm.xlsx")
    assert (
        cli.json("scenarios", "--scenario", tmp_path / "firm.xlsx", "--out", tmp_path / "again")["scenarios"] == first
    )


@pytest.mark.parametrize(
    "text",
    ["US (%);Scenario;HY (bp)\n-7,5;Wide;1.200", 'Scenario,US (%),HY (bp)\nWide,-7.5,"1,200"'],
)
def test_thousands_go_by_the_other_figures_and_the_names_need_not_come_first(text):
    assert read(text) == [Scenario(name="Wide", prices={"shocks": {"US": -0.075}}, spreads={"HY": 1200})]


TWO = "Scenario,US (%),HY (bp)\nRun,-10.5,120\nRally,4,\n"


@pytest.mark.parametrize(
    ("text", "left_out"),
    [
        (f"{TWO}Total,-6.5,120", '"Total"'),
        (f"{TWO}Summe:,-99,1", '"Summe:"'),
        (f"{TWO}Total of all scenarios,-6.5,120\nAverage,-3.3,120", '"Total of all scenarios" and "Average"'),
        (f"{TWO},-6.5,120", "the figures without a name (table.csv, line 4)"),
        ("Factor,Run,Rally,Total\nUS (%),-10.5,4,-6.5\nHY (bp),120,,120", '"Total"'),
        ("Factor,Run,Rally\nUS (%),-10.5,4\nHY (bp),120,\nTotal,109.5,4", '"Total"'),
    ],
)
def test_a_total_is_left_out_and_named(text, left_out):
    notes = []
    assert scenarios_in(GivenFile("table.csv", text.encode()), FUND, notes) == read(TWO)
    assert notes == [f"table.csv: Left out, as only a summary of the other figures: {left_out}."]


def test_a_scenario_or_a_firm_with_such_a_name_stays():
    assert [scenario.name for scenario in read(f"{TWO}Total meltdown,-50,900\nMax pain,-60,950")][2:] == [
        "Total meltdown",
        "Max pain",
    ]
    assert read("Scenario,BP (%),Eni (%),Total (%)\nOil,-10,-12,-11", None)[0].prices.shocks["Total"] == -0.11


@pytest.mark.parametrize("book", [FUND, None])
def test_currencies_and_curves_may_be_in_small_letters(book):
    text = "Scenario,GBP (%),USD 2Y (bp),EUR rates (bp),EURUSD (%)\nx,-5,10,20,3"
    assert read(text.lower(), book) == read(text, book)


def test_a_tiny_shock_among_others_is_asked_about_unless_its_cell_has_the_sign():
    text = "Scenario,US (%),GBP (%),UK (%)\nRun,-20,-0.15,0.8"
    with pytest.raises(Question, match=r"next to nothing: -0.15 for GBP \(line 2\)\."):
        read(text)
    as_written = {"US": -0.2, "currency:GBP": -0.0015, "UK": 0.008}
    assert read(text, small_unit="fraction")[0].prices.shocks == as_written | {"currency:GBP": -0.15}
    assert read(text, small_unit="percent")[0].prices.shocks == as_written
    assert read(text.replace("-0.15", "-0.15%"))[0].prices.shocks == as_written


def test_remarks_beside_a_description_are_left_out_and_brackets_may_be_full_width():
    notes, text = [], "Scenario,Remarks,Description,US \uff08%\uff09\nRun,checked,Deposits leave,-20"
    (scenario,) = scenarios_in(GivenFile("table.csv", text.encode()), FUND, notes)
    assert (scenario.description, scenario.prices.shocks) == ("Deposits leave", {"US": -0.2})
    assert notes == ["table.csv: Left out, since there is a description: Remarks."]
