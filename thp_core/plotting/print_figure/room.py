"""The room that is left on the map, and what a label would hide there.

A box is left, top, right, bottom.
"""

from typing import NamedTuple

import numpy as np

from thp_core.plotting import scene_geometry
from thp_core.plotting.print_figure.frame import RING, Frame
from thp_core.plotting.print_figure.lettering import Pen
from thp_core.plotting.scene import Scene
from thp_core.support.arrays import Floats, Mask

GAP = 0.4  # round each label
LINK_SAMPLES = 21


class Label(NamedTuple):
    lines: list[str]
    pen: Pen
    box: Floats
    veil: str  # the colour beneath it


class Room:
    def __init__(self, scene: Scene, frame: Frame) -> None:
        self.frame = frame
        self.labels: list[Label] = []
        self.marked = scene.genes.marked.to_numpy(bool)
        self.modules = scene.genes.module.to_numpy(int)
        self.centres = frame.points(scene_geometry.places(scene.genes))
        self.radii = frame.radius(scene.genes.radius.to_numpy(float)) + RING * self.marked
        curves = scene_geometry.controls(scene, scene_geometry.drawn_links(scene))
        self._on_links = frame.points(
            scene_geometry.along(curves, LINK_SAMPLES)[:, 1:-1].reshape(-1, 2)
        )
        self._taken = np.empty((0, 4))

    def free(self, boxes: Floats) -> Mask:
        """Returns which boxes lie on the map and overlap no label."""
        meets = (boxes[:, None, :2] < self._taken[:, 2:]) & (
            boxes[:, None, 2:] > self._taken[:, :2]
        )
        on_map = self.frame.holds(boxes[:, :2]) & self.frame.holds(boxes[:, 2:])
        return np.asarray(on_map & ~np.any(meets.all(axis=2), axis=1))

    def genes_under(self, boxes: Floats, among: Mask, margin: float = 0) -> Floats:
        return _circles_under(boxes, self.centres[among], self.radii[among] + margin)

    def links_under(self, boxes: Floats) -> Floats:
        return _circles_under(boxes, self._on_links, np.full(len(self._on_links), GAP))

    def take(self, label: Label) -> None:
        self._taken = np.vstack([self._taken, label.box])
        self.labels.append(label)


def half_size(lines: list[str], pen: Pen) -> Floats:
    return np.array(
        [max(map(pen.width, lines)) / 2 + 2 * GAP, len(lines) * pen.line_height / 2 + GAP / 2]
    )


def boxes_at(middles: Floats, half: Floats) -> Floats:
    return np.hstack([middles - half, middles + half])


def _circles_under(boxes: Floats, centres: Floats, radii: Floats) -> Floats:
    """Returns the number of circles that each box reaches into."""
    reach = radii.max(initial=0)
    (left, top), (right, bottom) = (
        boxes[:, :2].min(axis=0) - reach,
        boxes[:, 2:].max(axis=0) + reach,
    )
    x, y = centres.T
    near = (x > left) & (x < right) & (y > top) & (y < bottom)
    nearest = centres[near].clip(boxes[:, None, :2], boxes[:, None, 2:])
    distance = np.linalg.norm(nearest - centres[near], axis=2)
    return np.asarray((distance < radii[near]).sum(axis=1), dtype=float)
