"""The top of the Hubs page: the ranking, and the chosen hub with its neighbourhood."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.parts.map import explorer
from pages.parts.shell import focus, frame
from pages.parts.shell.state import workspace
from thp_core import Network
from thp_core.network.summary import ties_left_out
from thp_core.network.view import Subject
from thp_core.plotting import charts

BARS = 15


@st.fragment
def ranking_and_neighbourhood(net: Network) -> None:
    with frame.errors_in_words(), st.container(key="explorer", horizontal=True, wrap=False):
        hubs = net.hubs(BARS).gene.tolist()
        hub = chosen if (chosen := workspace().choices.get("hub")) in hubs else hubs[0]
        with st.container(width=210):
            frame.clickable_chart(
                charts.hub_bars(net, BARS, chosen=hub), f"hub_bars_{hubs.index(hub)}", _choose
            )
            st.caption(f"Click a bar for that hub's neighbourhood. {ties_left_out(net, BARS)}")
        view = replace(
            focus.view_for(net), links=None, module=None, around=hub, steps=1, group=None
        )
        explorer.with_panel(net, partial(explorer.one_picture, net, view, "hub"))


def _choose(gene: str) -> None:
    workspace().choices["hub"] = gene
    focus.choose(Subject((gene,)), fly=False)
