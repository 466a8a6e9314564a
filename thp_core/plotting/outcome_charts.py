"""Plotly charts of modules against the sample sheet: annotations and survival."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from thp_core.analyses.outcomes.survival import SurvivalRecord
from thp_core.analyses.outcomes.tested_samples import (
    LEVEL,
    group_of_each_sample,
    score_matrix,
    tested_samples,
)
from thp_core.analyses.outcomes.traits import TraitsRecord
from thp_core.inference.survival import Outcomes, kaplan_meier
from thp_core.modules.names import module_names
from thp_core.network.network import NetworkRecord
from thp_core.plotting import style
from thp_core.plotting.chart_numbers import named
from thp_core.plotting.chart_parts import (
    column_axis,
    dots,
    finish,
    label,
    line,
    row_axis,
    ticks,
    whiskers,
)
from thp_core.plotting.charts import sample_table
from thp_core.plotting.module_charts import TILES, listed_modules
from thp_core.preparing.annotations import Holds, informative
from thp_core.support.arrays import Floats
from thp_core.support.wording import readable

MOST_MODULES, MOST_TRAITS = 15, 12  # what one screen can label
ROW = 0.09  # the height of a row of numbers at risk, on the axis of survival
RATIO_MARKS = (
    [10.0**power for power in range(-6, 7)],
    [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100],
    [0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5],
    [0.4, 0.6, 0.8, 1, 1.2, 1.4, 1.7, 2, 2.5],
    [0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.4, 1.5],
    [0.8, 0.85, 0.9, 0.95, 1, 1.05, 1.1, 1.15, 1.2],
)


def _module_rows(net: NetworkRecord, modules: Iterable[int]) -> dict[str, Any]:
    names = module_names(net.modules).name
    return row_axis([names[module - 1] for module in modules], 40)


def _with_names(net: NetworkRecord, table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(name=table.module.map(module_names(net.modules).set_index("module").name))


def worth_showing(net: NetworkRecord, table: pd.DataFrame, alpha: float = LEVEL) -> pd.DataFrame:
    """The rows of a test's table, less those of two-gene modules that pass nothing."""
    passing = table.module[table.q_value <= alpha]
    kept = table[table.module.isin([*listed_modules(net).module, *passing])]
    return kept if len(kept) else table


def traits_heat_map(net: NetworkRecord, found: TraitsRecord) -> go.Figure:
    """The clearest modules and annotations. A cell's custom data is its row of the table."""
    table = worth_showing(net, found.table, found.alpha)
    modules = table.module.unique()[:MOST_MODULES].tolist()
    traits = table.trait.unique()[:MOST_TRAITS].tolist()
    cells = table[table.module.isin(modules) & table.trait.isin(traits)]
    rows = cells.module.map(modules.index).to_numpy()
    columns = cells.trait.map(traits.index).to_numpy()

    # A category has no direction, so it takes a scale of its own, by the root of its share.
    annotations = informative(net.data)
    is_number = np.array([annotations[trait].holds is Holds.NUMBERS for trait in cells.trait])
    sizes = np.where(is_number, cells.effect, np.sqrt(cells.effect.abs()))
    figure = go.Figure()
    scales = [
        (is_number, style.DIVERGING, -1, "Number:<br>correlation"),
        (~is_number, style.STRENGTH, 0, "Category:<br>strength"),
    ]
    for place, (chosen, scale, lowest, title) in enumerate(scales):
        if chosen.any():
            z = np.full((len(modules), len(traits)), np.nan)
            z[rows[chosen], columns[chosen]] = sizes[chosen]
            bar = {"title": title, "thickness": 10, "len": 0.5, "y": 0.75 - 0.5 * place}
            figure.add_heatmap(z=z, zmin=lowest, zmax=1, colorscale=scale, colorbar=bar, **TILES)

    # A heat map's cells cannot be selected, so unseen points lie on them.
    tips = [f"q-value {readable(q_value)}: click to open" for q_value in cells.q_value]
    unseen = {"size": 22, "opacity": 0, "symbol": "square"}
    targets = dots(columns, rows, unseen, tips, customdata=cells.index.tolist())
    marks = np.where(cells.q_value <= found.alpha, "●", "")
    figure.add_trace(targets.update(mode="markers+text", text=marks, textfont_color="#222222"))
    figure.update_xaxes(side="top", **column_axis(traits, 18))
    figure.update_yaxes(**_module_rows(net, modules))
    finish(figure, height=max(110 + 24 * len(modules), 320), showlegend=False)
    return named(figure, "modules_and_annotations", lambda: _with_names(net, cells))


def score_against_trait(
    net: NetworkRecord, module: int, trait: str, group: str | None
) -> go.Figure:
    """A scatter plot for a number, and a box for each category, in each group's colour."""
    annotation, score = informative(net.data)[trait], score_matrix(net)[:, module - 1]
    known = tested_samples(net.data, group) & annotation.values.notna().to_numpy()
    is_number, groups = annotation.holds is Holds.NUMBERS, group_of_each_sample(net.data)
    figure, x = go.Figure(), annotation.values
    if not is_number:
        x = x.map(annotation.levels.index, na_action="ignore")
        figure.update_xaxes(**ticks(annotation.levels, 16))
    for name, colour in style.group_colours(net.data).items():
        if not (rows := known & (groups == name)).any():
            continue
        if is_number:
            trace = go.Scatter(mode="markers", opacity=0.7, hoverinfo="x+y")
        else:
            trace = go.Box(boxpoints="all", pointpos=0, line_width=1.2, hoverinfo="y")
        trace.update(x=x[rows], y=score[rows], marker={"color": colour, "size": 5})
        figure.add_trace(trace.update(name=label(name, 20)))
    finish(figure, label(trait, 40), "Module score", height=340, boxmode="group", showlegend=True)

    def numbers() -> pd.DataFrame:
        scores = {name: score[groups == name] for name in net.data.groups}
        table = sample_table(net.data, scores, "score")
        return table.assign(module=module, annotation=trait, value=annotation.values.array)[known]

    return named(figure, "score_and_annotation", numbers)


