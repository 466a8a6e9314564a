"""Chooses which genes and regions are labelled, and finds each label a place where it overlaps no
other.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from thp_core.plotting import scene_geometry
from thp_core.plotting.print_figure import shapes
from thp_core.plotting.print_figure.options import FigureOptions
from thp_core.plotting.print_figure.text import Pen
from thp_core.plotting.print_figure.viewport import RING, Frame
from thp_core.plotting.scene import Scene
from thp_core.support.arrays import Floats, Mask

GAP = 0.4  # round each label
LINK_SAMPLES = 21
ROOM_FOR_A_LABEL = 14  # in squared font sizes; with less for each gene, a map is seen from afar
SMALLEST_FONT = 5  # that journals accept; the names of small regions shrink to it
WIDEST_NAME = 10.5  # in font sizes: a gene set's name may jut out of a narrower region
LARGEST_SHARE = 0.5  # of the box round a region, that its name may fill
COVERING, STRAYING = (
    40,
    12,
)  # the cost of a label on, or close to, another gene; a point of a link costs 1
OFF_CENTRE = 40  # the cost of moving a name by its region's width; a covered gene costs 1
_ANGLES = np.radians([-90, 90, 0, 180, -45, -135, 45, 135])
DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]).round(6)
AWKWARDNESS = np.array([0, 0.2, 0.4, 0.6, 3, 3.2, 3.4, 3.6])  # of each direction
Region = dict[Any, Any]  # a row of Scene.regions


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


class Tally(NamedTuple):
    """How many labels were wanted, and how many of them found no room."""

    wanted: int
    left_out: int


class Labelling(NamedTuple):
    labels: list[Label]
    genes: Tally
    regions: Tally


def place_labels(scene: Scene, frame: Frame, options: FigureOptions) -> Labelling:
    """Marked genes choose first; then hubs, named regions, other genes, and regions called after
    their genes.
    """
    room, size = Room(scene, frame), options.font_size
    seen = frame.holds(room.centres)
    crowded = bool(seen.sum() * ROOM_FOR_A_LABEL * size**2 > frame.width * frame.height)
    far = crowded and len(scene.regions) > 1
    every_gene = options.labels == "all" or (options.labels == "auto" and not far)
    hubs = scene.genes.hub.to_numpy(bool) & (options.labels == "hubs")
    order = np.argsort(scene.genes.priority.to_numpy(), kind="stable")
    texts = scene.genes.label.tolist()
    regions = scene.regions[frame.holds(frame.points(scene_geometry.places(scene.regions)))]
    regions = regions.sort_values("size", ascending=False, kind="stable")
    named = regions.named.to_numpy(bool)

    def label_genes(chosen: Mask, pen: Pen, *, may_cover: bool) -> list[bool]:
        rows = order[(chosen & seen)[order]]
        return [_label_gene(room, row, texts[row], pen, may_cover=may_cover) for row in rows]

    def name_regions(chosen: Mask) -> list[bool]:
        return [
            _name_region(room, region, size, far=far)
            for region in regions[chosen].to_dict("records")
        ]

    genes = label_genes(room.marked, Pen(size, bold=True), may_cover=True)
    genes += label_genes(hubs & ~room.marked, Pen(size), may_cover=True)
    names = name_regions(named)
    if every_gene:
        genes += label_genes(~room.marked, Pen(size), may_cover=options.labels == "all")
    elif options.labels == "auto":
        names += name_regions(~named)
    return Labelling(
        room.labels, Tally(len(genes), genes.count(False)), Tally(len(names), names.count(False))
    )


def _label_gene(room: Room, row: int, text: str, pen: Pen, *, may_cover: bool) -> bool:
    half = _half_size([text], pen)
    middles = room.centres[row] + _beside(room.radii[row] + 0.08 * pen.size, half)
    slides = np.outer((1, -1, 1, -1), (0.45 * half[0], 0))  # above and below, to either side
    boxes = _boxes_at(np.vstack([middles, middles[[0, 0, 1, 1]] + slides]), half)
    allowed = room.free(boxes)
    if not allowed.any():
        return False
    others = np.arange(len(room.centres)) != row
    covered = room.genes_under(boxes, others)
    allowed &= (covered == 0) | (may_cover & (room.genes_under(boxes, others & room.marked) == 0))
    cost = np.append(AWKWARDNESS, [2] * 4) + COVERING * covered + room.links_under(boxes)
    cost += STRAYING * room.genes_under(boxes, others, margin=0.6 * pen.size)
    return _take_best(room, Label([text], pen, boxes, "white"), cost, allowed)


def _name_region(room: Room, region: Region, size: float, *, far: bool) -> bool:
    """From afar a name lies on its region, if it leaves enough of it in sight.

    Otherwise it stands at the rim.
    """
    outline = room.frame.points(np.asarray(region["outline"], dtype=float))
    span = np.ptp(outline, axis=0)
    wordings = list(_wordings(region, size, span[0]))
    if far:
        for lines, pen in wordings:
            fits = 4 * _half_size(lines, pen).prod() <= LARGEST_SHARE * span.prod()
            if fits and _on_region(room, region, outline, lines, pen):
                return True
    if any(
        _at_rim(room, region, outline, lines, pen)
        for lines, pen in (wordings[::-1] if far else wordings)
    ):
        return True
    return region["named"] and any(
        _on_region(room, region, outline, *wording) for wording in wordings[::-1]
    )


def _wordings(region: Region, size: float, width: float) -> Iterator[tuple[list[str], Pen]]:
    """The ways to write a name, largest first. A list of leading genes may lose its end."""
    named, colour = region["named"], shapes.shade(region["colour"], 0.42)
    least = min(size, SMALLEST_FONT)
    sizes = sorted(
        {max(share * size, least) for share in ((1, 0.85, 0.72) if named else (0.8, 0.72))},
        reverse=True,
    )
    parts = [region["name"]] if named else region["name"].split(", ")
    for kept in range(len(parts), 0, -1):
        for font_size in sizes:
            pen = Pen(font_size, named, colour)
            for line_width in (max(0.85 * width, 9 * font_size), max(0.7 * width, 6.5 * font_size)):
                yield pen.wrap(", ".join(parts[:kept]), line_width), pen


def _on_region(room: Room, region: Region, outline: Floats, lines: list[str], pen: Pen) -> bool:
    span, middle = np.ptp(outline, axis=0), room.frame.points(np.array([region["x"], region["y"]]))
    half = _half_size(lines, pen)
    if 2 * half[0] > max(span[0], WIDEST_NAME * pen.size * region["named"]):
        return False
    steps = np.vstack([(0, 0), *(share * span * DIRECTIONS for share in (0.12, 0.24))])
    boxes = _boxes_at(middle + steps, half)
    foreign = room.modules != region["module"]
    allowed = room.free(boxes) & (room.genes_under(boxes, foreign | room.marked) == 0)
    label = Label(lines, pen, boxes, shapes.tint(region["colour"], shapes.FILL))
    cost = room.genes_under(boxes, ~foreign) + OFF_CENTRE * np.linalg.norm(steps / span, axis=1)
    return _take_best(room, label, cost, allowed)


def _at_rim(room: Room, region: Region, outline: Floats, lines: list[str], pen: Pen) -> bool:
    half = _half_size(lines, pen)
    rim = outline[(outline @ DIRECTIONS[:4].T).argmax(axis=0)]
    outwards = _beside(0, half)[:4]
    boxes = _boxes_at(
        np.vstack([rim + outwards, rim + outwards - 0.4 * pen.size * DIRECTIONS[:4]]), half
    )
    foreign = room.modules != region["module"]
    clear = (
        room.genes_under(boxes, ~foreign) + room.genes_under(boxes, foreign, margin=0.7 * pen.size)
        == 0
    )
    cost = np.arange(len(boxes), dtype=float)
    return _take_best(room, Label(lines, pen, boxes, "white"), cost, room.free(boxes) & clear)


def _take_best(room: Room, choices: Label, cost: Floats, allowed: Mask) -> bool:
    """`choices` has a box for each place. Returns whether any was allowed."""
    if allowed.any():
        room.take(choices._replace(box=choices.box[allowed][cost[allowed].argmin()]))
    return bool(allowed.any())


def _beside(radius: float, half: Floats) -> Floats:
    """Returns, for each direction, the middle of a box that touches a circle about the origin from
    outside.
    """
    return np.asarray(radius * DIRECTIONS + half * np.sign(DIRECTIONS))


def _half_size(lines: list[str], pen: Pen) -> Floats:
    return np.array(
        [max(map(pen.width, lines)) / 2 + 2 * GAP, len(lines) * pen.line_height / 2 + GAP / 2]
    )


def _boxes_at(middles: Floats, half: Floats) -> Floats:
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
