"""Whether pictures tell the truth, and how long they take, on every example and the breast data.

python -m benchmarks.layout
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

import thp_core as thp
from benchmarks import layout_measures as measures
from benchmarks.common import finish, public_file, show, target, timed
from thp_core.downloads.catalogue import EXAMPLES
from thp_core.network.view import View
from thp_core.plotting.places import LAYOUTS
from thp_core.plotting.scene_builder import build_scene
from thp_core.plotting.visible_part import part_of

HUBS = 20


def networks() -> Iterator[tuple[str, thp.Network]]:
    for name in EXAMPLES:
        if name != "leukaemia-small":  # too few samples for a fit
            yield name, thp.fit(thp.example(name)).test()
    for name, file in (("breast, microarray", "G450.csv"), ("breast, RNA-seq", "mRNAseq.csv")):
        yield name, thp.fit(thp.load(public_file(f"tcga_brca/{file}"))).test()


def views(net: thp.Network) -> Iterator[tuple[str, View]]:
    yield "opening", View()
    yield "150 links", View(links=150)
    if len(net.edges) >= 1000:
        yield "1,000 links", View(links=1000)
    for module in range(1, net._record.modules.membership.max() + 1):
        yield "module", View(module=module)
    for gene in net.hubs(HUBS).gene:
        yield "hub, 1 step", View(around=gene)
        yield "hub, 2 steps", View(around=gene, steps=2)


def measured(net: thp.Network, view: View) -> dict[str, Any]:
    net._record.memo.pop(LAYOUTS, None)
    net._record.modules.memo.pop(("land", view.module), None)
    seconds, scene = timed(lambda: build_scene(net._record, view))
    drawn = scene.links[~scene.links.between]
    xy, radius = scene.genes[["x", "y"]].to_numpy(), scene.genes.radius.to_numpy()
    links, bend = drawn[["a", "b"]].to_numpy().T, drawn.bend.to_numpy()
    outlines = list(scene.regions.outline)
    graph = sparse.coo_array(
        (np.ones(len(bend)), tuple(links.astype(np.int32))), shape=(len(xy),) * 2
    )
    count, component = connected_components(graph, directed=False)
    # The land leaves the parts of a module's network where the data put them.
    is_fixed = part_of(net._record, view).is_fixed
    components = [] if is_fixed else [xy[component == each] for each in range(count)]
    return {
        "links": len(bend),
        "seconds": seconds,
        "bent %": 100 * np.mean(bend != 0),
        "touch if straight %": 100 * measures.touching(xy, radius, links, 0 * bend).mean(),
        "touch %": 100 * measures.touching(xy, radius, links, bend).mean(),
        "overlaps": measures.overlapping(outlines or components),
        "nearest genes": measures.least_distance(xy),
        "labelled": measures.labelled_share(xy, radius, scene.genes.label.str.len().to_numpy()),
        "frame filled": measures.filled_share(outlines) if outlines else np.nan,
    }


def main() -> None:
    rows = []
    for name, net in networks():
        build_scene(net._record, View())  # finds and names the modules, which is not timed here
        rows += [{"data": name, "view": kind, **measured(net, view)} for kind, view in views(net)]
    table = pd.DataFrame(rows)
    least = ("nearest genes", "labelled", "frame filled")
    worst = {column: "min" if column in least else "max" for column in table.columns[2:]}
    show(
        f"The worst of each kind, in {len(table)} views",
        table.groupby(["data", "view"]).agg(worst).reset_index(),
    )
    target("% of a view's links that touch a gene", table["touch %"].max(), most=1)
    target("overlapping regions or components", table.overlaps.sum(), most=0)
    target(
        "distance between genes, whose radii are at most 0.26",
        table["nearest genes"].min(),
        least=0.6,
    )
    target("seconds for a scene", table.seconds.max(), most=1)
    finish()


if __name__ == "__main__":
    main()
