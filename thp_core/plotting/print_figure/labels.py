"""Chooses which genes and regions are labelled, and places the labels so that none overlap.

A box is left, top, right, bottom.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from thp_core.plotting import scene_geometry
from thp_core.plotting.print_figure import shapes
from thp_core.plotting.print_figure.options import FigureOptions
from thp_core.plotting.print_figure.text import Font
from thp_core.plotting.print_figure.viewport import RING, Viewport
from thp_core.plotting.scene import Scene
from thp_core.plotting.scene_geometry import DIRECTIONS
from thp_core.plotting.style import BLACK, tint
from thp_core.support.arrays import Floats, Mask

GAP = 0.4  # round each label
LINK_SAMPLES = 21  # points along a link, by which a label on it is noticed
ROOM_FOR_A_LABEL = 14  # in squared font sizes; with less for each gene, a map is seen from afar
SMALLEST_FONT = 5  # that journals accept; the names of small regions shrink to it
WIDEST_NAME = 10.5  # in font sizes: a gene set's name may jut out of a narrower region
LARGEST_SHARE = 0.5  # of the box round a region, that its name may fill
# Costs of a gene's label. Hiding a point of a link costs 1.
COVERING = 40  # on another gene, which hides data
STRAYING = 12  # close to another gene, to which it may seem to belong
OFF_CENTRE = 40  # the cost of moving a name by its region's width; a covered gene costs 1
NUDGES = (0.04, 0.08, 0.12, 0.18, 0.24)  # of a region's span: fine enough to find a gap in its dots
ON_A_HUB = 25  # a judgement: a name moves across most of its region to leave a hub in sight
LEADERS = (0.8, 1.6, 2.6, 4)  # in font sizes, from a hub to a label that has no room beside it
AWKWARDNESS = np.array([0, 0.2, 0.4, 0.6, 3, 3.2, 3.4, 3.6])  # above is best, and diagonals worst
Region = dict[Any, Any]  # a row of Scene.regions


class Label(NamedTuple):
    lines: list[str]
    font: Font
    box: Floats
    veil: str  # the colour beneath it
    leader: Floats | None = None  # the ends of a line to a gene that is not beside it
    gene_at: Floats | None = None  # the middle of its gene's dot, if it is a gene's


class LabelSpace:
    """The labels placed so far, and what a further one would hide."""

    def __init__(self, scene: Scene, viewport: Viewport) -> None:
        self.viewport = viewport
        self.labels: list[Label] = []
        self.marked = scene.genes.marked.to_numpy(bool)
        self.leading = scene.genes.leading.to_numpy(bool)
        self.modules = scene.genes.module.to_numpy(int)
        self.centres = viewport.points(scene_geometry.places(scene.genes))
        self.radii = viewport.radius(scene.genes.radius.to_numpy(float)) + RING * self.marked
        curves = scene_geometry.controls(scene, scene_geometry.drawn_links(scene))
        samples = scene_geometry.along(curves, LINK_SAMPLES)[:, 1:-1]
        self._on_links = viewport.points(samples.reshape(-1, 2))
        self._taken = np.empty((0, 4))

    def free(self, boxes: Floats) -> Mask:
        """Returns which boxes lie on the map and overlap no label."""
        starts_before_end = boxes[:, None, :2] < self._taken[:, 2:]
        ends_after_start = boxes[:, None, 2:] > self._taken[:, :2]
        overlaps = (starts_before_end & ends_after_start).all(axis=2)
        on_map = self.viewport.holds(boxes[:, :2]) & self.viewport.holds(boxes[:, 2:])
        return np.asarray(on_map & ~np.any(overlaps, axis=1))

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


def place_labels(scene: Scene, viewport: Viewport, options: FigureOptions) -> Labelling:
    """Places labels in order of importance.

    Marked genes choose first; then regions, leading hubs and other genes. If only the hubs were
    asked for, they come before the regions.
    """
    space, size = LabelSpace(scene, viewport), options.font_size
    seen = viewport.holds(space.centres)
    crowded = bool(seen.sum() * ROOM_FOR_A_LABEL * size**2 > viewport.width * viewport.height)
    far = crowded and len(scene.regions) > 1
    every_gene = options.labels == "all" or (options.labels == "auto" and not far)
    hubs = scene.genes.hub.to_numpy(bool) & (options.labels == "hubs")
    order = np.argsort(scene.genes.priority.to_numpy(), kind="stable")
    texts = scene.genes.label.tolist()
    regions = scene.regions[viewport.holds(viewport.points(scene_geometry.places(scene.regions)))]
    regions = regions.sort_values("size", ascending=False, kind="stable")
    named = regions.named.to_numpy(bool)

    def label_genes(chosen: Mask, font: Font, *, may_cover: bool) -> list[bool]:
        rows = order[(chosen & seen)[order]]
        return [_label_gene(space, row, texts[row], font, may_cover=may_cover) for row in rows]

    def name_regions(chosen: Mask) -> list[bool]:
        rows = regions[chosen].to_dict("records")
        return [_name_region(space, region, size, far=far) for region in rows]

    genes = label_genes(space.marked, Font(size, bold=True), may_cover=True)
    genes += label_genes(hubs & ~space.marked, Font(size), may_cover=True)
    names = name_regions(named)
    if options.labels == "auto" and far:
        names += name_regions(~named)
    if options.labels in ("auto", "all"):
        genes += label_genes(space.leading & ~space.marked, Font(size), may_cover=True)
    if every_gene:
        others = ~space.marked & ~space.leading
        genes += label_genes(others, Font(size), may_cover=options.labels == "all")
    gene_tally = Tally(len(genes), genes.count(False))
    name_tally = Tally(len(names), names.count(False))
    return Labelling(space.labels, gene_tally, name_tally)


def _label_gene(space: LabelSpace, row: int, text: str, font: Font, *, may_cover: bool) -> bool:
    half = _half_size([text], font)
    middles = space.centres[row] + _beside(space.radii[row] + 0.08 * font.size, half)
    slides = np.outer((1, -1, 1, -1), (0.45 * half[0], 0))  # above and below, to either side
    boxes = _boxes_at(np.vstack([middles, middles[[0, 0, 1, 1]] + slides]), half)
    awkwardness = np.append(AWKWARDNESS, [2] * 4)
    beside = len(boxes)
    if space.leading[row]:
        for length in LEADERS:
            middles = space.centres[row] + _beside(space.radii[row] + length * font.size, half)
            boxes = np.vstack([boxes, _boxes_at(middles, half)])
            awkwardness = np.append(awkwardness, AWKWARDNESS + COVERING * length)
    allowed = space.free(boxes)
    if not allowed.any():
        return False
    others = np.arange(len(space.centres)) != row
    covered = space.genes_under(boxes, others)
    if may_cover:
        allowed &= space.genes_under(boxes, others & (space.marked | space.leading)) == 0
    else:
        allowed &= covered == 0
    if not allowed.any():
        return False
    cost = awkwardness + COVERING * covered + space.links_under(boxes)
    cost[:beside] += STRAYING * space.genes_under(boxes[:beside], others, margin=0.6 * font.size)
    best = np.where(allowed, cost, np.inf).argmin()
    leader = _leader(space.centres[row], space.radii[row], boxes[best]) if best >= beside else None
    space.take(Label([text], font, boxes[best], "white", leader, space.centres[row]))
    return True


def _leader(centre: Floats, radius: float, box: Floats) -> Floats:
    """From the rim of a dot to the nearest point of its label."""
    end = centre.clip(box[:2], box[2:])
    start = centre + radius * (end - centre) / np.linalg.norm(end - centre)
    return np.array([start, end])


def _name_region(space: LabelSpace, region: Region, size: float, *, far: bool) -> bool:
    """From afar a name lies on its region, if enough stays in sight; otherwise at the rim."""
    outline = space.viewport.points(np.asarray(region["outline"], dtype=float))
    span = np.ptp(outline, axis=0)
    wordings = list(_wordings(region, size, span[0]))
    if far:
        for lines, font in wordings:
            fits = 4 * _half_size(lines, font).prod() <= LARGEST_SHARE * span.prod()
            if fits and _on_region(space, region, outline, lines, font):
                return True
    smallest_first = wordings[::-1]
    for lines, font in smallest_first if far else wordings:
        if _at_rim(space, region, outline, lines, font):
            return True
    if region["named"]:
        for lines, font in smallest_first:
            if _on_region(space, region, outline, lines, font):
                return True
    return False


def _wordings(region: Region, size: float, width: float) -> Iterator[tuple[list[str], Font]]:
    """The ways to write a name, largest first. A list of leading genes may lose its end."""
    named, colour = region["named"], tint(region["colour"], 0.2, BLACK)  # legible over dots
    least = min(size, SMALLEST_FONT)
    if named:
        shares, parts = [1, 0.85, 0.72], [region["name"]]
    else:
        shares, parts = [0.8, 0.72], region["name"].split(", ")
    sizes = sorted({max(share * size, least) for share in shares}, reverse=True)
    for kept in range(len(parts), 0, -1):
        for font_size in sizes:
            font = Font(font_size, named, colour)
            wide = max(0.85 * width, 9 * font_size)
            narrow = max(0.7 * width, 6.5 * font_size)
            for line_width in (wide, narrow):
                yield font.wrap(", ".join(parts[:kept]), line_width), font


def _on_region(
    space: LabelSpace, region: Region, outline: Floats, lines: list[str], font: Font
) -> bool:
    span = np.ptp(outline, axis=0)
    middle = space.viewport.points(np.array([region["x"], region["y"]]))
    half = _half_size(lines, font)
    if 2 * half[0] > max(span[0], WIDEST_NAME * font.size * region["named"]):
        return False
    steps = np.vstack([(0, 0), *(share * span * DIRECTIONS for share in NUDGES)])
    boxes = _boxes_at(middle + steps, half)
    foreign = space.modules != region["module"]
    allowed = space.free(boxes) & (space.genes_under(boxes, foreign | space.marked) == 0)
    label = Label(lines, font, boxes, tint(region["colour"], shapes.FILL))
    cost = space.genes_under(boxes, ~foreign) + OFF_CENTRE * np.linalg.norm(steps / span, axis=1)
    cost += ON_A_HUB * space.genes_under(boxes, space.leading)
    return _take_best(space, label, cost, allowed)


def _at_rim(
    space: LabelSpace, region: Region, outline: Floats, lines: list[str], font: Font
) -> bool:
    half = _half_size(lines, font)
    sides = DIRECTIONS[:4]
    rim = outline[(outline @ sides.T).argmax(axis=0)]
    outside = rim + _beside(0, half)[:4]
    tucked_in = outside - 0.4 * font.size * sides
    boxes = _boxes_at(np.vstack([outside, tucked_in]), half)
    foreign = space.modules != region["module"]
    own_covered = space.genes_under(boxes, ~foreign)
    foreign_near = space.genes_under(boxes, foreign, margin=0.7 * font.size)
    clear = own_covered + foreign_near == 0
    cost = np.arange(len(boxes), dtype=float)
    return _take_best(space, Label(lines, font, boxes, "white"), cost, space.free(boxes) & clear)


def _take_best(space: LabelSpace, choices: Label, cost: Floats, allowed: Mask) -> bool:
    """`choices` has a box for each place. Returns whether any was allowed."""
    if not allowed.any():
        return False
    best = choices.box[allowed][cost[allowed].argmin()]
    space.take(choices._replace(box=best))
    return True


def _beside(radius: float, half: Floats) -> Floats:
    """For each direction, the middle of a box that just touches a circle about the origin."""
    return np.asarray(radius * DIRECTIONS + half * np.sign(DIRECTIONS))


def _half_size(lines: list[str], font: Font) -> Floats:
    half_width = max(map(font.width, lines)) / 2 + 2 * GAP
    half_height = len(lines) * font.line_height / 2 + GAP / 2
    return np.array([half_width, half_height])


def _boxes_at(middles: Floats, half: Floats) -> Floats:
    return np.hstack([middles - half, middles + half])


def _circles_under(boxes: Floats, centres: Floats, radii: Floats) -> Floats:
    """Returns the number of circles that each box reaches into."""
    reach = radii.max(initial=0)
    left, top = boxes[:, :2].min(axis=0) - reach
    right, bottom = boxes[:, 2:].max(axis=0) + reach
    x, y = centres.T
    near = (x > left) & (x < right) & (y > top) & (y < bottom)
    nearest = centres[near].clip(boxes[:, None, :2], boxes[:, None, 2:])
    distance = np.linalg.norm(nearest - centres[near], axis=2)
    return np.asarray((distance < radii[near]).sum(axis=1), dtype=float)
