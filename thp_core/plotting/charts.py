"""Plotly charts of links, hubs and simulations."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from thp_core.data.dataset import DataRecord
from thp_core.knowledge.gene_names import names_of
from thp_core.network.link_evidence import REFITTED, LinkRecord
from thp_core.network.network import NetworkRecord
from thp_core.network.tables import edge_table, hub_table, with_symbols
from thp_core.plotting import style
from thp_core.plotting.chart_numbers import named
from thp_core.support.arrays import Floats
from thp_core.support.escape import for_chart
from thp_core.support.wording import shorten


def finish(
    figure: go.Figure, x: str = "", y: str = "", height: int = 320, top: int = 36, **layout: Any
) -> go.Figure:
    legend = {"orientation": "h", "y": 1.02, "yanchor": "bottom", "x": 0}
    margin = {"l": 10, "r": 10, "t": top, "b": 10}
    figure.update_xaxes(automargin=True).update_yaxes(automargin=True)
    return figure.update_layout(
        xaxis_title=x, yaxis_title=y, height=height, margin=margin, legend=legend, **layout
    )


def _label(name: str, most: int = 32) -> str:
    return for_chart(shorten(name, most))


def ticks(names: list[str], most: int = 32) -> dict[str, Any]:
    """Names as ticks on a numeric axis, so that Plotly reads none as a date or a number."""
    return {
        "tickvals": list(range(len(names))),
        "ticktext": [_label(name, most) for name in names],
        "zeroline": False,
    }


def whiskers(middle: pd.Series, low: pd.Series, high: pd.Series, **look: Any) -> dict[str, Any]:
    """Intervals as Plotly's error bars."""
    return {"array": high - middle, "arrayminus": middle - low, "width": 0, **look}


def _pair_names(net: NetworkRecord, edges: pd.DataFrame) -> list[str]:
    label = net.names.label_of
    return [
        f"{shorten(label[a], 14)} – {shorten(label[b], 14)}"
        for a, b in zip(edges.gene_a, edges.gene_b, strict=True)
    ]


def _with_labels(net: NetworkRecord, edges: pd.DataFrame) -> pd.DataFrame:
    label = net.names.label_of
    return edges.assign(label_a=edges.gene_a.map(label), label_b=edges.gene_b.map(label))


def sample_table(data: DataRecord, values: dict[str, Floats], title: str) -> pd.DataFrame:
    """A row for each sample, from the values of each group."""
    parts = [
        pd.DataFrame({"sample": data.sample_names(group), "group": group, title: column})
        for group, column in values.items()
    ]
    return pd.concat(parts, ignore_index=True)


