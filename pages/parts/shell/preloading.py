"""Loads the heavy libraries and the built-in knowledge while the Start page is read.

Two threads that import one library can deadlock, or see it half made. So whoever needs a library
calls `stop` first, and goes on alone from where the preloading got to.
"""

import logging
import sys
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from threading import Event, Lock, Thread

DELAY = 0.7  # seconds in which the browser gets the page itself
FOR_THE_MAP = (
    "numpy",
    "pandas",
    "scipy.stats",
    "networkx",
    "thp_core.preparing.loading",
    "thp_core.plotting.scene_builder",
    "thp_core.plotting.module_charts",
)
FOR_EXPORT = ("thp_core.export.files", "thp_core.plotting.print_figure.drawing")

_begun, _stopped, _working = Event(), Event(), Lock()


def begin() -> None:
    """Does nothing if a page has begun to load the libraries itself."""
    if not _begun.is_set() and "numpy" not in sys.modules:
        _begun.set()
        Thread(target=_preload, name="preloading", daemon=True).start()


def stop() -> None:
    """Returns once the step under way has ended. No other follows."""
    if _begun.is_set():
        _stopped.set()
        with _working:
            pass


def _preload() -> None:
    _stopped.wait(DELAY)
    for step in _steps():
        with _working:
            if _stopped.is_set():
                return
            try:
                step()
            except Exception:  # the page that needs this step meets the same fault, and says so
                logging.getLogger("thp").debug("Preloading stopped", exc_info=True)
                return


def _steps() -> Iterator[Callable[[], object]]:
    yield from (partial(import_module, name) for name in FOR_THE_MAP)
    yield _read_knowledge
    yield from (partial(import_module, name) for name in FOR_EXPORT)


def _read_knowledge() -> None:
    from thp_core.knowledge.identify import identify
    from thp_core.knowledge.interactions import known_share
    from thp_core.knowledge.set_collections import sets_of
    from thp_core.network.enrichment import USUAL_COLLECTIONS

    known_share(identify(["TP53", "MDM2"]))
    for collection in USUAL_COLLECTIONS:
        sets_of(collection)
