"""Plotly charts of links and hubs."""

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
from thp_core.plotting.chart_parts import (
    diverging,
    dots,
    finish,
    label,
    line,
    row_axis,
    ticks,
    whiskers,
)
from thp_core.support.arrays import Floats
from thp_core.support.escape import for_chart
from thp_core.support.wording import shorten

HEAT_MAP_LINKS, INTERVAL_LINKS = 30, 15  # the strongest


def _pair_names(net: NetworkRecord, edges: pd.DataFrame) -> list[str]:
    label_of = net.names.label_of
    return [
        f"{shorten(label_of[a], 14)} – {shorten(label_of[b], 14)}"
        for a, b in zip(edges.gene_a, edges.gene_b, strict=True)
    ]


def _with_labels(net: NetworkRecord, edges: pd.DataFrame) -> pd.DataFrame:
    label_of = net.names.label_of
    return edges.assign(label_a=edges.gene_a.map(label_of), label_b=edges.gene_b.map(label_of))


def sample_table(data: DataRecord, values: dict[str, Floats], title: str) -> pd.DataFrame:
    """A row for each sample, from the values of each group."""
    parts = [
        pd.DataFrame({"sample": data.sample_names(group), "group": group, title: column})
        for group, column in values.items()
    ]
    return pd.concat(parts, ignore_index=True)


def hub_bars(net: NetworkRecord, most: int, chosen: str | None = None) -> go.Figure:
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
    figure.update_xaxes(dtick=max(hubs.degree.max() // 4, 1))
    finish(figure, "Links (degree)", height=70 + 26 * len(hubs), top=4)
    return named(figure, "hubs", lambda: with_symbols(net, hubs))


def link_heat_map(net: NetworkRecord) -> go.Figure:
    edges, r = edge_table(net, slice(HEAT_MAP_LINKS)), net.linked.r[:, :HEAT_MAP_LINKS]
    scale = {"title": net.kind.measure.capitalize().replace(" ", "<br>")}
    figure = go.Figure(diverging(r.T, 1, texttemplate="%{z:.2f}", hoverinfo="z", colorbar=scale))
    figure.update_xaxes(side="top", **ticks(list(net.data.groups)))
    figure.update_yaxes(autorange="reversed", **ticks(_pair_names(net, edges)))
    finish(figure, height=120 + 21 * len(edges))
    return named(figure, "strongest_links", lambda: _with_labels(net, edges))


def intervals(net: NetworkRecord) -> go.Figure:
    """For a difference network: each group's refitted estimate with its interval."""
    edges, colours = edge_table(net, slice(INTERVAL_LINKS)), style.group_colours(net.data)
    figure = go.Figure()
    for t, (group, colour) in enumerate(colours.items()):
        r = edges[f"estimate_{group}"]
        error = whiskers(r, edges[f"low_{group}"], edges[f"high_{group}"])
        y = np.arange(len(edges)) + 0.6 * ((t + 0.5) / len(colours) - 0.5)
        marker, name = {"color": colour}, label(group)
        figure.add_trace(dots(r, y, marker, error_x=error, name=name, hoverinfo="x+name"))
    figure.update_yaxes(**row_axis(_pair_names(net, edges)))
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
    tips = [
        f"r = {one.r:.2f}, z = {one.z:.1f}, {one.samples} samples" for one in groups.itertuples()
    ]
    marker = {"color": colours, "size": 10}
    found = dots(groups.r, rows - 0.15 * link.is_refitted, marker, tips, showlegend=False)
    figure = go.Figure(found.update(error_x=None if link.is_refitted else interval))
    title, height, top = f"{link.measure.capitalize()} (95%)", 60 + 22 * len(groups), 4
    if link.is_refitted:
        tips = [f"{REFITTED}: {estimate:.2f}" for estimate in groups.estimate]
        marker = {"color": style.MUTED, "size": 7, "symbol": "circle-open"}
        refitted = dots(groups.estimate, rows + 0.2, marker, tips, error_x=interval)
        figure.add_trace(refitted.update(name=f"{REFITTED} (95%)", showlegend=True))
        title, height, top = link.measure.capitalize(), 84 + 30 * len(groups), 28
    names = [f"{shorten(row.group, 12)}: r = {row.r:.2f}" for row in groups.itertuples()]
    figure.update_yaxes(showgrid=False, **row_axis(names))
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
        traces += [dots(x, y, marker, names), line(ends, trend, colour, zorder=1)]
    first, second = (
        label(names_of(link.data).label_of[gene], 20) for gene in (link.gene_a, link.gene_b)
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
        marker = {"color": colour, "size": 3}
        figure.add_box(y=values[group], x0=t, marker=marker, line_width=1.5, hoverinfo="y")
    figure.update_xaxes(**ticks(list(data.groups)))
    finish(figure, y=title, height=190, top=4, showlegend=False)
    return named(figure, name, lambda: sample_table(data, values, title).assign(**about))


def alpha_links(path: pd.DataFrame) -> go.Figure:
    steps = path.drop_duplicates("alpha")
    curve = go.Scatter(x=steps.alpha, y=steps.links, mode="lines+markers", line_color=style.GENE)
    figure = go.Figure(curve)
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
    figure = go.Figure(heat).update_xaxes(**ticks(alphas))
    figure.update_yaxes(autorange="reversed", **ticks(genes))
    finish(figure, "α", "Rank of each top hub")
    return named(figure, "hub_ranks_by_alpha", lambda: path)
