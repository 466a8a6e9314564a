"""The files of the Export page. Each is built only when it is asked for."""

from contextlib import suppress
from functools import partial

import streamlit as st

from pages.parts.differences.level_question import current_levels
from pages.parts.modules import outcome_questions
from pages.parts.shell import asked, frame, jobs, results
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import workspace
from thp_core.analyses.analysis import Place
from thp_core.analyses.levels.declaration import LEVELS
from thp_core.analyses.levels.levels import LevelsRecord
from thp_core.analyses.levels.offers import offered_questions
from thp_core.analyses.modules import COLLECTION_ENRICHMENT, OWN_ENRICHMENT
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
    """The network, or what stands in for it, with the answer to each question of the tab.

    Stops the page while an answer is on its way, so that no file lacks one unseen.
    """
    study = results.current_data()
    if why_no_network(study):
        return _with_levels(without_links(study))
    st.session_state[jobs.WAITING] = False
    net = results.current_network()
    if st.session_state[jobs.WAITING]:
        st.stop()
    if net.data.study is not study:  # the earlier result, after the work was cancelled
        return net
    outcome_questions.keep(net)
    COLLECTION_ENRICHMENT.keep(net, workspace().choices.get(asked.COLLECTION))
    OWN_ENRICHMENT.keep(net, None)
    with suppress(DataError):  # the Modules page says why
        OWN_ENRICHMENT.keep(net, asked.own_sets(net.data))
    return _with_levels(net)


def _with_levels(net: NetworkRecord) -> NetworkRecord:
    LEVELS.keep(net, None)
    if offered_questions(net.data):
        try:
            LEVELS.keep(net, current_levels(net.data.study))
        except DataError as error:
            st.caption(plain(f"The files hold no levels. {frame.without_options(error)}"))
    return net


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
