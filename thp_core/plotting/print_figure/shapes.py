"""How each kind of thing is drawn, on the map and in the legend alike."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection, PathCollection, PolyCollection
from matplotlib.path import Path

from thp_core.plotting.style import BLACK, tint
from thp_core.support.arrays import Floats

# Strengths of a region's colour, pale enough for genes and labels to stand out on it.
FILL = 0.15
RIM = 0.55
BAND_OPACITY = 0.35
DASHES = (0, (2.5, 1.5))


def bands(axes: Axes, ends: Floats, widths: Floats, colour: str) -> None:
    lines = LineCollection(
        list(ends), linewidths=widths.tolist(), colors=colour, alpha=BAND_OPACITY, zorder=1
    )
    axes.add_collection(lines)


def regions(axes: Axes, outlines: Sequence[Floats], colours: Sequence[str]) -> None:
    """They are opaque, so that bands pass beneath them."""
    fills = [tint(colour, FILL) for colour in colours]
    rims = [tint(colour, RIM) for colour in colours]
    axes.add_collection(
        PolyCollection(outlines, facecolors=fills, edgecolors=rims, linewidths=0.4, zorder=2)
    )


def links(
    axes: Axes, curves: Floats, widths: Floats, colours: Sequence[str], *, dashed: bool = False
) -> None:
    if not len(curves):
        return
    paths = [Path(curve, [Path.MOVETO, Path.CURVE3, Path.CURVE3]) for curve in curves]
    style = DASHES if dashed else "solid"
    lines = PathCollection(
        paths, facecolors="none", edgecolors=colours, linewidths=widths, linestyles=[style]
    )
    lines.set_zorder(3)
    axes.add_collection(lines)


def dots(axes: Axes, centres: Floats, radii: Floats, colours: Sequence[str]) -> None:
    rims = [tint(colour, 0.7, BLACK) for colour in colours]  # so that a pale dot can be seen
    widths = np.minimum(radii / 8, 0.4)
    _circles(axes, centres, radii, "genes", facecolors=colours, edgecolors=rims, linewidths=widths)


def rings(axes: Axes, centres: Floats, radii: Floats, colour: str) -> None:
    _circles(axes, centres, radii, "rings", facecolors="none", edgecolors=colour, linewidths=0.8)


def _circles(axes: Axes, centres: Floats, radii: Floats, name: str, **style: object) -> None:
    if not len(centres):
        return
    across = 2 * radii
    circles = EllipseCollection(
        across, across, 0, units="xy", offsets=centres, offset_transform=axes.transData
    )
    circles.set(zorder=4, gid=f"{name}-{len(axes.collections)}", **style)
    axes.add_collection(circles)
