"""Charts on the page. Each has a button that downloads it for print, with its numbers."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from pages.parts.shell import frame
from thp_core.cli.streamlit_internals import position
from thp_core.export.chart_files import chart_files, failure_file
from thp_core.plotting.chart_numbers import name_of

CHART_TOOLS = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d"]}
NO_TOOLS = {"displayModeBar": False}


def show_chart(figure: Any, place: Any = st) -> None:
    _with_download(figure, place, config=CHART_TOOLS)


def small_chart(figure: Any) -> None:
    _with_download(figure, st, config=NO_TOOLS)


def clickable_chart(figure: Any, key: str, on_click: Callable[[Any], None]) -> None:
    """`on_click` gets the custom data of the point that was clicked."""

    # A second click on a selected point would only deselect it, so each click gets a new chart.
    clicks = st.session_state.get(f"{key} clicks", 0)
    chart_key = f"{key} after {clicks}"

    def clicked() -> None:
        st.session_state[f"{key} clicks"] = clicks + 1
        for point in st.session_state[chart_key].selection.points[:1]:
            on_click(point["customdata"])

    figure.update_xaxes(fixedrange=True).update_yaxes(fixedrange=True)
    options = {"on_select": clicked, "selection_mode": "points", "config": NO_TOOLS}
    _with_download(figure, st.container(key=key), key=chart_key, **options)


def _with_download(figure: Any, place: Any, **options: Any) -> None:
    box = place.container(gap=None)
    box.plotly_chart(figure, **options)
    download_button(box, name_of(figure), partial(chart_files, figure))


def download_button(box: Any, name: str, build: Callable[[], bytes]) -> None:
    """It lies in the lower right corner of `box`. Nothing is built until it is clicked."""
    box.download_button(
        "Download this chart",
        partial(files_or_reason, build),
        f"{name}.zip",
        "application/zip",
        key=f"chart_files {position(box)}",
        help="Download this chart: SVG and PDF at 89 and 183 mm, and its numbers as CSV.",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def files_or_reason(build: Callable[[], bytes]) -> bytes:
    """The ZIP file that `build` makes, or else one that says why it failed.

    Streamlit builds a download outside any run of the page, and would hide the cause.
    """
    try:
        return build()
    except Exception as error:
        return failure_file(frame.in_words(error))
