"""Puts the map, its labels and its legend on one page, and writes the file."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock
from typing import NamedTuple

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from thp_core.plotting import scene_geometry
from thp_core.plotting.print_figure import shapes
from thp_core.plotting.print_figure.labels import Label, Labelling, Tally, place_labels
from thp_core.plotting.print_figure.legend import draw_legend
from thp_core.plotting.print_figure.options import FigureOptions
from thp_core.plotting.print_figure.text import FONTS
from thp_core.plotting.print_figure.viewport import RING, Viewport, viewport_for
from thp_core.plotting.scene import Scene
from thp_core.plotting.style import CHOSEN, FAINT, HUB, MUTED, tint
from thp_core.support.arrays import Floats
from thp_core.support.wording import count

DPI = 300  # the usual least for a colour figure in a journal
POINTS_PER_INCH, MM_PER_INCH = 72, 25.4
STYLE = FONTS | {
    "svg.fonttype": "none",  # text stays text
    "pdf.fonttype": 42,  # TrueType, as journals ask
    "svg.hashsalt": "thp",
    "text.parse_math": False,
    "text.hinting": "no_hinting",  # or a PNG's text would be wider than measured
}
UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_drawing = Lock()  # Matplotlib's settings are global


class Printed(NamedTuple):
    content: bytes
    millimetres: tuple[float, float]
    gene_labels: Tally
    region_names: Tally

    @property
    def summary(self) -> str:
        """The size, and what found no room."""
        size = "{:g} × {:.0f} mm.".format(*self.millimetres)
        tallies = {"gene label": self.gene_labels, "module name": self.region_names}
        missing = []
        for what, tally in tallies.items():
            if tally.left_out:
                missing.append(f"{tally.left_out:,} of {count(tally.wanted, what)}")
        if missing:
            listed = " and ".join(missing)
            return f"{size} No room for {listed}: try a smaller font or a wider figure."
        if self.gene_labels.wanted or self.region_names.wanted:
            return f"{size} Every label found room."
        return f"{size} No labels."


@contextmanager
def printing() -> Iterator[None]:
    """Matplotlib's settings for print, for one thread at a time."""
    with _drawing, style.context(["default", STYLE]):
        # The SVG keeps such letters; the others show a box. A lasting filter is safe with threads.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def print_figure(scene: Scene, kind: str, options: FigureOptions, dpi: float = DPI) -> Printed:
    """Returns the scene as "svg", "pdf" or "png". The same arguments give the same bytes."""
    with printing():
        width = options.millimetres / MM_PER_INCH * POINTS_PER_INCH
        viewport = viewport_for(scene, width, options.font_size, whole=options.whole)
        figure = Figure()
        axes = figure.add_axes((0, 0, 1, 1), autoscale_on=False)
        labelling = draw_picture(axes, scene, viewport, options)
        caption = caption_of(scene, viewport)
        height = draw_legend(axes, scene.legends, caption, viewport, options.font_size)
        axes.set(xlim=(0, width), ylim=(height, 0))
        figure.set_size_inches(width / POINTS_PER_INCH, height / POINTS_PER_INCH)
        content = file_of(figure, kind, dpi)
    millimetres = (options.millimetres, height / POINTS_PER_INCH * MM_PER_INCH)
    return Printed(content, millimetres, labelling.genes, labelling.regions)


def file_of(figure: Figure, kind: str, dpi: float) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=kind, dpi=dpi, metadata=UNDATED[kind])
    return content.getvalue()


def draw_picture(axes: Axes, scene: Scene, viewport: Viewport, options: FigureOptions) -> Labelling:
    """The map and its labels."""
    axes.set_axis_off()
    _draw_regions(axes, scene, viewport)
    _draw_links(axes, scene, viewport)
    _draw_genes(axes, scene, viewport)
    edge = Rectangle((0, 0), viewport.width, viewport.height, transform=axes.transData)
    for collection in axes.collections:
        collection.set_clip_path(edge)
    labelling = place_labels(scene, viewport, options)
    _draw_labels(axes, labelling.labels)
    return labelling