def forest(net: NetworkRecord, found: SurvivalRecord) -> go.Figure:
    """The clearest modules. A point's custom data is its module."""
    table = worth_showing(net, found.table.dropna(), found.question.alpha)
    table = table.sort_values("p_value").head(MOST_MODULES)
    ratio, tips = table.hazard_ratio, []
    for row in table.itertuples():
        tips.append(f"Hazard ratio {row.hazard_ratio:.2f}; q-value {readable(row.q_value)}")
    colours = np.where(table.q_value <= found.question.alpha, style.POSITIVE, style.GENE)
    points = dots(ratio, np.arange(len(table)), {"size": 11, "color": colours}, tips)
    points.error_x = whiskers(ratio, table.low, table.high, color=style.MUTED)
    points.customdata = table.module.tolist()
    figure = go.Figure(points).add_vline(1, line_dash="dot", line_color=style.MUTED)
    marks = _ratio_marks(table.low.min(), table.high.max())
    figure.update_xaxes(type="log", tickvals=marks, tickformat="~g")
    figure.update_yaxes(**_module_rows(net, table.module))
    finish(figure, "Hazard ratio for one SD of the score (95%)", height=80 + 24 * len(table), top=4)
    return named(figure, "hazard_ratios", lambda: _with_names(net, table))


def _ratio_marks(low: float, high: float) -> list[float]:
    """The coarsest round ratios of which four lie in view. Plotly's own write 0.2 as "2"."""
    for marks in RATIO_MARKS:
        inside = [mark for mark in marks if min(low, 1) <= mark <= max(high, 1)]
        if len(inside) >= 4:
            break
    return inside


def curves_by_module(found: SurvivalRecord, module: int) -> go.Figure:
    colours = {"High score": style.POSITIVE, "Low score": style.NEGATIVE}
    return _curves(found.by_score(module), colours, found.question.time)


def curves_by_group(net: NetworkRecord, found: SurvivalRecord) -> go.Figure:
    return _curves(found.by_group(), style.group_colours(net.data), found.question.time)


def _curves(
    sides: Mapping[str, Outcomes], colours: Mapping[str, str], time_title: str
) -> go.Figure:
    """Kaplan–Meier curves, with the numbers at risk in rows beneath them."""
    last = max(max(outcomes.time.max() for outcomes in sides.values()), 1e-9)
    marks = _round_marks(last)
    figure = go.Figure()
    for row, (side, outcomes) in enumerate(sides.items(), 1):
        times, left = kaplan_meier(outcomes)
        curve = line(times, left, colours[side], name=label(side, 20))
        figure.add_trace(curve.update(line_shape="hv", hoverinfo="x+y"))
        figure.add_scatter(
            x=marks,
            y=np.full(len(marks), -ROW * (row + 0.3)),
            mode="text",
            text=outcomes.at_risk(marks).astype(str),
            textfont={"color": colours[side]},
            showlegend=False,
            hoverinfo="skip",
        )
    shares = [0, 0.25, 0.5, 0.75, 1]
    labels = ["At risk", *(f"{share:.0%}" for share in shares)]
    lowest = -ROW * (len(sides) + 1)
    figure.update_yaxes(
        range=[lowest, 1.03], tickvals=[-ROW * 1.3, *shares], ticktext=labels, showgrid=False
    )
    figure.update_xaxes(
        range=[-0.05 * last, 1.05 * last], tickvals=marks, tickformat="~g", zeroline=False
    )
    height = 330 + 18 * len(sides)
    finish(figure, label(time_title, 40), "Without an event", height=height, showlegend=True)
    return named(figure, "survival", lambda: _steps(sides, marks))


def _steps(sides: Mapping[str, Outcomes], marks: Floats) -> pd.DataFrame:
    """Each curve at its steps, and at the `marks` that have numbers at risk beneath them."""
    parts = []
    for side, outcomes in sides.items():
        steps, left = kaplan_meier(outcomes)
        times = np.union1d(steps, marks[marks <= steps.max()])
        shares = left[np.searchsorted(steps, times, side="right") - 1]
        columns = {"time": times, "without_event": shares, "at_risk": outcomes.at_risk(times)}
        parts.append(pd.DataFrame({"curve": side, **columns}))
    return pd.concat(parts, ignore_index=True)


def _round_marks(last: float) -> Floats:
    """From 0 to `last`, in at most six round steps."""
    unit = 10 ** np.floor(np.log10(last / 6))
    step = next(unit * factor for factor in (1, 2, 5, 10) if last / (unit * factor) <= 6)
    return np.arange(0, last * (1 + 1e-9), step)
