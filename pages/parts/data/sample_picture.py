"""The picture of the samples on the Data page, where a click leaves one out."""

from functools import partial

import streamlit as st

from pages.parts.data import subjects
from pages.parts.shell.charts import clickable_chart, show_chart
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import choose
from thp_core.data.components import principal_components
from thp_core.data.dataset import DataRecord
from thp_core.plotting.sample_chart import colourings, components_chart
from thp_core.preparing.grouping import SMALLEST_GROUP

BY_GROUP = "\0group"  # no column has this title


def show(data: DataRecord) -> None:
    picture = st.container(gap="xsmall")  # above its controls, as warnings may push it down
    colour_by, axes = _controls(data)
    figure = components_chart(data, colour_by, axes)
    with picture:
        if subjects.can_be_changed():
            st.caption("Each point is a sample. Click one to leave it out; you can put it back.")
            # The key follows the data, so that no point stays selected once its sample has gone.
            clickable_chart(figure, f"samples_{id(data)}", partial(_leave_out, data))
        else:
            st.caption("Each point is a sample.")
            show_chart(figure)


def _controls(data: DataRecord) -> tuple[str | None, tuple[int, int]]:
    left, right = st.columns(2)
    with left:
        options = {BY_GROUP: "Group"} | {name: name for name in colourings(data)}
        hint = (
            "The groups, or another column about the samples. If the points sort by a batch, "
            "adjust for it. Ids and free text are not offered."
        )
        colour_by = choose(st.selectbox, "samples.colour", "Colour by", options, help=hint)
    with right:
        number = len(principal_components(data).shares)
        pairs = {j: f"{j} and {j + 1}" for j in range(1, number)}
        hint = (
            "The directions in which the samples differ most, largest first. Samples that lie "
            "close have similar values. Covariates are not taken out here."
        )
        first = choose(st.selectbox, "samples.axes", "Principal components", pairs, help=hint)
    return None if colour_by == BY_GROUP else colour_by, (first - 1, first)


def _leave_out(data: DataRecord, position: int) -> None:
    found = principal_components(data)
    sample, group = found.samples[position], found.groups[position]
    if data.sizes[group] <= SMALLEST_GROUP:
        st.toast(plain(f"{sample} stays: {group} needs at least {SMALLEST_GROUP} samples."))
    else:
        subjects.leave_out(sample, group, data)