def _draw_regions(axes: Axes, scene: Scene, viewport: Viewport) -> None:
    """The regions, and the bands between them."""
    regions, bands = scene.regions, scene_geometry.drawn_bands(scene)
    middles = viewport.points(scene_geometry.places(regions))
    ends = middles[bands[["a", "b"]].to_numpy(int)]
    widths = viewport.band_width(bands.width.to_numpy(float))
    shapes.bands(axes, ends, widths, MUTED)
    outlines = [viewport.points(np.asarray(line)) for line in regions.outline]
    shapes.regions(axes, outlines, regions.colour.tolist())


def _draw_genes(axes: Axes, scene: Scene, viewport: Viewport) -> None:
    genes = scene.genes
    centres = viewport.points(scene_geometry.places(genes))
    radii = viewport.radius(genes.radius.to_numpy(float))
    colours = genes.colour.tolist()
    for row in np.flatnonzero(genes.faint):
        colours[row] = tint(colours[row], FAINT)
    shapes.dots(axes, centres, radii, colours)
    hubs = genes.hub.to_numpy(bool)
    shapes.rings(axes, centres[hubs], radii[hubs], HUB)
    marked = genes.marked.to_numpy(bool)
    shapes.rings(axes, centres[marked], radii[marked] + RING, CHOSEN)


def _draw_links(axes: Axes, scene: Scene, viewport: Viewport) -> None:
    links = scene_geometry.drawn_links(scene)
    curves = viewport.points(scene_geometry.controls(scene, links))
    widths = viewport.line_width(links.width.to_numpy(float))
    marked, dashed = links.marked.to_numpy(bool), links.dashed.to_numpy(bool)
    shapes.links(axes, curves[marked], widths[marked] + 1.5 * RING, [CHOSEN])
    for chosen, is_dashed in ((~dashed, False), (dashed, True)):
        colours = links.colour[chosen].tolist()
        shapes.links(axes, curves[chosen], widths[chosen], colours, dashed=is_dashed)


def _draw_labels(axes: Axes, labels: list[Label]) -> None:
    """A veil beneath each line dims the links, but lies under the dots, which are the data.

    An outline round the letters would turn them into shapes.
    """
    veils, colours = [], []
    for lines, font, box, veil, *_ in labels:
        x, y = (box[:2] + box[2:]) / 2
        top = y - len(lines) * font.line_height / 2
        font.write(axes, x, top, lines, "center")
        for row, line in enumerate(lines):
            middle = top + (row + 0.5) * font.line_height
            veils.append(_pill(x, middle, font.width(line), font.line_height))
            colours.append(to_rgba(veil, 0.68 if veil == "white" else 0.85))
    axes.add_collection(PolyCollection(veils, facecolors=colours, linewidths=0, zorder=3.5))
    leaders = [label.leader for label in labels if label.leader is not None]
    axes.add_collection(LineCollection(leaders, colors=HUB, linewidths=0.4, zorder=5))


def _pill(x: float, y: float, width: float, height: float) -> Floats:
    turn = np.linspace(-np.pi / 2, np.pi / 2, 7)
    across = width / 2 - height / 8 + height / 4 * np.cos(turn)
    down = height / 2 * np.sin(turn)
    right_end = np.column_stack([across, down])
    return np.asarray(np.vstack([right_end, -right_end]) + np.array([x, y]))


def caption_of(scene: Scene, viewport: Viewport) -> str:
    seen = viewport.holds(viewport.points(scene_geometry.places(scene.genes)))
    if seen.all():
        return scene.caption
    genes = count(len(seen), "gene")
    return f"A detail, with {seen.sum():,} of the picture's {genes}. The whole: {scene.caption}"
