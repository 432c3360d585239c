"""Fits on disk, which outlast a restart."""

import shutil
from types import SimpleNamespace

import numpy as np
import pytest

from engine import Portfolio, Scenario, Settings, demo_book, fit_model, run_scenario
from engine.models import core
from engine.runtime import disk
from engine.runtime.memory import MEMORY
from tests.runtime.full_disk import files_limited_to
from tests.samples import known_prices


@pytest.fixture
def fits(monkeypatch, tmp_path):
    """The number of assets in each fit that was really made."""
    made, afresh = [], core.estimate_afresh
    monkeypatch.setattr(disk.DISK, "folder", tmp_path / "fits")
    monkeypatch.setattr(
        core, "estimate_afresh", lambda prices, *rest: made.append(len(prices.assets)) or afresh(prices, *rest)
    )
    MEMORY.forget()
    return made


@pytest.mark.parametrize("method", ["robust", "classic"])
def test_after_a_restart_the_same_figures_come_without_a_fit(fits, method):
    prices, found = demo_book().prices, []
    for _ in range(2):
        model = fit_model(prices, method=method)
        crash = Scenario(prices={"shocks": {"S&P 500": -0.2}})
        found.append(run_scenario(model, Portfolio.equal(prices.assets), crash, Settings(5, 1000)))
        MEMORY.forget()
    fresh, read = found
    assert fits == [7]
    np.testing.assert_array_equal(fresh.stress.returns, read.stress.returns)
    np.testing.assert_array_equal(fresh.model.uniforms, read.model.uniforms)
    assert (fresh.model.key, fresh.model.notes, fresh.model.lags) == (read.model.key, read.model.notes, read.model.lags)


def test_other_prices_settings_or_code_and_a_damaged_file_are_fitted_again(fits, monkeypatch):
    prices = known_prices(400, 2)
    fit_model(prices)
    (file,) = disk.DISK.folder.iterdir()
    fit_model(known_prices(401, 2))
    fit_model(prices, window=300)
    file.write_bytes(file.read_bytes()[:900])
    MEMORY.forget()
    fit_model(prices)
    MEMORY.forget()
    monkeypatch.setattr(disk, "_maker", lambda: "another version")
    fit_model(prices)
    assert len(fits) == 5


def test_the_folder_stays_within_its_size_and_may_be_unwritable(fits, monkeypatch, tmp_path):
    monkeypatch.setattr(disk, "MOST_BYTES", 60_000)
    for days in range(400, 405):
        fit_model(known_prices(days, 2))
    assert 0 < sum(file.stat().st_size for file in disk.DISK.folder.iterdir()) <= 60_000
    (tmp_path / "file").touch()
    monkeypatch.setattr(disk.DISK, "folder", tmp_path / "file" / "fits")
    assert fit_model(known_prices(410, 2)).assets == ("A", "B")


def test_a_file_with_any_one_byte_damaged_is_not_read(fits):
    """The array is longer than zip reads ahead, so zip's own checksum would miss a shape that was made smaller."""
    disk.DISK.write("key", {"dof": 4.5}, {"variance": np.arange(600.0)})
    (file,) = disk.DISK.folder.iterdir()
    with file.open("r+b", buffering=0) as opened:
        for place, byte in enumerate(file.read_bytes()):
            for written in (byte ^ 4, byte):
                opened.seek(place)
                opened.write(bytes([written]))
                assert written == byte or disk.DISK.read("key") is None, place
    facts, arrays = disk.DISK.read("key")
    assert (facts, arrays["variance"].tolist()) == ({"dof": 4.5}, list(range(600)))


def test_a_write_that_fails_gives_its_space_back(fits):
    with files_limited_to(5000):
        disk.DISK.write("key", {}, {"variance": np.ones(1000)})
    assert list(disk.DISK.folder.iterdir()) == []


def test_the_last_space_on_the_disk_is_left_to_the_workspace(fits, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=disk.SPARE_BYTES + 5000))
    disk.DISK.write("large", {}, {"variance": np.ones(1000)})
    disk.DISK.write("small", {}, {"variance": np.ones(10)})
    assert disk.DISK.read("large") is None
    assert disk.DISK.read("small") is not None
