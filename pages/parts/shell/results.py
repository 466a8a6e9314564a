"""The network for the current data and settings.

The fit is cached, so only a new test is computed for new settings.
"""

import copy
from functools import partial
from typing import Any, NoReturn

import streamlit as st

from pages.parts.shell import focus, frame, jobs, sidebar
from pages.parts.shell.finished_jobs import collect_checks, collect_replication
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import KEPT_FITS, KeptFit, workspace
from thp_core.analyses.modules import OWN_ENRICHMENT
from thp_core.analyses.wiring.declaration import DIFFERENCES
from thp_core.analyses.wiring.differences import DifferencesRecord, compare_networks
from thp_core.data.dataset import DataRecord
from thp_core.examples.catalogue import OVARIAN_GENES
from thp_core.inference.cost import estimate, require_memory
from thp_core.inference.fit import FitRecord, fit_data
from thp_core.inference.link_kinds import TESTS, checked_settings
from thp_core.network.network import NetworkRecord, find_links
from thp_core.support import terms
from thp_core.support.caches import remember
from thp_core.support.wording import count

ASK_ABOVE_SECONDS = 120


def current_network() -> NetworkRecord:
    """Draws the sidebar. Stops the page, after saying why, if there is nothing to show yet."""
    current, data = workspace(), _data()
    method, options = sidebar.controls(list(data.groups))
    checked_settings(list(data.groups), method, **options)  # before the fit, which can be long

    fit = _fit(data, method)
    net = network(fit, options) if fit else None
    if net is None:
        earlier = current.shown
        if earlier is None or not jobs.was_cancelled("test" if fit else "fit"):
            st.stop()
        st.caption(
            "Below is the earlier result, with the data and settings named under its first line."
        )
        return earlier
    current.shown = net
    return _with_tab_choices(net)


def current_differences() -> tuple[NetworkRecord, DifferencesRecord]:
    """As `current_network`, for the page's own choices.

    Returns the network to draw them on, too.
    """
    current, data = workspace(), _data()
    if len(data.groups) < 2:
        ways = {"Data": "Choose groups", "Network": "Show the network"}
        _stop(
            "This data has one group, so there is nothing to compare.",
            "Differences need two groups or more.",
            ways,
        )
    settings = sidebar.difference_controls(list(data.groups))
    if (fit := _fit(data, "calibrated")) is None:
        st.stop()
    diff = current.differences
    if diff is None or diff.network.fit is not fit or diff.settings != settings:
        diff = jobs.run(
            "differences",
            (fit, settings),
            partial(compare_networks, fit, settings),
            "Comparing the groups",
        )
    shown = current.shown
    net = (
        shown
        if shown and shown.fit is fit and shown.settings.test == "chi"
        else network(fit, {}, "map_of_differences")
    )
    if diff is None or net is None:
        st.stop()
    current.differences = diff
    return _with_tab_choices(net), diff


def _data() -> DataRecord:
    data = workspace().data
    if data is None:
        ways = {"Start": "Open an example", "Data": "Load your data"}
        _stop("No data is loaded yet.", "Open an example, or load your own data.", ways)
    return data


def _with_tab_choices(net: NetworkRecord) -> NetworkRecord:
    """Gives the network what holds for every test on this data."""
    current = workspace()
    net.choices.naming_sets = current.naming_sets
    OWN_ENRICHMENT.keep(net, current.tested_sets)
    DIFFERENCES.keep(net, current.differences)
    focus.view_for(net)
    collect_checks()
    collect_replication(net)
    _offer_new_fit(net.fit)
    _notices(net)
    _caveat(net.data)
    return net


def network(fit: FitRecord, options: dict[str, Any], slot: str = "test") -> NetworkRecord | None:
    settings = checked_settings(list(fit.data.groups), fit.method, **options)
    kept = workspace().kept(fit)
    if settings in kept.networks:
        return kept.add(kept.networks[settings])
    net = jobs.run(slot, (fit, settings), partial(find_links, fit, settings), "The test")
    return kept.add(copy.copy(net)) if net else None  # another tab may wait for the same job


