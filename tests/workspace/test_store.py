import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from engine import Portfolio, Scenario, Settings, StressboardError, fit_model, run_scenario
from engine.desk.saved.shelves import repeat_run
from engine.market.cautions import remark
from engine.market.estimation import Estimation
from engine.positions.book.loss_limit import LossLimit
from engine.runtime.memory import MEMORY
from engine.scenarios import landing, schema
from engine.workspace import database
from engine.workspace.records import Run
from engine.workspace.runs import run_rows
from engine.workspace.store import Workspace
from engine.workspace.transfer import export_workspace, import_workspace
from tests.funds import EVERYTHING, fund
from tests.samples import book_with, known_table

ROOT = Path(__file__).resolve().parents[2]
NAME = "Robert'); DROP TABLE items; -- <b>$x$</b>"
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits and permissions")


def scenario(dof, name=NAME):
    return Scenario(name=name, dependence={"dof": dof})


@pytest.fixture
def workspace(tmp_path):
    found = Workspace(tmp_path / "store")
    found.save(scenario(3), "first@example.com")
    return found


@pytest.fixture
def book():
    table = known_table(400)
    table.iloc[5, 2] = np.nan
    held = Portfolio({"A": 0.7, "B": -0.2}, 5e6, False, "CHF", {"A": "Banks"})
    book = book_with("Fund", table, held).with_limits([LossLimit("es", 0.99, 0.2)])
    return book.with_market(source="Ours", remarks=(remark("A remark"),), indexed=("C",))


def dofs(workspace):
    return [
        workspace.open(version).dependence.dof for version in workspace.versions(workspace.saved("scenario")[-1].id)
    ]


def test_versions_rename_duplicate_restore_and_delete(workspace):
    saved = workspace.save(scenario(4), "second@example.com")
    assert [version.author for version in workspace.versions(saved.id)] == ["second@example.com", "first@example.com"]
    workspace.restore(workspace.versions(saved.id)[-1], "x")
    assert dofs(workspace) == [3, 4, 3]
    workspace.rename(saved.id, "Crash")
    copy = workspace.duplicate(workspace.versions(saved.id)[1], "x")
    assert workspace.open(copy) == scenario(4, "Crash (copy)")
    with pytest.raises(StressboardError, match="already a scenario"):
        workspace.rename(copy.id, "crash")
    workspace.delete(saved.id)
    workspace.save(scenario(9, "Crash"), "x")
    workspace.undelete(saved.id)
    assert [one.name for one in workspace.saved("scenario")] == ["Crash", "Crash (copy)", "Crash (restored)"]
    assert dofs(workspace) == [3, 4, 3]


def test_a_book_and_a_run_come_back_whole(workspace, book):
    found = workspace.open(workspace.save(book, "x"))
    assert np.array_equal(found.table, book.table, equal_nan=True)
    assert (found.portfolio, found.limits, found.notes, found.indexed) == (
        book.portfolio,
        book.limits,
        book.notes,
        book.indexed,
    )
    result = run_scenario(fit_model(book.prices, 0.08, window=300), book.portfolio, scenario(3), Settings(5, 2000, 7))
    saved = workspace.save(Run.of(book, result), "x")
    run = workspace.open(saved)
    assert (run.data_hash, run.settings.seed, run.figures["stress.es.0.99"]) == (
        book.prices.digest,
        7,
        result.stress.measures.es[0.99],
    )
    assert run.book.estimation == Estimation("robust", 300, 0.08)
    command = [sys.executable, "-m", "engine", "workspace", "repeat", saved.id, "--workspace", workspace.file.parent]
    assert "is the same" in subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout


@pytest.mark.parametrize("version", [1, 2])
def test_a_renamed_book_keeps_its_runs_also_through_an_export(tmp_path, version):
    workspace, other = Workspace(tmp_path), Workspace(tmp_path / "other")
    workspace.file.write_bytes((ROOT / f"tests/fixtures/workspace-format-{version}.sqlite").read_bytes())
    book, run = (workspace.saved(kind)[0] for kind in ("book", "run"))
    workspace.save(workspace.open(run), "x")
    other.save(workspace.open(book).named("Later"), "x")
    for name in ("Between", "Later"):
        workspace.rename(book.id, name)
    assert [(row.book, row.saved.name.endswith(" on Later")) for row in run_rows(workspace)] == [("Later", True)] * 2
    assert workspace.open(run).book.name == "Later"
    import_workspace(other, export_workspace(workspace), "e")
    assert {row.book for row in run_rows(other)} == {"Later (imported)"}


