import io
import json
import zipfile
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from scipy.io import savemat

from engine import StressboardError
from engine.market.joining import join_readings
from engine.reading.cells.options import Question, ReadOptions
from engine.reading.prices.reader import read_prices
from engine.runtime import limits
from tests.samples import SHARED, known_table, shared_file

TABLE = known_table(40, 2, names=["Nestlé", "UBS"]).round(4)
VENDORS = json.loads((SHARED / "vendor/expected.json").read_text()) if SHARED.exists() else {"no files": {}}


def read(content, name="x.csv", **options):
    return read_prices(content.encode() if isinstance(content, str) else content, name, ReadOptions(**options))


def values(content, **options):
    return {name: series.tolist() for name, series in read(content, **options).values.items()}


def assert_is_table(reading):
    found = join_readings([reading])[0]
    assert list(found) == list(TABLE)
    assert list(found.index) == list(TABLE.index)
    assert np.array_equal(found, TABLE)


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def matlab(**arrays):
    savemat(file := io.BytesIO(), arrays)
    return file.getvalue()


ROWS = [
    ["Date", *TABLE],
    *([day.date(), *row] for day, row in zip(TABLE.index, TABLE.to_numpy().tolist(), strict=True)),
]
DATENUMS = np.array([[day.toordinal() + 366.0] for day in TABLE.index])
NAMES = np.array(list(TABLE), object)


@pytest.mark.parametrize("name", VENDORS)
def test_vendors_exports(name):
    content, expected = shared_file(f"vendor/{name}").read_bytes(), VENDORS[name]
    if "yield" in expected["kind"]:
        with pytest.raises(StressboardError, match=r"yields.*weekly"):
            read(content)
        return
    if damaged := "damaged" in expected["kind"]:
        with pytest.raises(Question, match="day and month appear swapped"):
            read(content)
    reading = read(content, dates="swapped" if damaged else None)
    series = reading.values["USD"] if "ecb" in name else next(iter(reading.values.values()))
    found = len(series), f"{series.index[0]:%F}", f"{series.index[-1]:%F}", series.iloc[0], series.iloc[-1]
    assert found == tuple(expected[key] for key in ("rows", "first_date", "last_date", "first_price", "last_price"))
    assert not {"Volume", "Open", "ret"} & set(reading.values)


