"""The half of the Differences page that shows which genes are higher or lower. It needs no fit."""

from functools import partial

import streamlit as st

from pages.parts.differences import questions
from pages.parts.shell import adding_genes, focus, frame, jobs, results, tables
from pages.parts.shell.charts import clickable_chart, small_chart
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import WIRING, workspace
from thp_core.analyses.levels.enrichment import level_enrichment
from thp_core.analyses.levels.levels import LevelsRecord, find_levels
from thp_core.data.dataset import DataRecord, every_gene
from thp_core.inference.settings import DifferenceSettings
from thp_core.knowledge.gene_names import names_of
from thp_core.network import enrichment
from thp_core.network.gene_search import all_matching
from thp_core.network.view import Subject
from thp_core.plotting import level_charts, module_charts
from thp_core.support.wording import count, shorten

CHOSEN = "differences.gene"


def draw(data: DataRecord, settings: DifferenceSettings) -> None:
    levels = _current_levels(data, settings)
    test = f"moderated {'t' if levels.sides else 'F'} test, as in limma"
    frame.answer(levels.summary, f"{data.title} · {test}")
    if levels.notices:
        st.warning(plain(" ".join(levels.notices)))
    passing = bool(levels.differs.any())
    if not passing:
        _nothing_passes(levels)

    overview, beside = st.columns([2, 1], gap="medium")
    with overview:
        clickable_chart(level_charts.volcano(levels), "volcano", _choose)
        st.markdown("**The leading genes**", help="Those with the smallest p-values. Click a row.")
        clickable_chart(level_charts.heat_map(levels), "level_heat_map", _choose)
        _table(data, levels)
    with beside, st.container(key="level_gene", gap="xsmall"):
        _gene(data, levels)
    if passing:
        _gene_sets(levels)
    with st.container(horizontal=True):
        if st.button("Colour the map by this change", icon=":material/map:"):
            _colour_the_map(levels)
        questions.button_to(WIRING, "Does the wiring differ too?")


def _current_levels(data: DataRecord, settings: DifferenceSettings) -> LevelsRecord:
    current = workspace()
    levels = current.levels
    if levels is None or levels.data is not data or levels.question.alpha != settings.alpha:
        current.levels = None  # if these are refused, the exports hold no others in their place
        levels = find_levels(data, settings.groups or None, settings.versus_rest, settings.alpha)
        current.levels = levels
    return levels


def _choose(gene: str) -> None:
    workspace().choices[CHOSEN] = gene


def _nothing_passes(levels: LevelsRecord) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.info("That does not show that the levels are the same. The genes below may be chance.")
        if higher := [alpha for alpha in results.HIGHER_ALPHAS if alpha > levels.alpha]:
            st.button(
                f"Raise α to {higher[0]:g}",
                help="More genes pass, and more of them are false.",
                on_click=workspace().choices.update,
                args=({"alpha": higher[0]},),
            )


def _table(data: DataRecord, levels: LevelsRecord) -> None:
    table = levels.table.reset_index(drop=True)
    text = st.text_input(
        f"Search all {len(table):,} genes",
        key="level_search",
        icon=":material/search:",
        placeholder="A symbol, name or id, or a list",
        help="Part of a name will do. The download always has every gene.",
    )
    if text.strip():
        table = table[table.gene.isin(all_matching(every_gene(levels.data), text))].reset_index(
            drop=True
        )
    if table.empty:
        st.info(plain(f"No tested gene matches “{shorten(text)}”."))
    else:
        row = tables.show(
            table,
            "levels.csv",
            button="Show",
            whole=lambda: levels.table,
            data=every_gene(levels.data),
        )
        if row is not None:
            _choose(table.gene[row])

    leading = level_charts.leading_genes(levels)
    passing = leading[leading.q_value <= levels.alpha]
    absent = passing[~passing.gene.isin(data.genes)]
    if len(absent):
        label = f"Add {count(len(absent), 'leading gene')} to the network"
        adding_genes.button(absent.gene.tolist(), label, "add_leading_genes")
    elif len(passing):
        st.caption("The leading genes that pass are all among the genes of the network.")


def _gene(data: DataRecord, levels: LevelsRecord) -> None:
    """The gene that was clicked last; at first, the best."""
    rows = levels.table[levels.table.gene == workspace().choices.get(CHOSEN)]
    if rows.empty:
        rows = level_charts.leading_genes(levels, 1)
    found, names = rows.iloc[0], names_of(every_gene(levels.data))
    st.markdown(f"**{plain(names.label_of[found.gene])}**")
    if full_name := names.full_names[every_gene(levels.data).index(found.gene)]:
        st.caption(plain(full_name))
    small_chart(level_charts.gene_values(levels, found.gene))
    st.markdown(f"**Level:** {plain(levels.verdict(found.gene))}")
    joined = "Lines join one subject's samples. " if data.subjects else ""
    st.caption(f"{joined}Click a dot or a row for another gene.")
    if found.gene not in data.genes:
        adding_genes.button([found.gene], "Add it to the network", "add_chosen_gene")
    elif st.button("Show it on the map"):
        focus.show_part(around=found.gene)
        focus.choose(Subject((found.gene,)))
        frame.go_to("Network")


def _gene_sets(levels: LevelsRecord) -> None:
    if not names_of(every_gene(levels.data)).are_genes:
        return
    st.subheader("What these genes do", anchor=False)
    found = jobs.run("level_sets", levels, partial(level_enrichment, levels), "Testing gene sets")
    if found is None:
        return
    if found.empty:
        frame.text("No gene set stands out among the genes that differ.")
        return
    for i, (tested, terms) in enumerate(found.groupby("tested", sort=False)):
        if i % 2 == 0:
            columns = st.columns(2, gap="medium")
        with columns[i % 2]:
            st.markdown(f"**{plain(tested[0].upper() + tested[1:])}**")
            small_chart(module_charts.term_dots(enrichment.folded(terms), wide=False))
    st.caption(
        "A dot's number is the genes with that term. The tested genes are the background, and "
        "terms that rest on the same genes are folded into the best."
    )
    with st.expander("Every gene set that stands out"):
        tables.show(found, "level_enrichment.csv", data=every_gene(levels.data))


def _colour_the_map(levels: LevelsRecord) -> None:
    first, second = levels.question.groups or (levels.question.versus_rest, None)
    if len(levels.data.groups) == 2:
        first, second = levels.sides[0], None
    focus.change(gene_colour="level", level_group=first, level_against=second)
    frame.go_to("Network")
