"""What the two halves of the Differences page share: the groups, and the switch between them."""

import streamlit as st

from pages.parts.shell import frame, results
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import LEVEL, QUESTION, WIRING, choose, workspace
from thp_core.analyses.levels.offers import offered_questions
from thp_core.analyses.suspect_samples import sample_caution
from thp_core.data.dataset import DataRecord
from thp_core.data.network_part import why_no_network

QUESTIONS = {LEVEL: "Differences in level", WIRING: "Differences in wiring"}
QUESTION_HELP = (
    "**Level:** which genes are higher or lower? Two samples a group will do.\n\n**Wiring:** "
    "which programmes hold together differently, and which genes change their links? That needs "
    "10 samples in each group, and finds more with dozens."
)


def data_to_compare() -> DataRecord:
    """Stops the page, after saying why, if the study can answer no question."""
    data = results.current_data()
    if not offered_questions(data):
        ways = {"Data": "Choose groups"}
        if not why_no_network(data):
            ways["Network"] = "Show the network"
        results.stop_with(
            "This data has one group, so there is nothing to compare.",
            "Differences need two groups or more, or a number about each sample, such as a dose.",
            ways,
        )
    return data


def asked(data: DataRecord) -> str:
    if len(data.groups) < 2:
        return LEVEL
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        look = {"required": True, "label_visibility": "collapsed"}
        question = choose(st.segmented_control, QUESTION, "Question", QUESTIONS, **look)
        st.markdown("", help=QUESTION_HELP, width="content")
    return str(question)


def button_to(question: str, label: str, *, primary: bool = False) -> None:
    if st.button(label, type="primary" if primary else "secondary"):
        workspace().choices[QUESTION] = question
        frame.go_to("Differences")


def warn_of_odd_samples(data: DataRecord) -> None:
    if caution := sample_caution(data):
        warning, way_out = st.columns([4, 1], vertical_alignment="center")
        warning.warning(plain(frame.without_options(caution)))
        with way_out:
            frame.button_to("Data", "Review the samples", primary=False)
