"""What Differences in wiring opens with: which modules are wired differently. It needs no fit."""

from itertools import combinations

import streamlit as st

from pages.parts.differences import questions
from pages.parts.map import panel
from pages.parts.shell import asked, focus, frame, results, sidebar, tables
from pages.parts.shell.charts import clickable_chart, small_chart
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import choose, workspace
from thp_core.analyses.wiring import programmes
from thp_core.data.dataset import DataRecord
from thp_core.data.network_part import left_out_notices
from thp_core.modules.wiring import LEAST_GENES, ModuleWiring
from thp_core.network.network import NetworkRecord
from thp_core.network.view import Subject
from thp_core.plotting import wiring_charts
from thp_core.support.wording import count

CHOSEN, CLICKS = "differences.module", "programme_clicks"
MOST_ROWS, CHART_HEIGHT = 30, 560  # a chart of more rows scrolls within this many pixels
SCROLL_TO_IT = """<script>/* click {} */
document.querySelector('.st-key-programme').scrollIntoView({{block: 'nearest'}})</script>"""


def controls(data: DataRecord) -> None:
    groups = list(data.groups)
    comparisons: dict[tuple[str, ...], str] = {(): f"All {len(groups)} groups"}
    comparisons |= {(group,): f"{group} against the rest" for group in groups}
    comparisons |= {pair: " with ".join(pair) for pair in combinations(groups, 2)}
    with st.sidebar:
        sidebar.hidden_factors()
        if len(groups) > 2:
            now, hint = asked.wiring_groups(data), sidebar.COMPARE_HELP
            choose(
                st.selectbox, asked.WIRING_GROUPS, "Compare", comparisons, default=now, help=hint
            )
        sidebar.fdr_control()


def draw(net: NetworkRecord) -> None:
    """Stops the page until the answer is there."""
    wiring = results.wiring(net)
    if wiring is None:
        st.stop()
    alpha = wiring.settings.alpha
    compared = programmes.compared_groups(net.data, wiring.settings)
    as_saved = "" if alpha == asked.fdr() else ", as saved"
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