def _fit(data: DataRecord, method: str) -> FitRecord | None:
    fits, key = workspace().fits, workspace().fit_key(data, method)
    if key in fits and fits[key].saved and fits[key].fit.data is not data:
        # Data that is loaded anew gets today's method, whatever a saved analysis used.
        del fits[key]
    if key in fits:
        kept = fits[key]
    else:
        cost = estimate(len(data.genes), data.sizes.values())
        if not jobs.exists("fit", key):
            require_memory(len(data.genes), data.sizes.values())
            if cost.seconds > ASK_ABOVE_SECONDS:
                st.info(
                    f"Fitting {len(data.genes):,} genes will take {cost}. For a quick look, choose "
                    "fewer genes on the Data page."
                )
                if not st.button("Start the fit", type="primary"):
                    return None
        title = f"The fit of {len(data.genes):,} genes ({cost})"
        work = partial(fit_data, data, method, key.penalty, key.hidden_factors)
        if (result := jobs.run("fit", key, work, title, cost.seconds)) is None:
            return None
        kept = KeptFit(result)
    if kept.fit.data is not data:
        kept = kept.with_data(data)
    return remember(fits, key, kept, KEPT_FITS).fit


def data_title(fit: FitRecord) -> str:
    return fit.data.title + (" · without hidden factors" if fit.hidden_factors else "")


def subtitle(net: NetworkRecord) -> str:
    settings = net.settings
    signs = (
        f" ({', '.join('+' if sign > 0 else '−' for sign in settings.signs)})"
        if settings.signs
        else ""
    )
    level = "" if settings.correction == "recovery" else f", α = {settings.alpha:g}"
    parts = (
        data_title(net.fit),
        terms.plain_words(terms.METHODS[net.fit.method]),
        terms.plain_words(net.kind.title) + signs,
        terms.CORRECTIONS[settings.correction] + level,
    )
    return " · ".join(parts)


def stop_without_links(net: NetworkRecord) -> None:
    if len(net.linked.a):
        return
    if net.kind.finds_changes:
        st.info(
            f"{net.kind.weak_evidence} Try a larger α, fewer genes, or one group against the rest."
        )
    else:
        looser = [] if net.settings.correction == "recovery" else ["a larger α"]
        if net.settings.test != "chi":
            looser.append(f"“{terms.plain_words(TESTS['chi'].title)}”")
        if net.settings.correction in ("bonferroni", "recovery"):
            looser.append(f"“{terms.CORRECTIONS['fdr']}”")
        st.info(
            f"{net.kind.weak_evidence} In the sidebar, try "
            f"{' or '.join(looser)}. Fewer genes or larger groups also help."
        )
    with st.container(horizontal=True):
        frame.button_to("Data", "Change genes or groups", primary=False)
        if st.button("See how many samples it takes"):
            workspace().choices["simulate.question"] = "links"
            workspace().choices.pop("simulate.sizes", None)  # it then takes those of the data
            frame.go_to("Simulate")
    st.stop()


def _offer_new_fit(fit: FitRecord) -> None:
    for notice in fit.notes:
        if notice.kind == "earlier_method":
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.warning(plain(notice), icon=":material/history:")
                hint = (
                    "Fits the same data by today's method. Checks must be run again; your file is "
                    "not changed."
                )
                st.button("Fit again", help=hint, on_click=_drop_fit, args=(fit,))


def _drop_fit(fit: FitRecord) -> None:
    current = workspace()
    current.fits.pop(current.fit_key(fit.data, fit.method), None)
    current.differences = None
    jobs.forget("fit")


def _notices(net: NetworkRecord) -> None:
    later = [
        notice for notice in net.notes[len(net.data.notes) :] if notice.kind != "earlier_method"
    ]
    if notices := [notice for notice in net.data.notes if notice.warning] + later:
        unconverged = any(notice.kind == "not_converged" for notice in later)
        with st.sidebar.expander(
            count(len(notices), "warning"), expanded=unconverged, icon=":material/warning:"
        ):
            for notice in notices:
                st.caption(plain(frame.without_options(notice)))


def _caveat(data: DataRecord) -> None:
    if OVARIAN_GENES in data.notices:
        st.sidebar.expander("Not the paper's genes", icon=":material/info:").caption(OVARIAN_GENES)


def _stop(sentence: str, advice: str, ways: dict[str, str]) -> NoReturn:
    frame.answer(sentence, advice)
    with st.container(horizontal=True):
        for page, label in ways.items():
            frame.button_to(page, label, primary=False)
    st.stop()
