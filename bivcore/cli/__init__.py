"""The command line."""

import atexit
import gc
import io
import os
import subprocess
import sys
from typing import Annotated

import typer

from bivcore.cli.commands import COMMANDS
from bivcore.cli.options import GroupedCommand
from bivcore.cli.spelling import printable
from bivcore.errors import InputError
from bivcore.files import APP_FOLDER
from bivcore.version import __version__

# Help is plain text, since drawing it with Rich would double the wait.
cli = typer.Typer(rich_markup_mode=None, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@cli.callback(invoke_without_command=True)
def _options(version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False) -> None:
    """Analyse lifetimes that depend on each other."""
    if version:
        print(__version__)


@cli.command()
def app(
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="8501, or the next free port, by default.")] = None,
    address: Annotated[str, typer.Option(help="0.0.0.0 serves everyone on your network.")] = "127.0.0.1",
) -> None:
    """Start the dashboard."""
    command = [sys.executable, "-m", "streamlit", "run", str(APP_FOLDER / "app.py"), f"--server.address={address}"]
    command += [f"--server.port={port}"] if port else []
    if os.name == "posix":  # become the server, so that stopping this process stops it
        os.execv(sys.executable, command)
    raise typer.Exit(subprocess.call(command))


for _command in COMMANDS:
    cli.command(cls=GroupedCommand)(_command)


def main() -> None:
    # Imports make many objects and no garbage, and searching them for some takes a quarter of a short command's time.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # for what does not pass through `printable`, such as usage errors
            stream.reconfigure(errors="backslashreplace")
    try:
        return cli()
    except InputError as error:
        message = str(error)
    except OSError as error:
        message = (
            f"{error.filename or 'The output'} cannot be written: {error.strerror or error}. "
            "Check the path, its permissions and the free space."
        )
    print(printable(message, sys.stderr), file=sys.stderr)
    sys.exit(2)
