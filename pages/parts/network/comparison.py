"""The tabs that look further into a network: a comparison of settings, and the effect of alpha."""

import streamlit as st

from pages.parts.shell import frame, jobs, results, sidebar, tables
from thp_core import Network
from thp_core.plotting import charts


def compare(net: Network) -> None:
    controls, outcome = st.columns([1, 2], gap="medium")
    with controls:
        st.caption("The first setting is the sidebar's. Choose the second here.")
        other_test = "linear" if net.settings.test == "chi" else "chi"
        groups = list(net.fit.data.groups)
        options = sidebar.test_controls(groups, "second.", other_test)
        options |= sidebar.error_controls("second.", net.settings.correction, net.settings.alpha)
    with outcome:
        if other := results.network(net.fit, options, "second_test"):
            comparison = net.compare(other)
            frame.text(comparison.summary)
            tables.show(comparison.hubs, "compared_hubs.csv", data=net.fit.data)
            tables.show(comparison.edges, "compared_edges.csv", data=net.fit.data)


def alpha_path(net: Network) -> None:
    path = jobs.run(
        "alpha_path", (net.fit, net.settings), net.alpha_path, "Trying other values of α"
    )
    if path is not None:
        st.caption(
            "A hub that keeps its rank over a range of α is more convincing than one that appears "
            "at a single value."
        )
        links, ranks = st.columns([1, 2])
        frame.chart(charts.alpha_links(path), links)
        frame.chart(charts.alpha_ranks(net.fit.data, path), ranks)
