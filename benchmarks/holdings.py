"""Funds of thousands of positions: `python -m benchmarks.holdings`."""

import statistics
import tempfile
from itertools import count
from pathlib import Path

from benchmarks.timing import Scoreboard, seconds
from engine import Scenario, demo_book
from engine.desk.books import holdings
from engine.desk.books.source import Source
from engine.desk.questions import results
from engine.desk.setup import Setup
from engine.report.documents.holdings import HoldingsSection
from tests import custodian
from tests.browser import driver
from tests.samples import SHARED

CURVE, LAST_DAY = SHARED / "market" / "treasury_par_curve.csv", "2024-12-31"


def written(path: Path, content: bytes) -> Path:
    path.write_bytes(content)
    return path


def edits(board: Scoreboard, folder: Path) -> None:
    """Never the same scenario twice. The books take turns, so that a busy machine slows all."""
    indices, serial = written(folder / "indices.csv", custodian.indices().to_csv().encode()), count(1)
    for what, sizes in (
        ("shares", (130, 1300)),
        ("shares", (2000, 20_000)),
        ("bonds", (300, 3000)),
        ("bonds", (2000, 20_000)),
    ):
        setups = []
        for size in sizes:
            content = custodian.world_fund(size) if what == "shares" else custodian.credit_fund(size, LAST_DAY)
            files, positions = [indices if what == "shares" else CURVE], written(folder / "held.csv", content)
            setups.append(Setup(Source(files, positions, stand_ins=["proposed"]).book()))

        def edit(setup: Setup, what: str = what) -> float:
            step = next(serial)
            levers = {"prices": {"shocks": {"^GSPC": -step / 500}}} if what == "shares" else {"rates": {"USD": step}}
            return seconds(lambda: results.run(setup, Scenario.model_validate(levers)))

        small, large = map(statistics.median, zip(*([edit(setup) for setup in setups] for _ in range(11)), strict=True))
        board.slower(f"an edit on {sizes[1]:,} {what}, against {sizes[0]:,}", large, small, 3)


def first_chart(browser: object, files: list[Path]) -> float:
    """On a fresh server that has loaded, from dropping the files to the Overview's charts."""
    with driver.serving() as server:
        tab = driver.Tab.open(browser, f"{server.url}/portfolio")

        def upload() -> None:
            tab.upload("upload", *files)
            assert "not in use yet" not in tab.text(), tab.text()
            tab.page.get_by_role("link", name="Overview", exact=True).locator("visible=true").first.click()
            tab.widget("distribution").locator(".main-svg").first.wait_for(timeout=driver.PATIENCE)

        taken = seconds(upload)
        tab.page.context.close()
        return taken


def uploads(board: Scoreboard, folder: Path) -> None:
    book = demo_book("multi-asset")
    texts = HoldingsSection(book, holdings.value(Setup(book))).files | {"market.csv": book.table.to_csv()}
    demo = [written(folder / name, text.encode()) for name, text in texts.items()]
    bonds = [CURVE, written(folder / "bonds.csv", custodian.credit_fund(3000, LAST_DAY))]
    with driver.chromium() as browser:
        pairs = [(first_chart(browser, bonds), first_chart(browser, demo)) for _ in range(3)]
    ours, usual = map(statistics.median, zip(*pairs, strict=True))
    board.slower("3,000 bonds from upload to the first chart, against the multi-asset demo's files", ours, usual, 2)


if __name__ == "__main__":
    board = Scoreboard()
    with tempfile.TemporaryDirectory() as name:
        edits(board, Path(name))
        uploads(board, Path(name))
    board.close()
