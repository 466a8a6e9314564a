"""From a network and a view of it to the one scene that every picture draws."""

import math

import numpy as np
import pandas as pd

from thp_core.modules.names import module_names
from thp_core.network.annotation import link_cautions
from thp_core.network.network import NetworkRecord
from thp_core.network.shortest_paths import edges_along
from thp_core.network.tables import gene_names, is_top_hub
from thp_core.network.view import View
from thp_core.plotting import style
from thp_core.plotting.colouring import colour_genes, colour_links, correlations
from thp_core.plotting.land import SMALL_NETWORK
from thp_core.plotting.layout import Arrangement
from thp_core.plotting.places import layout_of, radius_of
from thp_core.plotting.scene import Key, Legend, Scene
from thp_core.plotting.visible_part import Part, caption, part_of
from thp_core.support.arrays import Floats, Ints
from thp_core.support.wording import count, readable, shorten

STRONG_BANDS_PER_REGION = 1.2
LEADING_HUBS = 15  # the top ten and a few ties; a long tie would bury the map in labels


def build_scene(net: NetworkRecord, view: View) -> Scene:
    part = part_of(net, view)
    layout = layout_of(net, view, part)
    genes, gene_legend = _genes(net, view, part, layout)
    links, link_legend = _links(net, view, part, layout)
    regions = _regions(net, view, part, layout)
    bands = _bands(genes, links, regions)
    legends = [
        gene_legend,
        _size_legend(net),
        link_legend,
        _width_legend(net, view),
        _other_keys(view, genes, bands),
    ]
    return Scene(
        genes,
        links,
        regions,
        bands,
        tuple(legend for legend in legends if legend.keys and len(genes)),
        caption(net, view, part),
        view.windows.get(view.window_key),
        view.arrangement,
    )


def layout_table(net: NetworkRecord, view: View) -> pd.DataFrame:
    part = part_of(net, view)
    x, y = _places(net, view, part, layout_of(net, view, part)).T
    radius = radius_of(net, net.degrees[part.genes])
    return pd.DataFrame({"gene": gene_names(net)[part.genes], "x": x, "y": y, "radius": radius})


def _places(net: NetworkRecord, view: View, part: Part, layout: Arrangement) -> Floats:
    dragged = view.drags.get(view.arrangement, {})
    genes = gene_names(net)[part.genes]
    return np.array(
        [dragged.get(gene, xy) for gene, xy in zip(genes, layout.xy, strict=True)]
    ).reshape(-1, 2)


def _genes(
    net: NetworkRecord, view: View, part: Part, layout: Arrangement
) -> tuple[pd.DataFrame, Legend]:
    names, degrees = net.names, net.degrees[part.genes]
    ids, xy = gene_names(net)[part.genes], _places(net, view, part, layout)
    wanted = {*view.marked, *view.path, view.around}
    marked = np.array([gene in wanted for gene in ids], dtype=bool)
    hubs = is_top_hub(net.degrees)[part.genes]
    places_by_degree = np.argsort(np.argsort(-degrees, kind="stable"))
    colouring = colour_genes(net, view, part)
    tips = [
        "\n".join(
            filter(None, [names.labels[j], names.full_names[j], count(net.degrees[j], "link")])
        )
        for j in part.genes.tolist()
    ]
    columns = {
        "gene": ids,
        "label": [shorten(names.labels[j], 22) for j in part.genes.tolist()],
        "tip": tips,
        "x": xy[:, 0],
        "y": xy[:, 1],
        "radius": radius_of(net, degrees),
        "colour": colouring.colours,
        "module": net.modules.membership[part.genes],
        "faint": (degrees == 0) & ~marked,
        "hub": hubs,
        "leading": hubs & (places_by_degree < LEADING_HUBS),
        "marked": marked,
        "priority": np.argsort(np.lexsort((-degrees, ~marked))),
    }
    return pd.DataFrame(columns), colouring.legend


def _links(
    net: NetworkRecord, view: View, part: Part, layout: Arrangement
) -> tuple[pd.DataFrame, Legend]:
    on_path = np.isin(part.edges, edges_along(net, view.path))
    shown = np.ones(len(part.edges), bool)
    if view.hide_cautions:  # otherwise the picture does not wait for the cautions
        shown = on_path | (link_cautions(net)[part.edges] == "")
    edges, (a, b) = part.edges[shown], np.sort(part.ends, axis=0)[:, shown]
    colouring, modules = colour_links(net, view, edges), net.modules.membership[part.genes]
    needs_bands = part.has_regions and len(net.linked.a) > SMALL_NETWORK
    in_regions = needs_bands & (modules[a] > 0) & (modules[b] > 0)
    dashed_kinds = {key.text for key in colouring.legend.keys if key.shape == "dashed"}
    columns = {
        "edge": edges,
        "a": a,
        "b": b,
        "tip": _link_tips(net, edges),
        "kind": colouring.kinds,
        "colour": colouring.colours,
        "width": _width(view, correlations(net, view, edges)),
        "dashed": np.array([kind in dashed_kinds for kind in colouring.kinds], dtype=bool),
        "marked": on_path[shown],
        "bend": layout.bend[shown],
        "between": (modules[a] != modules[b]) & in_regions,
    }
    return pd.DataFrame(columns), colouring.legend


