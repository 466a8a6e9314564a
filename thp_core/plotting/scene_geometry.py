"""The geometry of a scene that stands still, for the print figure and for Plotly alike."""

import numpy as np
import pandas as pd

from thp_core.network.view import Window
from thp_core.plotting.scene import Scene
from thp_core.support.arrays import Floats

_ANGLES = np.radians([-90, 90, 0, 180, -45, -135, 45, 135])  # of a label from its gene, best first
DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]).round(6)


def places(table: pd.DataFrame) -> Floats:
    return np.asarray(table[["x", "y"]], dtype=float)


def drawn_links(scene: Scene) -> pd.DataFrame:
    """Returns the links that no band stands for, with the marked ones last, and so on top."""
    links = scene.links
    drawn = links[~links.between.astype(bool) | links.marked.astype(bool)]
    return drawn.sort_values("marked", kind="stable")


def drawn_bands(scene: Scene) -> pd.DataFrame:
    return scene.bands[scene.bands.strong.astype(bool)]


def controls(scene: Scene, links: pd.DataFrame) -> Floats:
    """Returns the start, control point and end of each link's curve: (links, 3, 2)."""
    xy = places(scene.genes)
    start, end = xy[links.a.to_numpy(int)], xy[links.b.to_numpy(int)]
    across = (end - start)[:, ::-1] * (-1, 1)
    control = (start + end) / 2 + links.bend.to_numpy(float)[:, None] * across
    return np.stack([start, control, end], axis=1)


def along(curves: Floats, points: int) -> Floats:
    """Returns `points` places on each curve of `controls`, ends included: (links, points, 2)."""
    t = np.linspace(0, 1, points)[:, None]
    weights = np.hstack([(1 - t) ** 2, 2 * t * (1 - t), t**2])
    return np.asarray(weights @ curves)


def extent(scene: Scene) -> Window:
    """Returns the smallest window that holds every gene, link and region."""
    xy, radius = places(scene.genes), scene.genes.radius.to_numpy(float)[:, None]
    if not len(xy):
        return Window(-1, -0.25, 1, 0.25)
    on_links = along(controls(scene, drawn_links(scene)), 5).reshape(-1, 2)
    points = np.vstack([xy - radius, xy + radius, on_links, *scene.regions.outline])
    return Window(*points.min(axis=0), *points.max(axis=0))
