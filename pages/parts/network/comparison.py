"""The tab that compares the network with that of other settings."""

import streamlit as st

from pages.parts.shell import frame, results, sidebar, tables
from thp_core.network.compare import compare
from thp_core.network.network import NetworkRecord


def with_other_settings(net: NetworkRecord) -> None:
    controls, outcome = st.columns([1, 2], gap="medium")
    with controls:
        st.caption("The first setting is the sidebar's. Choose the second here.")
        other_test = "linear" if net.settings.test == "chi" else "chi"
        groups = list(net.data.groups)
        options = sidebar.test_controls(groups, "second.", other_test)
        options |= sidebar.error_controls("second.", net.settings.correction, net.settings.alpha)
    with outcome:
        if other := results.network(net.fit, options, "second_test"):
            comparison = compare(net, other)
            frame.text(comparison.summary)
            tables.show(comparison.hubs, "compared_hubs.csv", data=net.data)
            tables.show(comparison.edges, "compared_edges.csv", data=net.data)
