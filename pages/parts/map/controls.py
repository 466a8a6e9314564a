"""The row above the map: the search, the part that is shown, and how it looks."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from pages.parts.shell import focus
from pages.parts.shell.state import SIDE_BY_SIDE, when_picked, workspace
from thp_core.analyses.replication.declaration import REPLICATION
from thp_core.modules.names import module_names
from thp_core.modules.wiring import why_no_wiring
from thp_core.network.gene_search import find_genes
from thp_core.network.modules import most_varied_module
from thp_core.network.network import NetworkRecord
from thp_core.network.view import Subject, View
from thp_core.plotting.land import is_map
from thp_core.plotting.visible_part import MAX_LINKS, part_of
from thp_core.support.wording import count, shorten

TOGETHER, IN_PANELS = "\0together", "\0side by side"
NO_LABEL: dict[str, Any] = {"label_visibility": "collapsed"}  # in the row above the map
LEFT_THE_MAP = "left_the_map"  # for a module, in order to compare the groups
SEARCH_HELP = (
    "A symbol, full name or id. Give two genes to see the way between them, or paste a list to "
    "mark it."
)


def draw(net: NetworkRecord, view: View) -> None:
    look = {"icon": ":material/search:", "help": SEARCH_HELP, **NO_LABEL}
    hint = "Find a gene, or paste several"
    st.text_input(
        "Find a gene", key="gene", placeholder=hint, on_change=_search, args=(net,), **look
    )
    _part(net, view)
    if len(net.data.groups) > 1:
        _groups(net, view)
    with st.popover("Look", icon=":material/palette:"):
        _look(net, view)


def _search(net: NetworkRecord) -> None:
    if text := st.session_state.gene.strip():
        show_found(net, text)
        st.session_state.gene = ""


def show_found(net: NetworkRecord, text: str) -> None:
    found = find_genes(net.data, text)
    focus.choose(None)
    if len(found.genes) > 1:
        focus.change(marked=found.genes, path=())
    if len(found.genes) == 1 or found.is_pair:
        focus.reveal(net, Subject(found.genes))
    workspace().search = found


def _select(
    label: str,
    key: str,
    options: Mapping[Any, str],
    now: Any,
    take: Callable[[Any], None],
    **look: Any,
) -> None:
    st.session_state[key] = now
    st.selectbox(
        label,
        options,
        format_func=options.__getitem__,
        key=key,
        on_change=when_picked(key, options, take),
        **look,
    )


def _part(net: NetworkRecord, view: View) -> None:
    links = len(net.linked.a)
    parts: dict[str, tuple[str, dict[str, Any]]] = {
        "map": ("The whole map" if is_map(net) else "All links", {})
    } | {
        f"{most} links": (f"{most:,} strongest links", {"links": most})
        for most in (60, 150, 400, MAX_LINKS)
        if most < links
    }
    if is_map(net) and (view.group or view.side_by_side):
        for row in module_names(net.modules).query("size > 2").itertuples():
            parts[View(module=row.module).arrangement] = (row.name, {"module": row.module})
    now = {"links": view.links, "around": view.around, "steps": view.steps, "module": view.module}
    if view.arrangement not in parts:
        parts[view.arrangement] = (_part_title(net, view), now)

    def take(key: str) -> None:
        focus.show_part(**parts[key][1])

    titles = {key: title for key, (title, _) in parts.items()}
    hint = "A gene's or a module's panel can also show it alone."
    _select("Show", "part", titles, view.arrangement, take, help=hint, width=200, **NO_LABEL)


def _part_title(net: NetworkRecord, view: View) -> str:
    if view.around is not None:
        return f"{count(view.steps, 'step')} around {shorten(net.names.label_of[view.around], 14)}"
    if view.module is not None:
        return shorten(module_names(net.modules).name[view.module - 1], 40)
    return f"{view.links:,} strongest links"


def _groups(net: NetworkRecord, view: View) -> None:
    current = workspace()

    def take(choice: str) -> None:
        current.choices[SIDE_BY_SIDE] = choice == IN_PANELS
        focus.change(group=None if choice in (TOGETHER, IN_PANELS) else choice)
        if choice == TOGETHER:
            if current.choices.pop(LEFT_THE_MAP, False) and view.module is not None:
                focus.show_part()
        elif part_of(net, view).has_regions:  # from afar, every group looks the same
            current.choices[LEFT_THE_MAP] = True
            focus.show_part(module=_module_to_compare(net))

    options = {TOGETHER: "All groups together", IN_PANELS: "Groups side by side"}
    options |= {group: f"As in {group}" for group in net.data.groups}
    now = IN_PANELS if view.side_by_side else view.group or TOGETHER
    hint = (
        f"Draws each link as wide as its {net.kind.measure} in one group. A large map opens on the "
        "selected module, or else on the one whose links vary most between groups."
    )
    _select("Groups", "groups", options, now, take, help=hint, width=190, **NO_LABEL)


def _module_to_compare(net: NetworkRecord) -> int:
    """That of what is selected, if it has one."""
    subject = workspace().subject or Subject()
    of_genes = (int(net.modules.membership[net.data.index(gene)]) for gene in subject.genes)
    return subject.module or next(of_genes, 0) or most_varied_module(net)


def _colour_genes(net: NetworkRecord, view: View) -> None:
    """A way is the view's gene_colour, level_group and level_against."""
    groups = list(net.data.study.groups)
    ways: dict[tuple[str, str | None, str | None], str] = {
        ("module", None, None): "Module",
        ("degree", None, None): "Number of links",
    }
    if not why_no_wiring(net.data):
        ways["wiring", None, None] = "Wiring of their module"
    if len(groups) > 2:
        ways["level", None, None] = "Change in level: all groups"
    if len(groups) > 1:
        for group in groups:
            others = [other for other in groups if other != group]
            against = others[0] if len(others) == 1 else "the rest"
            ways["level", group, None] = f"Change in level: {group} against {against}"
    now = (view.gene_colour, view.level_group, view.level_against)
    if view.level_against is not None:  # a pair, from the Differences page
        ways[now] = f"Change in level: {view.level_group} against {view.level_against}"

    def take(way: tuple[str, str | None, str | None]) -> None:
        focus.change(gene_colour=way[0], level_group=way[1], level_against=way[2])

    hint = (
        "Both wiring and level are those of the Differences page. A change in level is coloured "
        "whether or not it passes."
    )
    now = now if now in ways else next(iter(ways))
    _select("Colour genes by", "gene_colour", ways, now, take, help=hint)


