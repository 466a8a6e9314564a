"""The ways to begin: an example, or a saved analysis."""

import json

import streamlit as st

from pages.parts.shell import frame, preloading, reopening, streamlit_internals
from pages.parts.shell.state import DATA_CHOICE, workspace
from thp_core.data.recipe import Recipe
from thp_core.data.source import Source
from thp_core.examples.catalogue import EXAMPLES, SUBTYPES

# A script that fails to load now is asked for again by the page that needs it.
FETCH = """<script>setTimeout(() => {{
  for (const path of {}) import(new URL(path, location.href)).catch(() => {{}});
}}, 1000)</script>"""


def load_ahead() -> None:
    """While this page is read, the server and the browser each load what the next pages need."""
    preloading.begin()
    scripts = streamlit_internals.browser_scripts("PlotlyChart", "DataFrame")
    st.html(FETCH.format(json.dumps(scripts)), unsafe_allow_javascript=True)


def examples() -> None:
    clicked = st.session_state.pop("example_to_retry", None)
    for column, (name, example) in zip(st.columns(len(EXAMPLES)), EXAMPLES.items(), strict=True):
        with column.container(border=True, height="stretch", vertical_alignment="distribute"):
            st.markdown(f"**{example.title}**\n\n{example.summary}")
            if st.button(
                "Open" if example.file else "Download and open",
                key=f"example_{name}",
                width="stretch",
            ):
                clicked = name
    if clicked:
        with frame.errors_in_words():
            _open_example(clicked)  # leaves the page, unless it fails
        st.button(
            "Try again", on_click=st.session_state.update, args=({"example_to_retry": clicked},)
        )
    st.caption(f"In ovarian cancer, {SUBTYPES}")


def _open_example(name: str) -> None:
    with st.spinner("Loading the example"):
        preloading.stop()
        from thp_core.preparing.loading import load_recipe  # Start does not wait for pandas

        data = load_recipe(Recipe.of(example=name))
    current = workspace()
    current.choices = {f"{DATA_CHOICE}example": name, **EXAMPLES[name].settings}
    current.use(data)
    frame.go_to("Network")


def saved_analysis() -> None:
    file = st.file_uploader(
        "A .thp file", key="saved", help="Saved from the Export page, or written by thp run."
    )
    if file:
        with frame.errors_in_words():
            with st.spinner("Opening"):
                preloading.stop()
                page = reopening.open_saved(Source.of(file))
            frame.go_to(page)
