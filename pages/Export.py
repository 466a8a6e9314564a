import streamlit as st

from pages.parts.export import downloads, figure
from pages.parts.shell import frame, results
from thp_core.network.summary import links_sentence

with frame.page("Export"):
    net = results.current_network()
    frame.answer(f"Ready to export: {links_sentence(net)}", results.subtitle(net))
    picture, buttons = st.columns([2, 1], gap="medium")
    with buttons:
        with st.container(border=True):
            options = figure.controls(net)
        downloads.add_levels(net)
        for name in downloads.MAIN_FILES:
            downloads.button(net, name)
        downloads.failures()
    downloads.folded(net)

    # What takes time comes last, so that the buttons are there at once.
    with picture:
        figure.show(net, options)
