"""The ranking of hubs, the chosen hub's neighbourhood, and how α moves the ranks."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.parts.map import explorer
from pages.parts.shell import focus, frame, jobs
from pages.parts.shell.charts import clickable_chart, show_chart
from pages.parts.shell.state import workspace
from thp_core.network.compare import alpha_path
from thp_core.network.network import NetworkRecord
from thp_core.network.summary import ties_left_out
from thp_core.network.tables import TOP_HUBS, hub_table
from thp_core.network.view import Subject
from thp_core.plotting import charts

BARS = 15
# A narrow window has no room for all three, so the ranking goes beneath the map and its panel.
STYLE = """<style>@media (max-width: 1220px) {
  .st-key-explorer:has(.st-key-ranking):has(.st-key-panel) { flex-wrap: wrap; }
  .st-key-explorer:has(.st-key-panel) > :has(> .st-key-ranking) { order: 1; }
  .st-key-explorer:has(.st-key-ranking):has(.st-key-panel) > :has(.st-key-picture) {
    flex-basis: 100%;
  }
}</style>"""


@st.fragment
def ranking_and_neighbourhood(net: NetworkRecord) -> None:
    st.html(STYLE)
    with frame.errors_in_words(), st.container(key="explorer", horizontal=True, wrap=False):
        hubs = hub_table(net).head(BARS).gene.tolist()
        hub = chosen if (chosen := workspace().choices.get("hub")) in hubs else hubs[0]
        with st.container(key="ranking", width=210):
            clickable_chart(charts.hub_bars(net, BARS, chosen=hub), "hub_bars", _choose)
            st.caption(f"Click a bar for that hub's neighbourhood. {ties_left_out(net, BARS)}")
        view = replace(
            focus.view_for(net), links=None, module=None, around=hub, steps=1, group=None
        )
        view = replace(view, path=(), marked=())  # they belong to the Network page
        explorer.with_panel(net, partial(explorer.one_picture, net, view, "hub"))


def _choose(gene: str) -> None:
    workspace().choices["hub"] = gene
    focus.choose(Subject((gene,)), fly=False)


def effect_of_alpha(net: NetworkRecord) -> None:
    path = jobs.run(
        "alpha_path",
        (net.basis, net.settings),
        partial(alpha_path, net, TOP_HUBS),
        "Trying other values of α",
    )
    if path is not None:
        st.caption(
            "A hub that keeps its rank over a range of α is more convincing than one that appears "
            "at a single value."
        )
        links, ranks = st.columns([1, 2])
        show_chart(charts.alpha_links(path), links)
        show_chart(charts.alpha_ranks(net.data, path), ranks)
