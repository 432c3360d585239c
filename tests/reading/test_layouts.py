"""Price files whose layout or time stamps could be misread in silence. All are made up."""

import numpy as np
import pandas as pd
import pytest

from engine import StressboardError, fit_model
from engine.positions.book.book import Book
from engine.reading.cells.options import Question, ReadOptions
from engine.reading.holdings.reader import read_positions
from engine.reading.prices.reader import read_prices
from tests.samples import known_table, shared_file

TABLE = known_table(260, 3).round(3)
CLOSE = TABLE["A"]
BARS = pd.DataFrame({"open": CLOSE * 1.002, "high": CLOSE * 1.01, "low": CLOSE * 0.99, "close": CLOSE}).round(3)


def read(text, name="x.csv", **options):
    return read_prices(text.encode(), name, ReadOptions(**options))


def assert_is_close(reading, expected=CLOSE):
    (found,) = reading.values.values()
    assert found.to_dict() == pytest.approx(expected.to_dict())


def long_form(columns):
    rows = TABLE.rename_axis(columns="code").stack().rename("price").reset_index().sort_values(["code", "Date"])
    return pd.DataFrame({name: make(rows) for name, make in columns.items()}).to_csv(index=False)


@pytest.mark.parametrize("order", [["open", "close", "high", "low"], ["close", "open", "high", "low"]])
@pytest.mark.parametrize("index_name", ["begin", None])
def test_a_printed_frame_keeps_its_headings_over_their_columns(order, index_name):
    frame = BARS[order].assign(volume=1500, end=BARS.index + pd.Timedelta(hours=23)).rename_axis(index_name)
    assert_is_close(read(frame.to_string()))


def test_a_blank_cell_in_aligned_columns_moves_no_other():
    holed = TABLE.copy()
    holed.iloc[5, 0] = np.nan
    assert pd.DataFrame(read(holed.to_string(na_rep="")).values).to_numpy() == pytest.approx(
        holed.to_numpy(), nan_ok=True
    )


