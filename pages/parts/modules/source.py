"""The modules that a page shows. They come from the data, and so wait for no fit."""

import copy
from functools import partial

import streamlit as st

from pages.parts.shell import jobs
from pages.parts.shell.state import workspace
from thp_core.data.dataset import DataRecord
from thp_core.inference.coexpression.correlations import correlations_of
from thp_core.inference.link_kinds.coexpressed import COEXPRESSED
from thp_core.inference.settings import Settings
from thp_core.modules.summary import module_summary
from thp_core.network.network import NetworkRecord, without_links


def network_of_modules(data: DataRecord) -> NetworkRecord:
    """The tab's network, or else one that has the data's modules and no links.

    Stops the page while the modules are being found and named.
    """
    net = _network_at_hand(data)
    if net is None:
        net = jobs.run("unlinked", data, partial(_unlinked, data), "Preparing the values")
        if net is None:
            st.stop()
        net = copy.copy(net)  # another tab may wait for the same job
    net.choices.naming_sets = workspace().naming_sets
    net.choices.given_names = workspace().given_names
    key = (data, net.own_modules, net.choices.naming)
    if jobs.run("modules", key, lambda: module_summary(net.modules), "Finding modules") is None:
        st.stop()
    return net


def _network_at_hand(data: DataRecord) -> NetworkRecord | None:
    """The last one shown, or that of a reopened analysis, which may bring its own modules."""
    current = workspace()
    if current.shown is not None and current.shown.data is data:
        return current.shown
    for kept in current.fits.values():
        if kept.saved and kept.fit.data is data:
            return kept.networks[kept.saved]
    return None


def _unlinked(data: DataRecord) -> NetworkRecord:
    settings = COEXPRESSED.settings(Settings().alpha)
    return NetworkRecord(correlations_of(data), settings, without_links(data).selection)
