import streamlit as st

from pages.parts.export import downloads, figure
from pages.parts.shell import frame, results
from thp_core.export.methods import methods_paragraph
from thp_core.export.script import script
from thp_core.network.summary import links_sentence

with frame.page("Export"):
    net = results.current_network()
    frame.answer(f"Ready to export: {links_sentence(net)}", results.subtitle(net))
    picture, buttons = st.columns([3, 2], gap="medium")
    with buttons:
        with st.container(border=True):
            options = figure.controls(net)
        for name in downloads.MAIN_FILES:
            downloads.button(net, name)
        more = st.expander("More files: CSV, Cytoscape, text")
        downloads.failures()

    st.subheader("Methods paragraph")
    st.code(methods_paragraph(net), language=None, wrap_lines=True)
    with st.expander("Python script that repeats this analysis"):
        st.code(script(net), language="python")

    # What takes time comes last, so that the main buttons are there at once.
    with picture:
        figure.show(net, options)
    with more:
        downloads.further_buttons(net)
