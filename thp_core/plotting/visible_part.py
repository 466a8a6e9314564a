"""Which genes and links of a network a view shows, and the caption that says so."""

from dataclasses import dataclass, replace

import numpy as np

from thp_core.knowledge.gene_names import names_of
from thp_core.modules.names import module_names
from thp_core.network.annotation import link_cautions
from thp_core.network.network import NetworkRecord
from thp_core.network.shortest_paths import edges_along, steps_from
from thp_core.network.view import View
from thp_core.plotting.land import SMALL_NETWORK, by_name, genes_of_module, genes_on_map, is_map
from thp_core.support.arrays import Ints, Mask
from thp_core.support.errors import DataError, require_whole
from thp_core.support.wording import count

MAX_LINKS, CLOSE_UP_LINKS, MAP_LINKS = 1000, 400, 8000


@dataclass(frozen=True)
class Part:
    genes: Ints  # in the order of their names, so that the file's order does not change the picture
    edges: Ints  # rows of `Network.edges`
    ends: Ints  # (2, links): places in `genes`
    has_regions: bool
    is_fixed: bool  # its genes and their places come from the data, whatever the links


def part_of(net: NetworkRecord, view: View) -> Part:
    if view.links is not None:
        require_whole("links", view.links, 1)
        if view.links > MAX_LINKS:
            raise DataError(
                f"At most {MAX_LINKS:,} links can be chosen. Leave links out for the map of them "
                "all."
            )
    if view.module is not None:
        _require_module(net, view.module)
    has_regions = view.is_whole and is_map(net)
    is_fixed = (has_regions or view.module is not None) and not net.own_modules and is_map(net)
    edges: Ints
    if has_regions:
        alone = genes_on_map(net)
        edges = np.flatnonzero(_among(net, alone))[:MAP_LINKS]
    else:
        edges, alone = _close_up(net, view)
    on_path = np.array(edges_along(net, view.path), int)
    if has_regions or is_fixed:
        on_path = on_path[_among(net, alone)[on_path]]
    edges = np.union1d(edges, on_path).astype(int)
    ends = np.array([net.linked.a[edges], net.linked.b[edges]])
    genes = by_name(net, np.union1d(ends, alone).astype(int))
    place = np.zeros(len(net.degrees), int)
    place[genes] = np.arange(len(genes))
    return Part(genes, edges, place[ends], has_regions, is_fixed)


def _close_up(net: NetworkRecord, view: View) -> tuple[Ints, Ints]:
    allowed = link_cautions(net) == "" if view.hide_cautions else np.ones(len(net.linked.a), bool)
    most = view.links or (SMALL_NETWORK if view.is_whole else CLOSE_UP_LINKS)
    if view.module is not None:
        members = genes_of_module(net, view.module)
        return np.flatnonzero(allowed & _among(net, members))[:most], members
    if view.around is None:
        return np.flatnonzero(allowed)[:most], np.array([], int)
    centre = net.data.index(view.around)
    steps = steps_from(net, centre, view.steps, allowed)
    distance = steps[net.linked.a] + steps[net.linked.b]
    within = np.flatnonzero(allowed & np.isfinite(distance))
    nearest_first = within[np.argsort(distance[within], kind="stable")]
    return nearest_first[:most], np.array([centre])


def _among(net: NetworkRecord, genes: Ints) -> Mask:
    """Which links have both ends among `genes`."""
    return np.isin(net.linked.a, genes) & np.isin(net.linked.b, genes)


def _require_module(net: NetworkRecord, module: int) -> None:
    require_whole("module", module, 1)
    if module > net.modules.membership.max():
        raise DataError(
            f"There is no module {module}: this network has {net.modules.membership.max():,}."
        )


def caption(net: NetworkRecord, view: View, part: Part) -> str:
    """What `part` holds. A shortest path that leads out of it is counted apart."""
    if not view.path:
        return _part_caption(net, view, part)
    own = part_of(net, replace(view, path=()))
    text = _part_caption(net, view, own)
    if len(part.edges) > len(own.edges):
        genes = count(len(part.genes) - len(own.genes), "gene")
        text += f" The path adds {genes} and {count(len(part.edges) - len(own.edges), 'link')}."
    if not np.isin(edges_along(net, view.path), part.edges).all():
        text += " The path leads through genes that are not drawn."
    return text


def _part_caption(net: NetworkRecord, view: View, part: Part) -> str:
    data, total, linked = net.data, len(net.linked.a), int((net.degrees > 0).sum())
    noun = net.kind.noun
    drawn = f"{count(len(part.genes), 'gene')} and {count(len(part.edges), noun)}"
    if view.module is not None:
        text = f"{module_names(net.modules).name[view.module - 1]}: {drawn}."
        size = int(np.count_nonzero(net.modules.membership == view.module))
        if size > len(part.genes):
            text += f" These are the most central of its {size:,} genes."
    elif view.around is not None:
        text = (
            f"Within {count(view.steps, 'step')} of {names_of(data).label_of[view.around]}: {drawn}"
            f" of {total:,}."
        )
    elif part.has_regions:
        text = _map_caption(net, part)
    elif len(part.edges) < total:
        left_out = (
            f"{count(total - len(part.edges), noun)} and "
            f"{count(linked - len(part.genes), 'linked gene')}"
        )
        text = (
            f"Showing the {len(part.edges):,} strongest of {total:,} {noun}s; hidden are "
            f"{left_out}."
        )
    else:
        text = f"Showing all {count(total, noun)}."
    alone = len(net.degrees) - linked
    if part.is_fixed and not net.degrees[part.genes].all():
        text += f" Faint genes have no {noun}."
    elif view.module is None and view.around is None and alone and not part.is_fixed:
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


def _map_caption(net: NetworkRecord, part: Part) -> str:
    membership, links = net.modules.membership, len(net.linked.a)
    in_modules, modules = np.count_nonzero(membership), count(net.modules.count, "module")
    drawn = membership[part.genes]
    drawn = drawn[drawn > 0]
    if len(drawn) == in_modules:
        text = f"{count(len(drawn), 'gene')} in {modules}"
    else:
        shown = len(np.unique(drawn))
        if shown < net.modules.count:
            modules = f"the {shown} largest of {modules}"
        text = f"The {len(drawn):,} most central of {in_modules:,} genes, in {modules}"
    if len(drawn) < len(part.genes):
        text += f", and {len(part.genes) - len(drawn):,} in none"
    if len(part.edges) < links:
        text += f", with {len(part.edges):,} of the {count(links, net.kind.noun)}"
    return f"{text}."
