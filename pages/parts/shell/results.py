"""The network for the current data and settings.

The fit is cached, so only a new test is computed for new settings.
"""

import copy
from functools import partial
from typing import NoReturn

import streamlit as st

from pages.parts.shell import focus, frame, jobs, sidebar
from pages.parts.shell.finished_jobs import collect_checks, collect_replication, forget_replications
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import COEXPRESSION, KEPT_FITS, LINKS, FitKey, KeptFit, workspace
from thp_core.analyses.levels.declaration import LEVELS
from thp_core.analyses.levels.offers import offered_questions
from thp_core.analyses.modules import COLLECTION_ENRICHMENT, OWN_ENRICHMENT
from thp_core.analyses.wiring.declaration import DIFFERENCES
from thp_core.data.dataset import DataRecord
from thp_core.data.network_part import network_part, why_no_network
from thp_core.downloads.catalogue import OVARIAN_GENES
from thp_core.inference.coexpression.correlations import correlations_of
from thp_core.inference.cost import estimate, require_memory
from thp_core.inference.fit import FitRecord, fit_data
from thp_core.inference.inputs import too_small_to_fit
from thp_core.inference.link_kinds import TESTS
from thp_core.inference.settings import Settings
from thp_core.modules.names import module_names
from thp_core.network.network import Basis, NetworkRecord, find_links
from thp_core.network.opening import could_be_scattered, why_scattered
from thp_core.plotting.land import is_map, land_of
from thp_core.preparing.gene_ids import UNKNOWN_PROBES
from thp_core.support import terms
from thp_core.support.caches import remember
from thp_core.support.wording import count

ASK_ABOVE_SECONDS = 120
HIGHER_ALPHAS = (0.05, 0.1, 0.2, 0.3)


def current_network() -> NetworkRecord:
    """Draws the sidebar. Stops the page, after saying why, if there is nothing to show yet."""
    current, data = workspace(), network_data()
    method, settings = sidebar.controls(data)
    undecided = current.why_coexpression is None and LINKS not in current.choices
    if undecided and not _decide_opening(data):
        return _earlier_result("fit")

    found = basis(data, method)
    net = network(found, settings) if found else None
    if net is None:
        return _earlier_result("test" if found else "fit")
    modules = net.own_modules or net.data
    if not jobs.run("modules", modules, partial(_find_modules, net), "Finding the modules"):
        return _earlier_result("modules")
    focus.turn_to(net)
    return with_tab_choices(net)


def _find_modules(net: NetworkRecord) -> bool:
    """Does the long work that all networks of the data share, so that no page waits for it."""
    module_names(net.modules)
    if is_map(net) and not net.own_modules:
        land_of(net)
    return True


def _earlier_result(slot: str) -> NetworkRecord:
    """What was shown before the work in `slot` was cancelled. Otherwise the page stops."""
    earlier = workspace().shown
    if earlier is None or not jobs.was_cancelled(slot):
        st.stop()
    st.caption(
        "Below is the earlier result, with the data and settings named under its first line."
    )
    return earlier


def _decide_opening(data: DataRecord) -> bool:
    """Chooses the kind of link to open on. False until the fit that this takes is there.

    Once for a data set, and at the default settings, so that the kind never flips by itself.
    """
    current = workspace()
    if too_small_to_fit(data) or not could_be_scattered(data):
        current.why_coexpression = too_small_to_fit(data)
        return True
    fit = basis(data, "calibrated")
    if fit is None:
        return False
    direct = network(fit, Settings())
    if direct is None:
        st.stop()
    current.why_coexpression = why_scattered(direct)
    if current.why_coexpression:
        st.rerun()
    return True


def why_coexpression() -> str:
    """Empty unless the product chose co-expression, and the user did not."""
    current = workspace()
    if current.data and (reason := too_small_to_fit(current.data)):
        return reason
    return "" if LINKS in current.choices else current.why_coexpression or ""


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


