import json
from pathlib import Path

import pytest
from hypothesis import settings

from engine import Portfolio, Prices, fit_model
from engine.cli import main
from tests.samples import known_prices, known_table, shared_table

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Mark the tests that `make durations` has recorded as slow. A line holds seconds, a phase and a test."""
    lines = Path(__file__).with_name("durations.txt").read_text(encoding="utf-8").splitlines()
    slow = {line.split(maxsplit=2)[2] for line in lines}
    for item in items:
        if item.nodeid in slow:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def _own_workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("STRESSBOARD_WORKSPACE", str(tmp_path / "workspace"))


@pytest.fixture(scope="session")
def model():
    """Three assets, A to C, from 2006 to 2011, by the classic method."""
    return fit_model(known_prices(), method="classic")


@pytest.fixture(scope="session")
def robust():
    """The same by the robust method."""
    return fit_model(known_prices())


@pytest.fixture(scope="session")
def portfolio():
    return Portfolio({"A": 0.6, "B": 0.5, "C": -0.3}, value=2e6)


@pytest.fixture(scope="session")
def prices_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("prices") / "prices.csv"
    known_table().to_csv(path)
    return path


@pytest.fixture(scope="session")
def swiss():
    return fit_model(Prices.from_frame(shared_table("swiss_shares.csv")), method="classic")


class CommandLine:
    def __init__(self, capsys):
        self.capsys = capsys

    def _run(self, arguments, expected):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        printed = self.capsys.readouterr()
        assert stop.value.code == expected, printed
        return printed

    def text(self, *arguments, code=0):
        return self._run(arguments, code).out

    def json(self, *arguments, code=0):
        return json.loads(self.text(*arguments, "--json", code=code))

    def refusal(self, *arguments):
        printed = self._run(arguments, 2)
        assert printed.out == ""
        assert "Traceback" not in printed.err
        return printed.err


@pytest.fixture
def cli(capsys):
    return CommandLine(capsys)
