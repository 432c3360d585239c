from tests.samples import known_table

DEPOT = "Depot;Muster AG\n\nKz;Papier;Bestand;Vorjahr\nNOR;Nord *AG*;{};1\nSUD;Süd AG;400;3"


def test_columns_are_chosen_once_and_can_be_corrected(open_tab, user, tmp_path):
    known_table(300, 2, names=["NOR", "SUD"]).to_csv(tmp_path / "prices.csv")
    for name, value in (("february", 600), ("march", 100)):
        (tmp_path / f"{name}.csv").write_text(DEPOT.format(value), encoding="utf-8")

    def choose(tab, **headings):
        for role, heading in headings.items():
            tab.page.locator(f'[class*="st-key-columns-"][class*="-{role}"] input').click()
            tab.page.get_by_role("option", name=heading).click()
        tab.click("Use these columns")

    tab = open_tab("portfolio")
    tab.upload("upload", tmp_path / "prices.csv", tmp_path / "february.csv")
    assert "Say which column is which" in tab.text()
    choose(tab, ticker="Kz", value="Bestand")
    assert "Of 1.00k," in tab.text()

    user.leave()
    later = open_tab("portfolio")
    later.upload("upload", tmp_path / "prices.csv", tmp_path / "march.csv")
    assert "Of 500," in later.text()
    assert "as you said for an earlier file" in later.text()
    later.toggle("Correct the columns of march.csv")
    choose(later, value="Vorjahr")
    assert "Of 4.00," in later.text()