def hub_bars(
    net: NetworkRecord, most: int, unit: str = "Links", chosen: str | None = None
) -> go.Figure:
    hubs = hub_table(net).head(most)
    labels = hubs.gene.map(net.names.label_of).tolist()
    tips = [
        f"{for_chart(gene)}: {degree}" for gene, degree in zip(labels, hubs.degree, strict=True)
    ]
    bars = go.Bar(
        x=hubs.degree,
        y=np.arange(len(hubs)),
        orientation="h",
        marker_color=[style.CHOSEN if gene == chosen else style.GENE for gene in hubs.gene],
        hovertext=tips,
        customdata=hubs.gene.tolist(),
        hoverinfo="text",
    )
    figure = go.Figure(bars).update_yaxes(autorange="reversed", **ticks(labels, 14))
    finish(
        figure.update_xaxes(dtick=max(hubs.degree.max() // 4, 1)),
        f"{unit} (degree)",
        height=70 + 26 * len(hubs),
        top=4,
    )
    return named(figure, "hubs", lambda: with_symbols(net, hubs))


def link_heat_map(net: NetworkRecord, links: int = 30) -> go.Figure:
    edges, groups = edge_table(net, slice(links)), list(net.data.groups)
    heat = go.Heatmap(
        z=net.linked.r[:, :links].T,
        zmin=-1,
        zmax=1,
        colorscale=style.DIVERGING,
        texttemplate="%{z:.2f}",
        hoverinfo="z",
        colorbar={"title": net.kind.measure.capitalize().replace(" ", "<br>")},
    )
    figure = go.Figure(heat).update_xaxes(side="top", showgrid=False, **ticks(groups))
    finish(
        figure.update_yaxes(autorange="reversed", showgrid=False, **ticks(_pair_names(net, edges))),
        height=120 + 21 * len(edges),
    )
    return named(figure, "strongest_links", lambda: _with_labels(net, edges))


def intervals(net: NetworkRecord, links: int = 15) -> go.Figure:
    """For a difference network: each group's refitted estimate with its interval."""
    edges, colours = edge_table(net, slice(links)), style.group_colours(net.data)
    figure = go.Figure()
    for t, (group, colour) in enumerate(colours.items()):
        r = edges[f"estimate_{group}"]
        error = whiskers(r, edges[f"low_{group}"], edges[f"high_{group}"])
        y = np.arange(len(edges)) + 0.6 * ((t + 0.5) / len(colours) - 0.5)
        figure.add_scatter(
            x=r,
            y=y,
            error_x=error,
            mode="markers",
            name=_label(group),
            marker_color=colour,
            hoverinfo="x+name",
        )
    figure.update_yaxes(range=[len(edges) - 0.5, -0.5], **ticks(_pair_names(net, edges)))
    height = 130 + len(edges) * (14 + 9 * len(colours))
    finish(figure, f"{REFITTED}, with its approximate 95% interval", height=height)
    return named(figure, "changed_links", lambda: _with_labels(net, edges))


def link_intervals(link: LinkRecord) -> go.Figure:
    """Each group's r, as in the table of links. The interval of a direct link belongs to its
    refitted estimate, which is drawn beneath.
    """
    groups, colours = link.groups, list(style.group_colours(link.data).values())
    rows = np.arange(len(groups))
    interval = whiskers(groups.estimate, groups.r_low, groups.r_high, color=style.MUTED)
    figure = go.Figure().add_scatter(
        x=groups.r,
        y=rows - 0.15 * link.is_refitted,
        mode="markers",
        marker={"color": colours, "size": 10},
        error_x=None if link.is_refitted else interval,
        hovertext=[
            f"r = {row.r:.2f}, z = {row.z:.1f}, {row.samples} samples"
            for row in groups.itertuples()
        ],
        hoverinfo="text",
        showlegend=False,
    )
    title, height, top = f"{link.measure.capitalize()} (95%)", 60 + 22 * len(groups), 4
    if link.is_refitted:
        figure.add_scatter(
            x=groups.estimate,
            y=rows + 0.2,
            mode="markers",
            marker={"color": style.MUTED, "size": 7, "symbol": "circle-open"},
            error_x=interval,
            hovertext=[f"{REFITTED}: {estimate:.2f}" for estimate in groups.estimate],
            hoverinfo="text",
            name=f"{REFITTED} (95%)",
            showlegend=True,
        )
        title, height, top = link.measure.capitalize(), 84 + 30 * len(groups), 28
    names = [f"{shorten(row.group, 12)}: r = {row.r:.2f}" for row in groups.itertuples()]
    figure.update_yaxes(range=[len(groups) - 0.5, -0.5], showgrid=False, **ticks(names))
    figure.update_xaxes(
        rangemode="tozero", zeroline=True, zerolinecolor=style.MUTED, title_standoff=4
    )
    finish(figure, title, height=height, top=top)
    figure.update_layout(legend={"x": 1, "xanchor": "right"})
    return named(figure, "link_by_group", lambda: groups)


def link_scatter(link: LinkRecord, *, raw: bool = False) -> go.Figure:
    """The two genes in each group, with its trend line.

    Unless `raw`, the other genes' influence is taken out.
    """
    kind, traces = "raw" if raw else "adjusted", []
    for group, colour in style.group_colours(link.data).items():
        samples = link.samples[link.samples.group == group]
        x, y = samples[f"{kind}_a"].to_numpy(), samples[f"{kind}_b"].to_numpy()
        marker = {"color": colour, "size": 4, "opacity": 0.55}
        names = [for_chart(f"{sample} ({group})") for sample in samples["sample"]]
        ends = np.array([x.min(), x.max()])
        trend = np.polyval(np.polyfit(x - x.mean(), y, 1), ends - x.mean())
        traces.append(
            go.Scatter(x=x, y=y, mode="markers", marker=marker, hovertext=names, hoverinfo="text")
        )
        traces.append(
            go.Scatter(x=ends, y=trend, mode="lines", line_color=colour, hoverinfo="skip", zorder=1)
        )
    first, second = (
        _label(names_of(link.data).label_of[gene], 20) for gene in (link.gene_a, link.gene_b)
    )
    suffix = "" if raw else ", adjusted"
    figure = go.Figure(traces).update_xaxes(title_standoff=4).update_yaxes(title_standoff=4)
    finish(figure, first + suffix, second + suffix, height=230, top=4, showlegend=False)
    return named(
        figure, "link_samples", lambda: link.samples.assign(gene_a=link.gene_a, gene_b=link.gene_b)
    )


def expression_by_group(data: DataRecord, gene: str) -> go.Figure:
    j = data.index(gene)
    return by_group(
        data, {group: x[:, j] for group, x in data.groups.items()}, "Expression", gene=gene
    )


def by_group(data: DataRecord, values: dict[str, Floats], title: str, **about: object) -> go.Figure:
    """`about` says whose values they are, in further columns of the chart's table."""
    figure, name = go.Figure(), f"{title.lower().replace(' ', '_')}_by_group"
    for t, (group, colour) in enumerate(style.group_colours(data).items()):
        figure.add_box(
            y=values[group],
            x0=t,
            marker={"color": colour, "size": 3},
            line_width=1.5,
            hoverinfo="y",
        )
    finish(
        figure.update_xaxes(**ticks(list(data.groups))),
        y=title,
        height=190,
        top=4,
        showlegend=False,
    )
    return named(figure, name, lambda: sample_table(data, values, title).assign(**about))


def alpha_links(path: pd.DataFrame) -> go.Figure:
    steps = path.drop_duplicates("alpha")
    figure = go.Figure(go.Scatter(x=steps.alpha, y=steps.links, line_color=style.GENE))
    finish(figure.update_xaxes(type="log", dtick=1, tickformat="~g"), "α", "Links")
    return named(figure, "links_by_alpha")


def alpha_ranks(data: DataRecord, path: pd.DataFrame) -> go.Figure:
    """A gene with no link has no rank worth showing."""
    genes = [names_of(data).label_of[gene] for gene in path.gene.unique()]
    alphas = [f"{alpha:g}" for alpha in path.alpha.unique()]
    ranks = path["rank"].where(path.degree > 0).to_numpy().reshape(len(alphas), -1).T
    text = [["" if np.isnan(rank) else f"{rank:.0f}" for rank in row] for row in ranks]
    scale = [(0, style.CHOSEN), (1, "#F4F4F4")]
    heat = go.Heatmap(
        z=ranks,
        zmin=1,
        zmax=20,
        text=text,
        texttemplate="%{text}",
        colorscale=scale,
        showscale=False,
        hoverinfo="skip",
    )
    figure = go.Figure(heat).update_xaxes(showgrid=False, **ticks(alphas))
    finish(
        figure.update_yaxes(autorange="reversed", showgrid=False, **ticks(genes)),
        "α",
        "Rank of each top hub",
    )
    return named(figure, "hub_ranks_by_alpha", lambda: path)