def stamped(zone, unix=False):
    stamps = CLOSE.index.tz_localize(zone).tz_convert("UTC")
    return CLOSE.set_axis(pd.Index(stamps.asi8 // 10**9 if unix else stamps, name="Date")).to_csv()


@pytest.mark.parametrize("unix", [False, True])
@pytest.mark.parametrize("zone", ["Europe/Zurich", "Europe/London", "America/Chicago"])
def test_local_midnights_written_in_utc_keep_their_day(zone, unix):
    assert_is_close(read(stamped(zone, unix)))


def test_an_afternoon_stamp_from_sunday_to_thursday_is_asked_about():
    with pytest.raises(Question, match="Sundays and never on Fridays, at about 15:00"):
        read(stamped("Asia/Tokyo"))
    assert_is_close(read(stamped("Asia/Tokyo"), stamps="next-day"))
    assert_is_close(read(stamped("Asia/Tokyo"), stamps="as-written"), CLOSE.shift(-1, "D"))
    assert_is_close(read(CLOSE.shift(22, "h").to_csv()))


def test_a_week_that_starts_a_day_early_is_found_beside_another():
    book = Book.of([read(CLOSE.shift(-1, "D").to_csv()), read(TABLE["B"].to_csv())])
    assert "A has prices from Sunday to Thursday" in book.warnings[0]
    assert book.fixed(["weekdays"]).prices.values == pytest.approx(TABLE[["A", "B"]].to_numpy())


@pytest.mark.parametrize("unit", [1, 1000])
def test_unix_times_around_1970(unit):
    days = pd.bdate_range("1969-10-01", periods=len(CLOSE))
    text = CLOSE.set_axis(pd.Index(unit * (days.asi8 // 10**9 + 52_200), name="time")).to_csv()
    assert_is_close(read(text), CLOSE.set_axis(days))


def test_crsp_is_named_by_ticker_and_still_known_by_number():
    text = long_form(
        {
            "PERMNO": lambda rows: rows["code"].map({"A": 14593, "B": 10107, "C": 93436}),
            "date": lambda rows: rows["Date"].dt.strftime("%Y%m%d"),
            "NAMEENDT": lambda rows: "2024-12-31",
            "TICKER": lambda rows: rows["code"].where(rows["Date"] > "2006-03-01", "OLD" + rows["code"]),
            "PAYDT": lambda rows: rows["Date"].where(rows["Date"].dt.day == 15),
            "PRC": lambda rows: rows["price"].where(rows["Date"].dt.day != 9, -rows["price"]),
        }
    )
    reading = read(text)
    assert pd.DataFrame(reading.values).to_numpy() == pytest.approx(TABLE.to_numpy())
    positions = read_positions(b"asset,weight\nA,0.5\n10107,0.5", "p", list("ABC"), aliases=reading.account.aliases)
    assert positions.amounts == {"A": 0.5, "B": 0.5}


def test_a_long_file_with_numeric_codes_under_any_heading():
    columns = {"Kennung": lambda rows: rows["code"].map({"A": "000001", "B": "000002", "C": "600519"})}
    found = read(long_form(columns | {"Day": lambda rows: rows["Date"], "Close": lambda rows: rows["price"]})).values
    assert list(found) == ["000001", "000002", "600519"]
    assert pd.DataFrame(found).to_numpy() == pytest.approx(TABLE.to_numpy())


def test_of_two_tables_the_user_chooses():
    text = f"First way\n{TABLE.to_csv()}\nSecond way\n{(2 * TABLE).to_csv()}\nAll rights kept"
    with pytest.raises(Question, match=r"--table 2 \(Line 265: Second way\)"):
        read(text)
    assert [read(text, table=table).values["B"].iloc[0] / TABLE["B"].iloc[0] for table in "12"] == [1, 2]


def test_a_time_of_zero_before_unheaded_bars():
    assert_is_close(read(BARS.assign(time=0)[["time", *BARS]].to_csv(header=False)))


def test_a_sparse_column_headed_fund_is_a_series():
    monthly = TABLE.assign(FUND=CLOSE[CLOSE.index.is_month_end] + 0.5)
    book = Book.of([read(monthly.to_csv())])
    assert [(finding.asset, finding.kind) for finding in book.findings] == [("FUND", "not daily")]


def test_a_stray_quote_loses_no_rows():
    lines = TABLE.to_csv().splitlines()
    lines[-2] = lines[-2].replace(",", ',"', 1)
    with pytest.raises(StressboardError, match="line 260 cannot be read: a quotation mark is not closed"):
        read("\n".join(lines))


@pytest.mark.parametrize("cash", [1.0, (1.0001 ** np.arange(260)).round(4)])
def test_a_riskless_column_is_cash(cash):
    book = Book.of([read(TABLE.assign(Deposit=cash).to_csv())])
    assert dict(book.portfolio.weights) == dict.fromkeys("ABC", 0.25)
    assert "Deposit counts as cash" in book.warnings[0]
    assert fit_model(book.prices).assets == ("A", "B", "C")
    held = book.with_amounts("value", {"A": 50, "B": -20, "Deposit": 70}).portfolio
    assert (held.value, dict(held.weights)) == (100, {"A": 0.5, "B": -0.2})


@pytest.mark.parametrize(("ratio", "that_day"), [(35, 1), (12, 1), (30, 0.93), (1 / 9, 1), (250, 1.02)])
def test_a_split_by_any_ratio_is_found(ratio, that_day):
    true = TABLE.copy()
    true.iloc[100:, 0] *= that_day
    split = true.copy()
    split.iloc[:100, 0] /= ratio
    book = Book.of([read(split.to_csv())])
    assert "unadjusted split on 2006-05-22" in book.warnings[0]
    assert book.fixed(["splits"]).prices.values == pytest.approx(true.to_numpy())


def test_a_short_history_names_the_asset_that_shortens_it():
    late = TABLE.copy()
    late.iloc[:200, 2] = np.nan
    with pytest.raises(StressboardError, match=r"C starts last, on 2006-10-09\. A and B have 260 days"):
        fit_model(Book.of([read(late.to_csv())]).prices, method="classic")


def test_an_xls_file_that_only_xlrd_opens():
    (prices,) = read_prices(shared_file("cases/xls_directory_order.xls").read_bytes(), "x.xls").values.values()
    assert (len(prices), prices.iloc[0], prices.iloc[-1]) == (40, 100.17, 91.18)


def _split_share(*headings):
    """A share that splits two for one, as traded, adjusted for that, and adjusted for a dividend too."""
    days = zip((15, 16, 17, 18), (20, 21, 10, 11), (20, 21, 20, 22), (80, 84, 82, 90), strict=True)
    rows = (f"600001,2024-01-{day},{close},{split},{total}" for day, close, split, total in days)
    return "\n".join([*headings, *rows]).encode()


@pytest.mark.parametrize(
    "headings",
    [
        ["Stkcd,Trddt,Clsprc,Adjprcnd,Adjprcwd"],
        ["证券代码,交易日期,日收盘价,不考虑现金红利的收盘价的可比价格,考虑现金红利再投资的收盘价的可比价格"],
        ["ts_code,trade_date,close,split_adj_close,close_hfq"],
    ],
)
def test_a_vendors_close_with_dividends_comes_before_its_others(headings):
    reading = read_prices(_split_share(*headings), "p.csv")
    assert reading.prices["600001"].tolist() == [80, 84, 82, 90]
    assert "600001" in reading.traded


def test_an_unadjusted_close_beside_returns_is_noted():
    notes = read_prices(_split_share("Stkcd,Trddt,Clsprc,Dretnd,Dretwd"), "p.csv").account.notes
    assert "Clsprc is not adjusted, so splits and dividends count as losses. Dretwd" in notes[0]
