"""The buttons of the Export page. A file is built only when its button is clicked."""

from functools import partial

import streamlit as st

from pages.parts.shell import frame
from pages.parts.shell.state import workspace
from thp_core.export.files import FILES
from thp_core.network.network import NetworkRecord
from thp_core.plotting.print_figure.options import FigureOptions

FIGURE_FILES = ("figure.svg", "figure.pdf", "figure.png")
MAIN_FILES = ("analysis.thp", "report.html", "results.xlsx")


@st.fragment(run_every=2)
def failures() -> None:
    """Streamlit builds a file outside any run of the page, and hides its error behind a general
    one.
    """
    for name, error in dict(workspace().failed_downloads).items():
        frame.text(f"{name} could not be made. Click its button to try again.")
        frame.show_error(error)


def _build(
    net: NetworkRecord, name: str, options: FigureOptions, failed: dict[str, Exception]
) -> bytes:
    failed.clear()
    try:
        return FILES[name].build(net, options)
    except Exception as error:
        failed[name] = error
        raise


def further_buttons(net: NetworkRecord) -> None:
    for name, file in FILES.items():
        if name not in (*MAIN_FILES, *FIGURE_FILES) and file.applies(net):
            button(net, name)


def button(net: NetworkRecord, name: str, options: FigureOptions | None = None) -> None:
    st.download_button(
        FILES[name].title,
        partial(_build, net, name, options or FigureOptions(), workspace().failed_downloads),
        name,
        help=FILES[name].hint,
        on_click="ignore",
        type="primary" if name == "analysis.thp" else "secondary",
        width="stretch",
    )
