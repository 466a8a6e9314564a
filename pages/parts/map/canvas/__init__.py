"""The interactive map as a Streamlit component. Pan, zoom, hover and drag stay in the browser."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any
from weakref import finalize

import streamlit as st

from thp_core.network.view import Place, Subject, Window
from thp_core.plotting import viewer
from thp_core.plotting.scene import Scene

_pictures: dict[tuple[object, ...], str] = {}


@dataclass(frozen=True)
class Event:
    """What the user did.

    A click with no `subject` hit the background; a zoom with no `window` shows the whole.
    """

    clicked: bool = False
    subject: Subject | None = None
    drags: dict[str, Place] = field(default_factory=dict)
    zoomed: bool = False
    window: Window | None = None


def draw(
    scene: Scene,
    *,
    key: str,
    subject: Subject | None,
    on_event: Callable[[Event], None],
    flight: int = 0,
    height: int | None = None,
    legend: bool = True,
) -> None:
    """Shows the scene with `subject` selected, and flies there whenever `flight` changes.

    `on_event` is called once for each event, in order, before the rerun. With no `height` the map
    fills the window.
    """
    data = {
        "picture": _picture(scene),
        "window": None if scene.window is None else [float(side) for side in scene.window],
        "subject": None if subject is None else asdict(subject),
        "flight": flight,
        "height": height,
        "legend": legend,
        "delivered": st.session_state.get(f"{key}_delivered", 0),
    }
    # Registering belongs to the running server, so it cannot be done once at import.
    component = st.components.v2.component("thp_map", js=_script(), css=viewer.style())
    component(key=key, data=data, on_events_change=partial(_deliver, key, scene.key, on_event))


@cache
def _script() -> str:
    own = [
        Path(__file__).with_name(name).read_text(encoding="utf-8")
        for name in ("room.js", "bridge.js")
    ]
    return "\n".join([viewer.script(), *own])


def _picture(scene: Scene) -> str:
    """As text and without the window, so that the browser sees at once whether it has changed."""
    tables = (scene.genes, scene.links, scene.regions, scene.bands)
    key = (*map(id, tables), scene.legends, scene.caption, scene.key)
    if key not in _pictures:
        _pictures[key] = json.dumps(viewer.payload(scene) | {"window": None}, separators=(",", ":"))
        for table in tables:
            finalize(table, _pictures.pop, key, None)
    return _pictures[key]


def _deliver(key: str, arrangement: str, on_event: Callable[[Event], None]) -> None:
    """The browser numbers its events, and repeats each until it hears that it was delivered."""
    for sent in st.session_state[key].get("events") or ():
        if sent["number"] <= st.session_state.get(f"{key}_delivered", 0):
            continue
        st.session_state[f"{key}_delivered"] = sent["number"]
        # Places mean nothing in another arrangement.
        if sent.get("clicked") or sent["arrangement"] == arrangement:
            on_event(_event(sent))


def _event(sent: dict[str, Any]) -> Event:
    subject, window = sent.get("subject"), sent.get("window")
    return Event(
        clicked=sent.get("clicked", False),
        subject=Subject(tuple(subject["genes"]), subject["module"]) if subject else None,
        drags={gene: (float(x), float(y)) for gene, (x, y) in sent.get("drags", {}).items()},
        zoomed=sent.get("zoomed", False),
        window=Window(*map(float, window)) if window else None,
    )
