"""What this tab looks at.

Whatever names a gene, a link or a module leads through here to the same panel.
"""

from dataclasses import replace
from typing import Any

from pages.parts.shell import frame
from pages.parts.shell.state import workspace
from thp_core.network.modules import membership_of
from thp_core.network.network import NetworkRecord
from thp_core.network.shortest_paths import edges_along
from thp_core.network.view import Subject, View
from thp_core.plotting.visible_part import part_of

WHOLE: dict[str, Any] = {"links": None, "around": None, "module": None, "steps": 1}


def change(**fields: Any) -> None:
    workspace().view = replace(workspace().view, **fields)


def show_part(**part: Any) -> None:
    change(**(WHOLE | part))


def view_for(net: NetworkRecord) -> View:
    """The tab's view, less what new settings have made untrue."""
    view = workspace().view
    if view.module is not None and view.module > membership_of(net).max():
        show_part()
    if view.path and len(edges_along(net, view.path)) < len(view.path) - 1:
        change(path=())
    net.choices.view = workspace().view
    return workspace().view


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
        return int((membership_of(net)[shown] == subject.module).sum()) == int(
            (membership_of(net) == subject.module).sum()
        )
    linked = [j for j in map(net.data.index, subject.genes) if net.degrees[j]]
    return all(j in shown for j in linked)
