"""The tab that compares the network with that of other settings."""

from dataclasses import replace

import streamlit as st

from pages.parts.shell import asked, frame, results, sidebar, tables
from thp_core.inference.link_kinds.coexpressed import COEXPRESSED
from thp_core.inference.settings import Settings
from thp_core.network.compare import compare
from thp_core.network.network import NetworkRecord


def with_other_settings(net: NetworkRecord) -> None:
    controls, outcome = st.columns([1, 2], gap="medium")
    with controls:
        st.caption("The first setting is the sidebar's. Choose the second here.")
        settings = _second_settings(net)
    with outcome:
        if other := results.network(net.basis, settings, "second_test"):
            comparison = compare(net, other)
            frame.text(comparison.summary)
            tables.show(comparison.hubs, "compared_hubs.csv", data=net.data)
            tables.show(comparison.edges, "compared_edges.csv", data=net.data)


def _second_settings(net: NetworkRecord) -> Settings:
    if not net.has_fit:
        return COEXPRESSED.settings(sidebar.alpha_control("second.alpha", 0.01))
    usual = replace(net.settings, test="chi" if net.kind.takes_signs else "linear")
    sidebar.test_controls(list(net.data.groups), "second.", usual)
    return asked.test_settings(net.data, net.fit.method, "second.", usual)
