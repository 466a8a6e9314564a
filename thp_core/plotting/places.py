"""Where a view's genes lie: on the fixed land, or else where its links put them."""

from dataclasses import replace

import numpy as np

from thp_core.network.network import NetworkRecord
from thp_core.network.tables import gene_names
from thp_core.network.view import EarlierPlaces, View
from thp_core.plotting.land import Land, is_map, land_of
from thp_core.plotting.layout import Arrangement, arrange, bends_around, carry
from thp_core.plotting.visible_part import Part, part_of
from thp_core.support.arrays import Floats, Ints
from thp_core.support.caches import remember

SMALLEST_RADIUS, LARGEST_RADIUS = 0.11, 0.26
KEPT_LAYOUTS = 20
LAYOUTS = "layouts"  # their key in a network's memo
# Of the genes to draw. A judgement: with fewer there is no picture to keep, and a new one is
# tidier.
LEAST_KEPT = 0.25


def radius_of(net: NetworkRecord, degrees: Ints) -> Floats:
    share = (degrees - 1).clip(min=0) / max(net.degrees.max() - 1, 4)
    return np.asarray(SMALLEST_RADIUS + (LARGEST_RADIUS - SMALLEST_RADIUS) * share**0.75)


def layout_of(net: NetworkRecord, view: View, part: Part) -> Arrangement:
    layouts: dict[object, Arrangement] = net.once(LAYOUTS, dict)
    centre = view.around if view.module is None else None
    earlier = view.earlier if view.is_whole else None
    key = (part.genes.tobytes(), part.edges.tobytes(), part.has_regions, centre, earlier)
    return remember(layouts, key, layouts.get(key) or _laid_out(net, view, part), KEPT_LAYOUTS)


def _laid_out(net: NetworkRecord, view: View, part: Part) -> Arrangement:
    radius, links = radius_of(net, net.degrees[part.genes]), np.sort(part.ends, axis=0)
    if part.is_fixed:
        return _on_land(land_of(net, view.module), links)
    regions = None
    if part.has_regions:
        regions = np.unique(net.modules.membership[part.genes], return_inverse=True)[1]
    if view.earlier and view.is_whole and len(part.genes):
        row_of = {gene: row for row, gene in enumerate(view.earlier.genes)}
        rows = np.array([row_of.get(gene, -1) for gene in gene_names(net)[part.genes]])
        if np.mean(rows >= 0) >= LEAST_KEPT:
            patches = np.where(rows >= 0, np.array(view.earlier.patches)[rows], -1)
            return carry(radius, links, regions, np.array(view.earlier.places)[rows], patches)
    centre = None
    if view.around is not None and view.module is None:
        centre = part.genes.tolist().index(net.data.index(view.around))
    return arrange(radius, links, regions=regions, centre=centre)


def _on_land(land: Land, links: Ints) -> Arrangement:
    """A link bends as if all genes were large, so its course is found once and never changes."""
    pairs = list(zip(*links.tolist(), strict=True))
    new = [pair for pair in pairs if pair not in land.bends]
    if new:
        radius = np.full(len(land.genes), LARGEST_RADIUS)
        bends = bends_around(land.layout, radius, np.array(new).T)
        land.bends.update(zip(new, bends.tolist(), strict=True))
    return replace(land.layout, bend=np.array([land.bends[pair] for pair in pairs]))


def places_to_keep(shown: NetworkRecord, view: View, net: NetworkRecord) -> EarlierPlaces | None:
    """What `net` starts from, when it follows `shown` on the screen. The map needs nothing."""
    if LAYOUTS in net.memo:  # going back gives the same picture
        return net.choices.view.earlier
    if LAYOUTS not in shown.memo or is_map(shown):
        return view.earlier
    whole = View(earlier=view.earlier, hide_cautions=view.hide_cautions, path=view.path)
    part = part_of(shown, whole)
    before, after = [shown.linked.a, shown.linked.b], [net.linked.a, net.linked.b]
    if not len(part.genes) or (shown.data is net.data and np.array_equal(before, after)):
        return view.earlier
    layout = layout_of(shown, whole, part)
    return EarlierPlaces(
        genes=tuple(gene_names(shown)[part.genes]),
        places=tuple((x, y) for x, y in layout.xy.tolist()),
        patches=tuple(layout.patch.tolist()),
    )
