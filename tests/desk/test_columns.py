"""Unknown headings: saying which column is which, remembering that, and telling positions from prices."""

from pathlib import Path

import pytest

from engine import StressboardError
from engine.desk.books import statements
from engine.desk.books.files import GivenFile
from engine.desk.books.sorting import role_of
from engine.desk.saved.shelves import Shelves
from engine.reading.cells.options import ReadOptions
from tests.samples import known_table

FIXTURES = Path(__file__).parents[1] / "fixtures"
DEPOT = "Depot;Muster AG\nStichtag;{}\n\nPos;Kz;Gruppe;Bestand CHF;Vorjahr\n1;NOR;Bank;600,50;1\n2;SUD;Bau;399,50;2"


def given(day="28.02.2025", **options):
    return GivenFile("depot.csv", DEPOT.format(day).encode(), ReadOptions(**options))


def test_the_refusal_lists_the_headings_and_how_to_say_them():
    with pytest.raises(statements.UnknownColumns, match=r'"Kz", "Gruppe", "Bestand CHF" and.*--columns "value='):
        statements.statement_in(given())
    found = statements.statement_in(given(columns="value=bestand chf;ticker=Kz;sector=Gruppe"))
    assert [(row.id, row.value, row.groups) for row in found.holdings] == [
        ("NOR", 600.5, {"Gruppe": "Bank"}),
        ("SUD", 399.5, {"Gruppe": "Bau"}),
    ]
    assert (found.currency, str(found.day)) == ("CHF", "2025-02-28")


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("value=Bestnd CHF", 'no column "Bestnd CHF". Did you mean "Bestand CHF"'),
        ("valeu=Vorjahr", 'Did you mean "value"'),
        ("Bestand", "Write it as in"),
        ("value=Vorjahr;quantity=Vorjahr", "both the value and the quantity"),
        ("value=Vorjahr", "which column names the positions"),
        ("ticker=Kz;value=Gruppe", '"Gruppe" holds no numbers'),
    ],
)
def test_slips_in_saying_the_columns(columns, message):
    with pytest.raises(StressboardError, match=message):
        statements.statement_in(given(columns=columns))


def test_what_is_said_beats_a_known_heading():
    file = GivenFile(
        "p", b"Ticker,Weight,Market value,Mine\nNOR,0.5,5,30\nSUD,0.5,5,10", ReadOptions(columns="value=Mine")
    )
    assert [row.weight for row in statements.statement_in(file).holdings] == [0.75, 0.25]


def test_a_layout_is_remembered_exported_and_forgotten(tmp_path):
    file = given()
    statements.tell_columns(file, statements.layout_in(file), {"ticker": "Kz", "value": "Bestand CHF"})
    statements.remember_columns(file)
    assert statements.remembered_columns(given("31.03.2025")) == "ticker=Kz;value=Bestand CHF"
    assert statements.remembered_columns(GivenFile("p", b"Kz;Bestand CHF\nNOR;1")) is None
    other = Shelves(tmp_path / "other")
    other.add_export(Shelves().export(), "export")
    assert list(other.layouts().values()) == ["ticker=Kz;value=Bestand CHF"]
    statements.remember_columns(given())
    assert statements.remembered_columns(given()) is None


def test_format_2_keeps_its_layouts():
    Shelves().add_export((FIXTURES / "workspace-format-2.sqlite").read_bytes(), "export")
    assert statements.remembered_columns(GivenFile("p", b"KZ,Bestand,\nNOR,1,")) == "ticker=Kz;value=Bestand"


@pytest.mark.parametrize("path", sorted((FIXTURES / "holdings").iterdir()), ids=lambda path: path.stem)
def test_holdings_are_not_taken_for_prices(path):
    assert role_of(GivenFile(path.name, path.read_bytes())) == "positions"


def test_what_else_is_dropped_among_the_prices():
    table = known_table(60, 3, names=["NOR", "SUD", "WEST"]).rename_axis("Date")
    long = table.melt(ignore_index=False, var_name="Ticker", value_name="Value").assign(Shares=5)
    assert role_of(given()) == "positions"
    assert {role_of(GivenFile("p", frame.to_csv().encode())) for frame in (long, table.corr())} == {"prices"}


def test_the_holdings_command(cli):
    found = cli.json("holdings", FIXTURES / "holdings" / "retail_accounts.csv")
    call, bond = found["positions"][2], found["positions"][6]
    assert (found["nav"], found["date"], found["currency"]) == (20_000, "2025-03-03", "USD")
    keys = "type", "value", "weight", "currency", "underlying", "strike", "expiry"
    assert [call[key] for key in keys] == ["call", -450, -0.0225, "USD", "NOR", 210, "2025-05-16"]
    assert (bond["yield"], bond["duration"]) == pytest.approx((4.31, 8.10), abs=0.01)


def test_the_text_stays_short(cli, tmp_path):
    (tmp_path / "many.csv").write_text("Ticker,Value\n" + "".join(f"A{number},{number}\n" for number in range(2000)))
    text = cli.text("holdings", tmp_path / "many.csv")
    assert "2,000 positions, worth 1,999,000." in " ".join(text.split())
    assert "A1999" in text
    assert len(text.splitlines()) < 30
