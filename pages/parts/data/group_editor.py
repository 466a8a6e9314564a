"""The table of the Data page in which the user gives samples their groups."""

import pandas as pd
import streamlit as st

from pages.parts.shell.state import DATA_CHOICE, workspace
from thp_core.preparing.grouping import ASSIGNED, FROM_NAMES, has_column, study_labels
from thp_core.reading.matrix import Matrix

GROUP = f"{DATA_CHOICE}group"
BY_HAND = f"{DATA_CHOICE}by_hand"  # for each group column, {sample: group}
MOST_ROWS_SHOWN, ROW_HEIGHT = 8, 35


def assigned(matrix: Matrix, column: str) -> dict[str, str]:
    """Returns what the user changed in `column`, for the samples that the data now has."""
    changes = workspace().choices.get(BY_HAND, {}).get(column, {})
    return {sample: changes[sample] for sample in matrix.samples if sample in changes}


def table(matrix: Matrix, column: str | None) -> None:
    """With no column chosen, the table starts from what the names suggest, and makes a column of
    its own.
    """
    start = column or FROM_NAMES
    given = (
        study_labels(matrix, start)[0] if has_column(matrix, start) else [""] * len(matrix.samples)
    )
    before = dict(zip(matrix.samples, given, strict=True))
    target = column or ASSIGNED
    changes = assigned(matrix, target)
    shown = before | changes
    # The grid remembers edits by row number, so other contents need another grid.
    key = f"assigning_{hash((target, *shown.items()))}"

    def use() -> None:
        samples, edits = list(shown), st.session_state[key]["edited_rows"]
        groups = shown | {
            samples[int(row)]: (edit["Group"] or "").strip() for row, edit in edits.items()
        }
        differing = {sample: group for sample, group in groups.items() if group != before[sample]}
        _store(target, groups if target == ASSIGNED else differing)

    with st.expander("Assign groups by hand"):
        with st.form("assigning", border=False):
            st.caption(
                "Type each sample's group, or paste a column. A sample with no group is left out."
            )
            st.data_editor(
                pd.DataFrame({"Sample": list(shown), "Group": list(shown.values())}),
                key=key,
                hide_index=True,
                disabled=["Sample"],
                height=ROW_HEIGHT * (min(len(shown), MOST_ROWS_SHOWN) + 1) + 3,
            )
            st.form_submit_button("Use this table", on_click=use)
        if changes:
            st.button("Undo my changes", type="tertiary", on_click=_store, args=(target, {}))


def _store(column: str, groups: dict[str, str]) -> None:
    """The dict is replaced and not changed, as the choices behind the data in use share it."""
    choices = workspace().choices
    choices[BY_HAND] = choices.get(BY_HAND, {}) | {column: groups}
    if column == ASSIGNED:
        choices[GROUP] = column
