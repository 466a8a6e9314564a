"""The files of the Export page. Each is built only when it is asked for."""

from functools import partial

import streamlit as st

from pages.parts.shell import frame, results
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import workspace
from thp_core.analyses.analysis import Place
from thp_core.analyses.levels.declaration import LEVELS
from thp_core.analyses.levels.levels import LevelsRecord, find_levels
from thp_core.data.network_part import why_no_network
from thp_core.export.files import FILES, PICTURES
from thp_core.export.methods import methods_paragraph
from thp_core.export.script import script
from thp_core.network.network import NetworkRecord, without_links
from thp_core.network.summary import links_sentence
from thp_core.plotting.print_figure.options import FigureOptions
from thp_core.support.errors import DataError

MAP, VOLCANO, HEAT_MAP = "figure", "volcano", "heat_map"  # as their files are named
FIGURE_FILES = [f"{name}.{kind}" for name in (MAP, VOLCANO, HEAT_MAP) for kind in PICTURES]
LEADING_FILES = ("report.html", "results.xlsx")
MAIN_FILES = (*LEADING_FILES, "analysis.thp")


def analysis() -> NetworkRecord:
    """The network; or, for a study that allows none, what stands in for it in the files."""
    study = results.current_data()
    if not why_no_network(study):
        return results.current_network()
    return LEVELS.keep(without_links(study), workspace().levels)


def leading_levels(net: NetworkRecord) -> LevelsRecord | None:
    """The levels, if they are the main result. The report then opens on them too."""
    return LEVELS.result(net) if LEVELS.place_in_report(net) is Place.AHEAD_OF_NETWORK else None


def answer(net: NetworkRecord) -> None:
    if levels := leading_levels(net):
        links = f" · {links_sentence(net)}" if net.kind.is_network else ""
        frame.answer(f"Ready to export: {levels.summary}", net.data.title + links)
    elif net.kind.is_network:
        frame.answer(f"Ready to export: {links_sentence(net)}", results.subtitle(net))
    else:
        frame.answer("Ready to export: the data alone.", why_no_network(net.data))


def add_levels(net: NetworkRecord) -> None:
    """If the Differences page has not compared the levels, the files hold what it opens on."""
    if len(net.data.study.groups) < 2 or LEVELS.result(net):
        return
    compare = partial(find_levels, net.data, None, None, net.settings.alpha)
    try:
        LEVELS.keep(net, net.once("levels for export", compare))
    except DataError as error:
        st.caption(plain(f"The files hold no levels. {frame.without_options(error)}"))


def folded(net: NetworkRecord) -> None:
    methods = st.expander("Methods paragraph", key="methods_fold", on_change="rerun")
    if methods.open:
        methods.code(methods_paragraph(net), language=None, wrap_lines=True)
    code = st.expander(
        "Python script that repeats this analysis", key="script_fold", on_change="rerun"
    )
    if code.open:
        code.code(script(net), language="python")
    more = st.expander("More files: CSV, Cytoscape, text", key="files_fold", on_change="rerun")
    if more.open:
        with more, st.container(horizontal=True, gap="xsmall"):
            _further_buttons(net)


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


def _further_buttons(net: NetworkRecord) -> None:
    for name, file in FILES.items():
        if name not in (*MAIN_FILES, *FIGURE_FILES) and file.applies(net):
            button(net, name)


def button(
    net: NetworkRecord, name: str, options: FigureOptions | None = None, label: str = ""
) -> None:
    st.download_button(
        label or FILES[name].title,
        partial(_build, net, name, options or FigureOptions(), workspace().failed_downloads),
        name,
        help=FILES[name].hint,
        on_click="ignore",
        type="primary" if name in LEADING_FILES else "secondary",
        width="stretch" if name in (*MAIN_FILES, *FIGURE_FILES) else "content",
    )