def test_workbooks_parquet_and_matlab():
    old, file = xlwt.Workbook(), io.BytesIO()
    sheet, dated = old.add_sheet("Prices"), xlwt.easyxf(num_format_str="dd.mm.yyyy")
    for r, row in enumerate(ROWS):
        for c, cell in enumerate(row):
            sheet.write(r + 2, c + 1, cell, *[dated] * isinstance(cell, date))
    old.save(file)
    each = {
        name: {"Dates": DATENUMS, "Close": TABLE[[name]].to_numpy(), "Volume": np.full((40, 1), 9.0)}
        for name in ["UBS"]
    }
    for content in (
        file.getvalue(),
        workbook(Notes=[["Read me"]], Prices=[["Closing prices"], [], *ROWS]),
        workbook(Prices=list(zip(*ROWS, strict=True))),
        TABLE.to_parquet(),
        TABLE.stack().rename_axis(["date", "ticker"]).rename("close").reset_index().to_parquet(),
        matlab(dates=DATENUMS, prices=TABLE.to_numpy(), names=NAMES),
        matlab(data={"Dates": DATENUMS.T, "Prices": TABLE.to_numpy().T, "Tickers": NAMES}),
        matlab(data=np.hstack([DATENUMS, TABLE]), names=NAMES),
    ):
        assert_is_table(read(content))
    each["ABB"] = each["UBS"]
    assert values(matlab(**each)) == {"UBS": TABLE["UBS"].tolist(), "ABB": TABLE["UBS"].tolist()}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Datum;Eröffnung;Hoch;Tief;Schluss;Volumen\n13.01.2020;1;2;1;1,5;9\n14.01.2020;1;2;1;1,6;9",
            {"x": [1.5, 1.6]},
        ),
        ("日付,始値,終値,出来高\n2020年1月6日,1,2,9\n2020年1月7日,1,3,9", {"x": [2, 3]}),
        ("Date,AAPL.Close,AAPL.Adjusted,AAPL.Volume\n2020-01-02,5,4,9\n2020-01-03,6,5,9", {"AAPL": [4, 5]}),
        (
            "Date,High Yield,LOW,Close Brothers\n2020-01-02,50,4,9\n2020-01-03,60,5,8",
            {"High Yield": [50, 60], "LOW": [4, 5], "Close Brothers": [9, 8]},
        ),
        (",A,,B,\nDate,Close,Volume,Close,Volume\n2020-01-02,5,9,6,9\n2020-01-03,7,9,8,9", {"A": [5, 7], "B": [6, 8]}),
        (
            "A,,,B,\nDate,PX_LAST,,Date,PX_LAST\n2020-01-02,5,,2020-01-03,6\n2020-01-03,7,,2020-01-06,8",
            {"A": [5, 7], "B": [6, 8]},
        ),
        (",Date,A\n0,2020-01-02,5\n1,2020-01-03,6", {"A": [5, 6]}),
        ('"A" "B"\n"2020-01-02" 5 6\n"2020-01-03" 7 8', {"A": [5, 7], "B": [6, 8]}),
        ("Year,Month,Day,A\n2020,1,2,5\n2020,1,3,6", {"A": [5, 6]}),
        ("Date,A\n43832,5\n43833,-999\n43836,6", {"A": [5, 6]}),
        ("Date,A,B\n,USD,CHF\n2020-01-02,5,6\n2020-01-03,7,8\nSource: our desk", {"A": [5, 7], "B": [6, 8]}),
        ("<TICKER>,<DATE>,<OPEN>,<CLOSE>,<VOL>\nWIG,20200102,1,5,9\nWIG,20200103,1,6,9", {"WIG": [5, 6]}),
        ("date,ticker,field,value\n2020-01-02,A,open,1\n2020-01-02,A,close,5\n2020-01-03,A,close,6", {"A": [5, 6]}),
        ("<DATE>\t<OPEN>\t<CLOSE>\t<TICKVOL>\n2020.01.02\t1\t5\t9\n2020.01.03\t1\t6\t9", {"x": [5, 6]}),
        ("Date,NAV,Total Net Assets\n2020-01-02,5,900\n2020-01-03,6,950", {"x": [5, 6]}),
        (
            "Date;D0;D1;Value\n" + "".join(f"2020-01-0{d};M0;{c}1;{d}\n" for d in (2, 3, 6) for c in ("EUR", "USD")),
            {"EUR1": [2, 3, 6], "USD1": [2, 3, 6]},
        ),
        (
            "".join(f"2020.01.{d},{d + 0.1},{d + 0.9},{d - 0.2},{d + 0.5},9\n" for d in range(10, 31)),
            {"x": np.arange(10.5, 31).tolist()},
        ),
        ("Date,A\n2020-01-02,\uff15\uff0e\uff15\n2020-01-03,6", {"A": [5.5, 6]}),
        ("Date;A\n2020-01-02;987\n2020-01-03;1.012", {"A": [987, 1012]}),
        ("Date,A\n2020-01-02,1.234\n2020-01-03,1.235", {"A": [1.234, 1.235]}),
    ],
)
def test_layouts(text, expected):
    assert values(text) == expected


@pytest.mark.parametrize(
    ("content", "option", "answer", "first"),
    [
        ("Date,A\n01/02/2020,5\n03/04/2020,6", "dates", "dmy", ("2020-02-01", 5)),
        ("Date;A\n2020-01-02;114.984\n2020-01-03;112.776", "decimal", "comma", ("2020-01-02", 114984)),
        ("Date,A\n2020-01-02,0.07\n2020-01-03,-0.08", "kind", "percent", ("2020-01-02", 0.07)),
        (workbook(One=ROWS[:3], Two=ROWS[:1] + ROWS[2:]), "sheet", "Two", ("2006-01-03", TABLE.iloc[1, 0])),
    ],
    ids=["dates", "decimal", "kind", "sheet"],
)
def test_what_is_ambiguous_is_asked(content, option, answer, first):
    with pytest.raises(Question, match=f"--{option}") as asked:
        read(content)
    assert answer in asked.value.choices
    series = next(iter(read(content, **{option: answer}).values.values()))
    assert (f"{series.index[0]:%F}", series.iloc[0]) == first


