import pandas as pd

from tests.samples import known_table


def test_a_shock_is_taken_as_it_is_typed_or_refused_aloud(open_tab):
    tab = open_tab("prices")
    tab.click("Reset")
    for text, words in (
        ("-10%", "S&P 500 falls 10%"),
        ("-7,5", "S&P 500 falls 7.5%"),
        ("a lot", '"a lot" is not a number'),
    ):
        tab.type_in_cell("shocks", 0, 2, text)
        assert words in tab.text()
    assert "S&P 500 falls 7.5%" in tab.text()


def test_a_waiting_upload_survives_a_reload_and_a_week_is_appended(open_tab, tmp_path):
    table = known_table(400)
    table[:-5].set_axis(table.index[:-5] - pd.Timedelta(hours=9)).to_csv(tmp_path / "fund.csv")
    week = table[-8:].copy()
    week.iloc[2, 0] = 55.5
    week.to_csv(tmp_path / "week.csv")
    tab = open_tab("portfolio")
    tab.upload("upload", tmp_path / "fund.csv")
    tab.reload()
    tab.click("Local midnights")
    assert "fund has 3 assets and 395 days" in tab.text()

    (tmp_path / "held.csv").write_text("asset,currency,value\nA,USD,600\nB,EUR,300\nCash at bank,USD,100")
    tab.upload("positions-file", tmp_path / "held.csv")
    tab.reload()
    tab.click("They are already in one currency")
    assert "Of 1.00k, 90.0% is invested" in tab.text()

    tab.upload("upload", tmp_path / "week.csv")
    assert "fund has 2 assets and 400 days" in tab.text()
    assert "The vendor has restated A" in tab.text()
    tab.type_in_cell("weights", 0, 1, "0")
    assert "Of 1.00k, 30.0% is invested" in tab.text()
    tab.go("Overview")
    assert "It has positions in EUR and USD" in tab.text()
