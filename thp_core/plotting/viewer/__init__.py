"""Draws a Scene in a browser, on a 2D canvas.

The dashboard and the offline report share this script.
"""

import json
from dataclasses import asdict
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd

from thp_core.plotting.scene import Scene
from thp_core.support.arrays import Floats

_SCRIPTS = (
    "geometry",
    "graph",
    "camera",
    "text",
    "labels",
    "paint",
    "still",
    "legend",
    "pointer",
    "keyboard",
    "viewer",
)
_DECIMALS = 4
_OUTLINE_GRID = 500  # lines to one unit, as in graph.js: under a pixel apart at the closest zoom


@cache
def script() -> str:
    """Returns JavaScript that defines the class `Viewer`."""
    return "\n".join(_read(f"{name}.js") for name in _SCRIPTS)


@cache
def style() -> str:
    """Returns the viewer's CSS."""
    return _read("viewer.css")


def payload(scene: Scene) -> dict[str, Any]:
    """Returns the scene as plain values for JSON, with each table as a list per column."""
    return {
        "genes": _columns(scene.genes),
        "links": _columns(scene.links.drop(columns=["edge", "kind"])),
        "regions": _columns(scene.regions),
        "bands": _columns(scene.bands),
        "legends": [asdict(legend) for legend in scene.legends],
        "caption": scene.caption,
        "window": None if scene.window is None else [float(side) for side in scene.window],
        "key": scene.key,
    }


def standalone(scene: Scene) -> str:
    """Returns an HTML fragment that shows the scene and needs no other file."""
    # Without "<", no name can end the script or open a comment in it.
    picture = json.dumps(payload(scene), separators=(",", ":")).replace("<", "\\u003c")
    return f"""<style>{style()}</style>
<div class="thp-map" style="height: min(760px, 90vh)"></div>
<script>(() => {{
"use strict";
{script()}
const picture = {picture};
const viewer = new Viewer(document.currentScript.previousElementSibling);
viewer.root.viewer = viewer; // for the search in the report
viewer.show(picture);
viewer.camera.show(picture.window);
}})();</script>"""


def _read(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _columns(table: pd.DataFrame) -> dict[str, list[Any]]:
    return {name: _values(table[name]) if len(table) else [] for name in table}


def _values(column: pd.Series) -> list[Any]:
    if column.name == "outline":
        return _steps(np.stack(column.tolist()))
    return (column.round(_DECIMALS) if column.dtype.kind == "f" else column).tolist()


def _steps(outlines: Floats) -> list[list[int]]:
    """From each point to the next. Outlines are most of a map's numbers, and these are short."""
    on_grid = np.rint(outlines * _OUTLINE_GRID).astype(int)
    steps = np.diff(on_grid, axis=1, prepend=0)
    return list(steps.reshape(len(outlines), -1).tolist())
