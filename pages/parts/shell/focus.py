"""What this tab looks at.

Whatever names a gene, a link or a module leads through here to the same panel.
"""

from dataclasses import replace
from typing import Any

from pages.parts.shell import frame
from pages.parts.shell.state import SIDE_BY_SIDE, workspace
from thp_core.network.network import NetworkRecord
from thp_core.network.shortest_paths import edges_along
from thp_core.network.view import Subject, View
from thp_core.plotting.land import is_map
from thp_core.plotting.places import places_to_keep
from thp_core.plotting.scene_builder import layout_table
from thp_core.plotting.visible_part import part_of

WHOLE: dict[str, Any] = {"links": None, "around": None, "module": None, "steps": 1}


def change(**fields: Any) -> None:
    workspace().view = replace(workspace().view, **fields)


def show_part(**part: Any) -> None:
    change(**(WHOLE | part))


def view_for(net: NetworkRecord) -> View:
    """The tab's view, less what is untrue of this network."""
    current, data = workspace(), net.data
    if current.view.module is not None and current.view.module > net.modules.membership.max():
        show_part()
    view = current.view.among(set(data.genes), data.groups, data.study.groups)
    if view.path and len(edges_along(net, view.path)) < len(view.path) - 1:
        view = replace(view, path=())
    side_by_side = bool(current.choices.get(SIDE_BY_SIDE)) and len(data.groups) > 1
    net.choices.view = replace(view, side_by_side=side_by_side)
    return net.choices.view


def turn_to(net: NetworkRecord) -> None:
    """Makes `net` the network that is shown. On the map, nothing else changes."""
    current = workspace()
    shown, current.shown, view = current.shown, net, current.view
    if shown is None or shown is net or shown.data.fingerprint != net.data.fingerprint:
        return
    view = view.among(set(net.data.genes), net.data.groups, net.data.study.groups)
    if shown.own_modules is not net.own_modules:  # other numbers, on another land
        current.view = current.view.with_places_of(net.choices.view)
        choose(None)
        return
    change(earlier=places_to_keep(shown, view, net), windows={})

    # A zoom holds on the fixed land. Elsewhere it follows what is selected, or stays on its genes.
    if is_map(net):
        fixed = [key for key in view.windows if key.startswith(("map", "module "))]
        change(windows={key: view.windows[key] for key in fixed})
    if current.subject and view.window_key in view.windows.keys() - current.view.windows.keys():
        current.flight += 1
    elif "map" in view.windows and not is_map(net):
        layout = layout_table(net, current.view.of_part(None, None, None))
        if any(map(view.windows["map"].holds, layout.x, layout.y)):
            change(windows={"map": view.windows["map"]})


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
    shown = workspace().shown  # `net` may have the modules alone, and no links
    reveal(shown if shown and shown.data is net.data else net, subject)
    frame.go_to("Network")


def _holds(net: NetworkRecord, view: View, subject: Subject) -> bool:
    part = part_of(net, view)
    shown = part.genes
    if subject.module is not None:
        held = int((net.modules.membership[shown] == subject.module).sum())
        if part.has_regions or view.module is not None:  # which show a large module in part
            return held > 0
        return held == int((net.modules.membership == subject.module).sum())
    linked = [j for j in map(net.data.index, subject.genes) if net.degrees[j]]
    return all(j in shown for j in linked)
