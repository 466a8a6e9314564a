"""After a new α, test or sign, the map is sent ahead of the bar, the sidebar and the table.

Whatever arrives costs the browser a pass over the page, and the map would wait behind those. Until
the rest follows, the browser keeps showing what it has.
"""

import streamlit as st

from pages.parts.map import explorer
from pages.parts.shell import results, sidebar
from pages.parts.shell.state import workspace
from thp_core.network.network import NetworkRecord

MOST_LINKS = 3000  # a larger map takes so long that the sidebar should not wait for it


def retested_network() -> NetworkRecord | None:
    """The network, if only the test has changed and it is quickly had. Draws nothing.

    With None, the page takes its usual course, which shows progress, notices and errors.
    """
    try:
        net = _retested()
        if net is None or not 0 < len(net.linked.a) <= MOST_LINKS:
            return None
        results.give_tab_choices(net)
    except Exception:  # the usual course meets it again, and puts it in words
        return None
    workspace().shown = net
    st.session_state[explorer.MAP_FIRST] = True
    return net


def _retested() -> NetworkRecord | None:
    current = workspace()
    shown = current.shown
    if shown is None or shown.data is not current.data or current.page != "Network":
        return None
    method, settings = sidebar.chosen(shown.data)
    kept = current.fits.get(current.fit_key(shown.data, method))
    if settings == shown.settings or kept is None or kept.fit is not shown.basis:
        return None
    return results.network(shown.basis, settings, if_quick=True)
