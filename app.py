"""The Start page."""

import streamlit as st

from pages.parts.shell import frame
from pages.parts.start import first_steps
from thp_core.support import terms

with frame.page("Start"):
    st.title("THP Explorer")
    st.markdown(
        "Turn expression data with subtype labels into a map of gene programmes: which genes are "
        "directly linked, what they do, and what differs between subtypes. Every link has a "
        "p-value, and nothing needs tuning. Your data stays on this computer."
    )
    st.subheader("Try an example")
    first_steps.examples()
    own, saved = st.columns(2)
    with own:
        st.subheader("Use your own data")
        st.markdown(
            "A table of expression values, with a group label for each sample: text, Excel, GEO and"
            " more."
        )
        frame.button_to("Data", "Load your data")
    with saved:
        st.subheader("Reopen an analysis")
        first_steps.saved_analysis()
    st.caption(f"The method is that of {terms.CITATION}")
    first_steps.load_ahead()
