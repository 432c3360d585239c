"""The `stressboard` command."""

import sys

import typer

from engine.cli import fit, repair, run, serve
from engine.errors import StressboardError

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
for command in (serve.serve, fit.fit, run.run, repair.repair):
    app.command()(command)


@app.callback(invoke_without_command=True)
def stressboard(context: typer.Context) -> None:
    """Stress-test a market portfolio. Without a command, start the dashboard."""
    if context.invoked_subcommand is None:
        serve.serve()


def main(arguments: list[str] | None = None) -> None:
    """Bad input exits 2, with one message on standard error."""
    try:
        app(arguments, prog_name="stressboard")
    except StressboardError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
