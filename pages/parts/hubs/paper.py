"""For the paper's own example: its ten hubs beside ours."""

import streamlit as st

from pages.parts.shell import focus, tables
from thp_core.downloads.catalogue import PAPER_EXAMPLE, PAPER_HUBS
from thp_core.network.network import NetworkRecord
from thp_core.network.tables import hubs_beside
from thp_core.network.view import Subject

TAB = "Beside the paper"


def tabs(net: NetworkRecord) -> list[str]:
    is_the_papers = net.data.recipe and net.data.recipe.example == PAPER_EXAMPLE
    return [TAB] if is_the_papers else []


def top_ten(net: NetworkRecord) -> None:
    test = net.kind.name if net.kind.name in PAPER_HUBS else "chi"
    signs = " with the signs + +" if test == "linear" else ""
    st.caption(
        f"The paper's ten are from its {test} test{signs}, at α = 0.001 for each pair. Ours follow "
        "the sidebar. The paper does not say which probes it took, so the two need not agree."
    )
    table = hubs_beside(net, PAPER_HUBS[test].split())
    row = tables.show(table, "hubs_beside_the_paper.csv", button="Show")
    if row is not None and table.in_the_paper[row] in net.data.genes:
        focus.open_on_map(net, Subject((table.in_the_paper[row],)))
