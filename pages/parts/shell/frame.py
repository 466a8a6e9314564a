"""The frame around every page: navigation, the opening answer, and errors in plain words."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

import streamlit as st

from pages.parts.shell.markdown import plain
from pages.parts.shell.reopening import open_from_command
from pages.parts.shell.state import FILES, TAB_PARAMETER, bookmark, workspace
from thp_core.cli import streamlit_internals
from thp_core.data.recipe import Recipe
from thp_core.support import terms
from thp_core.support.errors import DataError

IN_THE_BAR = ("Data", "Network", "Hubs", "Modules", "Differences", "Export")
UNDER_MORE = ("Checks", "Simulate")
PAGES = {"Start": "app.py"} | {name: f"pages/{name}.py" for name in IN_THE_BAR + UNDER_MORE}
ICON = "🧬"
FAULT = "THP Explorer itself failed"
LOST = (
    "**This tab's earlier work is gone.** It was kept only in memory, and THP Explorer has been "
    "restarted or has made room for newer tabs. Load your files again, or a saved .thp file. "
    "To keep work, save the analysis on the Export page."
)
STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 0 1.2rem 3rem; }
[data-testid="stHeader"] { background: none; pointer-events: none; }
[data-testid="stHeader"] * { pointer-events: none; }
[data-testid="stHeader"] button, [data-testid="stHeader"] button * { pointer-events: auto; }
[data-testid="stSidebarHeader"] { height: 2rem; margin: 0; }
[data-testid="stSidebarUserContent"] { padding-bottom: 1rem; }
.st-key-navigation {
  border-bottom: 1px solid rgba(128, 128, 128, 0.3); padding: 0.5rem 0 0.4rem 0.6rem;
}
[data-testid="stLayoutWrapper"]:has(> .st-key-navigation) {
  position: sticky; top: 0; z-index: 99; background: light-dark(#FFFFFF, #171614);
}
.st-key-navigation [data-testid="stPopoverButton"] {
  min-height: 0; padding: 0 0.5rem; position: relative; top: -2px;
}
[data-testid="stPopoverBody"]:has([data-testid="stPageLink"]) { min-width: 9rem; }
[data-testid="stSidebarContent"] { padding: 0 0.3rem; }
.st-key-picture, [data-testid="stLayoutWrapper"]:has(> .st-key-picture) { min-width: 0; }
.st-key-panel { max-height: max(420px, 100vh - 185px); overflow: hidden auto; }
/* The chosen gene stays in sight beside whichever chart or table it was clicked in. */
[data-testid="stColumn"]:has(.st-key-level_gene) {
  position: sticky; top: 4rem; align-self: flex-start;
}
.st-key-panel > * { flex-shrink: 0; }
.st-key-panel h5 { padding: 0.4rem 0 0.8rem; }
[class*="st-key-genes-"] button { min-height: 0; height: 1.6rem; padding: 0 0.5rem; }
/* A chart's download lies in its corner, and takes no room. */
[data-testid="stVerticalBlock"]:has(> [class*="st-key-chart_files"]) { position: relative; }
[class*="st-key-chart_files"] { position: absolute; right: 0; bottom: 0; }
[class*="st-key-chart_files"] button { min-height: 0; padding: 0.2rem; opacity: 0.6; }
[class*="st-key-chart_files"] button:is(:hover, :focus-visible) { opacity: 1; }
[class*="st-key-chart_files"] button [data-testid="stMarkdownContainer"] {
  position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%);
}
/* A table's own download is rounded and leaves formulas live. Ours stands under the table. */
[data-testid="stElementToolbarButton"]:has([aria-label="Download as CSV"]) { display: none; }
/* Without a sidebar, the links stay where they are with one. */
@media (min-width: 1100px) {
  [data-testid="stApp"]:not(:has([data-testid="stSidebar"])) .st-key-navigation {
    padding-left: calc(270px + 0.6rem);
  }
}
[data-testid="stElementContainer"]:has(> [data-testid="stHtml"] > script) { display: none; }
/* Outdated elements fade after a second, on one clock: Streamlit's own fade makes a layer of each
   at every rerun. The escape is a less-than sign, for which its sanitiser would drop this style. */
@property --outdated { syntax: "\\3c number>"; inherits: true; initial-value: 1; }
[data-test-script-state="running"] { --outdated: 0.33; transition: --outdated 0s 1s; }
[data-stale="true"] { opacity: var(--outdated) !important; transition: none !important; }
.st-key-answer h4 { padding: 0 0 0.5rem; font-size: 1.3rem; }
</style>"""
SCROLL_UP = """<script>/* jump {} */
document.querySelector('[data-testid="stMain"]').scrollTo(0, 0)</script>"""


