"""The half of the Differences page that shows which genes are higher or lower. It needs no fit."""

from functools import partial

import streamlit as st

from pages.parts.differences import level_question, level_table, questions
from pages.parts.network import adding_genes
from pages.parts.network.no_links import HIGHER_ALPHAS
from pages.parts.shell import asked, focus, frame, jobs, tables
from pages.parts.shell.charts import clickable_chart, small_chart
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import FDR, WIRING, button_that_sets, workspace
from thp_core.analyses.levels.enrichment import level_enrichment
from thp_core.analyses.levels.levels import LevelsRecord
from thp_core.data.dataset import DataRecord, every_gene
from thp_core.data.network_part import why_no_network
from thp_core.inference.inputs import too_small_to_fit
from thp_core.knowledge.gene_names import names_of
from thp_core.modules import enrichment
from thp_core.network.view import Subject
from thp_core.plotting import (
    gene_level_chart,
    level_heat_map,
    level_parts,
    module_charts,
    volcano_chart,
)
from thp_core.support.wording import count

CHOSEN = "differences.gene"


def draw(data: DataRecord) -> None:
    level_question.controls(data)
    levels = level_question.current_levels(data)
    if levels.alpha != asked.fdr():
        st.sidebar.caption(f"These levels are at a rate of {levels.alpha:g}, as saved.")
    test = f"moderated {'t' if levels.sides else 'F'} test, as in limma"
    frame.answer(levels.summary, " ".join([f"{data.title} · {test}.", *levels.notices]))
    _warnings(levels)
    passing = bool(levels.differs.any())
    if not passing:
        _nothing_passes(levels)

    overview, beside = st.columns([2, 1], gap="medium")
    with overview:
        clickable_chart(volcano_chart.volcano(levels), "volcano", _choose)
        st.markdown("**The leading genes**", help="Those with the smallest p-values. Click a row.")
        clickable_chart(level_heat_map.heat_map(levels), "level_heat_map", _choose)
        if clicked := level_table.show(levels):
            _choose(clicked)
        _offer_leading_genes(data, levels)
    with beside, st.container(key="level_gene", gap="xsmall"):
        _gene(data, levels)
    if passing:
        _gene_sets(levels)
    with st.container(horizontal=True):
        if _can_colour_the_map(levels) and st.button(
            "Colour the map by this change", icon=":material/map:"
        ):
            _colour_the_map(levels)
        if len(data.groups) > 1 and not too_small_to_fit(data):
            questions.button_to(WIRING, "Does the wiring differ too?")
        frame.button_to("Export", "Export the results", primary=False)


def _warnings(levels: LevelsRecord) -> None:
    """Each shows its first sentence and folds the rest, so that the volcano stays in view."""
    warnings = [frame.without_options(notice.sentence) for notice in levels.warnings]
    if not warnings:
        return
    heads = [frame.first_sentence(warning) for warning in warnings]
    title = f"**{count(len(warnings), 'warning')}:** {plain(' '.join(heads))}"
    with st.expander(f":orange[{title}]", icon=":material/warning:"):
        for warning in warnings:
            frame.text(warning[:1].upper() + warning[1:])
        frame.button_to("Data", "Review the data", primary=False)


def _choose(gene: str) -> None:
    workspace().choices[CHOSEN] = gene


def _nothing_passes(levels: LevelsRecord) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.info("That does not show that the levels are the same. The genes below may be chance.")
        if higher := [alpha for alpha in HIGHER_ALPHAS if alpha > levels.alpha]:
            hint = "More genes pass, and more of them are false."
            button_that_sets(f"Raise the rate to {higher[0]:g}", {FDR: higher[0]}, help=hint)


def _offer_leading_genes(data: DataRecord, levels: LevelsRecord) -> None:
    leading = level_parts.leading_genes(levels)
    passing = leading.gene[leading.q_value <= levels.alpha].tolist()
    if usable := adding_genes.usable(data, passing):
        label = f"Add {count(len(usable), 'leading gene')} to the network"
        adding_genes.button(usable, label, "add_leading_genes")
    elif passing and set(passing) <= set(data.genes) and not why_no_network(data):
        st.caption("The leading genes that pass are all among the genes of the network.")


def _gene(data: DataRecord, levels: LevelsRecord) -> None:
    """The gene that was clicked last; at first, the best."""
    rows = levels.table[levels.table.gene == workspace().choices.get(CHOSEN)]
    if rows.empty:
        rows = level_parts.leading_genes(levels, 1)
    found, names = rows.iloc[0], names_of(every_gene(levels.data))
    st.markdown(f"**{plain(level_parts.gene_labels(levels, rows).iloc[0])}**")
    if full_name := names.full_names[every_gene(levels.data).index(found.gene)]:
        st.caption(plain(full_name))
    small_chart(gene_level_chart.gene_values(levels, found.gene))
    st.markdown(f"**Level:** {plain(levels.verdict(found.gene))}")
    st.caption(f"{_about_lines(levels)}Click a dot or a row for another gene.")
    if adding_genes.usable(data, [found.gene]):
        adding_genes.button([found.gene], "Add it to the network", "add_chosen_gene")
    elif found.gene in data.genes and not why_no_network(data) and st.button("Show it on the map"):
        focus.show_part(around=found.gene)
        focus.choose(Subject((found.gene,)))
        frame.go_to("Network")


def _about_lines(levels: LevelsRecord) -> str:
    if levels.question.interaction:
        return "Lines join the means. Parallel lines would mean no interaction. "
    if levels.question.trait is not None:
        return "A line has the slope that was tested. "
    return "Lines join one subject's samples. " if levels.data.subjects else ""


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


def _can_colour_the_map(levels: LevelsRecord) -> bool:
    """A map shows the change between two sides, or across all groups."""
    question = levels.question
    if question.interaction or question.trait is not None or why_no_network(levels.data):
        return False
    return len(question.groups or ()) <= 2


def _colour_the_map(levels: LevelsRecord) -> None:
    first, second = levels.question.groups or (levels.question.versus_rest, None)
    if len(levels.data.groups) == 2:
        first, second = levels.sides[0], None
    focus.change(gene_colour="level", level_group=first, level_against=second)
    frame.go_to("Network")
