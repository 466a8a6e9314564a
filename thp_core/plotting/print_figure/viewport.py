"""Fits a scene, or the part of it that the user has zoomed to, on the page."""

from dataclasses import dataclass

import numpy as np

from thp_core.network.view import Window
from thp_core.plotting import scene_geometry
from thp_core.plotting.scene import Scene
from thp_core.support.arrays import Floats, Mask

TALLEST = 1.0  # of the width, so that the legend still fits on a journal's page
LONGEST_LINK = 9  # in font sizes, so that a few genes are not blown up
CLOSE = 50  # points to a unit, from which lines have their full width
FULL_DOTS = 30  # points to a unit, from which dots and bands grow no more
POINTS_PER_PIXEL = 0.6  # a line is a little finer in print than on the screen
THINNEST = 0.15  # width of a line, so that none vanishes in a large map
SMALLEST = 0.45  # radius of a dot, likewise
RING = 1.4  # how far the ring of a marked gene stands off


@dataclass(frozen=True)
class Viewport:
    """The map's part of the page."""

    width: float
    height: float
    scale: float  # points to a unit of the scene
    middle: tuple[float, float]  # the place in the scene that lies at its middle

    def points(self, places: Floats) -> Floats:
        """Where places in the scene lie on the page."""
        from_middle = (places - self.middle) * self.scale
        return np.asarray(from_middle + np.array([self.width / 2, self.height / 2]))

    def holds(self, points: Floats) -> Mask:
        inside = (points >= 0) & (points <= (self.width, self.height))
        return np.asarray(inside.all(axis=-1))

    def radius(self, units: Floats | float) -> Floats:
        return np.asarray(np.maximum(units * min(self.scale, FULL_DOTS), SMALLEST))

    def band_width(self, units: Floats) -> Floats:
        return np.asarray(units * min(self.scale, FULL_DOTS))

    def line_width(self, pixels: Floats | float) -> Floats:
        nearness = min(self.scale / CLOSE, 1) ** 0.7
        return np.asarray(np.maximum(pixels * POINTS_PER_PIXEL * nearness, THINNEST))


def viewport_for(scene: Scene, width: float, font_size: float, *, whole: bool) -> Viewport:
    if scene.window is not None and not whole:
        return _zoomed(scene.window, width)
    left, top, right, bottom = scene_geometry.extent(scene)
    side_margin = min(2 * font_size, width / 25)  # for the outermost labels
    top_margin = (2.6 if len(scene.regions) else 1.8) * font_size
    scale = min(
        (width - 2 * side_margin) / (right - left),
        TALLEST * width / (bottom - top),
        LONGEST_LINK * font_size,
    )
    height = scale * (bottom - top) + 2 * top_margin
    return Viewport(width, height, scale, ((left + right) / 2, (top + bottom) / 2))


def _zoomed(window: Window, width: float) -> Viewport:
    left, top, right, bottom = window
    scale = width / (right - left)
    return Viewport(width, scale * (bottom - top), scale, ((left + right) / 2, (top + bottom) / 2))
