"""The Start page."""

import streamlit as st

from pages.parts.shell import frame
from pages.parts.start import first_steps
from thp_core.support import terms

with frame.page("Start"):
    words, picture = st.columns([2, 3], gap="large", vertical_alignment="center")
    with words:
        st.title("Map your genes", anchor=False)
        st.markdown(
            "See which genes are directly linked, what they do, and what differs between your "
            "groups. Your data stays on this computer."
        )
        first_steps.own_file()
    with picture:
        first_steps.picture()
    st.markdown("**Or open an example**")
    first_steps.examples()
    st.caption(f"The method is that of {terms.CITATION}")
