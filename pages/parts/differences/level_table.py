"""The table of levels, with its search and its filter by size of change."""

import pandas as pd
import streamlit as st

from pages.parts.shell import tables
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import keep
from thp_core.analyses.levels.levels import LevelsRecord
from thp_core.data.dataset import every_gene
from thp_core.network.gene_search import all_matching, find_genes
from thp_core.plotting.level_parts import gene_labels
from thp_core.support.wording import count, shorten

LEAST_CHANGE = "differences.least_change"
MOST_REASONS = 3


def show(levels: LevelsRecord) -> str | None:
    """Returns the gene whose row was just clicked."""
    whole = every_gene(levels.data)
    search, size = st.columns([2, 1])
    text = search.text_input(
        f"Search all {len(levels.table):,} genes",
        key="level_search",
        icon=":material/search:",
        placeholder="A symbol, name or id, or a list",
        help="Part of a name will do. The download always has every gene.",
    ).strip()
    with size:
        hint = (
            "Up or down: 1 is twofold. This narrows the table, and changes no test. Proteins that "
            "are absent from a side stay."
        )
        label = "log2 change at least"
        look = {"step": 0.5, "format": "%g", "help": hint}
        least = keep(st.number_input, LEAST_CHANGE, 0.0, label, 0.0, **look)

    table = levels.table
    if text:
        table = _matching(levels, text)
        _say_why_untested(levels, table[table.p_value.isna()])
        if table.empty:
            remarks = " ".join(find_genes(whole, text).remarks)
            set_aside = remarks if "set aside" in remarks else ""
            st.info(plain(f"No gene matches “{shorten(text)}”. {set_aside}"))
    table = table.dropna(subset=["p_value"])
    if least and len(table):
        table = table[(table.log2_change.abs() >= least) | table.absent_in.notna()]
        passing = int((table.q_value <= levels.alpha).sum())
        st.caption(f"With so large a change: {count(len(table), 'gene')}. Passing: {passing:,}.")
    if table.empty:
        return None
    row = tables.show(table, "levels.csv", button="Show", whole=lambda: levels.table, data=whole)
    return None if row is None else str(table.gene.iloc[row])


def _matching(levels: LevelsRecord, text: str) -> pd.DataFrame:
    table = levels.table
    symbols = table.symbol.astype("string").fillna("").str.casefold()
    wanted = text.casefold()
    by_symbol = symbols.str.contains(wanted, regex=False)
    by_symbol |= symbols.isin(wanted.replace(",", " ").replace(";", " ").split())
    return table[by_symbol | table.gene.isin(all_matching(every_gene(levels.data), text))]


def _say_why_untested(levels: LevelsRecord, untested: pd.DataFrame) -> None:
    if untested.empty:
        return
    labels = gene_labels(levels, untested).sort_values(key=lambda labels: labels.str.len())
    reasons = []
    for place, label in labels.head(MOST_REASONS).items():  # the shortest is the closest match
        reasons.append(f"{shorten(label)} was {levels.verdict(untested.gene[place])}")
    if len(untested) > MOST_REASONS:
        reasons.append(f"Also not tested: {count(len(untested) - MOST_REASONS, 'other gene')}.")
    st.info(plain(" ".join(reasons)))
