"""Starts the dashboard. Its other settings are in .streamlit/config.toml, beside app.py."""

import gc
import os
import runpy
import socket
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from thp_core.support.errors import DataError
from thp_core.support.paths import APP_FOLDER, user_path

LOOPBACK = "127.0.0.1"
OPEN_VARIABLE = "THP_OPEN"  # names the saved analysis that each new tab starts with


def serve(port: int | None, *, browser: bool, analysis: Path | None = None) -> None:
    if analysis:
        os.environ[OPEN_VARIABLE] = str(user_path(analysis).resolve())
    # Flags outrank environment variables, so these hold whatever else the computer is set up for.
    flags = {
        "server.address": LOOPBACK,
        "browser.gatherUsageStats": False,
        "server.headless": not browser,
    }
    if port is not None:
        _require_free(port)
        flags["server.port"] = port
    options = [f"--{name}={value}" for name, value in flags.items()]
    _run_streamlit(["run", str(APP_FOLDER / "app.py"), *options])


def _run_streamlit(arguments: list[str]) -> None:
    """As `python -m streamlit` does. That is documented, and the modules behind it may move."""
    if find_spec("streamlit") is None:
        raise DataError("The dashboard needs Streamlit. Install it with: pip install streamlit")
    _load_streamlit()
    _skip_console_check()
    _prevent_address_lookups()
    _keep_uploads_in_memory()
    sys.argv = ["streamlit", *arguments]
    runpy.run_module("streamlit", run_name="__main__")


def _load_streamlit() -> None:
    """Its objects live as long as the server. Kept from the garbage collector, they hold up neither
    this import nor the first page, which a full collection would delay by a tenth of a second.
    """
    gc.disable()
    try:
        import_module("streamlit")
        gc.freeze()
    finally:
        gc.enable()


def _skip_console_check() -> None:
    """Before its first element, Streamlit spends 50 ms on learning that it runs in no console."""
    vars(import_module("streamlit.delta_generator"))["_use_warning_has_been_displayed"] = True


def _prevent_address_lookups() -> None:
    """Streamlit compares a foreign Origin with this computer's addresses, and asks a web service
    for the public one. Any open web page could set that off.

    The only setting that stops it admits every origin. We serve on loopback, where neither
    address is of use.
    """
    lookups = import_module("streamlit.net_util")
    for name in ("get_external_ip", "get_internal_ip"):
        setattr(lookups, name, lambda: None)


def _keep_uploads_in_memory() -> None:
    """They end up there anyway. On the way, a large one would pass through the temporary folder,
    and fail with no explanation if that is full.
    """
    import_module("starlette.formparsers").MultiPartParser.spool_max_size = sys.maxsize


def _require_free(port: int) -> None:
    try:
        socket.create_server((LOOPBACK, port)).close()
    except OSError as error:
        raise DataError(
            f"Port {port} cannot be used ({error.strerror}). Choose another, or leave out --port."
        ) from None