def _width(view: View, r: Floats | float) -> Floats:
    """Steeper for one group, where the widths are the point."""
    return np.asarray(0.3 + (5 if view.group is None else 9) * np.abs(r))


def _link_tips(net: NetworkRecord, edges: Ints) -> list[str]:
    labels, linked = net.names.labels, net.linked.take(edges)
    groups = [shorten(group, 20).replace("%", "%%") for group in net.data.groups]
    by_group = ", ".join(f"{group} %.2f" for group in groups)
    rows = zip(
        linked.a.tolist(),
        linked.b.tolist(),
        net.selection.q_value[edges].tolist(),
        linked.r.T.tolist(),
        strict=True,
    )
    return [
        f"{labels[a]} – {labels[b]}\n{'' if math.isnan(q) else f'q-value {readable(q)}; '}r: "
        + by_group % tuple(r)
        for a, b, q, r in rows
    ]


def _regions(net: NetworkRecord, view: View, part: Part, layout: Arrangement) -> pd.DataFrame:
    modules, outlines = np.array([], int), []
    if part.has_regions:
        modules, outlines = np.unique(net.modules.membership[part.genes]), layout.outlines
        if modules[0] == 0:  # the genes of no module lie together, but are no region
            modules, outlines = modules[1:], outlines[1:]
    names = module_names(net.modules).iloc[modules - 1]
    middles = np.zeros((0, 2))
    if outlines:
        middles = (np.min(outlines, axis=1) + np.max(outlines, axis=1)) / 2
    colours = style.module_colours(net.modules.membership)[modules]
    if view.gene_colour != "module":  # a tint would be read as that other colour scale
        colours[:] = style.MUTED
    columns = {
        "module": modules,
        "name": names.name.to_numpy(),
        "named": names.named.to_numpy(),
        "size": names["size"].to_numpy(),
        "colour": colours,
        "x": middles[:, 0],
        "y": middles[:, 1],
        "outline": pd.Series(outlines, dtype=object),
    }
    return pd.DataFrame(columns)


def _bands(genes: pd.DataFrame, links: pd.DataFrame, regions: pd.DataFrame) -> pd.DataFrame:
    """Nearly every two regions share a link, so from afar only the fullest bands are drawn."""
    region = np.searchsorted(regions.module.to_numpy(), genes.module.to_numpy())
    ends = np.sort(region[np.column_stack([links.a, links.b])[links.between]], axis=1)
    pairs, number = np.unique(ends, axis=0, return_counts=True)
    as_full = np.searchsorted(np.sort(-number), -number, side="right")  # counts the band itself
    columns = {
        "a": pairs[:, 0],
        "b": pairs[:, 1],
        "links": number,
        "width": 0.08 + 0.8 * number / max(number.max(initial=0), 12),
        "strong": as_full <= max(STRONG_BANDS_PER_REGION * len(regions), 15),
    }
    return pd.DataFrame(columns)


def _size_legend(net: NetworkRecord) -> Legend:
    degrees = np.unique([1, max(int(net.degrees.max()), 1)])
    radii = radius_of(net, degrees).tolist()
    return Legend(
        "Size",
        tuple(
            Key("dot", style.GENE, count(d, "link"), r) for d, r in zip(degrees, radii, strict=True)
        ),
    )


def _width_legend(net: NetworkRecord, view: View) -> Legend:
    title = f"Largest {net.kind.measure}" if net.has_fit else net.kind.measure.capitalize()
    if view.group is not None:
        title = f"{net.kind.measure.capitalize()} in {view.group}"
    return Legend(
        title, tuple(Key("line", style.LINK, f"{r}", float(_width(view, r))) for r in (0.2, 0.6))
    )


def _other_keys(view: View, genes: pd.DataFrame, bands: pd.DataFrame) -> Legend:
    keys = [Key("hub", style.HUB, "Top hub")] if genes.hub.any() else []
    if bands.strong.any():
        least = int(bands.links[bands.strong].min())
        keys.append(
            Key(
                "band",
                style.MUTED,
                "Links between modules" + (f" ({least} or more)" if least > 1 else ""),
            )
        )
    if view.marked or view.path:
        keys.append(Key("ring", style.CHOSEN, "Shortest path" if view.path else view.marked_as))
    elif view.around is not None:
        keys.append(Key("ring", style.CHOSEN, "Chosen gene"))
    return Legend("", tuple(keys))
