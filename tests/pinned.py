"""The figures that a change of structure must leave alone, by each command and method.

`python -m tests.pinned` writes them again, after a change that is meant to move them.
"""

import contextlib
import io
import json
import shutil
import tempfile
from pathlib import Path

from engine.cli import main
from tests.samples import known_table

FILE = Path(__file__).parent / "pinned.json"
HOLDINGS = sorted((Path(__file__).parent / "fixtures" / "holdings").iterdir())
FILES = {
    "book.csv": "asset,weight\nA,0.6\nB,0.5\nC,-0.3\n",
    "foreign.csv": "asset,quantity\nA,3000\nB,2000\nCash,50000\n",
    "kinds.csv": "series,kind,currency\nA,price,USD\nB,price,EUR\nC,fx,EURUSD\n",
    "listed.csv": "Ticker,Name,Sector,Market Value\nA,Alpha,Banks,500\nXQ,Xenon,Banks,300\nYQ,Yttrium,Energy,200\n",
    "rules.csv": "by,name,series,beta,specific\nsector,Banks,B,1.2,20\nsector,Energy,C,0.8,30\n",
    "shares.csv": "by,name,series\nclass,equity,S&P 500\n",
}
SCENARIOS = {
    "wide": {
        "format": 2,
        "prices": {"shocks": {"class:equity": -0.2}},
        "rates": {"USD": 100},
        "dependence": {"dof": 4},
    },
    "crash": {"prices": {"shocks": {"A": -0.15}}, "volatility": {"current": {"*": 1.5}, "constant": {"B": 2}}},
    "flat": {"prices": {"shocks": {"B": 0.1}, "others": "flat", "aftershock": False}, "dependence": {"dof": 3}},
    "hybrid": {"calibration": {"from": "2008-03-28", "to": "2010-03-31"}, "dependence": {"family": "clayton"}},
}
RUN = ["stress.var", "stress.es", "stress.es_by_asset.0.99", "baseline.es", "historical.es", "shock_moves"]
REVIEW = ["results.0.exceptions", "results.0.quantile_loss"]
FEW = "--paths 4000"
METHODS = ("robust", "classic")
ON_THREE_ASSETS = {
    **{
        f"{call} --method {method}": keys
        for method in METHODS
        for call, keys in {
            f"run --scenario crash.json {FEW}": RUN,
            f"run --scenario flat.json --hold {FEW}": RUN,
            f"run --scenario hybrid.json {FEW}": RUN,
            f"reverse --loss 0.08 {FEW}": ["moves", "parts", "chance", "similar_paths.parts"],
            "backtest --model scenario --refit 400": [*REVIEW, "results.0.score_deviation"],
        }.items()
    },
    **{
        f"backtest --model {model} --refit 400": REVIEW
        for model in ("historical", "fhs-t", "egarch-t", "evt-copula", "dvec-t", "markov-2", "dynamic-copula")
    },
    "conditional --core A": ["normal.simple_loss", "mixture.simple_loss", "short.mixture.loss_95"],
    f"model-stress {FEW}": ["worst", "models.garch-t.losses", "models.egarch-normal.losses", "models.fhs-t.losses"],
}
OTHER_BOOKS = {
    "prices.csv --positions foreign.csv --factors kinds.csv --base USD": "crash",
    "prices.csv --positions foreign.csv --factors kinds.csv --base EUR --hold": "flat",
    "prices.csv --positions listed.csv --stand-ins rules.csv": "crash",
    "--demo multi-asset --fit-window 500": "wide",
    **{
        f"--demo multi-asset --fit-window 500 --positions {file.name} --stand-ins shares.csv": "wide"
        for file in HOLDINGS
    },
}
CALLS = ON_THREE_ASSETS | {
    f"run {book} --scenario {scenario}.json --paths 2000 --method {method}": [*RUN, "value", "shock_pnl"]
    for book, scenario in OTHER_BOOKS.items()
    for method in METHODS
}


def figures(call, folder):
    """The call's pinned figures, each under its place in the command's JSON."""
    known_table().to_csv(folder / "prices.csv")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    for file in HOLDINGS:
        shutil.copy(file, folder)
    for name, levers in SCENARIOS.items():
        (folder / f"{name}.json").write_text(json.dumps({"format": 1, **levers}))
    printed = io.StringIO()
    with contextlib.chdir(folder), contextlib.redirect_stdout(printed), contextlib.suppress(SystemExit):
        book = ["prices.csv", "--positions", "book.csv"] if call in ON_THREE_ASSETS else []
        main([*call.split(), *book, "--json"])
    numbers = dict(_numbers(json.loads(printed.getvalue()), ""))
    wanted = tuple(f"{key}." for key in CALLS[call])
    return {place.rstrip("."): number for place, number in numbers.items() if place.startswith(wanted)}


def _numbers(value, place):
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers(inner, f"{place}{key}.")
    elif isinstance(value, int | float):
        yield place, float(f"{value:.9g}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        lines = [f"{json.dumps(call)}: {json.dumps(figures(call, Path(scratch)))}" for call in CALLS]
    FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n")
