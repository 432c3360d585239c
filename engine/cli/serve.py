"""`stressboard serve`"""

import os
import tomllib
from pathlib import Path
from typing import Annotated

import typer

from engine.access import OPEN_SETTING, require_safe
from engine.cli.files import WorkspaceFolder, content_of
from engine.errors import StressboardError
from engine.locations import DASHBOARD


def serve(
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="Default: the first free one from 8501.")] = None,
    address: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    workspace: WorkspaceFolder = None,
    secrets: Annotated[
        Path | None, typer.Option(envvar="STRESSBOARD_SECRETS", help="The file that sets up sign-in.")
    ] = None,
    no_sign_in: Annotated[
        bool, typer.Option("--no-sign-in", help="Listen beyond this computer without sign-in.")
    ] = False,
    browser: Annotated[bool, typer.Option(help="Open the dashboard in a browser.")] = True,
) -> None:
    """Start the dashboard."""
    from streamlit.web import cli

    if workspace:
        os.environ["STRESSBOARD_WORKSPACE"] = str(workspace.resolve())
    if no_sign_in:
        os.environ[OPEN_SETTING] = "1"
    usual = [folder / ".streamlit" / "secrets.toml" for folder in (Path.home(), Path.cwd(), DASHBOARD)]
    settings: dict[str, object] = {}
    for file in [secrets] if secrets else filter(Path.is_file, usual):
        try:
            settings |= tomllib.loads(content_of(file).decode())
        except (tomllib.TOMLDecodeError, UnicodeError) as error:
            raise StressboardError(f"{file} is not a TOML file: {error}.") from None
    if secrets and "auth" not in settings:
        raise StressboardError(f"{secrets} has no [auth] section, so it sets up no sign-in.")
    require_safe(address, settings)
    flags = [f"--server.address={address}"]
    flags += [f"--server.port={port}"] if port else []
    flags += [f"--secrets.files={secrets.resolve()}"] if secrets else []
    flags += [] if browser else ["--server.headless=true"]
    cli.main(["run", str(DASHBOARD / "app.py"), *flags], prog_name="streamlit")
