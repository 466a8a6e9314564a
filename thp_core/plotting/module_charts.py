"""Plotly charts of modules: their scores by group, and their gene sets."""

import textwrap

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from thp_core.modules.names import module_names
from thp_core.modules.scores import group_means, module_scores
from thp_core.network.network import NetworkRecord
from thp_core.plotting import style
from thp_core.plotting.chart_numbers import named
from thp_core.plotting.chart_parts import (
    column_axis,
    diverging,
    dots,
    finish,
    row_axis,
)
from thp_core.plotting.charts import by_group
from thp_core.support.escape import for_chart
from thp_core.support.wording import readable

MOST_MODULES, MOST_TERMS = 20, 8
ROWS_FOR_A_SCALE = 8  # beside fewer it would be crushed; the cells carry their numbers anyway
TILES = {"xgap": 2, "ygap": 2, "hoverinfo": "skip"}  # the cells of a heat map of modules


def listed_modules(net: NetworkRecord, *, pairs: bool = False) -> pd.DataFrame:
    """Two genes are hardly a programme, so they are left out unless nothing is larger."""
    names = module_names(net.modules)
    worth_listing = (names["size"] > 2) | names.renamed
    return names if pairs or not (names["size"] > 2).any() else names[worth_listing]


def shown_modules(net: NetworkRecord, *, pairs: bool = False) -> pd.DataFrame:
    """Those that the user named, then the other named ones, which tell most; then the largest."""
    names = listed_modules(net, pairs=pairs)
    return names.iloc[np.lexsort((~names.named, ~names.renamed))].head(MOST_MODULES)


def scores_heat_map(net: NetworkRecord, *, pairs: bool = False) -> go.Figure:
    modules = shown_modules(net, pairs=pairs)
    means = group_means(module_scores(net.modules)).loc[modules.module]
    heat = diverging(means.to_numpy(float), 1.5, texttemplate="%{z:.1f}", **TILES)
    heat.colorbar = {"title": "Mean<br>score", "thickness": 12, "len": 0.6}
    heat.showscale = len(modules) >= ROWS_FOR_A_SCALE
    # A heat map's cells cannot be selected, so unseen points lie on them.
    rows, columns = np.indices(means.shape).reshape(2, -1)
    tips = [f"{for_chart(modules.name.iloc[row])}: click to open" for row in rows]
    unseen = {"size": 24, "opacity": 0, "symbol": "square"}
    targets = dots(columns, rows, unseen, tips, customdata=modules.module.iloc[rows].tolist())
    figure = go.Figure([heat, targets])
    figure.update_xaxes(side="top", **column_axis(list(means.columns)))
    figure.update_yaxes(**row_axis(modules.name.tolist(), 46))
    finish(figure, height=70 + 24 * len(modules))
    numbers = modules[["module", "name"]].join(means.add_prefix("mean_score_"), on="module")
    return named(figure, "module_scores", lambda: numbers)


def term_dots(terms: pd.DataFrame, *, wide: bool) -> go.Figure:
    terms = terms.head(MOST_TERMS)
    tips = [
        f"{for_chart(row.gene_set)} ({for_chart(row.source)})<br>"
        f"{row.overlap} of {row.set_size} genes; q {readable(row.q_value)}"
        for row in terms.itertuples()
    ]
    evidence = -np.log10(terms.q_value.astype(float).clip(lower=1e-300))
    sizes = 13 + 9 * np.sqrt(terms.overlap / terms.overlap.max())
    marker = {"size": sizes, "color": style.NEGATIVE, "opacity": 1}
    points = dots(evidence, np.arange(len(terms)), marker, tips, cliponaxis=False)
    points.update(mode="markers+text", text=terms.overlap, textfont={"color": "white", "size": 10})
    axis = row_axis(terms.gene_set.tolist())
    for row, title in enumerate(terms.gene_set):
        lines = textwrap.wrap(title, 40 if wide else 24, max_lines=2, placeholder="…")
        axis["ticktext"][row] = "<br>".join(map(for_chart, lines))
    figure = go.Figure(points).update_yaxes(**axis)
    figure.update_xaxes(rangemode="tozero", title_standoff=4)
    finish(figure, "Evidence (−log10 q)", height=max(65 + 32 * len(terms), 140), top=4)
    return named(figure, "gene_sets", lambda: terms)


def score_by_group(net: NetworkRecord, module: int) -> go.Figure:
    scores = module_scores(net.modules)
    values = {group: part[module].to_numpy() for group, part in scores.groupby("group", sort=False)}
    return by_group(net.data, values, "Module score", module=module)
