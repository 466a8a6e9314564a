"""The layout and the modules' colours of a view: new, or carried over from an earlier map."""

from collections import Counter

import numpy as np

from thp_core.network.network import NetworkRecord
from thp_core.network.tables import gene_names
from thp_core.network.view import MODULE_COLOURS, CarriedMap, View
from thp_core.plotting.layout import Arrangement, arrange, carry
from thp_core.plotting.visible_part import Part, part_of
from thp_core.support.arrays import Floats, Ints
from thp_core.support.caches import remember

SMALLEST_RADIUS, LARGEST_RADIUS = 0.11, 0.26
KEPT_LAYOUTS = 20
# Of the genes to draw. A judgement: with fewer there is no picture to keep, and a new one is
# tidier.
LEAST_CARRIED = 0.25


def radius_of(net: NetworkRecord, degrees: Ints) -> Floats:
    share = (degrees - 1).clip(min=0) / max(net.degrees.max() - 1, 4)
    return np.asarray(SMALLEST_RADIUS + (LARGEST_RADIUS - SMALLEST_RADIUS) * share**0.75)


def layout_of(net: NetworkRecord, view: View, part: Part) -> Arrangement:
    layouts: dict[object, Arrangement] = net.once("layouts", dict)
    key = _key(view, part)
    return remember(layouts, key, layouts.get(key) or _laid_out(net, view, part), KEPT_LAYOUTS)


def _key(view: View, part: Part) -> object:
    centre = view.around if view.module is None else None
    carried = view.carried if view.is_whole else None
    return part.genes.tobytes(), part.edges.tobytes(), part.has_regions, centre, carried


def _laid_out(net: NetworkRecord, view: View, part: Part) -> Arrangement:
    radius, links = radius_of(net, net.degrees[part.genes]), np.sort(part.ends, axis=0)
    regions = None
    if part.has_regions:
        regions = np.unique(net.modules.membership[part.genes], return_inverse=True)[1]
    if view.carried and view.is_whole and len(part.genes):
        rows = _rows_in(view.carried, net)[part.genes]
        if np.mean(rows >= 0) >= LEAST_CARRIED:
            patches = np.where(rows >= 0, np.array(view.carried.patches)[rows], -1)
            return carry(radius, links, regions, np.array(view.carried.places)[rows], patches)
    centre = None
    if view.around is not None and view.module is None:
        centre = part.genes.tolist().index(net.data.index(view.around))
    return arrange(radius, links, regions=regions, centre=centre)


def _rows_in(carried: CarriedMap, net: NetworkRecord) -> Ints:
    """For each gene of the network; -1 if the earlier map did not draw it."""
    row_of = {gene: row for row, gene in enumerate(carried.genes)}
    return np.array([row_of.get(gene, -1) for gene in net.data.genes])


def colour_numbers(net: NetworkRecord, view: View) -> Ints:
    """By module, for `style.module_colour`. Mere pairs are grey (0), to leave colours to others.

    An earlier module's colour goes to the module that shares most genes with it.
    """
    membership = net.modules.membership
    sizes = np.bincount(membership)
    coloured = sizes > 2
    coloured[0] = False
    if view.carried is None:
        return np.where(coloured, (np.arange(len(sizes)) - 1) % MODULE_COLOURS + 1, 0)

    rows = _rows_in(view.carried, net)
    earlier = np.array([view.carried.modules, view.carried.colours])[:, rows]
    shared = (rows >= 0) & coloured[membership] & (earlier[1] > 0)
    matches = Counter(zip(membership[shared].tolist(), *earlier[:, shared].tolist(), strict=True))
    numbers, passed_on = np.zeros(len(sizes), dtype=int), set()
    for (module, source, colour), _ in matches.most_common():
        if not numbers[module] and source not in passed_on:
            numbers[module] = colour
            passed_on.add(source)
    use = np.bincount(numbers, sizes, MODULE_COLOURS + 1)
    for module in np.flatnonzero(coloured & (numbers == 0)):
        numbers[module] = use[1:].argmin() + 1
        use[numbers[module]] += sizes[module]
    return numbers


def map_as_drawn(net: NetworkRecord, view: View) -> CarriedMap | None:
    """The view's whole map, to carry to another network. None if it was never laid out."""
    layouts: dict[object, Arrangement] = net.once("layouts", dict)
    if not layouts:  # nor need the modules be found
        return None
    whole = View(carried=view.carried, hide_cautions=view.hide_cautions, path=view.path)
    part = part_of(net, whole)
    layout = layouts.get(_key(whole, part))
    if layout is None or not len(part.genes):
        return None
    modules = net.modules.membership[part.genes]
    return CarriedMap(
        genes=tuple(gene_names(net)[part.genes]),
        places=tuple((x, y) for x, y in layout.xy.tolist()),
        patches=tuple(layout.patch.tolist()),
        modules=tuple(modules.tolist()),
        colours=tuple(colour_numbers(net, view)[modules].tolist()),
    )


def same_links(first: NetworkRecord, second: NetworkRecord) -> bool:
    before, after = [[net.linked.a, net.linked.b] for net in (first, second)]
    return first.basis is second.basis and np.array_equal(before, after)
