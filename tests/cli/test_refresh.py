"""`stressboard refresh`, as a scheduler would call it."""

import errno
import json

import pytest

from engine import Portfolio, Scenario, Settings
from engine.desk.questions import refreshing, results
from engine.desk.saved.shelves import Shelves
from engine.desk.setup import Setup
from engine.positions.book.loss_limit import LossLimit
from tests.samples import book_with, known_table

TABLE = known_table(620)
FALL = Scenario(name="Fall", prices={"shocks": {"A": -0.1}})


@pytest.fixture
def refresh(tmp_path):
    """A book saved with one run, and the arguments that give it twenty more days."""
    book = book_with("Fund", TABLE[:600], Portfolio({"A": 0.5, "B": 0.5}), entered="weight")
    book = book.with_limits([LossLimit("es", 0.99, 0.25)])
    shelves = Shelves()
    shelves.save(book, "Risk")
    shelves.save_run(book, results.run(Setup(book, settings=Settings(10, 3000)), FALL), "Risk")
    TABLE[595:].to_csv(tmp_path / "new.csv")
    return "refresh", tmp_path / "new.csv", "--book", "fund", "--out", tmp_path / "report.html", "--no-backtest"


def test_it_saves_the_book_records_the_runs_and_explains_the_change(cli, refresh, tmp_path):
    found, shelves = cli.json(*refresh), Shelves()
    saved, rows = shelves.saved("book")[0], shelves.runs("Fund")
    assert (saved.number, len(shelves.open(saved).table), found["runs"], found["breached"]) == (2, 620, 2, False)
    assert [(row.scenario, row.as_of) for row in rows] == [
        ("Baseline", TABLE.index[-1].date()),
        ("Fall", TABLE.index[-1].date()),
        ("Fall", TABLE.index[599].date()),
    ]
    assert (found["changes"]["then"], found["changes"]["now"]) == pytest.approx(
        [rows[at].figure("es", 0.99) for at in (2, 1)]
    )
    assert rows[1].limit_use.share == pytest.approx(rows[1].figure("es", 0.99) / 0.25)
    assert cli.json("workspace", "compare", rows[2].saved.id, rows[1].saved.id)["parts"] == found["changes"]["parts"]
    assert cli.json("workspace", "repeat", rows[1].saved.id)["largest_change"] == 0
    assert "Why is it different" in (tmp_path / "report.html").read_text()
    (tmp_path / "report.html").unlink()
    again = cli.json(*refresh)
    assert (again["scenarios"], again["changes"]) == (found["scenarios"], found["changes"])
    assert (shelves.saved("book")[0].number, len(shelves.runs()), (tmp_path / "report.html").exists()) == (2, 3, True)
    assert (found["update"]["added_days"], again["update"]["added_days"]) == (20, 0)
    assert "hold nothing new" in again["notes"][0]


def saved_book():
    return Shelves().open(Shelves().saved("book")[0])


def test_a_correction_is_merged_and_listed_in_full(cli, refresh):
    year = TABLE[100:350].copy()
    year.iloc[10:70:2, 0] *= 1.01
    year.to_csv(refresh[1])
    restated = cli.json(*refresh, "--no-answers")["update"]["restated"]
    assert [row["now"] for row in restated] == pytest.approx(year["A"][10:70:2].tolist())
    assert (len(saved_book().table), saved_book().table["A"].iloc[110]) == (600, pytest.approx(year["A"].iloc[10]))


def test_prices_that_do_not_match_replace_the_history_only_on_request(cli, refresh):
    (known_table(620, seed=5)[20:] ** 2).to_csv(refresh[1])
    assert "would drop 20 days of A, B and C. Nothing was saved" in cli.refusal(*refresh)
    assert cli.json(*refresh, "--in-doubt", "replace", "--no-answers", code=3)["update"]["dropped_days"]["A"] == 20


