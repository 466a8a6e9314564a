"""The scale of the values and the depth of the samples: what was done, and the other choices."""

import streamlit as st

from pages.parts.shell.state import DATA_CHOICE, choose, workspace
from thp_core.data.dataset import DataRecord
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
        hint = "Raw counts and intensities are recognised by themselves."
        transform = choose(
            st.selectbox, f"{DATA_CHOICE}transform", "Values", _transforms(matrix), help=hint
        )
        normalise = choose(
            st.selectbox,
            f"{DATA_CHOICE}normalise",
            "Even out depth or loading",
            _divisions(transform),
            help=DIVISION_HELP,
        )
    return {"transform": transform, "normalise": normalise}


def what_was_done(data: DataRecord) -> None:
    if data.recipe is None:  # from arrays, so nothing is known
        return
    line = f"**Depth and loading:** {DONE[division(data.notes)]}."
    choices = workspace().choices
    if choices.get(f"{DATA_CHOICE}files") or choices.get(f"{DATA_CHOICE}example"):
        line += f" The other choices are under *{TITLE}*."
    st.markdown(line)


def _transforms(matrix: Matrix) -> dict[str, str]:
    """Negative values have no logs. They may yet go as the user's codes for a gap."""
    if has_negative_values(matrix) and not workspace().choices.get(f"{DATA_CHOICE}missing"):
        return {name: TRANSFORMS[name] for name in ("auto", "none")}
    return TRANSFORMS


def _divisions(transform: str) -> dict[str, str]:
    if transform == "auto":
        return DIVISIONS
    if transform == "log2-cpm":  # counts per million are divided by definition
        return {"auto": "As the scale implies: by totals"} | {
            name: DIVISIONS[name] for name in ("ratios", "total")
        }
    return DIVISIONS | {"auto": "As the scale implies: not at all"}