def _look(net: NetworkRecord, view: View) -> None:
    groups, are_genes = list(net.data.groups), net.names.are_genes
    _colour_genes(net, view)

    ways = {"sign": "Sign"} | ({"known": "Known interaction"} if are_genes else {})
    ways |= {"group": "Strongest group"} if len(groups) > 1 else {}
    ways |= {"replication": "Replication"} if REPLICATION.result(net) else {}
    now = view.link_colour if view.link_colour in ways else "sign"
    hint = "The group in which a link is strongest is not a tested difference."
    _select(
        "Colour links by", "colour", ways, now, lambda way: focus.change(link_colour=way), help=hint
    )
    if are_genes:
        st.session_state.hide_cautions = view.hide_cautions
        st.toggle(
            "Hide links with a caution",
            key="hide_cautions",
            help=(
                "Two probes of one gene, sex, copy number, or close relatives. The tables keep "
                "them."
            ),
            on_change=lambda: focus.change(hide_cautions=st.session_state.hide_cautions),
        )
    drags = view.without_drags().drags
    hint = "Puts the genes that you dragged back in their places."
    st.button(
        "Undo my drags",
        help=hint,
        disabled=drags == view.drags,
        on_click=focus.change,
        kwargs={"drags": drags},
    )
    if view.marked or view.path:
        st.button("Clear the marks", on_click=focus.change, kwargs={"marked": (), "path": ()})
