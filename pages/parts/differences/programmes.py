"""What Differences in wiring opens with: which modules are wired differently. It needs no fit."""

from functools import partial

import streamlit as st

from pages.parts.differences import questions
from pages.parts.map import panel
from pages.parts.shell import focus, frame, jobs, sidebar, tables
from pages.parts.shell.charts import clickable_chart, small_chart
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import COMPARISON, choose, workspace
from thp_core.analyses.wiring import programmes
from thp_core.analyses.wiring.programmes import MODULE_WIRING
from thp_core.data.dataset import DataRecord
from thp_core.data.network_part import left_out_notices
from thp_core.inference.settings import DifferenceSettings
from thp_core.modules.wiring import LEAST_GENES, ModuleWiring, module_wiring
from thp_core.network.network import NetworkRecord
from thp_core.network.view import Subject
from thp_core.plotting import wiring_charts
from thp_core.support.wording import count

CHOSEN, CLICKS = "differences.module", "programme_clicks"
MOST_ROWS, CHART_HEIGHT = 30, 560  # a chart of more rows scrolls within this many pixels
SCROLL_TO_IT = """<script>/* click {} */
document.querySelector('.st-key-programme').scrollIntoView({{block: 'nearest'}})</script>"""


def asked(net: NetworkRecord) -> DifferenceSettings:
    """Draws the sidebar, which opens on the comparison of a reopened analysis."""
    saved = MODULE_WIRING.saved(net)
    if saved and _named_groups(net.data, saved.settings):
        workspace().choices.setdefault(COMPARISON, _named_groups(net.data, saved.settings))
    return sidebar.difference_controls(list(net.data.groups))


def draw(net: NetworkRecord, settings: DifferenceSettings) -> None:
    """Stops the page until the answer is there."""
    wiring = _current_wiring(net, _as_saved(net, settings) or settings)
    alpha = wiring.settings.alpha
    compared = programmes.compared_groups(net.data, wiring.settings)
    as_saved = "" if alpha == settings.alpha else ", as saved"
    frame.answer(
        programmes.wiring_summary(net.modules, wiring),
        f"{programmes.overall_sentence(compared, wiring.p_value, alpha)} {net.data.title} · "
        f"{wiring.shuffles:,} shuffles · share of false findings at most {alpha:g}{as_saved}",
    )
    for notice in left_out_notices(net.data):
        st.caption(plain(notice.sentence))
    questions.warn_of_odd_samples(net.data)
    if wiring.table.empty:
        return

    scrolls = len(wiring.table) > MOST_ROWS
    with st.container(height=CHART_HEIGHT if scrolls else "content", border=False):
        clickable_chart(wiring_charts.tightness(net.modules, wiring), "tightness", _choose)
    st.caption(
        "A programme is a module of genes that rise and fall together. Click a dot to see it in "
        "each group.",
        help=f"Modules of {LEAST_GENES} genes or more are tested. {programmes.TIGHTNESS}",
    )
    table = programmes.wiring_table(net.modules, wiring)
    detail = st.container(key="programme", gap="xsmall")
    if (row := tables.show(table, "module_wiring.csv", button="Show")) is not None:
        _choose(table.module[row])
    with detail:
        _module(net, wiring, dict(zip(table.module.tolist(), table.name, strict=True)))


def _current_wiring(net: NetworkRecord, settings: DifferenceSettings) -> ModuleWiring:
    key = (net.data, net.own_modules, settings)
    work = partial(module_wiring, net.modules, settings)
    if jobs.run("wiring", key, work, "Comparing the programmes") is None:
        st.stop()
    earlier, wiring = MODULE_WIRING.result(net), MODULE_WIRING.ask(settings, net)
    if wiring is not earlier:
        workspace().scenes.clear()  # a map may be coloured by the earlier answer
    return wiring


def _named_groups(data: DataRecord, settings: DifferenceSettings) -> tuple[str, ...]:
    """The comparison as the sidebar lists it."""
    named = settings.groups or [settings.versus_rest]
    return tuple(group for group in data.groups if group in named and len(data.groups) > 2)


def _as_saved(net: NetworkRecord, settings: DifferenceSettings) -> DifferenceSettings | None:
    """A saved answer may have another α than its network. It holds until the sidebar changes."""
    saved, of_network = MODULE_WIRING.saved(net), workspace().kept(net.basis).saved
    if saved is None or of_network is None or of_network.alpha != settings.alpha:
        return None
    is_same = _named_groups(net.data, saved.settings) == _named_groups(net.data, settings)
    return saved.settings if is_same else None


def _choose(module: int) -> None:
    workspace().choices[CHOSEN] = int(module)
    st.session_state[CLICKS] = st.session_state.get(CLICKS, 0) + 1
    st.session_state.scroll_to_programme = True


def _module(net: NetworkRecord, wiring: ModuleWiring, names: dict[int, str]) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        hint = "Clearest difference first. Type to search."
        module = int(choose(st.selectbox, CHOSEN, "Programme", names, help=hint, width=400))
        if st.button("Show it on the map", icon=":material/map:"):
            focus.open_on_map(net, Subject(module=module))
        if st.button("Colour the map by wiring", icon=":material/palette:"):
            focus.show_part()
            focus.change(gene_colour="wiring", level_group=None, level_against=None, windows={})
            frame.go_to("Network")
    squares, level = st.columns([3, 1], gap="small")
    with squares:
        frame.text(programmes.module_sentence(net.modules, wiring, module))
        small_chart(wiring_charts.correlations_by_side(net.modules, wiring, module))
        size = len(net.modules.members[module - 1])
        shown = count(size, "gene")
        if size > wiring_charts.LEADING_GENES:
            shown = f"{wiring_charts.LEADING_GENES} leading genes, of {size:,}"
        st.caption(f"The correlations of its {shown}. Columns are in the order of the rows.")
    with level:
        panel.module_level(net, module)
    if st.session_state.pop("scroll_to_programme", False):
        st.html(SCROLL_TO_IT.format(st.session_state[CLICKS]), unsafe_allow_javascript=True)