def test_calls_made_together_are_all_or_nothing(workspace, book):
    def fail_after_a_save():
        with workspace.together() as joined:
            joined.save(book, "x")
            assert joined.holds(book)
            joined.save(scenario(4, " "), "x")

    with pytest.raises(StressboardError, match="name first"):
        fail_after_a_save()
    assert not workspace.saved("book")


def test_drafts_are_private_and_bounded(workspace, book):
    for number in range(55):
        workspace.keep_draft(str(number), "a", book, {"number": number})
    assert workspace.draft("a").content["number"] == 54
    assert (workspace.draft("a", "0"), workspace.draft("b"), workspace.draft("b", "54")) == (None, None, None)


def test_people_saving_at_once_lose_no_version(workspace):
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda dof: Workspace(workspace.file.parent).save(scenario(dof), "x"), range(4, 28)))
    assert sorted(dofs(workspace)) == list(range(3, 28))


def test_export_and_import_merge_without_overwriting(workspace, book, tmp_path):
    workspace.save(book, "x")
    other = Workspace(tmp_path / "other")
    other.save(scenario(8), "y")
    content = export_workspace(workspace)
    assert (import_workspace(other, content, "e"), import_workspace(other, content, "e")) == (2, 0)
    assert {other.open(saved) == scenario(3, f"{NAME} (imported)") for saved in other.saved("scenario")} == {
        True,
        False,
    }
    assert other.open(other.saved("book")[0]).table_digest == book.table_digest
    before, cell = other.file.read_bytes(), book.table.to_numpy()[200].tobytes()
    for bad in (b"prices", content[:-5000], content.replace(cell, bytes(len(cell)))):
        with pytest.raises(StressboardError, match="Nothing was imported"):
            import_workspace(other, bad, "e")
    assert other.file.read_bytes() == before


def child(folder, prepare):
    program = f"""
import os, resource, signal
from pathlib import Path
import numpy as np, pandas as pd
from engine import Portfolio, StressboardError
from engine.market.market import Market
from engine.positions.book.book import Book
from engine.workspace.store import Workspace
workspace = Workspace(Path({str(folder)!r}))
days = pd.date_range("1970", periods=20000)
tables = [pd.DataFrame(np.random.rand(20000, 100), days).add_prefix("S") for _ in range(6)]
books = [Book.of_weights("Big", Market(table), Portfolio({{"S1": 1}})) for table in tables]
books[0].table_digest
{prepare}
try:
    for book in books:
        workspace.save(book, "x")
except StressboardError as error:
    print(error, len(workspace.saved("scenario")))
"""
    return subprocess.Popen([sys.executable, "-c", program], cwd=ROOT, stdout=subprocess.PIPE, text=True)


