"""The table of the Data page in which the user gives samples their groups."""

import pandas as pd
import streamlit as st

from pages.parts.shell.state import DATA_CHOICE, workspace
from thp_core.preparing.grouping import ASSIGNED, FROM_NAMES, has_column, study_labels
from thp_core.reading.matrix import Matrix

GROUP = f"{DATA_CHOICE}group"
BY_HAND = f"{DATA_CHOICE}by_hand"  # for each group column, {sample: group}
TYPED = "groups.typed"  # likewise, for what is typed and not yet in use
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
    draft = workspace().choices.get(TYPED, {}).get(target, {})
    if key not in st.session_state:  # a grid whose table changed while typing would lose the cursor
        st.session_state.grid_start = {name: draft.get(name, shown[name]) for name in shown}
    first = st.session_state.grid_start

    def typed() -> dict[str, str]:
        samples, groups = list(first), dict(first)
        for row, edit in st.session_state[key]["edited_rows"].items():
            groups[samples[int(row)]] = (edit["Group"] or "").strip()
        return groups

    def note() -> None:
        _store_draft(target, _changed(shown, typed()))

    def use() -> None:
        _store(target, typed() if target == ASSIGNED else _changed(before, typed()))

    with st.expander("Assign groups by hand", expanded=bool(draft)):
        st.caption(
            "Type each sample's group, or paste a column. A sample with no group is left out."
        )
        st.data_editor(
            pd.DataFrame({"Sample": list(first), "Group": list(first.values())}),
            key=key,
            hide_index=True,
            disabled=["Sample"],
            height=ROW_HEIGHT * (min(len(shown), MOST_ROWS_SHOWN) + 1) + 3,
            on_change=note,
        )
        st.button("Use this table", type="primary" if draft else "secondary", on_click=use)
        if changes:
            st.button("Undo my changes", type="tertiary", on_click=_store, args=(target, {}))


def _changed(old: dict[str, str], new: dict[str, str]) -> dict[str, str]:
    return {sample: group for sample, group in new.items() if group != old[sample]}


def _store_draft(column: str, groups: dict[str, str]) -> None:
    choices = workspace().choices
    choices[TYPED] = choices.get(TYPED, {}) | {column: groups}


def _store(column: str, groups: dict[str, str]) -> None:
    """The dict is replaced and not changed, as the choices behind the data in use share it."""
    choices = workspace().choices
    choices[BY_HAND] = choices.get(BY_HAND, {}) | {column: groups}
    _store_draft(column, {})
    if column == ASSIGNED:
        choices[GROUP] = column
