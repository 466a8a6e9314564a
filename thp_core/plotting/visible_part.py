"""Which genes and links of a network a view shows, and the caption that says so."""

from dataclasses import dataclass

import numpy as np

from thp_core.knowledge.gene_names import names_of
from thp_core.modules.names import module_names
from thp_core.network.annotation import link_cautions
from thp_core.network.network import NetworkRecord
from thp_core.network.shortest_paths import edges_along, steps_from
from thp_core.network.tables import gene_names
from thp_core.network.view import View
from thp_core.support.arrays import Ints, Mask
from thp_core.support.errors import DataError, require_whole
from thp_core.support.wording import count

SMALL_NETWORK = 200  # links; up to here all are drawn, with no regions
MAX_LINKS, CLOSE_UP_LINKS = 1000, 400
MAP_GENES, MAP_REGIONS, MAP_LINKS = 1500, 120, 8000


@dataclass(frozen=True)
class Part:
    genes: Ints  # in the order of their names, so that the file's order does not change the picture
    edges: Ints  # rows of `Network.edges`
    ends: Ints  # (2, links): places in `genes`
    has_regions: bool


def part_of(net: NetworkRecord, view: View) -> Part:
    if view.links is not None:
        require_whole("links", view.links, 1)
        if view.links > MAX_LINKS:
            raise DataError(
                f"At most {MAX_LINKS:,} links can be chosen. Leave links out for the map of them "
                "all."
            )
    has_regions = view.is_whole and len(net.linked.a) > SMALL_NETWORK
    if has_regions:
        edges, alone = _map(net, view)
    else:
        edges, alone = _close_up(net, view)
    edges = np.union1d(edges, edges_along(net, view.path)).astype(int)
    ends = np.array([net.linked.a[edges], net.linked.b[edges]])
    genes = np.union1d(ends, alone).astype(int)
    genes = genes[np.argsort(gene_names(net)[genes])]
    place = np.zeros(len(net.degrees), int)
    place[genes] = np.arange(len(genes))
    return Part(genes, edges, place[ends], has_regions)


def _map(net: NetworkRecord, view: View) -> tuple[Ints, Ints]:
    """The largest modules, and those of a chosen path."""
    sizes = np.bincount(net.modules.membership)[1:]
    largest = np.clip(np.count_nonzero(np.cumsum(sizes) <= MAP_GENES), 1, MAP_REGIONS)
    on_path = net.modules.membership[[net.data.index(gene) for gene in view.path]]
    shown = (net.modules.membership > 0) & (
        (net.modules.membership <= largest) | np.isin(net.modules.membership, on_path)
    )
    shown &= np.cumsum(shown) <= 2 * MAP_GENES  # a module that would not split
    return np.flatnonzero(_among(net, shown))[:MAP_LINKS], np.flatnonzero(shown)


def _close_up(net: NetworkRecord, view: View) -> tuple[Ints, Ints]:
    allowed = link_cautions(net) == "" if view.hide_cautions else np.ones(len(net.linked.a), bool)
    most = view.links or CLOSE_UP_LINKS
    if view.module is not None:
        _require_module(net, view.module)
        members = net.modules.membership == view.module
        return (
            np.flatnonzero(allowed & _among(net, members))[:most],
            np.flatnonzero(members)[:MAX_LINKS],
        )
    if view.around is None:
        return np.flatnonzero(allowed)[:most], np.array([], int)
    centre = net.data.index(view.around)
    steps = steps_from(net, centre, view.steps, allowed)
    distance = steps[net.linked.a] + steps[net.linked.b]
    within = np.flatnonzero(allowed & np.isfinite(distance))
    nearest_first = within[np.argsort(distance[within], kind="stable")]
    return nearest_first[:most], np.array([centre])


def _among(net: NetworkRecord, genes: Mask) -> Mask:
    return np.asarray(genes[net.linked.a] & genes[net.linked.b])


def _require_module(net: NetworkRecord, module: int) -> None:
    require_whole("module", module, 1)
    if module > net.modules.membership.max():
        raise DataError(
            f"There is no module {module}: this network has {net.modules.membership.max():,}."
        )


def caption(net: NetworkRecord, view: View, part: Part) -> str:
    data, total, linked = net.data, len(net.linked.a), int((net.degrees > 0).sum())
    noun = net.kind.noun
    drawn = f"{count(len(part.genes), 'gene')} and {count(len(part.edges), noun)}"
    if view.module is not None:
        text = f"{module_names(net.modules).name[view.module - 1]}: {drawn}."
    elif view.around is not None:
        text = (
            f"Within {count(view.steps, 'step')} of {names_of(data).label_of[view.around]}: {drawn}"
            f" of {total:,}."
        )
    elif part.has_regions:
        text = _map_caption(net, part, linked)
    elif len(part.edges) < total:
        left_out = (
            f"{count(total - len(part.edges), noun)} and "
            f"{count(linked - len(part.genes), 'linked gene')}"
        )
        text = f"Showing {len(part.edges):,} of {total:,} {noun}s; hidden are {left_out}."
    else:
        text = f"Showing all {count(total, noun)}."
    if view.module is None and view.around is None and (alone := len(net.degrees) - linked):
        text += f" Not drawn: {count(alone, 'gene')} with no {noun}."
    if view.hide_cautions:
        text += " Links with a caution are hidden."
    if view.group is not None:
        text += f" {group_sentence(view.group)}"
    return text


def group_sentence(group: str) -> str:
    return (
        f"Links as in {group}: a thinner line than in another group is not yet a tested difference."
    )


def _map_caption(net: NetworkRecord, part: Part, linked: int) -> str:
    modules, shown = (
        int(net.modules.membership.max()),
        len(np.unique(net.modules.membership[part.genes])),
    )
    if len(part.genes) == linked:
        text = f"All {linked:,} linked genes, in {count(modules, 'module')}."
    else:
        left_out = (
            f"{count(linked - len(part.genes), 'linked gene')} in "
            f"{count(modules - shown, 'smaller module')}"
        )
        text = f"The {shown} largest modules, with {len(part.genes):,} genes. Left out: {left_out}."
    return text + (
        f" Only the {MAP_LINKS:,} strongest links are drawn."
        if len(part.edges) >= MAP_LINKS
        else ""
    )
