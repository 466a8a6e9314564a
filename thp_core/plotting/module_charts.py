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
from thp_core.plotting.charts import by_group, finish, ticks
from thp_core.support.escape import for_chart
from thp_core.support.wording import readable

MOST_MODULES, MOST_TERMS = 20, 8
ROWS_FOR_A_SCALE = 8  # beside fewer it would be crushed; the cells carry their numbers anyway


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
    heat = go.Heatmap(
        z=means.to_numpy(float),
        zmin=-1.5,
        zmax=1.5,
        colorscale=style.DIVERGING,
        texttemplate="%{z:.1f}",
        hoverinfo="skip",
        xgap=2,
        ygap=2,
        colorbar={"title": "Mean<br>score", "thickness": 12, "len": 0.6},
        showscale=len(modules) >= ROWS_FOR_A_SCALE,
    )
    # A heat map's cells cannot be selected, so unseen points lie on them.
    rows, columns = np.indices(means.shape).reshape(2, -1)
    targets = go.Scatter(
        x=columns,
        y=rows,
        mode="markers",
        marker={"size": 24, "opacity": 0, "symbol": "square"},
        customdata=modules.module.to_numpy()[rows].tolist(),
        hovertext=[f"{for_chart(modules.name.iloc[row])}: click to open" for row in rows],
        hoverinfo="text",
    )
    titles = modules.name.tolist()
    figure = go.Figure([heat, targets])
    figure.update_xaxes(
        side="top", showgrid=False, range=[-0.5, means.shape[1] - 0.5], **ticks(list(means.columns))
    )
    figure.update_yaxes(range=[len(modules) - 0.5, -0.5], showgrid=False, **ticks(titles, 46))
    finish(figure, height=70 + 24 * len(modules))
    return named(figure, "module_scores", lambda: _mean_scores(modules, means))


def _mean_scores(modules: pd.DataFrame, means: pd.DataFrame) -> pd.DataFrame:
    return modules[["module", "name"]].join(means.add_prefix("mean_score_"), on="module")


def term_dots(terms: pd.DataFrame, *, wide: bool) -> go.Figure:
    terms = terms.head(MOST_TERMS)
    tips = [
        f"{for_chart(row.gene_set)} ({for_chart(row.source)})<br>"
        f"{row.overlap} of {row.set_size} genes; q {readable(row.q_value)}"
        for row in terms.itertuples()
    ]
    dots = go.Scatter(
        x=-np.log10(terms.q_value.astype(float).clip(lower=1e-300)),
        y=np.arange(len(terms)),
        mode="markers+text",
        text=terms.overlap,
        textfont={"color": "white", "size": 10},
        marker={
            "size": 13 + 9 * np.sqrt(terms.overlap / terms.overlap.max()),
            "color": style.NEGATIVE,
            "opacity": 1,
        },
        hovertext=tips,
        hoverinfo="text",
        cliponaxis=False,
    )
    lines = [
        textwrap.wrap(title, 40 if wide else 24, max_lines=2, placeholder="…")
        for title in terms.gene_set
    ]
    titles = ticks(terms.gene_set.tolist()) | {
        "ticktext": ["<br>".join(map(for_chart, some)) for some in lines]
    }
    figure = go.Figure(dots).update_yaxes(range=[len(terms) - 0.5, -0.5], **titles)
    finish(
        figure.update_xaxes(rangemode="tozero", title_standoff=4),
        "Evidence (−log10 q)",
        height=max(65 + 32 * len(terms), 140),
        top=4,
    )
    return named(figure, "gene_sets", lambda: terms)


def score_by_group(net: NetworkRecord, module: int) -> go.Figure:
    scores = module_scores(net.modules)
    values = {group: part[module].to_numpy() for group, part in scores.groupby("group", sort=False)}
    return by_group(net.data, values, "Module score", module=module)