@pytest.mark.parametrize(
    ("table", "kind"),
    [
        (TABLE.pct_change(), "returns"),
        (100 * TABLE.pct_change(), "percent"),
        (np.log(TABLE).diff().add_suffix(" log return"), "log"),
    ],
)
def test_returns_become_the_same_prices(table, kind):
    reading = read(table.to_csv())
    assert reading.kind == kind
    assert join_readings([reading])[0].to_numpy() == pytest.approx((100 * TABLE / TABLE.iloc[0]).to_numpy())


def test_files_join_by_date_and_may_continue_a_series():
    parts = TABLE[["Nestlé"]], TABLE[["UBS"]][:25], TABLE[["UBS"]][20:]
    assert np.array_equal(join_readings([read(part.to_csv()) for part in parts])[0], TABLE)
    with pytest.raises(StressboardError, match="different series called Nestlé"):
        join_readings([read(TABLE.to_csv()), read((2 * TABLE).to_csv())])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("A\n1.5\n2.5", "no column of dates"),
        ("Date,A\n2020-01-02,5\n2020-02-30,6\n2020-03-02,7", 'line 3: "2020-02-30" is not a date'),
        ("Date,A\n2020-01-02,5\n,6\n2020-01-06,7", "line 3: the date is missing"),
        ("Date,A\n2020-01-02,5\n2020-01-03,6x1\n2020-01-06,7", 'line 3, A: "6x1" is not a number'),
        ("Date,A\n2020-01-02,5,25\n2020-01-03,6,75", "line 2 has 3 cells under 2 headings"),
        ("Date,A,A\n2020-01-02,5,6\n2020-01-03,6,7", "more than one column is called A"),
        ("Date,Volume\n2020-01-02,5\n2020-01-03,6", "no column of prices"),
        ("Date,A\n2020-01-02,5\n2020-01-03,6\nDate,Other\n2020-01-02,7\n2020-01-03,8", "line 4: a second table"),
        ("Date,A\n1801-01-02,5\n2020-01-03,6", "limit is 150 years"),
        ("<html><body>Sign in</body></html>", "web page"),
        ("Date,Zürich,Genève,Société\n".encode() + b"2020-01-02,1,2,3\xff", "line 2 has a damaged character"),
        ("MATLAB 7.3 MAT-file", "-v7"),
    ],
)
def test_refusals_name_the_cause_and_the_place(text, message):
    with pytest.raises(StressboardError, match=message):
        read(text)


def test_limits(monkeypatch):
    wide = pd.DataFrame(1.5, TABLE.index[:3], [f"S{i}" for i in range(1001)])
    with pytest.raises(StressboardError, match="1,001 assets; the limit is 1,000"):
        read(wide.to_csv())
    with pytest.raises(StressboardError, match="60,000"):
        read("," * 70_000 + "\n1\n")
    with pytest.raises(StressboardError, match="at most 40,000 paths"):
        limits.require_simulation_size(10**6, 250, 500)
    limits.require_simulation_size(10**6, 250, 20)
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    with pytest.raises(StressboardError, match="a file"):
        read(TABLE.to_csv())


def test_a_small_workbook_that_unpacks_to_a_huge_one(monkeypatch):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(file)
    with pytest.raises(StressboardError, match="unpacks to more than"):
        read(file.getvalue())
    padded = io.BytesIO(workbook(Prices=ROWS))
    with zipfile.ZipFile(padded, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings2.xml", b" " * 2_000_000)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1_000_000)
    with pytest.raises(StressboardError, match="unpacks to more than"):
        read(padded.getvalue())


@pytest.mark.parametrize(
    "content", [workbook(Prices=ROWS), TABLE.to_parquet(), matlab(d=DATENUMS, p=TABLE.to_numpy())], ids="xpm"
)
def test_damaged_binary_files_give_our_own_error(content):
    with pytest.raises(StressboardError, match="damaged"):
        read(content[: len(content) // 2])
    with pytest.raises(StressboardError):
        read(content[:130] + bytes(len(content) - 200) + content[-70:])
