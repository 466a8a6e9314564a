"""The colour of each gene and link, with the legend that explains it."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from thp_core.analyses.levels.levels import LevelsRecord, find_levels
from thp_core.analyses.replication import verdicts
from thp_core.analyses.replication.declaration import REPLICATION
from thp_core.analyses.wiring.programmes import MODULE_WIRING, compared_groups
from thp_core.inference import link_labels
from thp_core.modules.names import module_names
from thp_core.modules.wiring import why_no_wiring
from thp_core.network.annotation import known_links
from thp_core.network.network import NetworkRecord
from thp_core.network.view import View
from thp_core.plotting import style
from thp_core.plotting.scene import Key, Legend
from thp_core.plotting.visible_part import Part
from thp_core.plotting.wiring_charts import NO_DIFFERENCE, side_colours
from thp_core.support.arrays import Floats, Ints
from thp_core.support.errors import DataError, require_choice
from thp_core.support.wording import count, shorten

LINK_COLOURS = ("sign", "known", "group", "replication")
KNOWN, NOT_LISTED = "Known interaction (STRING)", "Not listed there"
MODULES_IN_LEGEND = 4
FULL_CHANGE = 2  # in log2, so fourfold. A wider scale would leave most genes grey.


class Colouring(NamedTuple):
    colours: list[str]
    legend: Legend
    kinds: Sequence[str] = ()  # of links


def colour_genes(net: NetworkRecord, view: View, part: Part) -> Colouring:
    if view.gene_colour == "degree":
        most = max(int(net.degrees.max()), 2)
        colours = style.blend(style.SEQUENTIAL, (net.degrees[part.genes] - 1) / (most - 1))
        keys = (Key("dot", style.SEQUENTIAL[0], "1"), Key("dot", style.SEQUENTIAL[-1], f"{most:,}"))
        return Colouring(colours, Legend("Colour: links of a gene", keys))
    if view.gene_colour == "level" and len(net.data.study.groups) > 1:
        return _by_level(net, view, part)
    if view.gene_colour == "wiring" and not why_no_wiring(net.data):
        return _by_wiring(net, part)
    modules = net.modules.membership[part.genes]
    palette = style.module_colours(net.modules.membership)
    return Colouring(palette[modules].tolist(), _module_legend(net, palette, modules, part))


def _by_wiring(net: NetworkRecord, part: Part) -> Colouring:
    """A gene takes the colour of the group in which its module is tightest, if that differs."""
    wiring, same = MODULE_WIRING.latest_or_usual(net), style.LEVELS[1]
    of_side = side_colours(net.data, wiring)
    palette = np.full(net.modules.count + 1, same, dtype=object)
    for found in wiring.differing.itertuples():
        palette[found.module] = of_side.get(found.tightest_in, style.MIXED)
    keys = []
    for side, colour in of_side.items():
        if side in set(wiring.differing.tightest_in):
            keys.append(Key("dot", colour, f"Tightest in {shorten(side, 24)}"))
    if wiring.differing.tightest_in.isna().any():
        keys.append(Key("dot", style.MIXED, "Rearranged"))
    keys.append(Key("dot", same, f"{NO_DIFFERENCE}, or not tested"))
    title = f"Modules' wiring in {shorten(compared_groups(net.data, wiring.settings), 50)}"
    colours = palette[net.modules.membership[part.genes]].tolist()
    return Colouring(colours, Legend(title, tuple(keys)))


def _levels_of(net: NetworkRecord, view: View) -> LevelsRecord:
    first, second = view.level_group, view.level_against
    if first is not None and second is not None:
        find = partial(find_levels, net.data, groups=(first, second))
    else:
        find = partial(find_levels, net.data, versus_rest=first)
    return net.once(("levels", first, second), find)


def _by_level(net: NetworkRecord, view: View, part: Part) -> Colouring:
    lower, same, higher = style.LEVELS
    try:
        levels = _levels_of(net, view)
    except DataError:
        key = Key("dot", same, "Not available; the Differences page says why")
        return Colouring([same] * len(part.genes), Legend("Change in level", (key,)))
    rows = levels.table.set_index("gene").reindex([net.data.genes[j] for j in part.genes])
    shares = rows.log2_change.fillna(0).to_numpy() / FULL_CHANGE
    if levels.sides:
        colours = style.blend(style.LEVELS, (shares + 1) / 2)
        keys = [
            Key("dot", lower, f"−{FULL_CHANGE} or less"),
            Key("dot", same, "0"),
            Key("dot", higher, f"+{FULL_CHANGE} or more"),
        ]
        return Colouring(colours, Legend(levels.change_title, tuple(keys)))

    of_group = style.group_colours(net.data.study)
    colours = [
        style.tint(of_group.get(group, same), share, same)
        for group, share in zip(rows.higher_in, shares, strict=True)
    ]
    keys = [Key("dot", same, "0")]
    for group, colour in of_group.items():
        keys.append(Key("dot", colour, f"{FULL_CHANGE} or more, highest in {shorten(group, 24)}"))
    return Colouring(colours, Legend(levels.change_title, tuple(keys)))


def _module_legend(net: NetworkRecord, palette: np.ndarray, modules: Ints, part: Part) -> Legend:
    if part.has_regions:
        return Legend(
            "Modules",
            (Key("region", style.module_colour(1), "Named by a gene set (bold) or by its genes"),),
        )
    names = module_names(net.modules)[module_names(net.modules).module.isin(modules)]
    colours = palette[names.module]
    # A key must stand for one module alone, and colours repeat in a picture of many.
    alone = np.array([list(colours).count(colour) == 1 for colour in colours], dtype=bool)
    few = len(names) <= MODULES_IN_LEGEND and alone.all()
    listed = names[few | (alone & names.named)].head(MODULES_IN_LEGEND)
    keys = [Key("dot", palette[row.module], shorten(row.name, 60)) for row in listed.itertuples()]
    if rest := len(names) - len(listed):
        others = colours[~names.module.isin(listed.module)]
        keys.append(
            Key("dot", others[0], f"{count(rest, 'other module' if keys else 'module')}, by colour")
        )
    return Legend("Modules", tuple(keys))


def colour_links(net: NetworkRecord, view: View, edges: Ints) -> Colouring:
    require_choice("colour", view.link_colour, LINK_COLOURS)
    title, kinds = _kinds(net, view, edges)
    palette = _palette(net)
    present = sorted(set(kinds), key=list(palette).index)
    dashed = (link_labels.WEAKER, link_labels.TURNED, verdicts.FAILS)
    keys = tuple(
        Key("dashed" if kind.startswith(dashed) else "line", palette[kind], kind)
        for kind in present
    )
    return Colouring([palette[kind] for kind in kinds], Legend(title, keys), kinds)


def _kinds(net: NetworkRecord, view: View, edges: Ints) -> tuple[str, list[str]]:
    links = f"{net.kind.noun}s".capitalize()
    if view.link_colour == "known":
        return links, np.where(known_links(net)[edges], KNOWN, NOT_LISTED).tolist()
    if view.link_colour == "replication" and (found := REPLICATION.result(net)):
        title = f"{links} in {shorten(found.cohort or 'the other half', 40)}"
        return title, found.verdicts(net.linked.a[edges], net.linked.b[edges]).tolist()
    if view.group is not None:
        return f"{links} in {view.group}", link_labels.by_sign(correlations(net, view, edges))
    linked = net.linked.take(edges)
    if view.link_colour == "group" and not net.kind.finds_changes:
        return links, link_labels.by_strongest_group(net.data.groups, linked)
    return links, net.kind.labels(net.basis, net.settings, linked)


def correlations(net: NetworkRecord, view: View, edges: Ints) -> Floats:
    """What a link's width stands for: r in the view's group, or else the largest in any group."""
    r = net.linked.r[:, edges]
    if view.group is not None:
        return r[list(net.data.groups).index(view.group)]
    if not net.has_fit:  # a few samples give any pair a large r in some group
        return np.abs(net.linked.statistic[edges])
    return np.asarray(np.abs(r).max(axis=0))


def _palette(net: NetworkRecord) -> dict[str, str]:
    palette = {link_labels.POSITIVE: style.LINK, link_labels.NEGATIVE: style.NEGATIVE}
    if net.settings.signs:
        patterns = link_labels.sign_patterns(net.data.groups, net.settings.signs)
        palette |= dict.fromkeys(patterns, style.POSITIVE)
    for words in (link_labels.STRONGEST, link_labels.STRONGER, link_labels.WEAKER):
        palette |= {
            words + group: colour for group, colour in style.group_colours(net.data).items()
        }
    palette |= {verdicts.HOLDS: style.NEGATIVE, verdicts.FAILS: style.POSITIVE}
    palette |= {verdicts.NOT_TESTED: style.LINK}
    return palette | {
        link_labels.OPPOSITE: style.MIXED,
        KNOWN: style.POSITIVE,
        NOT_LISTED: style.LINK,
    }
