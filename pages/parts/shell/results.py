"""The network and the wiring that the tab's state gives. Each step is cached by what it needs."""

import copy
from functools import partial
from typing import NoReturn

import streamlit as st

from pages.parts.shell import asked, focus, frame, jobs, sidebar
from pages.parts.shell.finished_jobs import collect_checks, collect_replication
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import (
    COEXPRESSION,
    KEPT_FITS,
    LINKS,
    FitKey,
    KeptFit,
    NetworkKey,
    workspace,
)
from thp_core.analyses.levels.offers import offered_questions
from thp_core.analyses.wiring.declaration import DIFFERENCES
from thp_core.analyses.wiring.differences import DifferencesRecord, compare_networks
from thp_core.analyses.wiring.programmes import MODULE_WIRING
from thp_core.data.dataset import DataRecord
from thp_core.data.network_part import network_part, why_no_network
from thp_core.downloads.catalogue import OVARIAN_GENES
from thp_core.inference.coexpression.correlations import correlations_of
from thp_core.inference.cost import estimate, require_memory
from thp_core.inference.fit import FitRecord, fit_data
from thp_core.inference.inputs import too_small_to_fit
from thp_core.inference.settings import Settings
from thp_core.modules.names import module_names
from thp_core.modules.wiring import ModuleWiring, module_wiring
from thp_core.network.network import Basis, NetworkRecord, find_links
from thp_core.network.opening import could_be_scattered, why_scattered
from thp_core.plotting.land import is_map, land_of
from thp_core.preparing.gene_ids import UNKNOWN_PROBES
from thp_core.support import terms
from thp_core.support.caches import remember
from thp_core.support.wording import count

ASK_ABOVE_SECONDS = 120


def current_network() -> NetworkRecord:
    """Draws the sidebar. Stops the page, after saying why, if there is nothing to show yet."""
    data = network_data()
    sidebar.controls(data)
    net = asked_network(data)
    if net and _has_modules(net):
        focus.turn_to(net)
        return with_tab_choices(net, None if _needs_leave(data) else differences(data))
    earlier = workspace().shown
    if earlier is None or not any(map(jobs.was_cancelled, ("fit", "test", "modules"))):
        st.stop()
    st.caption(
        "Below is the earlier result, with the data and settings named under its first line."
    )
    return earlier


def asked_network(data: DataRecord) -> NetworkRecord | None:
    """None until it is there."""
    if LINKS not in workspace().choices and not _decide_opening(data):
        return None
    method, settings = asked.links(data)
    found = basis(data, workspace().fit_key(data, method))
    return network(found, settings) if found else None


def _has_modules(net: NetworkRecord) -> bool:
    """Does the long work that all networks of the data share, so that no page waits for it."""

    def find() -> bool:
        module_names(net.modules)
        if is_map(net) and not net.own_modules:
            land_of(net)
        return True

    return bool(jobs.run("modules", net.own_modules or net.data, find, "Finding the modules"))


def _needs_leave(data: DataRecord) -> bool:
    """Whether differences would take a very long fit, which only their own page may start."""
    current = workspace()
    is_long = estimate(len(data.genes), data.sizes.values()).seconds > ASK_ABOVE_SECONDS
    is_fitted = current.fit_key(data, "calibrated") in current.fits
    return is_long and not is_fitted and not asked.saved_differences(data)


def _decide_opening(data: DataRecord) -> bool:
    """Chooses the kind of link to open on. False until the fit that this takes is there.

    Once for a data set, and at the default settings, so that the kind never flips by itself.
    """
    if asked.OPENING in data.memo or too_small_to_fit(data) or not could_be_scattered(data):
        return True
    fit = basis(data, FitKey(data.fingerprint, "calibrated"))
    direct = network(fit, Settings()) if fit else None
    if direct is None:
        return False
    data.memo[asked.OPENING] = why_scattered(direct)
    if data.memo[asked.OPENING]:
        st.rerun()
    return True


def why_coexpression(data: DataRecord) -> str:
    """Empty unless the product chose co-expression, and the user did not."""
    opening = "" if LINKS in workspace().choices else data.memo.get(asked.OPENING, "")
    return too_small_to_fit(data) or opening


def current_data() -> DataRecord:
    data = workspace().data
    if data is None:
        ways = {"Start": "Open an example", "Data": "Load your data"}
        stop_with("No data is loaded yet.", "Open an example, or load your own data.", ways)
    return data


def network_data() -> DataRecord:
    """The groups that a network can use. Stops the page, after saying why, if there is none."""
    study = current_data()
    if reason := why_no_network(study):
        ways = {"Data": "Change genes or groups"}
        if offered_questions(study):
            ways = {"Differences": "See which genes differ"} | ways
            reason += " Differences in level can still be tested."
        stop_with("This study allows no network.", reason, ways)
    return network_part(study)