@pytest.mark.parametrize("failing", ["pathlib.Path.write_bytes", "engine.workspace.records.Run.record"])
def test_a_full_disk_leaves_nothing_half_done(cli, refresh, tmp_path, monkeypatch, failing):
    def no_space(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        record = refreshing.record
        if "Run" in failing:  # once the book is written, and before the runs are
            patch.setattr(refreshing, "record", lambda *given: patch.setattr(failing, no_space) or record(*given))
        else:
            patch.setattr(failing, no_space)
        assert "space" in cli.refusal(*refresh, "--no-answers")
    assert (len(saved_book().table), len(Shelves().runs()), list(tmp_path.glob("*report*"))) == (600, 1, [])
    assert cli.json(*refresh, "--no-answers")["runs"] == 2


def saving_meanwhile(monkeypatch, change):
    """Someone saves the book after the scenarios have run."""
    record, changes = refreshing.record, [change]

    def overtaken(*given):
        if changes:
            Shelves().save(changes.pop()(saved_book()), "Ann")
        return record(*given)

    monkeypatch.setattr(refreshing, "record", overtaken)


def test_a_save_that_comes_between_is_taken_in_and_the_scenarios_run_again(cli, refresh, monkeypatch):
    saving_meanwhile(monkeypatch, lambda book: book.with_amounts("weight", {"A": 0.2, "B": 0.8}))
    cli.json(*refresh, "--no-answers")
    run = Shelves().run(Shelves().runs()[0].saved.id)
    for book in (saved_book(), run.book):
        assert (len(book.table), book.holdings.weights) == (620, {"A": 0.2, "B": 0.8})
    assert len(Shelves().runs()) == 3


def test_other_positions_that_come_between_are_not_overwritten(cli, refresh, monkeypatch, tmp_path):
    saving_meanwhile(monkeypatch, lambda book: book.with_amounts("weight", {"A": 0.2, "B": 0.8}))
    (tmp_path / "positions.csv").write_text("Ticker,Weight\nA,0.7\nB,0.3\n")
    refusal = cli.refusal(*refresh, "--positions", tmp_path / "positions.csv", "--no-answers")
    assert 'Ann saved version 2 of "Fund" meanwhile, and you both changed the position in A' in refusal
    assert (saved_book().holdings.weights["A"], len(Shelves().runs())) == (0.2, 1)


def test_a_breach_exits_3_and_its_report_says_what_to_sell(cli, refresh, tmp_path):
    (tmp_path / "positions.csv").write_text("Ticker,Weight\nA,2.0\nC,0.5\n")
    found = cli.json(*refresh, "--positions", tmp_path / "positions.csv", code=3)
    assert found["breached"]
    assert found["changes"]["parts"]["positions"] > 0.1
    assert found["trades"]["within_limits"]["trades"]["A"] < 0


def test_a_scenario_that_cannot_run_exits_1_and_is_named_on_page_one(cli, refresh, tmp_path):
    (tmp_path / "scenarios").mkdir()
    for name in "AZ":
        scenario = {"format": 1, "name": name, "prices": {"shocks": {name: -0.1}}}
        (tmp_path / "scenarios" / f"{name}.json").write_text(json.dumps(scenario))
    found = cli.json(*refresh, "--scenario", tmp_path / "scenarios", "--no-answers", code=1)
    assert '"Z" is left out' in found["left_out"][0]
    assert "is left out" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (TABLE.rename(columns=str.lower).add_suffix("x"), "are not those of Fund"),
        (TABLE[300:310].assign(A=lambda table: table["A"].mask(table.index == table.index[5], 9999)), "--trust"),
        (TABLE[595:].drop(columns="B"), "nothing after 2008-04-18 for B"),
        (TABLE[595:].assign(A=lambda table: table["A"].mask(table.index > "2008-04-30", 100 * table["A"])), "--trust"),
    ],
)
def test_other_prices_exit_2_and_change_nothing(cli, refresh, table, words):
    table.to_csv(refresh[1])
    assert words in cli.refusal(*refresh)
    assert (Shelves().saved("book")[0].number, len(Shelves().runs())) == (1, 1)


def test_a_saved_scenario_runs_in_its_latest_version_and_a_deleted_one_no_more(cli, refresh):
    shelves = Shelves()
    shelves.delete(shelves.save(FALL, "Risk").id)
    shelves.save(Scenario(name="Calm", volatility={"current": {"*": 0.5}}), "Risk")
    assert [one["scenario"] for one in cli.json(*refresh, "--no-answers")["scenarios"]] == ["Calm"]


def test_a_typed_value_stays_and_without_a_run_the_change_is_from_the_old_book(cli, refresh, tmp_path):
    shelves = Shelves()
    shelves.delete(shelves.runs()[0].saved.id)
    shelves.save(shelves.open(shelves.saved("book")[0]).with_value(5e6), "Risk")
    (tmp_path / "positions.csv").write_text("Ticker,Market Value\nA,1000000\nUnpriced,9000000\n")
    found = cli.json(*refresh, "--positions", tmp_path / "positions.csv")
    assert shelves.open(shelves.saved("book")[0]).portfolio.value == 5e6
    assert found["changes"]["parts"]["positions"] < -0.05


def test_what_a_killed_refresh_left_beside_the_report_is_cleared(cli, refresh):
    report = refresh[refresh.index("--out") + 1]
    left, running = (report.with_name(f".{report.name}.{process}") for process in (99_999_999, 1))
    left.touch()
    running.touch()
    cli.json(*refresh, "--no-answers")
    assert (left.exists(), running.exists()) == (False, True)
