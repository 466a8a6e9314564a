"""Tells of work that was replaced or lost, and brings back what can be."""

import streamlit as st

from pages.parts.shell import frame
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import FILES, LABELS, workspace
from thp_core.support.wording import shorten, some

LOST = (
    "**This tab's earlier work is gone.** It was kept only in memory, and THP Explorer has been "
    "restarted or has made room for newer tabs. Load your files again, or a saved .thp file. "
    "To keep work, save the analysis on the Export page."
)


def say_if_lost() -> None:
    current = workspace()
    if current.was_lost and current.data is None and not current.choices.get(FILES):
        st.warning(LOST, icon=":material/history:")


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
