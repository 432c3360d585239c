import re

from playwright.sync_api import expect

from tests.browser.driver import free_port, serving
from tests.samples import known_table

HOSTILE = ["**B** <i>x</i> $a$ $b$", "[l](x) :red[r] :smile:", 'q"/\\ %{y} `c`']


def test_an_untidy_file_is_asked_about_fixed_and_its_names_stay_text(open_tab, tmp_path):
    table = known_table(400, names=HOSTILE).round(3)
    table.iloc[50, 0] = 0
    table.to_csv(tmp_path / "prices.csv", sep=";", float_format="%.3f")
    (tmp_path / "positions.csv").write_text(
        f"asset;value;sector\n{HOSTILE[0]};3000000;One\n{HOSTILE[1]};-1000000;One\n"
    )
    (tmp_path / "short.csv").write_text("Date,Z\n01/02/2020,5\n03/04/2020,6")
    tab = open_tab("portfolio")
    tab.upload("upload", tmp_path / "short.csv")
    assert "could have the day or the month first" in tab.text()
    tab.click("Day first")
    assert "from 2020-02-01 to 2020-04-03" in tab.text()
    tab.go("Overview")
    tab.go("Portfolio", "Data")
    tab.upload("upload", tmp_path / "prices.csv")
    assert f"{HOSTILE[0]} has a price of 0 on 2006-03-13" in tab.text()
    tab.click("Skip those days")
    tab.upload("positions-file", tmp_path / "positions.csv")
    assert "2 assets and 400 days" in tab.text()
    assert "Of 4.00m" in tab.text()
    tab.fill("name", " ".join(HOSTILE))
    tab.go("Reverse stress", "Design")
    assert f"has {HOSTILE[0]} −" in tab.text()
    assert HOSTILE[1] in tab.widget("moves").text_content()
    tab.go("Overview")
    expect(tab.page.locator("h1")).to_have_count(1)
    assert tab.text().startswith(" ".join(HOSTILE))


def test_a_reload_and_a_restart_keep_the_draft_and_a_saved_scenario_has_a_link(user, tmp_path):
    options = {"port": free_port(), "env": {"STRESSBOARD_WORKSPACE": str(tmp_path)}}
    with serving(**options) as server:
        tab = user.open(f"{server.url}/dependence")
        tab.fill("dof-exact", "2.5")
        tab.fill("name", "Kept")
        tab.click("Save")
        tab.fill("dof-exact", "7")
        tab.fill("horizon", "10")
        curves = tab.curves()
        tab.reload()
        assert tab.curves() == curves
        tab.go("Workspace", "Data")
        link = re.search(r"http\S+scenario=\w+", tab.text())[0]
        user.leave()
    with serving(**options) as server:
        tab = user.open(server.url)
        assert tab.curves() == curves
        assert "2.5 degrees of freedom" in user.open(link).text()
