"""The scale of the values and the depth of the samples: what was done, and the other choices."""

import streamlit as st

from pages.parts.data.subjects import can_be_changed
from pages.parts.shell.state import DATA_CHOICE, choose, workspace
from thp_core.data.dataset import DataRecord
from thp_core.data.value_kind import ValueKind, kind_in
from thp_core.preparing.scale import division, has_negative_values
from thp_core.reading.matrix import Matrix

TITLE = "Scale and depth"
AUTO = "Work it out"
TRANSFORMS = {
    "auto": AUTO,
    "none": "Take no logs",
    "log2": "log2(x + 1)",
    "log2-cpm": "Raw counts: log2(CPM + 1)",
}
DIVISIONS = {
    "auto": AUTO,
    "ratios": "By the median of ratios",
    "total": "By each sample's total",
    "none": "Not at all",
}
DONE = {
    "ratios": "evened out by the median of ratios",
    "total": "evened out by each sample's total",
    "none": "left as in the data",
}
DIVISION_HELP = (
    "Whatever scales a whole sample links all its genes. The median of ratios removes it even when "
    "a few genes dominate the totals. In a small panel that is not counts, it can take out real "
    "signal too, so there it is used only if you choose it."
)


def controls(matrix: Matrix) -> dict[str, str]:
    with st.expander(TITLE):
        signed = _has_no_logs(matrix)
        hint = "This decides the logs and the division, unless you choose those below."
        kind = choose(
            st.selectbox, f"{DATA_CHOICE}values", "The values are", _kinds(signed), help=hint
        )
        hint = "Left to itself, it takes logs of counts and intensities."
        transform = choose(
            st.selectbox, f"{DATA_CHOICE}transform", "Transform", _transforms(signed), help=hint
        )
        normalise = choose(
            st.selectbox,
            f"{DATA_CHOICE}normalise",
            "Even out depth or loading",
            _divisions(transform),
            help=DIVISION_HELP,
        )
    return {"values": kind, "transform": transform, "normalise": normalise}


def verdict(data: DataRecord) -> None:
    if not (kind := kind_in(data.notes)):
        return
    line = f"Values taken as **{kind.words}**."
    if can_be_changed():
        line += f" Change that under *{TITLE}*."
    st.caption(line)


def what_was_done(data: DataRecord) -> None:
    if data.recipe is not None:  # of arrays, nothing is known
        st.markdown(f"**Depth and loading:** {DONE[division(data.notes)]}.")


def _kinds(signed: bool) -> dict[str, str]:
    kinds = list(ValueKind)
    if signed:
        kinds = [kind for kind in kinds if not (kind.is_counted or kind is ValueKind.INTENSITIES)]
    return {"auto": AUTO} | {kind.value: kind.words[0].upper() + kind.words[1:] for kind in kinds}


def _transforms(signed: bool) -> dict[str, str]:
    if signed:
        return {name: TRANSFORMS[name] for name in ("auto", "none")}
    return TRANSFORMS


def _has_no_logs(matrix: Matrix) -> bool:
    """Negative values have no logs. They may yet go as the user's codes for a gap."""
    return has_negative_values(matrix) and not workspace().choices.get(f"{DATA_CHOICE}missing")


def _divisions(transform: str) -> dict[str, str]:
    if transform == "log2-cpm":  # counts per million are divided by definition
        return {name: words for name, words in DIVISIONS.items() if name != "none"}
    return DIVISIONS
