"""Starts the dashboard. Its other settings are in .streamlit/config.toml, beside app.py."""

import os
import runpy
import socket
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

import click

from thp_core.cli import streamlit_internals
from thp_core.support.errors import DataError
from thp_core.support.paths import APP_FOLDER, user_path

LOOPBACK = "127.0.0.1"
USUAL_PORTS = range(8501, 8601)
OPEN_VARIABLE = "THP_OPEN"  # names the saved analysis that each new tab starts with


def serve(port: int | None, *, browser: bool, analysis: Path | None = None) -> None:
    """Runs the dashboard until it is stopped. With no `port`, it takes the first free one."""
    if find_spec("streamlit") is None:
        raise DataError("The dashboard needs Streamlit. Install it with: pip install streamlit")
    if analysis:
        os.environ[OPEN_VARIABLE] = str(user_path(analysis).resolve())
    port = _first_free([port] if port else USUAL_PORTS)
    # Flags outrank environment variables, so these hold whatever else the computer is set up for.
    flags = {
        "server.address": LOOPBACK,
        "server.port": port,
        "server.headless": not browser,
        "browser.gatherUsageStats": False,
        "logger.hideWelcomeMessage": True,
        "logger.level": "warning",
    }
    options = [f"--{name}={value}" for name, value in flags.items()]
    streamlit_internals.prepare_server()
    click.echo(f"THP Explorer is starting at http://{LOOPBACK}:{port} (Ctrl+C stops it).")
    # As `python -m streamlit` does. That is documented, and the modules behind it may move.
    sys.argv = ["streamlit", "run", str(APP_FOLDER / "app.py"), *options]
    runpy.run_module("streamlit", run_name="__main__")


def _first_free(ports: Sequence[int]) -> int:
    for port in ports:
        try:
            socket.create_server((LOOPBACK, port)).close()
        except OSError as error:
            reason = error.strerror
        else:
            return port
    raise DataError(f"Port {ports[-1]} cannot be used ({reason}). Choose another with --port.")
