"""The dashboard on a projector and in a narrow window."""

import pytest
from playwright.sync_api import expect


def resize(tab, width, height):
    tab.page.set_viewport_size({"width": width, "height": height})
    tab.settle()


def test_a_clicker_steps_through_slides_that_fill_the_screen(open_tab):
    tab = open_tab("compare")
    tab.toggle("Multi-asset fund")
    tab.fill("limit_amount", "15")
    tab.click("Set limit")
    tab.go("Presentation", "Show")
    assert "Limit breached" in tab.text()
    assert "are simulated, not real" in tab.text()
    for width, height in ((1920, 1080), (1280, 720)):
        resize(tab, width, height)
        last = tab.widget("stage").get_by_test_id("stCaptionContainer").last.bounding_box()
        assert 0.93 * height < last["y"] + last["height"] <= height
        assert not tab.clipped()

    tab.widget("severity").get_by_role("slider").press("Shift+ArrowRight")
    expect(tab.page.get_by_text("S&P 500 falls 8.4%")).to_be_visible()
    for key, slide in (("ArrowRight", 2), ("PageDown", 3), ("ArrowLeft", 2), ("PageUp", 1)):
        tab.page.keyboard.press(key)
        expect(tab.page.get_by_text(f"{slide} of 4")).to_be_visible()
        tab.settle()


@pytest.mark.parametrize("page", ["", "prices", "compare"])
def test_a_narrow_window_clips_nothing(open_tab, page):
    tab = open_tab(page)
    resize(tab, 1024, 768)
    menu = tab.page.get_by_test_id("stHeader")
    for title in ("Volatility", "Prices", "Dependence", "Backtest", "Data"):
        expect(menu.get_by_text(title, exact=True).locator("visible=true").first).to_be_in_viewport(ratio=1)
    assert "more" not in menu.inner_text().replace("expand_more", "")
    assert not tab.clipped()
    resize(tab, 820, 1100)
    assert not tab.clipped()
