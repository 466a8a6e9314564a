"""Brings back work that was replaced."""

import streamlit as st

from pages.parts.shell import frame
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import LABELS, workspace
from thp_core.support.wording import shorten, some


def offer_to_bring_back() -> None:
    earlier = workspace().replaced
    if earlier is None or earlier.data is None:
        return
    words = shorten(earlier.data.title)
    sheets = earlier.choices.get(LABELS)
    if sheets:
        words += f" with {some((sheet.name for sheet in sheets), 2)}"
    if st.button(
        plain(f"Bring back {words}"),
        key="bring_back",
        help="The data that was replaced, with its choices. The present data is kept too.",
        type="tertiary",
        icon=":material/undo:",
    ):
        workspace().bring_back()
        frame.go_to("Data")