def assert_whole(workspace):
    assert dofs(workspace) == [3]
    assert all(workspace.open(saved).table.shape == (20000, 100) for saved in workspace.saved("book"))
    with closing(sqlite3.connect(workspace.file)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchone() == ("ok",)
    assert workspace.save(scenario(4), "x").number == 2


def test_a_process_killed_mid_save(workspace):
    size, journal = workspace.file.stat().st_size, Path(f"{workspace.file}-journal")
    with child(workspace.file.parent, "") as process:
        while process.poll() is None and not (journal.exists() and workspace.file.stat().st_size > size):
            time.sleep(0.0005)
        process.kill()
    assert process.returncode
    assert_whole(workspace)


@posix
def test_a_full_disk(workspace):
    limit = "signal.signal(signal.SIGXFSZ, signal.SIG_IGN); resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6))"
    assert "Nothing was saved: the disk" in child(workspace.file.parent, limit).communicate()[0]
    assert_whole(workspace)


@posix
def test_a_read_only_folder_can_still_be_read():
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(Path(folder))
        workspace.save(scenario(3), "x")
        os.chmod(folder, 0o555)
        said = child(folder, "os.getuid() or os.setuid(65534)").communicate()[0]
        os.chmod(folder, 0o755)
        assert "is read-only" in said
        assert said.endswith(" 1\n")
        assert_whole(workspace)


def test_a_newer_or_foreign_file_is_refused_untouched(workspace):
    for statement, message in (
        ("PRAGMA user_version = 99", "format 99"),
        ("PRAGMA application_id = 7", "not a Stressboard"),
    ):
        with closing(sqlite3.connect(workspace.file)) as connection:
            connection.execute(statement)
        before = workspace.file.read_bytes()
        for action in (lambda: workspace.saved("book"), lambda: workspace.save(scenario(4), "x")):
            with pytest.raises(StressboardError, match=message):
                action()
        assert workspace.file.read_bytes() == before


def test_migrations_run_once_and_whole(workspace, monkeypatch):
    first, before = database.MIGRATIONS, workspace.file.read_bytes()
    monkeypatch.setattr(database, "MIGRATIONS", [*first, ("UPDATE items SET name = 'Half'", "NO SUCH STATEMENT")])
    with pytest.raises(sqlite3.OperationalError):
        workspace.save(scenario(4), "x")
    monkeypatch.setattr(database, "MIGRATIONS", [*first, ("UPDATE items SET name = name || '!'",)])
    assert workspace.saved("scenario")[0].name == NAME + "!"
    assert workspace.file.read_bytes() == before
    workspace.save(scenario(4, NAME + "!"), "x")
    assert dofs(workspace) == [4, 3]


def test_an_older_scenario_file_is_upgraded(monkeypatch):
    monkeypatch.setitem(schema.UPGRADES, 0, lambda old: {"dependence": {"dof": old["nu"]}})
    assert Scenario.from_json('{"format": 0, "nu": 3}') == scenario(3, "")


def test_a_workspace_of_format_1_opens_whole(tmp_path):
    """The fixture is never written again: later versions must open it as it is."""
    workspace = Workspace(tmp_path)
    workspace.file.write_bytes((ROOT / "tests/fixtures/workspace-format-1.sqlite").read_bytes())
    assert dofs(workspace) == [4, 3]
    book, run = (workspace.open(workspace.saved(kind)[0]) for kind in ("book", "run"))
    assert (book.table.shape, book.portfolio.groups, book.limits) == (
        (400, 3),
        {"A": "Banks"},
        (LossLimit("es", 0.99, 0.2),),
    )
    assert (run.book.estimation.method, book.estimation.method) == ("classic", "robust")
    assert repeat_run(run) < 1e-4
    assert workspace.draft("").content["settings"]["seed"] == 7


def test_a_workspace_of_format_1_takes_a_fund_and_keeps_what_it_had(tmp_path):
    workspace, book = Workspace(tmp_path), fund(*EVERYTHING, base="EUR").with_value(5e6)
    workspace.file.write_bytes((ROOT / "tests/fixtures/workspace-format-1.sqlite").read_bytes())
    opened = workspace.open(workspace.save(book, "x"))
    assert (opened.positions, opened.portfolio) == (book.positions, book.portfolio)
    assert workspace.holds(book)
    assert not workspace.holds(book.with_typed(EVERYTHING[1:]))
    with closing(sqlite3.connect(workspace.file)) as stored:
        assert stored.execute("PRAGMA user_version").fetchone() == (3,)
    assert dofs(workspace) == [4, 3]
    assert repeat_run(workspace.open(workspace.saved("run")[0])) < 1e-4


def test_a_workspace_of_format_2_opens_whole(tmp_path, monkeypatch):
    """The fixture is never written again: later versions must open it as it is."""
    workspace = Workspace(tmp_path)
    workspace.file.write_bytes((ROOT / "tests/fixtures/workspace-format-2.sqlite").read_bytes())
    book, run = (workspace.open(workspace.saved(kind)[0]) for kind in ("book", "run"))
    assert (book.base, len(book.positions), book.series["UK"].currency) == ("EUR", 12, "GBp")
    assert run.scenario.rates == {"USD": {"2Y": 150, "10Y": 50}}
    # In the stored figures every series follows the rise in rates in full. A repeat reports the difference.
    with monkeypatch.context() as in_full:
        in_full.setattr(landing, "TIED_TO_RATES", 0.0)
        change = repeat_run(run)
    MEMORY.forget()
    assert change < 1e-4
    assert repeat_run(run) > 0.01
