"""The `stressboard` command."""

import sys

import typer

from engine import StressboardError
from engine.cli.serve import serve
from engine.desk.memory import set_cache_budget


def _application(arguments: list[str]) -> typer.Typer:
    """Build the commands. To serve, nothing else is imported, so the browser can open while the engine loads."""
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback(help="Stress-test a market portfolio. Without a command, start the dashboard.")(lambda: None)
    app.command()(serve)
    if arguments[0] != "serve":
        from engine.cli import (
            backtest,
            batch,
            design,
            explain,
            fit,
            hedge,
            holdings,
            library,
            read,
            refresh,
            repair,
            replay,
            report,
            run,
            stand_ins,
            value,
            workspace,
        )

        for command in (
            *(read.read, holdings.holdings, stand_ins.stand_ins, value.value, fit.fit, run.run, repair.repair),
            *(backtest.backtest, design.conditional, design.shocks, design.model_stress, design.reverse),
            *(library.library, library.scenarios),
            *(hedge.hedge, explain.explain, replay.replay, report.report, refresh.refresh, batch.batch),
        ):
            app.command()(command)
        app.add_typer(workspace.app, name="workspace")
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input exits 2, with one message on standard error."""
    arguments = (sys.argv[1:] if arguments is None else arguments) or ["serve"]
    try:
        set_cache_budget()
        _application(arguments)(arguments, prog_name="stressboard")
    except StressboardError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
