"""What Network and Hubs offer when no link passes."""

import streamlit as st

from pages.parts.shell import frame
from pages.parts.shell.state import COEXPRESSION, LINKS, button_that_sets, workspace
from thp_core.analyses.levels.offers import offered_questions
from thp_core.inference.link_kinds import TESTS
from thp_core.network.network import NetworkRecord
from thp_core.plotting.land import is_map
from thp_core.support import terms

HIGHER_ALPHAS = (0.05, 0.1, 0.2, 0.3)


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
            kind = "secondary" if levels_first else "primary"
            label = f"Raise α to {higher[0]:g}"
            button_that_sets(label, {"alpha": higher[0]}, help=hint, type=kind)
        if net.has_fit and not net.kind.finds_changes:
            button_that_sets("Show co-expression", {LINKS: COEXPRESSION})
        frame.button_to("Data", "Change genes or groups", primary=False)
        if net.has_fit and st.button("See how many samples it takes"):
            choices["simulate.question"] = "links"
            choices.pop("simulate.sizes", None)  # it then takes those of the data
            frame.go_to("Simulate")
