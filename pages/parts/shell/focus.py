"""What this tab looks at.

Whatever names a gene, a link or a module leads through here to the same panel.
"""

from dataclasses import replace
from typing import Any

import pandas as pd

from pages.parts.shell import frame
from pages.parts.shell.state import NetworkKey, workspace
from thp_core.network.network import NetworkRecord
from thp_core.network.shortest_paths import edges_along
from thp_core.network.view import CarriedMap, Subject, View, Window
from thp_core.plotting.carried_map import map_as_drawn, same_links
from thp_core.plotting.scene_builder import layout_table
from thp_core.plotting.visible_part import part_of
from thp_core.support.caches import remember

KEPT_MAPS = 40  # settings to which one can go back and find the same picture
WHOLE: dict[str, Any] = {"links": None, "around": None, "module": None, "steps": 1}


def change(**fields: Any) -> None:
    workspace().view = replace(workspace().view, **fields)


def show_part(**part: Any) -> None:
    change(**(WHOLE | part))


def view_for(net: NetworkRecord) -> View:
    """The tab's view, carried over to `net`, less what new settings have made untrue."""
    current = workspace()
    earlier, current.viewed = current.viewed, net
    if earlier is not None and NetworkKey.of(earlier) != NetworkKey.of(net):
        _carry_over(earlier, net)
    view = current.view
    if view.module is not None and view.module > net.modules.membership.max():
        show_part()
    if view.path and len(edges_along(net, view.path)) < len(view.path) - 1:
        change(path=())
    net.choices.view = workspace().view
    return workspace().view


def _carry_over(earlier: NetworkRecord, net: NetworkRecord) -> None:
    current = workspace()
    view = current.view
    drawn = map_as_drawn(earlier, view)
    if drawn:
        remember(current.carried, NetworkKey.of(earlier), view.carried, KEPT_MAPS)
    source = drawn if drawn and not same_links(earlier, net) else view.carried
    change(
        carried=current.carried.get(NetworkKey.of(net), source),
        drags={key: moved for key, moved in view.drags.items() if not key.startswith("module ")},
        windows={},
    )

    # A zoom follows what is selected, or else stays for as long as its genes do.
    if current.subject and view.window_key in view.windows:
        current.flight += 1
    elif drawn and (window := view.windows.get("map")):
        whole = current.view.of_part(None, None, None)
        if _still_shows(window, drawn, layout_table(net, whole)):
            change(windows={"map": window})


def _still_shows(window: Window, earlier: CarriedMap, layout: pd.DataFrame) -> bool:
    """Whether most of the genes that were in the window still are."""
    before = {
        gene for gene, xy in zip(earlier.genes, earlier.places, strict=True) if window.holds(*xy)
    }
    now = {row.gene for row in layout.itertuples() if window.holds(row.x, row.y)}
    return len(before & now) > len(before) / 2


def choose(subject: Subject | None, *, fly: bool = True) -> None:
    current = workspace()
    current.subject, current.search = subject, None
    current.flight += fly and subject is not None


def reveal(net: NetworkRecord, subject: Subject) -> None:
    """Choose `subject`, and change to a part of the network that holds it, if need be."""
    choose(subject)
    if _holds(net, view_for(net), subject):
        return
    if _holds(net, View(), subject):
        show_part()
    elif subject.module is not None:
        show_part(module=subject.module)
    else:
        show_part(around=subject.genes[0])


def open_on_map(net: NetworkRecord, subject: Subject) -> None:
    reveal(net, subject)
    frame.go_to("Network")


def _holds(net: NetworkRecord, view: View, subject: Subject) -> bool:
    shown = part_of(net, view).genes
    if subject.module is not None:
        return int((net.modules.membership[shown] == subject.module).sum()) == int(
            (net.modules.membership == subject.module).sum()
        )
    linked = [j for j in map(net.data.index, subject.genes) if net.degrees[j]]
    return all(j in shown for j in linked)
