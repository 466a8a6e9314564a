"""The heat map of the genes that differ most clearly in level."""

import re

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from thp_core.analyses.levels.levels import LevelsRecord
from thp_core.analyses.levels.question import crossed_factors
from thp_core.plotting import level_parts, style
from thp_core.plotting.chart_numbers import named
from thp_core.plotting.chart_parts import (
    diverging,
    dots,
    finish,
    label,
    line,
    ticks,
)
from thp_core.support.arrays import Floats
from thp_core.support.escape import for_chart
from thp_core.support.wording import shorten

MOST_SAMPLE_NAMES = 30  # that fit under the heat map
LONGEST_NAME = 14  # letters
TRAIT_TICKS = 12
HEAT_RANGE = 2  # standard deviations; further out, one sample would wash out the rest


def heat_map(levels: LevelsRecord) -> go.Figure:
    """The leading genes in every compared sample, each gene scaled on its own."""
    rows = level_parts.leading_genes(levels).sort_values("higher_in", kind="stable")
    genes, labels = rows.gene.tolist(), level_parts.gene_labels(levels, rows).tolist()
    samples = level_parts.compared_samples(levels)
    values = level_parts.values_as_tested(levels, genes)[samples.index].T
    samples = samples.reset_index(drop=True)
    spread = np.nanstd(values, axis=1, keepdims=True)
    scaled = (values - np.nanmean(values, axis=1, keepdims=True)) / np.where(spread > 0, spread, 1)
    scale = {"title": "SD from<br>the mean", "thickness": 12, "len": 0.5}
    heat = diverging(scaled.round(2), HEAT_RANGE, hoverinfo="skip", ygap=1, colorbar=scale)
    figure = go.Figure([heat, _targets(genes, labels, len(samples))])

    colours = level_parts.series_colours(levels)
    for series, members in samples.groupby("series", sort=False):
        ends = [members.index[0] - 0.5, members.index[-1] + 0.5]
        figure.add_trace(line(ends, [-1.1, -1.1], colours[series], 10, name=label(series, 20)))
    if np.isnan(values).any():
        figure.add_trace(_gaps(values))

    title, names = _sample_axis(levels, samples)
    columns = ticks(names.tolist(), LONGEST_NAME) | {"tickvals": names.index.tolist()}
    figure.update_xaxes(range=[-0.5, len(samples) - 0.5], **columns)
    figure.update_yaxes(range=[len(genes) - 0.5, -1.6], **ticks(labels, 24))
    finish(figure, for_chart(title), height=130 + 17 * len(genes))
    return named(figure, "leading_genes", lambda: _cells(samples, genes, labels, values, scaled))


def _targets(genes: list[str], labels: list[str], samples: int) -> go.Bar:
    """A heat map's cells cannot be selected, so an unseen bar lies on each row."""
    return go.Bar(
        x=[samples] * len(genes),
        y=np.arange(len(genes)),
        base=-0.5,
        width=1,
        orientation="h",
        marker_color="rgba(0, 0, 0, 0)",
        customdata=genes,
        hovertext=[for_chart(name) for name in labels],
        hoverinfo="text",
        showlegend=False,
    )


def _gaps(values: Floats) -> go.Scatter:
    """An empty cell alone would look like a value at the mean."""
    rows, columns = np.nonzero(np.isnan(values))
    marker = {"symbol": "x", "color": style.GENE, "size": 7 if values.shape[1] < 60 else 3}
    return dots(columns, rows, marker, name="No value", hoverinfo="skip")


def _sample_axis(levels: LevelsRecord, samples: pd.DataFrame) -> tuple[str, pd.Series]:
    """Its title, and the words at its ticks by their places."""
    if levels.question.trait is not None:
        places = np.unique(np.linspace(0, len(samples) - 1, TRAIT_TICKS).round().astype(int))
        title = f"Samples in order of {shorten(levels.question.trait, 30)}"
        return title, samples.trait[places].map("{:.4g}".format)
    if levels.question.interaction:
        cells = samples.reset_index().groupby("group", sort=False)
        steps = pd.Series(cells.step.first().tolist(), cells["index"].mean().tolist())
        return shorten(crossed_factors(levels.data)[1].name, 30), steps
    if len(samples) <= MOST_SAMPLE_NAMES:
        return "", _without_shared_words(samples["sample"])
    return f"{len(samples):,} samples", samples["sample"].head(0)


def _without_shared_words(names: pd.Series) -> pd.Series:
    """Names such as "LFQ intensity A1" would all be cut to the same beginning."""
    if names.str.len().max() <= LONGEST_NAME:
        return names
    shared = ""
    for word in re.findall(r"[^ ._-]*[ ._-]", names.iloc[0]):
        if not names.str.startswith(shared + word).all():
            break
        shared += word
    return names.str.removeprefix(shared)


def _cells(
    samples: pd.DataFrame, genes: list[str], labels: list[str], values: Floats, scaled: Floats
) -> pd.DataFrame:
    """A row for each cell of the heat map."""
    about = samples.filter(["sample", "group", "trait"])
    table = pd.DataFrame({"gene": genes, "label": labels}).merge(about, how="cross")
    return table.assign(value=values.ravel(), sd_from_mean=scaled.ravel())
