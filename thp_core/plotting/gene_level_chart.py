"""One gene's values, drawn to suit the question: by group, as profiles, or against a trait."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from thp_core.analyses.levels.levels import LevelsRecord
from thp_core.analyses.levels.question import crossed_factors
from thp_core.analyses.levels.values import LevelValues
from thp_core.data.dataset import DataRecord, every_gene
from thp_core.plotting import level_parts, style
from thp_core.plotting.chart_numbers import named
from thp_core.plotting.chart_parts import (
    column_axis,
    dots,
    finish,
    label,
    line,
)
from thp_core.plotting.charts import sample_table
from thp_core.support.arrays import Floats
from thp_core.support.escape import for_chart

MOST_DOTS = 40  # in a group. With more, a box says more than the dots do.
HEIGHT = 250


def gene_values(levels: LevelsRecord, gene: str) -> go.Figure:
    """A dot for each sample."""
    values = level_parts.values_as_tested(levels, [gene])[:, 0]
    title = LevelValues.of(levels.data).title
    if levels.question.trait is None and not levels.question.interaction:
        return _by_group(levels.data, gene, values, title)

    samples = level_parts.compared_samples(levels)
    samples["value"] = values[samples.index]
    if levels.question.trait is None:
        figure, name = _profiles(levels, samples), "gene_profiles"
        across = crossed_factors(levels.data)[1].name
    else:
        figure, name = _against_trait(levels, gene, samples), "gene_against_trait"
        across = levels.question.trait
    figure.update_xaxes(title_standoff=4, zeroline=False)
    figure.update_yaxes(title_standoff=4, zeroline=False)
    several = samples.series.nunique() > 1
    finish(figure, label(across, 30), title, HEIGHT + 30, top=4, showlegend=several)
    numbers = samples.filter(["sample", "group", "trait", "value"]).assign(gene=gene)
    return named(figure, name, lambda: numbers.rename(columns={"value": title}))


def _profiles(levels: LevelsRecord, samples: pd.DataFrame) -> go.Figure:
    """For each level of the first factor, a line through its means at the levels of the second."""
    figure, colours = go.Figure(), level_parts.series_colours(levels)
    steps = samples.step.unique().tolist()
    for shift, (series, own) in zip(
        _offsets(len(colours)) / 3, samples.groupby("series", sort=False), strict=True
    ):
        means = own.groupby("step").value.mean()[steps]
        places = np.arange(len(steps)) + shift
        figure.add_trace(line(places, means, colours[series], name=label(series, 20)))
        across = own.step.map(steps.index) + shift
        figure.add_trace(_dots(across, own.value, own["sample"].tolist(), colours[series], 6))
    return figure.update_xaxes(**column_axis(steps, 14))


def _against_trait(levels: LevelsRecord, gene: str, samples: pd.DataFrame) -> go.Figure:
    """Each group's line has the slope that was tested, and goes through the group's means."""
    figure, colours = go.Figure(), level_parts.series_colours(levels)
    slope = levels.table.log2_change[every_gene(levels.data).index(gene)]
    size = 4 if len(samples) > MOST_DOTS else 8
    for group, own in samples.dropna(subset=["value"]).groupby("series", sort=False):
        figure.add_trace(_dots(own.trait, own.value, own["sample"].tolist(), colours[group], size))
        ends = np.array([own.trait.min(), own.trait.max()])
        heights = own.value.mean() + slope * (ends - own.trait.mean())
        figure.add_trace(line(ends, heights, colours[group], name=label(group, 20)))
    return figure


def _by_group(data: DataRecord, gene: str, of_samples: Floats, title: str) -> go.Figure:
    """With a bar at each group's mean. Large groups get a box."""
    figure, groups = go.Figure(), np.array(data.sample_groups, dtype=object)
    values = {group: of_samples[groups == group] for group in data.groups}
    places = {group: t + _offsets(len(y)) for t, (group, y) in enumerate(values.items())}
    if data.subjects:
        figure.add_trace(_subject_lines(data, places, values))

    axis = column_axis(list(values), 14)
    for t, (group, colour) in enumerate(style.group_colours(data).items()):
        y = values[group]
        is_large = len(y) > MOST_DOTS
        if np.isnan(y).all():
            axis["ticktext"][t] += "<br>(no value)"
            continue
        if is_large:
            box = {"boxpoints": False, "width": 0.7, "hoverinfo": "skip"}
            figure.add_box(y=y, x0=t, line={"color": colour, "width": 1.5}, **box)
        else:
            figure.add_trace(line([t - 0.3, t + 0.3], [np.nanmean(y)] * 2, colour))
        size = 3 if is_large else 8
        figure.add_trace(_dots(places[group], y, data.sample_names(group), colour, size))
    figure.update_xaxes(**axis)
    figure.update_yaxes(title_standoff=4, zeroline=False)
    finish(figure, y=title, height=HEIGHT, top=4, showlegend=False)
    return named(
        figure, "gene_by_group", lambda: sample_table(data, values, title).assign(gene=gene)
    )


def _dots(x: ArrayLike, y: ArrayLike, samples: list[str], colour: str, size: int) -> go.Scatter:
    marker = {"color": colour, "size": size, "opacity": 0.8}
    tips = [for_chart(name) for name in samples]
    return dots(x, y, marker, tips, hoverinfo="text+y", showlegend=False)


def _offsets(samples: int) -> Floats:
    """Sideways, so that equal values stay apart."""
    return np.linspace(-0.2, 0.2, samples)


def _subject_lines(
    data: DataRecord, places: dict[str, Floats], values: dict[str, Floats]
) -> go.Scatter:
    dots_of: dict[str, list[tuple[float, float]]] = {}
    for group, subjects in data.subjects.items():
        for subject, x, y in zip(subjects, places[group], values[group], strict=True):
            dots_of.setdefault(subject, []).append((x, y))
    path = []
    for own in dots_of.values():
        path += [*own, (np.nan, np.nan)]  # the gap ends the line
    across, up = zip(*path, strict=True)
    return line(across, up, style.MUTED, 1, opacity=0.6)
