"""All that we ask of Streamlit beyond its public API.

A release that moves these costs only memory or time.
"""

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import Any
from uuid import uuid4

MOVED = (ImportError, AttributeError, TypeError, RuntimeError)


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


def browser_scripts(*elements: str) -> list[str]:
    """The addresses of the scripts that the browser would fetch on first meeting these elements."""
    try:
        served = Path(import_module("streamlit").__path__[0], "static")
    except MOVED:
        return []
    found = [path for name in elements for path in served.glob(f"static/js/{name}.*.js")]
    return [path.relative_to(served).as_posix() for path in found]


def position(container: Any) -> str:
    """Where a container stands on the page, as a key that no other has."""
    try:
        return str(container._get_delta_path_str())
    except MOVED:
        return uuid4().hex


def _context() -> Any:
    return import_module("streamlit.runtime.scriptrunner").get_script_run_ctx()
