"""The `stressboard` command."""

import sys

import typer

from engine.cli import backtest, batch, design, fit, read, repair, report, run, serve, workspace
from engine.errors import StressboardError

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
for command in (
    *(serve.serve, read.read, fit.fit, run.run, repair.repair, backtest.backtest),
    *(design.conditional, design.shocks, design.model_stress, design.reverse, report.report, batch.batch),
):
    app.command()(command)
app.add_typer(workspace.app, name="workspace")


@app.callback(invoke_without_command=True)
def stressboard(context: typer.Context) -> None:
    """Stress-test a market portfolio. Without a command, start the dashboard."""
    if context.invoked_subcommand is None:
        main(["serve"])


def main(arguments: list[str] | None = None) -> None:
    """Bad input exits 2, with one message on standard error."""
    try:
        app(arguments, prog_name="stressboard")
    except StressboardError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
