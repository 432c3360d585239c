import json
import sys

from playwright.sync_api import expect

from tests.browser.driver import serving
from tests.samples import shared_file


def downloaded_scenario(tab):
    tab.click("Scenario file")
    with tab.page.expect_download() as download:
        tab.page.get_by_role("button", name="Download this scenario").click()
    tab.page.keyboard.press("Escape")
    return json.loads(download.value.path().read_text())


def test_a_deep_link_on_a_fresh_server_stays_on_loopback(user):
    command = [sys.executable, "-m", "streamlit", "run", "app.py", "--server.port={port}", "--server.headless=true"]
    with serving(command) as server:
        tab = user.open(f"{server.url}/dependence")
        assert tab.text().startswith("Dependence")
        assert list(tab.curves()) == ["Stress", "Baseline", "Historical"]
        expect(tab.widget("horizon")).to_be_visible()
        assert all(url.startswith((server.url, "data:", "blob:")) for url in tab.requests)
        assert "Network URL" not in server.log.read_text()


def test_two_matrix_edits_in_a_row_are_mirrored_and_undone(open_tab):
    tab = open_tab("dependence")
    before = tab.curves()
    tab.click("Type in the cells", "radio")
    tab.type_in_cell("matrix", 0, 3, "0.3", settle=False)
    tab.type_in_cell("matrix", 3, 5, "0.5")
    assert downloaded_scenario(tab)["dependence"]["correlations"] == [
        ["S&P 500", "WTI oil", 0.3],
        ["Euro", "Sterling", 0.5],
    ]
    expect(tab.cell("matrix", 2, 1)).to_have_text("0.30")
    expect(tab.cell("matrix", 4, 4)).to_have_text("0.50")
    assert tab.curves()["Stress"] != before["Stress"]
    tab.type_in_cell("matrix", 2, 1, "0.25")  # the mirror of the first
    expect(tab.cell("matrix", 0, 3)).to_have_text("0.25")
    for _ in range(3):
        tab.click("Undo")
    assert tab.curves() == before
    expect(tab.cell("matrix", 0, 3)).to_contain_text("0.1")


def test_an_invalid_matrix_is_repaired(open_tab):
    tab = open_tab("dependence")
    tab.click("Type in the cells", "radio")
    tab.type_in_cell("matrix", 0, 3, "0.9")
    assert "S&P 500 with WTI oil from 0.900 to 0.7" in tab.text()
    tab.click("Colours", "radio")
    assert "Boxed cells were moved by the repair" in tab.text()
    assert "(0.90)" in tab.widget("correlations").text_content()
    tab.click("Type in the cells", "radio")
    tab.type_in_cell("matrix", 1, 3, "-0.9")
    tab.type_in_cell("matrix", 0, 2, "0.9")
    tab.click("Keep my edits", role="radio")
    assert "among S&P 500, Nasdaq and WTI oil contradict" in tab.text()


def test_edits_survive_moving_between_pages_and_are_visible_beside_the_chart(open_tab):
    tab = open_tab("volatility")
    tab.click("Reset")
    assert tab.curves()["Stress"] == tab.curves()["Baseline"]
    tab.type_in_cell("volatilities", 1, 1, "3")
    tab.go("Prices")
    tab.type_in_cell("shocks", 2, 2, "-12")
    tab.go("Dependence")
    tab.fill("dof-exact", "2")
    tab.go("History", "Design")
    tab.choose("calibration", "Financial crisis")
    stress = tab.curves()["Stress"]
    for title, control in (
        ("Volatility", "volatility"),
        ("Prices", "aftershock"),
        ("Dependence", "towards"),
    ):
        tab.go(title)
        assert tab.curves()["Stress"] == stress
        expect(tab.widget(control)).to_be_in_viewport(ratio=1)
        expect(tab.widget("distribution")).to_be_in_viewport(ratio=1)
    assert downloaded_scenario(tab) == {
        "format": 1,
        "calibration": {"from": "2008-03-28", "to": "2010-03-31"},
        "volatility": {"current": {"Nasdaq": 3}},
        "prices": {"shocks": {"WTI oil": -0.12}},
        "dependence": {"dof": 2},
    }


def test_two_tabs_do_not_affect_each_other(open_tab):
    first, second = open_tab("volatility"), open_tab("volatility")
    start = second.curves()
    for step in range(1, 5):
        first.widget("volatility").get_by_role("slider").press("ArrowRight")
        second.widget("volatility").get_by_role("slider").press("ArrowLeft")
        for tab, sign in ((first, 1), (second, -1)):
            expect(
                tab.page.get_by_text(f"Volatility is multiplied by {1.5 + sign * step / 20:g}", exact=True)
            ).to_be_visible()
    first.settle()
    second.settle()
    assert "multiplied by 1.7\n" in first.text()
    assert "multiplied by 1.3\n" in second.text()
    assert first.curves()["Stress"][10] < start["Stress"][10] < second.curves()["Stress"][10]
    assert first.curves()["Baseline"] == second.curves()["Baseline"] == start["Baseline"]


def test_uploaded_swiss_shares_with_a_scenario_file(open_tab, tmp_path):
    tab = open_tab("portfolio")
    tab.upload("upload", shared_file("swiss_shares.csv"))
    tab.go("Overview")
    (tmp_path / "s.json").write_text('{"format": 1, "name": "Twice", "volatility": {"current": {"*": 2}}}')
    tab.click("Scenario file")
    tab.upload("scenario-file", tmp_path / "s.json")
    assert list(tab.curves()) == ["Stress", "Baseline", "Historical"]
    shown = tab.page.get_by_test_id("stMetricValue").first.inner_text()
    assert abs(float(shown.rstrip("%")) / 28.8 - 1) < 0.03