@contextmanager
def page(title: str) -> Iterator[None]:
    """Every page calls this itself, because a link straight to a page skips app.py."""
    streamlit_internals.prepare_server()  # `streamlit run app.py` skips the launcher
    st.set_page_config(f"{title} · THP Explorer", ICON, "wide", 270)
    st.html(STYLE)
    # A row of a table can open the map far above it, on the same page.
    scroll = SCROLL_UP.format(st.session_state.get("jumps", 0))
    st.html(scroll, unsafe_allow_javascript=True)
    streamlit_internals.release_gone_widgets()
    bookmark()
    workspace().turn_to(title)
    _navigation(title)
    current = workspace()
    if current.was_lost and current.data is None and not current.choices.get(FILES):
        st.warning(LOST, icon=":material/history:")
    with errors_in_words():
        if not st.session_state.get("started"):
            st.session_state.started = True
            opens_on = open_from_command()
            if opens_on and title == "Start":
                go_to(opens_on)
        yield


def _navigation(title: str) -> None:
    def link(name: str) -> None:
        label = f"**{name}**" if name == title else name
        st.page_link(PAGES[name], label=label, query_params=_address())

    with st.container(horizontal=True, vertical_alignment="center", key="navigation"):
        st.page_link(PAGES["Start"], label=":primary[**THP Explorer**]", query_params=_address())
        for name in IN_THE_BAR:
            link(name)
        more = f"More: **{title}**" if title in UNDER_MORE else "More"
        # A new key on each page closes the menu once it has been used.
        with st.popover(more, type="tertiary", key=f"more_{title}"):
            for name in UNDER_MORE:
                link(name)


@contextmanager
def errors_in_words() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        show_error(error)


def show_error(error: Exception, place: Any = st) -> None:
    place.error(plain(in_words(error)), icon=":material/error:")


def in_words(error: Exception) -> str:
    if isinstance(error, DataError):
        return without_options(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Analyse fewer genes, or close other programs."
    log = logging.getLogger("thp")
    log.error("%s: %r", FAULT, error, exc_info=error if log.isEnabledFor(logging.DEBUG) else None)
    return f"{FAULT} ({error!r}). Your data is still loaded. {terms.WHERE_TO_REPORT}"


def without_options(message: object) -> str:
    """Messages name options of `load` in brackets, which mean nothing here."""
    options = "|".join(field.name for field in fields(Recipe))
    return re.sub(rf" \(({options})\)(?=[,.])", "", str(message))


def first_sentence(words: str) -> str:
    sentence = re.split(r"(?<=\.) (?=[A-Z])", words)[0]
    return sentence[:1].upper() + sentence[1:]


def go_to(name: str) -> None:
    st.session_state.jumps = st.session_state.get("jumps", 0) + 1
    st.switch_page(PAGES[name], query_params=_address())


def button_to(name: str, label: str, *, primary: bool = True) -> None:
    if st.button(label, type="primary" if primary else "secondary"):
        go_to(name)


def answer(sentence: str, subtitle: str = "") -> None:
    with st.container(key="answer", gap="xsmall"):
        st.markdown(f"#### {plain(sentence)}", anchors=False)
        if subtitle:
            st.caption(plain(subtitle))


def tab(key: str, *names: str) -> str:
    """Offers these views, and returns the chosen one.

    Not `st.tabs`, which the browser renders anew with every element that arrives.
    """
    look: dict[str, Any] = {"required": True, "label_visibility": "collapsed"}
    return str(st.segmented_control("View", names, default=names[0], key=key, **look))


def text(words: str) -> None:
    st.markdown(plain(words))


def _address() -> dict[str, str]:
    return {TAB_PARAMETER: workspace().token}
