"""Plotly charts of the genes that differ in level: the volcano, the heat map, and one gene."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from thp_core.analyses.levels.levels import LevelsRecord
from thp_core.analyses.levels.values import LevelValues
from thp_core.data.dataset import DataRecord, every_gene
from thp_core.knowledge.gene_names import names_of
from thp_core.plotting import style
from thp_core.plotting.chart_numbers import named
from thp_core.plotting.charts import finish, sample_table, ticks
from thp_core.support.arrays import Floats
from thp_core.support.escape import for_chart
from thp_core.support.wording import readable, shorten

LEADING_GENES = 20
MOST_LABELS, SURE_LABELS = 12, 3  # the best few are named even over a dot
# The volcano's plotting area in a window of 1280 × 800, and the size of a label's letter in it.
WIDTH, HEIGHT, LETTER_WIDTH, LINE_HEIGHT = 560, 290, 7, 14
CELL = 3  # pixels. Dots are 6 wide, so those in one cell hide each other.
SMALLEST_P = 1e-300  # a p-value of 0 has no logarithm
MOST_DOTS = 40  # in a group. With more, a box says more than the dots do.
MOST_SAMPLE_NAMES = 30  # that fit under the heat map
HEAT_RANGE = 2  # standard deviations; further out, one sample would wash out the rest


def leading_genes(levels: LevelsRecord, most: int = LEADING_GENES) -> pd.DataFrame:
    """The rows with the smallest p-values, whether or not they pass."""
    return levels.table.head(most).dropna(subset=["p_value"])


def volcano(levels: LevelsRecord) -> go.Figure:
    """Of dots that would hide each other, only the one with the smallest p-value is drawn."""
    table = levels.table.dropna(subset=["p_value"])
    table = table.assign(
        evidence=-np.log10(table.p_value.clip(lower=SMALLEST_P)),
        passes=table.q_value <= levels.alpha,
    )
    reach = 1.25 * float(table.log2_change.abs().max()) or 1.0  # with room for the labels
    left = -reach if levels.sides else 0.0
    top = 1.1 * max(float(table.evidence.max()), 1.0)
    table["across"] = WIDTH * (table.log2_change - left) / (reach - left)
    table["up"] = HEIGHT * table.evidence / top
    cells = pd.concat([table.across // CELL, table.up // CELL, table.passes], axis=1)
    drawn = table[~cells.duplicated()]

    labels = names_of(every_gene(levels.data)).label_of
    figure = go.Figure(_dots(drawn[~drawn.passes], labels, "No clear difference", style.MUTED))
    colours = style.group_colours(levels.data)
    for side, rows in drawn[drawn.passes].groupby("higher_in"):
        name = f"{'Higher' if levels.sides else 'Highest'} in {shorten(str(side), 20)}"
        figure.add_trace(_dots(rows, labels, name, colours.get(str(side), style.NEGATIVE)))
    if table.passes.any():
        line = {"color": style.MUTED, "width": 1, "dash": "dot"}
        figure.add_hline(table.evidence[table.passes].min(), line=line)

    figure.update_xaxes(range=[left, reach], title_standoff=4)
    figure.update_yaxes(range=[0, top], title_standoff=4)
    finish(
        figure,
        for_chart(levels.change_title),
        "Evidence (−log10 p)",
        height=HEIGHT + 115,  # with the legend and the axis
        showlegend=True,
        annotations=_labels(table.head(3 * MOST_LABELS), labels),
    )
    return named(figure, "volcano", lambda: levels.table)


def _dots(rows: pd.DataFrame, labels: dict[str, str], name: str, colour: str) -> go.Scatter:
    tips = [
        f"{for_chart(labels[gene])}<br>log2 change {change:.2f}, q-value {readable(q_value)}"
        for gene, change, q_value in zip(rows.gene, rows.log2_change, rows.q_value, strict=True)
    ]
    return go.Scatter(
        x=rows.log2_change,
        y=rows.evidence,
        mode="markers",
        name=for_chart(name),
        marker={"color": colour, "size": 6, "opacity": 0.8},
        unselected={"marker": {"opacity": 0.8}},
        customdata=rows.gene.tolist(),
        hovertext=tips,
        hoverinfo="text",
    )


def _labels(rows: pd.DataFrame, labels: dict[str, str]) -> list[dict[str, object]]:
    """Best first, each beside its dot. One that has no free side is left out."""
    taken: list[tuple[float, float, float]] = []  # left, right, and the height of the line
    annotations: list[dict[str, object]] = []
    symbols = rows.symbol.where(rows.symbol.notna(), rows.gene.map(labels))
    for row, symbol in zip(rows.itertuples(), symbols, strict=True):
        text = shorten(symbol, 14)
        width = LETTER_WIDTH * (len(text) + 1)
        places = [("left", row.across), ("right", row.across - width)]
        if row.log2_change < 0:
            places.reverse()
        for anchor, start in places:
            end = start + width
            collides = any(
                start < right and left < end and abs(row.up - up) < LINE_HEIGHT
                for left, right, up in taken
            )
            in_line = (rows.up - row.up).abs() < LINE_HEIGHT / 2
            hides_a_dot = (in_line & rows.across.between(start + CELL, end - CELL)).any()
            if hides_a_dot and len(annotations) >= SURE_LABELS:
                continue
            if collides or start < 0 or end > WIDTH:
                continue
            taken.append((start, end, row.up))
            place = {"x": row.log2_change, "y": row.evidence, "xanchor": anchor}
            look = {"showarrow": False, "font": {"size": 11}, "borderpad": 3}
            annotations.append({"text": for_chart(text), **place, **look})
            break
    return annotations[:MOST_LABELS]


def heat_map(levels: LevelsRecord) -> go.Figure:
    """The leading genes in every compared sample, each gene scaled on its own."""
    data = every_gene(levels.data)
    genes = leading_genes(levels).sort_values("higher_in", kind="stable").gene.tolist()
    groups = [group for group in data.groups if group in (levels.question.groups or data.groups)]
    columns = [data.index(gene) for gene in genes]
    values = np.vstack([_as_tested(levels, group, columns) for group in groups]).T
    spread = np.nanstd(values, axis=1, keepdims=True)
    scaled = (values - np.nanmean(values, axis=1, keepdims=True)) / np.where(spread > 0, spread, 1)
    heat = go.Heatmap(
        z=scaled.round(2),
        zmin=-HEAT_RANGE,
        zmax=HEAT_RANGE,
        colorscale=style.DIVERGING,
        hoverinfo="skip",
        ygap=1,
        colorbar={"title": "SD from<br>the mean", "thickness": 12, "len": 0.5},
    )
    labels = [names_of(data).label_of[gene] for gene in genes]
    samples = [name for group in groups for name in data.sample_names(group)]
    # A heat map's cells cannot be selected, so an unseen bar lies on each row.
    targets = go.Bar(
        x=[len(samples)] * len(genes),
        y=np.arange(len(genes)),
        base=-0.5,
        width=1,
        orientation="h",
        marker_color="rgba(0, 0, 0, 0)",
        customdata=genes,
        hovertext=[for_chart(label) for label in labels],
        hoverinfo="text",
        showlegend=False,
    )
    figure = go.Figure([heat, targets])

    start = -0.5
    for group in groups:
        end = start + data.sizes[group]
        figure.add_scatter(
            x=[start, end],
            y=[-1.1, -1.1],
            mode="lines",
            line={"color": style.group_colours(data)[group], "width": 10},
            name=for_chart(shorten(group, 20)),
            hoverinfo="skip",
        )
        start = end
    have_room = len(samples) <= MOST_SAMPLE_NAMES
    figure.update_xaxes(
        range=[-0.5, start], showgrid=False, **ticks(samples if have_room else [], 14)
    )
    figure.update_yaxes(range=[len(genes) - 0.5, -1.6], showgrid=False, **ticks(labels, 24))
    title = "" if have_room else f"{len(samples):,} samples"
    finish(figure, title, height=130 + 17 * len(genes))
    return named(figure, "leading_genes", lambda: _cells(data, groups, genes, values, scaled))


def _cells(
    data: DataRecord, groups: list[str], genes: list[str], values: Floats, scaled: Floats
) -> pd.DataFrame:
    """A row for each cell of the heat map."""
    label = names_of(data).label_of
    rows = [
        (gene, label[gene], sample, group)
        for gene in genes
        for group in groups
        for sample in data.sample_names(group)
    ]
    table = pd.DataFrame(rows, columns=["gene", "label", "sample", "group"])
    return table.assign(value=values.ravel(), sd_from_mean=scaled.ravel())


def _as_tested(levels: LevelsRecord, group: str, columns: list[int]) -> Floats:
    """Samples × genes, with NaN for gaps. Covariates are not taken out."""
    rows = np.flatnonzero([own == group for own in levels.data.sample_groups])
    return LevelValues.of(levels.data, rows).logs(np.array(columns))


def gene_values(levels: LevelsRecord, gene: str) -> go.Figure:
    """A dot for each sample, with a bar at the mean. Large groups get a box as well."""
    data, figure = every_gene(levels.data), go.Figure()
    values = {group: _as_tested(levels, group, [data.index(gene)])[:, 0] for group in data.groups}
    places = {group: t + _offsets(len(y)) for t, (group, y) in enumerate(values.items())}
    if data.subjects:
        figure.add_trace(_subject_lines(data, places, values))

    for t, (group, colour) in enumerate(style.group_colours(data).items()):
        y = values[group]
        is_large = len(y) > MOST_DOTS
        if is_large:
            box = {"boxpoints": False, "width": 0.7, "hoverinfo": "skip"}
            figure.add_box(y=y, x0=t, line={"color": colour, "width": 1.5}, **box)
        elif not np.isnan(y).all():
            mean = {"x": [t - 0.3, t + 0.3], "y": [np.nanmean(y)] * 2, "hoverinfo": "skip"}
            figure.add_scatter(mode="lines", line={"color": colour, "width": 2}, **mean)
        figure.add_scatter(
            x=places[group],
            y=y,
            mode="markers",
            marker={"color": colour, "size": 3 if is_large else 8, "opacity": 0.8},
            hovertext=[for_chart(name) for name in data.sample_names(group)],
            hoverinfo="text+y",
        )
    figure.update_xaxes(range=[-0.5, len(values) - 0.5], **ticks(list(values), 14))
    figure.update_yaxes(title_standoff=4, zeroline=False)
    title = LevelValues.of(levels.data).title
    finish(figure, y=title, height=250, top=4, showlegend=False)
    return named(
        figure, "gene_by_group", lambda: sample_table(data, values, title).assign(gene=gene)
    )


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
    for dots in dots_of.values():
        path += [*dots, (np.nan, np.nan)]  # the gap ends the line
    across, up = zip(*path, strict=True)
    line = {"color": style.MUTED, "width": 1}
    return go.Scatter(x=across, y=up, mode="lines", line=line, opacity=0.6, hoverinfo="skip")
