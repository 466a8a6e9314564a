"""The colour of each gene and link, with the legend that explains it."""

from typing import NamedTuple

import numpy as np

from thp_core.analyses import replication
from thp_core.network import link_labels
from thp_core.network.annotation import known_links
from thp_core.network.levels import level_against_rest
from thp_core.network.network import Network
from thp_core.network.view import View
from thp_core.plotting import style
from thp_core.plotting.scene import Key, Legend
from thp_core.plotting.visible_part import Part
from thp_core.support.arrays import Floats, Ints
from thp_core.support.errors import require_choice
from thp_core.support.wording import count, shorten

LINK_COLOURS = ("sign", "known", "group", "replication")
KNOWN, NOT_LISTED = "Known interaction (STRING)", "Not listed there"
MODULES_IN_LEGEND = 4
LEVELS = (-1.5, 0.0, 1.5)


class Colouring(NamedTuple):
    colours: list[str]
    legend: Legend
    kinds: list[str]


def colour_genes(net: Network, view: View, part: Part) -> Colouring:
    if view.gene_colour == "degree":
        most = max(int(net.degrees.max()), 2)
        colours = style.blend(style.SEQUENTIAL, (net.degrees[part.genes] - 1) / (most - 1))
        keys = (Key("dot", style.SEQUENTIAL[0], "1"), Key("dot", style.SEQUENTIAL[-1], f"{most:,}"))
        return Colouring(colours, Legend("Colour: links of a gene", keys), [])
    if view.gene_colour == "level" and view.level_group is not None:
        level = level_against_rest(net.fit.data, view.level_group, part.genes)
        colours = style.blend(style.LEVELS, (level - LEVELS[0]) / (LEVELS[-1] - LEVELS[0]))
        words = (f"Lower by {LEVELS[-1]} SD", "The same", f"Higher by {LEVELS[-1]} SD")
        title = f"Expression in {view.level_group} against the others"
        scale = tuple(
            Key("dot", colour, text) for colour, text in zip(style.LEVELS, words, strict=True)
        )
        return Colouring(colours, Legend(title, scale), [])
    modules = net.membership[part.genes]
    return Colouring(module_colours(net)[modules].tolist(), _module_legend(net, modules, part), [])


def _module_legend(net: Network, modules: Ints, part: Part) -> Legend:
    if part.has_regions:
        return Legend(
            "Modules",
            (Key("region", style.module_colour(1), "Named by a gene set (bold) or by its genes"),),
        )
    names = net.module_names[net.module_names.module.isin(modules)]
    colours = module_colours(net)[names.module]
    # A key must stand for one module alone, and colours repeat in a picture of many.
    alone = np.array([list(colours).count(colour) == 1 for colour in colours], dtype=bool)
    few = len(names) <= MODULES_IN_LEGEND and alone.all()
    listed = names[few | (alone & names.term.notna())].head(MODULES_IN_LEGEND)
    keys = [
        Key("dot", module_colours(net)[row.module], shorten(row.name, 60))
        for row in listed.itertuples()
    ]
    if rest := len(names) - len(listed):
        others = colours[~names.module.isin(listed.module)]
        keys.append(
            Key("dot", others[0], f"{count(rest, 'other module' if keys else 'module')}, by colour")
        )
    return Legend("Modules", tuple(keys))


def module_colours(net: Network) -> np.ndarray:
    """By module number. Mere pairs are grey, which leaves the colours to the others."""
    sizes = np.bincount(net.membership)
    return np.array(
        [style.module_colour(m if size > 2 else 0) for m, size in enumerate(sizes.tolist())],
        dtype=object,
    )


def colour_links(net: Network, view: View, edges: Ints) -> Colouring:
    require_choice("colour", view.link_colour, LINK_COLOURS)
    title, kinds = _kinds(net, view, edges)
    palette = _palette(net)
    present = sorted(set(kinds), key=list(palette).index)
    dashed = (link_labels.WEAKER, replication.FAILS)
    keys = tuple(
        Key("dashed" if kind.startswith(dashed) else "line", palette[kind], kind)
        for kind in present
    )
    return Colouring([palette[kind] for kind in kinds], Legend(title, keys), kinds)


def _kinds(net: Network, view: View, edges: Ints) -> tuple[str, list[str]]:
    if view.link_colour == "known":
        return "Links", np.where(known_links(net)[edges], KNOWN, NOT_LISTED).tolist()
    if view.link_colour == "replication" and (found := net.additions.replication):
        title = f"Links in {shorten(found.cohort or 'the other half', 40)}"
        return title, found.verdicts(net.linked.a[edges], net.linked.b[edges]).tolist()
    if view.group is not None:
        return f"Links in {view.group}", link_labels.by_sign(correlations(net, view, edges))
    if view.link_colour == "group" and net.settings.test != "difference":
        return "Links", link_labels.by_strongest_group(net, edges)
    return "Links", link_labels.as_tested(net, edges)


def correlations(net: Network, view: View, edges: Ints) -> Floats:
    """What a link's width stands for: r in the view's group, or else the largest in any group."""
    r = net.linked.r[:, edges]
    return np.asarray(
        np.abs(r).max(axis=0)
        if view.group is None
        else r[list(net.fit.data.groups).index(view.group)]
    )


def _palette(net: Network) -> dict[str, str]:
    palette = {link_labels.POSITIVE: style.LINK, link_labels.NEGATIVE: style.NEGATIVE}
    if net.settings.signs:
        palette |= dict(
            zip(link_labels.sign_patterns(net), (style.POSITIVE, style.NEGATIVE), strict=True)
        )
    for words in (link_labels.STRONGEST, link_labels.STRONGER, link_labels.WEAKER):
        palette |= {
            words + group: colour for group, colour in style.group_colours(net.fit.data).items()
        }
    palette |= {replication.HOLDS: style.NEGATIVE, replication.FAILS: style.POSITIVE}
    palette |= {replication.NOT_TESTED: style.LINK}
    return palette | {
        link_labels.OPPOSITE: style.MIXED,
        KNOWN: style.POSITIVE,
        NOT_LISTED: style.LINK,
    }