def with_tab_choices(net: NetworkRecord) -> NetworkRecord:
    """Gives the network what holds for every test on this data, and shows its notices."""
    current = workspace()
    net.choices.naming_sets = current.naming_sets
    net.results.update(current.questions)
    OWN_ENRICHMENT.keep(net, current.tested_sets)
    COLLECTION_ENRICHMENT.keep(net, current.tested_collection)
    net.choices.given_names = current.given_names
    DIFFERENCES.keep(net, current.differences)
    LEVELS.keep(net, current.levels)
    focus.view_for(net)
    collect_checks()
    collect_replication(net)
    _notices(net)
    _caveat(net.data)
    return net


def network(found: Basis, settings: Settings, slot: str = "test") -> NetworkRecord | None:
    """None until it is there."""
    kept = workspace().kept(found)
    if settings in kept.networks:
        return kept.add(kept.networks[settings])
    net = jobs.run(slot, (found, settings), partial(find_links, found, settings), "The test")
    return kept.add(copy.copy(net)) if net else None  # another tab may wait for the same job


def basis(data: DataRecord, method: str) -> Basis | None:
    """The fit by `method`, or the correlations of co-expression. None until it is there."""
    fits, key = workspace().fits, workspace().fit_key(data, method)
    if key in fits and fits[key].saved and fits[key].fit.data is not data:
        # Data that is loaded anew gets today's method, whatever a saved analysis used.
        del fits[key]
        forget_replications(key)
    if key not in fits:
        if method == COEXPRESSION:
            made: Basis | None = jobs.run(
                "fit", key, partial(correlations_of, data), "Preparing the values"
            )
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


def stop_without_links(net: NetworkRecord) -> None:
    if not len(net.linked.a):
        advise_without_links(net)
        st.stop()


def advise_without_links(net: NetworkRecord) -> None:
    """Says what may give links, with a button for each. With no map either, levels come first."""
    has_levels = bool(offered_questions(net.data.study))
    levels_first = has_levels and not is_map(net)
    settings, choices = net.settings, workspace().choices
    advice = "Fewer genes or larger groups help."
    if settings.correction in ("bonferroni", "recovery"):
        advice = f"In the sidebar, try “{terms.CORRECTIONS['fdr']}”. {advice}"
    if net.kind.takes_signs:
        advice = f"Try other signs, or “{terms.plain_words(TESTS['chi'].title)}”. {advice}"
    st.info(f"{net.kind.weak_evidence} {advice}")
    with st.container(horizontal=True):
        if has_levels:
            frame.button_to("Differences", "See which genes differ", primary=levels_first)
        higher = [alpha for alpha in HIGHER_ALPHAS if alpha > settings.alpha]
        if higher and settings.correction != "recovery":
            hint = "More links pass, and more of them are false."
            raised = ({"alpha": higher[0]},)
            st.button(
                f"Raise α to {higher[0]:g}",
                help=hint,
                type="secondary" if levels_first else "primary",
                on_click=choices.update,
                args=raised,
            )
        if net.has_fit and not net.kind.finds_changes:
            st.button("Show co-expression", on_click=choices.update, args=({LINKS: COEXPRESSION},))
        frame.button_to("Data", "Change genes or groups", primary=False)
        if net.has_fit and st.button("See how many samples it takes"):
            choices["simulate.question"] = "links"
            choices.pop("simulate.sizes", None)  # it then takes those of the data
            frame.go_to("Simulate")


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


def _caveat(data: DataRecord) -> None:
    if OVARIAN_GENES in data.notices:
        st.sidebar.expander("Not the paper's genes", icon=":material/info:").caption(OVARIAN_GENES)


def stop_with(sentence: str, advice: str, ways: dict[str, str]) -> NoReturn:
    frame.answer(sentence, advice)
    with st.container(horizontal=True):
        for page, label in ways.items():
            frame.button_to(page, label, primary=False)
    st.stop()
