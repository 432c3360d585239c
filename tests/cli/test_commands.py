import json
import subprocess
import sys

import numpy as np
import pytest

from engine import Portfolio, Scenario, Settings, demo_book, fit_model, run_scenario
from engine.positions.valuation.linear import LinearValuer
from engine.scenarios.stressed import apply_scenario
from engine.simulation.paths import simulate
from tests.samples import known_prices


@pytest.mark.parametrize(
    "fitting", [{}, {"method": "classic"}, {"window": 500, "synchronise": False}], ids=["default", "classic", "window"]
)
def test_run_gives_the_engines_numbers(cli, prices_file, tmp_path, fitting):
    model = fit_model(known_prices(), **fitting)
    scenario = Scenario(prices={"shocks": {"C": -0.03}})
    (tmp_path / "s.json").write_text(scenario.to_json())
    (tmp_path / "p.csv").write_text("asset,weight\nA,0.7\nB,-0.2\n")
    flags = "--scenario", tmp_path / "s.json", "--positions", tmp_path / "p.csv", "--paths", 2000, "--horizon", 5
    flags += ("--method", "classic") if "method" in fitting else ()
    flags += ("--fit-window", 500, "--no-synchronise") if "window" in fitting else ()
    found = cli.json("run", prices_file, *flags, "--seed", 9)
    assert (found["method"], found["fit_window"]) == (fitting.get("method", "robust"), fitting.get("window"))
    expected = run_scenario(model, Portfolio({"A": 0.7, "B": -0.2}), scenario, Settings(5, 2000, 9))
    for name, distribution in expected.distributions.items():
        assert {"count", "worst", "best", "var", "es"} <= set(found[name])
        assert found[name]["var"]["0.99"] == pytest.approx(distribution.measures.var[0.99], rel=1e-4)
    text = " ".join(cli.text("run", prices_file, *flags).split())
    assert "C falls 3%" in text
    assert f"by the {model.method} method" in text


def test_run_without_files_is_the_demo_books_baseline(cli):
    found, book = cli.json("run", "--paths", 1000), demo_book()
    unstressed = apply_scenario(fit_model(book.prices), Scenario())
    weights = book.portfolio.weights_for(book.prices.assets)
    losses = -np.sort(
        simulate(unstressed, LinearValuer(unstressed.assets, weights), Settings(paths=1000)).returns
    )  # past the cache of results
    for name in ("stress", "baseline"):
        assert found[name]["worst"] == pytest.approx(losses[0])
        assert found[name]["es"]["0.99"] == pytest.approx(losses[:10].mean())
    assert "S&P 500" in found["weights"]


def test_fit_on_a_window(cli, prices_file):
    found = cli.json("fit", prices_file, "--from", "2008-01-01", "--to", "2009-12-31")
    assert (found["assets"], found["from"], found["to"]) == (["A", "B", "C"], "2008-01-01", "2009-12-31")
    assert {"dof", "correlation", "garch", "tails"} <= set(found)
    assert "Persistence" in cli.text("fit", prices_file)


def test_repair(cli, tmp_path):
    file = tmp_path / "m.csv"
    file.write_text(",A,B,C\nA,1,.9,.7\nB,.9,1,.3\nC,.7,.3,1\n")
    assert cli.json("repair", file)["correlation"][0][1] == pytest.approx(0.8940244, abs=1e-7)
    assert cli.json("repair", file, "--method", "keep-edits", "--keep", "A,B")["correlation"][0][1] == pytest.approx(
        0.9
    )
    assert "A with B from 0.900 to 0.895" in cli.text("repair", file, "--method", "nearest")
    assert 'Did you mean "nearest"' in cli.refusal("repair", file, "--method", "neerest")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "absent.csv"], "absent.csv cannot be read"),
        (["run", "--paths", "0"], "number of paths"),
        (["run", "--horizon", "soon"], "--horizon"),
        (["run", "--seed", "-1"], "seed"),
        (["fit", "--from", "2030-01-01"], "prices run from 1999-01-04"),
        (["fit", "--tail", "0.5"], "tail fraction"),
        (["run", "--method", "clasic"], 'Did you mean "classic"'),
        (["run", "--fit-window", "20"], "at least 200 days"),
    ],
)
def test_bad_input_exits_2(cli, arguments, message):
    assert message in cli.refusal(*arguments)


def test_standard_output_is_only_json_and_streamlit_is_not_loaded(prices_file):
    program = (
        "import sys, atexit, engine.cli; atexit.register(lambda: print('streamlit' in sys.modules, file=sys.stderr))"
    )
    command = [sys.executable, "-c", f"{program}; engine.cli.main()", "run", prices_file, "--paths", "500", "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["stress"]["count"] == 500
    assert done.stderr == "False\n"


def test_a_scenario_that_only_replays_history_has_the_replay_as_its_stress(cli, prices_file, tmp_path):
    (tmp_path / "s.json").write_text(Scenario(historical={"from": "2008-01-01", "to": "2009-12-31"}).to_json())
    found = cli.json("run", prices_file, "--scenario", tmp_path / "s.json", "--paths", 500)
    assert found["stress"]["es"] == found["historical"]["es"] != found["baseline"]["es"]
