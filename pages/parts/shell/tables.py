"""Tables on the page. A button in each row opens it on the map."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from pages.parts.shell import focus
from thp_core.analyses import link_tables
from thp_core.analyses.analysis import Detail
from thp_core.data.dataset import DataRecord
from thp_core.export.readable_tables import CHANGES, HEADINGS, for_reading, with_full_names
from thp_core.export.spreadsheets import csv_bytes
from thp_core.network.network import NetworkRecord
from thp_core.network.view import Subject

MOST_ROWS = 5000
PADDING, LETTER = 20, 9  # pixels: of a cell, and of a capital letter
LONGEST_SYMBOL = 24  # letters; a longer name would push the numbers out of sight
P_VALUE_WIDTH = 88  # pixels, for the longest: 0.0000012
SIGNIFICANT_DIGITS = st.column_config.NumberColumn(format="%.3g")
COLUMNS: dict[str, Any] = {
    "Known": st.column_config.CheckboxColumn(
        help="STRING lists the two proteins as interacting. Most true links are not listed."
    ),
    "Stability": st.column_config.ProgressColumn(
        format="percent", help="The share of resampled runs that agree."
    ),
}


def show(
    table: pd.DataFrame,
    file_name: str,
    *,
    button: str = "",
    whole: Callable[[], pd.DataFrame] | None = None,
    total: int = 0,
    data: DataRecord | None = None,
) -> int | None:
    """Returns the row whose `button` was just clicked.

    `whole` gives the download, if `table` is only a part of it.
    """
    key, total = f"click_{file_name}", total or len(table)
    shown = for_reading(table.head(MOST_ROWS), data)
    columns = COLUMNS | _wide_enough(shown)
    if "absent_in" in table:
        columns |= {HEADINGS[name]: SIGNIFICANT_DIGITS for name in CHANGES}
    # And not a selection, which the grid also makes by itself when it gets the focus back.
    if button:
        shown.insert(0, " ", button)
        columns[" "] = st.column_config.ButtonColumn(key=key, pinned=True, width="small")
    st.dataframe(shown, hide_index=True, column_config=columns, placeholder="–")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.download_button(
            f"Download {file_name}",
            lambda: csv_bytes(whole() if whole else table),
            file_name,
            "text/csv",
            on_click="ignore",
            icon=":material/download:",
        )
        cut = f"The first {MOST_ROWS:,} of {total:,} rows are shown. " if total > MOST_ROWS else ""
        st.caption(f"{cut}The download has every row and digit.")
    click = st.session_state.get(key)
    return int(click.row) if click and click.row < len(table) else None


def _wide_enough(shown: pd.DataFrame) -> dict[str, Any]:
    """The columns of genes and of p-values. The grid would size them by its first rows alone."""
    columns = {}
    for heading, values in shown.items():
        if heading.startswith(("p-value", "q-value")):
            width = max(P_VALUE_WIDTH, PADDING + (LETTER - 2) * len(heading))
            columns[heading] = st.column_config.NumberColumn(format="%.2g", width=width)
        elif heading in ("Gene", "Gene A", "Gene B", "Neighbour"):
            letters = min(max(len(str(text)) for text in (heading, *values)), LONGEST_SYMBOL)
            columns[heading] = st.column_config.TextColumn(width=PADDING + LETTER * letters)
    return columns


def edges(net: NetworkRecord) -> None:
    st.caption(
        f"Strongest first. {net.kind.meaning} The q-value is the false discovery rate at which a "
        "link first passes."
    )
    data = net.data
    table = link_tables.links_for_reading(net, slice(MOST_ROWS))
    added = link_tables.added_columns(net, Detail.ANNOTATED, slice(MOST_ROWS))
    for name, verdicts in added.items():
        table = table.drop(columns=name, errors="ignore")
        table.insert(2, name, verdicts)  # beside the genes, where it is seen without scrolling
    row = show(
        table,
        "edges.csv",
        button="Show",
        whole=lambda: with_full_names(link_tables.links_for_reading(net), data),
        total=len(net.linked.a),
        data=data,
    )
    if row is not None:
        focus.open_on_map(net, Subject((table.gene_a[row], table.gene_b[row])))


def hubs(net: NetworkRecord) -> None:
    table = link_tables.hubs(net)
    if (row := show(table, "hubs.csv", button="Show", data=net.data)) is not None:
        focus.open_on_map(net, Subject((table.gene[row],)))
