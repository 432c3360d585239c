import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

from tests.samples import known_table

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="module")
def arguments(tmp_path_factory):
    """Three books by six scenarios and a backtest."""
    folder = tmp_path_factory.mktemp("batch")
    flags = ["batch", "--scenario", folder / "scenarios", "--backtest", "garch-t", "--window", 250, "--paths", 100_000]
    (folder / "scenarios").mkdir()
    for dof in range(2, 8):
        (folder / f"scenarios/dof{dof}.json").write_text(f'{{"format": 1, "dependence": {{"dof": {dof}}}}}')
    for seed in range(3):
        (book := folder / f"book{seed}").mkdir()
        known_table(500, seed=seed).to_csv(book / "prices.csv")
        (book / "positions.csv").write_text(f"asset,value\nA,100\nB,{50 * seed - 20}\n")
        flags += ["--book", book]
    return flags


@pytest.fixture(scope="module")
def local(arguments, tmp_path_factory):
    out = tmp_path_factory.mktemp("local") / "out.parquet"
    assert started(*arguments, "--out", out).wait() == 0
    return pd.read_parquet(out)


def started(*arguments):
    command = [sys.executable, "-m", "engine", *map(str, arguments)]
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL, start_new_session=True)


def wait_for_parts(process, out, count):
    while len(list(Path(f"{out}.parts").glob("*.json"))) < count:
        assert process.poll() is None
        time.sleep(0.01)


def test_a_batch_gives_the_single_runs_numbers(cli, arguments, local):
    book = arguments[-1]
    scenario = book.parent / "scenarios/dof3.json"
    single = cli.json(
        "run", book / "prices.csv", "--positions", book / "positions.csv", "--scenario", scenario, "--paths", 100_000
    )
    assert len(local) == 21
    assert (
        local.set_index(["book", "name"]).loc[(str(book), "dof3"), "stress_es_0.99"] == single["stress"]["es"]["0.99"]
    )


def test_an_interrupted_batch_resumes_and_a_bad_book_stops_no_other(cli, arguments, local, tmp_path):
    process = started(*arguments, "--out", out := tmp_path / "out.csv")
    wait_for_parts(process, out, 4)
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    damaged = next(part for part in Path(f"{out}.parts").glob("*.json") if "stress_var" in part.read_text())
    damaged.write_text(damaged.read_text().replace('"stress_var_0.99": 0', '"stress_var_0.99": 1'))
    (tmp_path / "bad.csv").write_text("nothing")
    found = cli.json(*arguments, "--book", tmp_path / "bad.csv", "--out", out, code=1)
    assert 3 <= found["resumed"] < 21
    assert [Path(error["book"]).name for error in found["errors"]] == ["bad.csv"]
    figures = pd.read_csv(out, float_precision="round_trip")["stress_var_0.99"]
    assert figures.dropna().tolist() == local["stress_var_0.99"].dropna().tolist()


def test_a_cluster_gives_identical_numbers_though_a_worker_is_killed(arguments, local, tmp_path):
    from distributed import Client, LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        process = started(
            *arguments, "--out", out := tmp_path / "out.parquet", "--scheduler", cluster.scheduler_address
        )
        workers = client.run(os.getpid)
        wait_for_parts(process, out, 2)
        busy = next(address for address, tasks in client.processing().items() if tasks)
        os.kill(workers[busy], signal.SIGKILL)
        assert process.wait() == 0
    pd.testing.assert_frame_equal(pd.read_parquet(out), local, check_exact=True)
