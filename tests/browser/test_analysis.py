from playwright.sync_api import expect

from tests.browser.driver import PATIENCE
from tests.samples import known_table


def test_each_design_page_ends_in_a_changed_cdf(open_tab):
    tab = open_tab()
    seen = [tab.curves()["Stress"]]
    for page in ("Conditional stress", "Shock sizes", "Reverse stress", "Model-based stress"):
        tab.go(page, "Design")
        tab.click("Make ")
        assert tab.curves()["Stress"] not in [*seen, tab.curves()["Baseline"]]
        assert "A day this extreme" in tab.text()
        seen.append(tab.curves()["Stress"])


def test_slow_backtests_can_be_cancelled_and_block_no_editor(open_tab):
    editor, tab = open_tab("volatility"), open_tab("backtest")
    tab.click("Cancel")  # the page's first test, which would keep the server busy long after this one
    tab.click("One-day models", "radio")
    tab.fill("refit", "1")  # thousands of refits
    expect(tab.page.get_by_text("8 one-day models tested so far")).to_be_visible(timeout=PATIENCE)
    editor.widget("volatility").get_by_role("slider").press("ArrowRight")
    expect(editor.page.get_by_text("multiplied by 1.55")).to_be_visible()
    tab.click("Cancel")
    expect(tab.page.get_by_text("Cancelled after 8 of 14")).to_be_visible()
    tab.go("Overview")  # the page was redrawn while its widgets loaded, which must not reset them
    assert tab.text().startswith("Equity sell-off")
    assert "Over 20 days, the worst 1%" in tab.text()


def test_from_an_upload_to_a_report_that_opens_offline(open_tab, browser, tmp_path):
    known_table(800).to_csv(tmp_path / "fund.csv")
    tab = open_tab("portfolio")
    tab.upload("upload", tmp_path / "fund.csv")
    for page, grid, column, value, name in (
        ("Prices", "shocks", 2, "-40", "Crash"),
        ("Volatility", "volatilities", 1, "2", "Nerves"),
    ):
        tab.go(page)
        tab.click("Reset")
        tab.type_in_cell(grid, 0, column, value)
        tab.fill("name", name)
        tab.click("Save")
    tab.go("Compare", "Show")
    assert list(tab.curves()) == ["Crash", "Nerves", "Baseline", "Whole history"]
    tab.fill("limit_amount", "30")
    tab.click("Set limit")
    assert 'at most 30% is breached by "Crash".' in tab.text()
    compared = tab.curves()

    tab.go("Presentation", "Show")
    tab.click("Next")
    assert tab.curves()["Stress"] == compared["Crash"]
    assert "Limit breached" in tab.text()
    tab.widget("severity").get_by_role("slider").press("Shift+ArrowRight")
    expect(tab.page.get_by_text("A falls 48%")).to_be_visible()

    tab.go("Report", "Show")
    button = tab.page.get_by_role("button", name="Download the report").locator("visible=true")
    expect(button).to_be_enabled(timeout=PATIENCE)
    tab.settle()
    tab.widget("report-comment").locator("textarea").fill("Typed just before the click")
    with tab.page.expect_download() as download:
        button.click()
    download.value.save_as(tmp_path / "report.html")

    offline = browser.new_context(offline=True)
    page, faults = offline.new_page(), []
    page.on("request", lambda request: request.url.startswith("file:") or faults.append(request.url))
    page.on("pageerror", faults.append)
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator(".chart .main-svg").first).to_be_visible()
    assert page.locator(".chart").nth(1).evaluate("chart => chart.data[0].x") == compared["Crash"]
    assert 'Of 2 scenarios, "Crash" is the worst' in page.inner_text("body")
    assert "Typed just before the click" in page.inner_text("body")
    assert "of the 14 one-day models" in page.inner_text("body")
    assert "By the robust method on the whole history" in page.inner_text("body")
    assert "refits on resampled history, VaR runs from" in page.inner_text("body")
    sections = page.locator("section").count()  # only the last, with the inputs, takes two pages
    assert sections <= page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") <= sections + 1
    assert not faults
    offline.close()