def with_tab_choices(net: NetworkRecord, diff: DifferencesRecord | None = None) -> NetworkRecord:
    """Gives the network what its map and panels show, and lists its notices."""
    DIFFERENCES.keep(asked.named(net), diff)
    found = wiring(net)
    if found is not net.results.get(MODULE_WIRING.name):
        workspace().scenes.clear()  # a map may be coloured by another answer
    MODULE_WIRING.keep(net, found)
    focus.view_for(net)
    collect_checks()
    collect_replication(net)
    _notices(net)
    return net


def wiring(net: NetworkRecord) -> ModuleWiring | None:
    """That of the modules. None unless the user or an opened file asks, and until it is there."""
    if saved := asked.saved_wiring(net):
        return saved
    if not asked.asks_for(MODULE_WIRING, net.data):
        return None
    settings = asked.wiring(net.data)
    work = partial(module_wiring, net.modules, settings)
    key = (net.data, net.own_modules, settings)
    return jobs.run("wiring", key, work, "Comparing the programmes")


def differences(data: DataRecord) -> DifferencesRecord | None:
    """Those of single genes and links. None as for `wiring`."""
    if saved := asked.saved_differences(data):
        return saved
    if too_small_to_fit(data) or not asked.asks_for(DIFFERENCES, data):
        return None
    fit, settings = basis(data, workspace().fit_key(data, "calibrated")), asked.wiring(data)
    if not isinstance(fit, FitRecord):
        return None
    work = partial(compare_networks, fit, settings)
    return jobs.run("differences", (fit, settings), work, "Comparing the groups")


def network(found: Basis, settings: Settings, slot: str = "test") -> NetworkRecord | None:
    """None until it is there."""
    kept, net = workspace().kept(found), workspace().opened
    if settings in kept.networks:
        return kept.add(kept.networks[settings])
    if net is None or net.basis is not found or net.settings != settings:
        net = jobs.run(slot, (found, settings), partial(find_links, found, settings), "The test")
    return kept.add(copy.copy(net)) if net else None  # another tab may have the same


def basis(data: DataRecord, key: FitKey) -> Basis | None:
    """The fit, or the correlations of co-expression. None until it is there."""
    fits, opened = workspace().fits, workspace().opened_on(data)
    if key not in fits:
        made: Basis | None
        if opened and NetworkKey.of(opened).fit == key:
            made = opened.basis
        elif key.method == COEXPRESSION:
            made = jobs.run("fit", key, partial(correlations_of, data), "Preparing the values")
        else:
            made = _new_fit(data, key)
        if made is None:
            return None
        fits[key] = KeptFit(made)
    kept = fits[key] if fits[key].fit.data is data else fits[key].with_data(data)
    return remember(fits, key, kept, KEPT_FITS).fit


def _new_fit(data: DataRecord, key: FitKey) -> FitRecord | None:
    cost = estimate(len(data.genes), data.sizes.values())
    if not jobs.exists("fit", key):
        require_memory(len(data.genes), data.sizes.values())
        if cost.seconds > ASK_ABOVE_SECONDS:
            st.info(
                f"Fitting {len(data.genes):,} genes will take {cost}. For a quick look, choose "
                "fewer genes on the Data page, or co-expression in the sidebar."
            )
            if not st.button("Start the fit", type="primary"):
                return None
    title = f"The fit of {len(data.genes):,} genes ({cost})"
    work = partial(fit_data, data, key.method, key.penalty, key.hidden_factors)
    return jobs.run("fit", key, work, title, cost.seconds)


def data_title(net: NetworkRecord) -> str:
    without_factors = net.has_fit and net.fit.hidden_factors
    return net.data.title + (" · without hidden factors" if without_factors else "")


def subtitle(net: NetworkRecord) -> str:
    settings, parts = net.settings, [data_title(net)]
    if net.has_fit:
        parts += ["Direct links", terms.plain_words(terms.METHODS[net.fit.method])]
    parts.append(terms.plain_words(net.kind.title))
    if settings.signs:
        parts[-1] += f" ({', '.join('+' if sign > 0 else '−' for sign in settings.signs)})"
    parts.append(terms.CORRECTIONS[settings.correction])
    if settings.correction != "recovery":
        parts[-1] += f", α = {settings.alpha:g}"
    return " · ".join(parts)


def _notices(net: NetworkRecord) -> None:
    later = list(net.notes[len(net.data.notes) :])
    if notices := [notice for notice in net.data.notes if notice.warning] + later:
        unconverged = any(notice.kind == "not_converged" for notice in later)
        with st.sidebar.expander(
            count(len(notices), "warning"), expanded=unconverged, icon=":material/warning:"
        ):
            for notice in notices:
                st.caption(plain(frame.without_options(notice)))
                if notice.kind == UNKNOWN_PROBES:
                    frame.button_to("Data", "Add a table of symbols", primary=False)
    if OVARIAN_GENES in net.data.notices:
        st.sidebar.expander("Not the paper's genes", icon=":material/info:").caption(OVARIAN_GENES)


def stop_with(sentence: str, advice: str, ways: dict[str, str]) -> NoReturn:
    frame.answer(sentence, advice)
    with st.container(horizontal=True):
        for page, label in ways.items():
            frame.button_to(page, label, primary=False)
    st.stop()
