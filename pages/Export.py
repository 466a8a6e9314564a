import streamlit as st

from pages.parts.export import downloads, figure
from pages.parts.shell import frame

with frame.page("Export"):
    net = downloads.analysis()
    answer = st.container()
    picture, buttons = st.columns([2, 1], gap="medium")
    with buttons:
        box = st.container(border=True)
        with box:
            chosen = figure.which(net)
            options = figure.controls(net, chosen) if chosen else None
        for name in downloads.MAIN_FILES:
            downloads.button(net, name)
        downloads.failures()
    with answer:
        downloads.answer(net)
    downloads.folded(net)

    # What takes time comes last, so that the buttons are there at once.
    if chosen and options:
        with picture:
            figure.show(net, chosen, options)
