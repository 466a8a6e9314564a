"""The modules that a page shows. They come from the data, and so wait for no fit."""

import copy
from functools import partial

import streamlit as st

from pages.parts.shell import asked, jobs
from pages.parts.shell.state import NetworkKey, workspace
from thp_core.data.dataset import DataRecord
from thp_core.inference.coexpression.correlations import correlations_of
from thp_core.inference.link_kinds.coexpressed import COEXPRESSED
from thp_core.inference.settings import Settings
from thp_core.modules.summary import module_summary
from thp_core.network.network import NetworkRecord, without_links


def network_of_modules(data: DataRecord) -> NetworkRecord:
    """A network that has the tab's modules. It has no links, unless they came with the modules.

    Stops the page while the modules are being found and named.
    """
    net = _with_own_modules(data)
    net = net or jobs.run("unlinked", data, partial(_unlinked, data), "Preparing the values")
    if net is None:
        st.stop()
    net = asked.named(copy.copy(net))  # another tab may have the same
    key = (data, net.own_modules, net.choices.naming)
    if jobs.run("modules", key, lambda: module_summary(net.modules), "Finding modules") is None:
        st.stop()
    return net


def _with_own_modules(data: DataRecord) -> NetworkRecord | None:
    """An opened file's network, if it brings its own modules and the tab still asks for it."""
    opened = workspace().opened_on(data)
    if opened is None or opened.own_modules is None:
        return None
    method, settings = asked.links(data)
    key = NetworkKey(workspace().fit_key(data, method), settings)
    return opened if key == NetworkKey.of(opened) else None


def _unlinked(data: DataRecord) -> NetworkRecord:
    settings = COEXPRESSED.settings(Settings().alpha)
    return NetworkRecord(correlations_of(data), settings, without_links(data).selection)
