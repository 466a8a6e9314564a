"""All that we ask of Streamlit beyond its public API.

If a release moves one of these, the dashboard works on without it. That costs memory or time, or,
with a warning, the guard against looking up this computer's addresses.
"""

import logging
import sys
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from typing import Any
from uuid import uuid4

MOVED = (ImportError, AttributeError, TypeError, RuntimeError)
UNGUARDED = (
    "With this version of Streamlit, a request from another web page may make it ask a web "
    "service for this computer's public address. Your data is not sent."
)


@cache
def prepare_server() -> None:
    """Changes what no setting can, once in a process."""
    _prevent_address_lookups()
    _keep_uploads_in_memory()


def _prevent_address_lookups() -> None:
    """Streamlit compares a foreign Origin with this computer's addresses, and asks a web service
    for the public one. Any open web page could set that off.

    The only setting that stops it admits every origin. We serve on loopback, where neither
    address is of use.
    """
    try:
        lookups = import_module("streamlit.net_util")
        for name in ("get_external_ip", "get_internal_ip"):
            getattr(lookups, name)  # setting a name that is gone would silently guard nothing
            setattr(lookups, name, lambda: None)
    except MOVED:
        logging.getLogger("thp").warning(UNGUARDED)


def _keep_uploads_in_memory() -> None:
    """They end up there anyway. On the way, a large one would pass through the temporary folder,
    and fail with no explanation if that is full.
    """
    try:
        import_module("starlette.formparsers").MultiPartParser.spool_max_size = sys.maxsize
    except MOVED:
        return


def session_id() -> str:
    """Streamlit's name for this browser tab, or "" if it cannot be had."""
    try:
        return str(_context().session_id)
    except MOVED:
        return ""


def is_open(session: str) -> bool:
    """Whether a tab is known to be still connected."""
    try:
        return bool(import_module("streamlit.runtime").get_instance().is_active_session(session))
    except MOVED:
        return False


def release_uploads(files: Iterable[Any]) -> None:
    """Streamlit keeps every upload until the tab closes."""
    try:
        context = _context()
        for file in files:
            context.uploaded_file_mgr.remove_file(
                session_id=context.session_id, file_id=file.file_id
            )
    except MOVED:
        return


def release_gone_widgets() -> None:
    """Streamlit drops the value of a widget that is gone, but keeps its callback, and whatever
    data that holds, until the tab closes.
    """
    try:
        state = _context().session_state._state
        described = state._new_widget_state.widget_metadata
        for widget in described.keys() - state._keys():
            described.pop(widget, None)
    except MOVED:
        return


def position(container: Any) -> str:
    """Where a container stands on the page, as a key that no other has."""
    try:
        return str(container._get_delta_path_str())
    except MOVED:
        return uuid4().hex


def _context() -> Any:
    return import_module("streamlit.runtime.scriptrunner").get_script_run_ctx()
