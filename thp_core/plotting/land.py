"""The map's land: which genes it holds, and where. It comes from the data, so no test moves it.

A network whose modules are clusters of its own links has a land of its own, laid out from those.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.inference.fit import fit_data
from thp_core.inference.inputs import too_small_to_fit
from thp_core.inference.settings import Settings, pair_count
from thp_core.modules.partners import Partners, partners_of
from thp_core.modules.record import modules_of
from thp_core.network.network import NetworkRecord, find_links
from thp_core.network.opening import MANY_GENES
from thp_core.network.tables import gene_names
from thp_core.plotting.layout import Arrangement, arrange
from thp_core.support.arrays import Ints
from thp_core.support.caches import once

IS_MAP = "is_map"  # the key of that decision, in the data's memo and in a saved analysis
SMALL_NETWORK = 200  # links; about as many as can be followed with no regions
LEAST_IN_MODULES = 0.2  # of the genes; with fewer, a map would be mostly no man's land
MAP_GENES, MAP_REGIONS, CLOSE_UP_GENES = 1500, 120, 300
LEAST_SHOWN = 20  # genes of a module that is shown in part
# Partners that a gene is placed by. On TCGA, fewer left over 1% of the direct links touching a
# gene, and more only spread the map.
FOLLOWED = 4
ROOM = 0.2  # the radius that each gene is given room for, whatever its links


class Land(NamedTuple):
    """`layout.bend` is of the pairs that it was laid out from, and not of any network's links."""

    genes: Ints  # in the order of their names
    layout: Arrangement
    bends: dict[tuple[int, int], float]  # of every link that was ever drawn on it, by its ends


def is_map(net: NetworkRecord) -> bool:
    """Whether the whole is drawn as regions. It is the same for all networks of a data set."""
    if net.own_modules:
        return len(net.linked.a) > SMALL_NETWORK
    return net.kind.is_network and once(net.data.memo, IS_MAP, partial(_decide, net))


def _decide(net: NetworkRecord) -> bool:
    data = net.data
    if np.mean(modules_of(data).membership > 0) < LEAST_IN_MODULES:
        return False
    if len(data.genes) > MANY_GENES:
        return True
    # Co-expression keeps no more links than there are genes.
    if too_small_to_fit(data) or pair_count(len(data.genes)) <= SMALL_NETWORK:
        return False
    fit = net.fit if _has_default_fit(net) else fit_data(data)
    return len(find_links(fit, Settings()).linked.a) > SMALL_NETWORK


def _has_default_fit(net: NetworkRecord) -> bool:
    if not net.has_fit:
        return False
    fit = net.fit
    return fit.method == "calibrated" and fit.penalty_argument is None and not fit.hidden_factors


def genes_on_map(net: NetworkRecord) -> Ints:
    """All genes if there is room, and else the cores of the largest modules. Ordered by name."""
    return net.modules.once("genes on the map", partial(_genes_on_map, net))


def _genes_on_map(net: NetworkRecord) -> Ints:
    members = net.modules.members[:MAP_REGIONS]
    sizes = np.array([len(genes) for genes in members])
    # A cluster of links is shown whole, unless it alone would choke the map.
    shown = sizes.clip(max=2 * MAP_GENES) if net.own_modules else _fair_shares(sizes)
    regions = max(int(np.count_nonzero(np.cumsum(shown) <= MAP_GENES)), 1)
    chosen = [_core(net, module + 1, shown[module]) for module in range(regions)]
    if not net.own_modules and len(net.data.genes) <= MAP_GENES:
        chosen.append(np.flatnonzero(net.modules.membership == 0))
    return by_name(net, np.concatenate(chosen))


def _fair_shares(sizes: Ints) -> Ints:
    """How many genes of each module fit. Shares go by the root of the size, to spare small ones."""
    shown, scale = sizes, np.sqrt(sizes.max())
    while shown.sum() > MAP_GENES and shown.max() > LEAST_SHOWN:
        scale *= 0.98
        shown = np.minimum(sizes, (scale * np.sqrt(sizes)).astype(int).clip(min=LEAST_SHOWN))
    return shown


def genes_of_module(net: NetworkRecord, module: int) -> Ints:
    """Those that its close-up shows, ordered by name."""
    most = MAP_GENES if net.own_modules else CLOSE_UP_GENES
    return by_name(net, _core(net, module, most))


def _core(net: NetworkRecord, module: int, most: int) -> Ints:
    """The `most` genes of a module that have most partners, or most links in a cluster of links."""
    genes = by_name(net, np.flatnonzero(net.modules.membership == module))
    if len(genes) <= most:
        return genes
    a, b = (net.linked.a, net.linked.b) if net.own_modules else partners_of(net.data)[:2]
    ties = np.bincount(np.append(a, b), minlength=len(net.data.genes))
    return genes[np.argsort(-ties[genes], kind="stable")[:most]]


def by_name(net: NetworkRecord, genes: Ints) -> Ints:
    """So that the order of the user's file does not change a picture."""
    return genes[np.argsort(gene_names(net)[genes])]


def land_of(net: NetworkRecord, module: int | None = None) -> Land:
    """The map of the data's own modules, or the close-up of one. Each is laid out once."""

    def lay_out() -> Land:
        genes = genes_on_map(net) if module is None else genes_of_module(net, module)
        patch = np.unique(net.modules.membership[genes], return_inverse=True)[1]
        pairs = _pairs_to_follow(_partners_among(net.data, genes), patch)
        return Land(genes, arrange(np.full(len(genes), ROOM), pairs, regions=patch), {})

    return net.modules.once(("land", module), lay_out)


def _partners_among(data: DataRecord, genes: Ints) -> Partners:
    """With each gene numbered by its place in `genes`, in an order that the file has no part in."""
    place = np.full(len(data.genes), -1)
    place[genes] = np.arange(len(genes))
    partners = partners_of(data)
    a, b = np.sort([place[partners.a], place[partners.b]], axis=0)
    order = np.lexsort((b, a))
    order = order[a[order] >= 0]
    return Partners(a[order], b[order], partners.r[order])


def _pairs_to_follow(partners: Partners, patch: Ints) -> Ints:
    """(2, pairs): each gene with its strongest partners in its patch, and all between patches."""
    a, b, r = partners
    followed = patch[a] != patch[b]
    pair = np.tile(np.flatnonzero(~followed), 2)
    gene = np.append(a[~followed], b[~followed])
    order = np.lexsort((-r[pair].round(9), gene))
    rank = np.arange(len(gene)) - np.searchsorted(gene[order], gene[order])
    followed[pair[order[rank < FOLLOWED]]] = True
    return np.array([a[followed], b[followed]])
