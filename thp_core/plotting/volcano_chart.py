"""The volcano: each gene's change in level against the evidence for it."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from thp_core.analyses.levels.levels import LevelsRecord
from thp_core.plotting import style
from thp_core.plotting.chart_numbers import named
from thp_core.plotting.chart_parts import dots, finish
from thp_core.plotting.level_parts import gene_labels
from thp_core.support.escape import for_chart
from thp_core.support.wording import readable, shorten

MOST_LABELS, SURE_LABELS = 12, 3  # the best few are named even over a dot
MARGIN_LABELS = 5
# The plotting area in a window of 1280 × 800, and the size of a label's letter in it.
WIDTH, HEIGHT, LETTER_WIDTH, LINE_HEIGHT = 560, 290, 7, 14
CELL = 3  # pixels. Dots are 6 wide, so those in one cell hide each other.
SMALLEST_P = 1e-300  # a p-value of 0 has no logarithm
MOST_DIRECTIONS = 6  # in the legend. More would leave no room for the dots.
# Where the margin for genes without a change starts, has its middle, and ends, in lengths of the
# scale from zero.
MARGIN_START, MARGIN_MIDDLE, MARGIN_END = 1.0, 1.15, 1.3


def volcano(levels: LevelsRecord) -> go.Figure:
    """Of dots that would hide each other, only the one with the smallest p-value is drawn.

    Proteins that are absent from a side have no change, and stand in a margin beyond the scale.
    """
    table = levels.table.dropna(subset=["p_value"])
    table = table.assign(
        evidence=-np.log10(table.p_value.clip(lower=SMALLEST_P)),
        passes=table.q_value <= levels.alpha,
        in_margin=table.log2_change.isna() | table.absent_in.notna(),
    )
    changes = table.log2_change[~table.in_margin].abs().to_numpy()
    reach = 1.25 * float(changes.max(initial=0)) or 1.0  # with room for the labels
    table["x"] = table.log2_change.mask(table.in_margin, reach * _margin_places(levels, table))
    right = reach * (MARGIN_END if table.in_margin.any() else 1)
    left = -right if levels.sides else 0.0
    top = 1.1 * max(float(table.evidence.max()), 1.0)
    table["across"] = WIDTH * (table.x - left) / (right - left)
    table["up"] = HEIGHT * table.evidence / top
    cells = pd.concat([table.across // CELL, table.up // CELL, table.passes], axis=1)
    drawn = table[~cells.duplicated()]

    figure = go.Figure(_traces(levels, drawn))
    if table.passes.any():
        line = {"color": style.MUTED, "width": 1, "dash": "dot"}
        figure.add_hline(table.evidence[table.passes].min(), line=line)
    if table.in_margin.any():
        _mark_margins(figure, levels, reach)
    figure.update_xaxes(range=[left, right], title_standoff=4)
    figure.update_yaxes(range=[0, top], title_standoff=4)
    leading = table[~table.in_margin | _leads_margin(table)].head(3 * MOST_LABELS)
    finish(
        figure,
        for_chart(levels.change_title),
        "Evidence (−log10 p)",
        height=HEIGHT + 115,  # with the legend and the axis
        showlegend=True,
        annotations=_labels(leading, gene_labels(levels, leading)),
    )
    return named(figure, "volcano", lambda: levels.table)


def _margin_places(levels: LevelsRecord, table: pd.DataFrame) -> pd.Series:
    """On the side where the protein is present, and spread so that equal p-values stay apart."""
    spread = (table.index.to_series() * 0.618) % 1 - 0.5
    spread[_leads_margin(table)] = -0.7  # at the inner edge, where a label has room
    places = MARGIN_MIDDLE + 0.6 * (MARGIN_END - MARGIN_START) * spread
    return places.mask(table.higher_in.isin(levels.sides[1:]), -places)


def _leads_margin(table: pd.DataFrame) -> pd.Series:
    return table.in_margin & (table.in_margin.cumsum() <= MARGIN_LABELS)


def _mark_margins(figure: go.Figure, levels: LevelsRecord, reach: float) -> None:
    """The numbers of the axis stop short of the margins, which get words."""
    step = 10 ** np.floor(np.log10(reach / 2))
    step *= next(times for times in (1, 2, 5, 10) if reach / (step * times) <= 4)
    ticks = {0.0: "0"}
    for sign in (1, -1) if levels.sides else (1,):
        for value in sign * np.arange(step, 0.95 * reach, step):
            ticks[value] = f"{value:g}".replace("-", "−")
        ticks[sign * MARGIN_MIDDLE * reach] = "absent"
        line = {"color": style.MUTED, "width": 1, "dash": "dash"}
        figure.add_vline(sign * MARGIN_START * reach, line=line)
    places = sorted(ticks)
    figure.update_xaxes(tickvals=places, ticktext=[ticks[place] for place in places])


def _traces(levels: LevelsRecord, drawn: pd.DataFrame) -> list[go.Scatter]:
    on_scale, in_margin = drawn[~drawn.in_margin], drawn[drawn.in_margin]
    traces = [_dots(levels, on_scale[~on_scale.passes], "No clear difference", style.MUTED)]
    passing = on_scale[on_scale.passes]
    if passing.higher_in.nunique() > MOST_DIRECTIONS:
        traces.append(_dots(levels, passing, f"Passes (FDR {levels.alpha:g})", style.POSITIVE))
    else:
        for side, rows in passing.groupby("higher_in"):
            words = shorten(levels.direction(side), 48)
            traces.append(_dots(levels, rows, words[0].upper() + words[1:], _colour(levels, side)))

    unclear, passing = in_margin[~in_margin.passes], in_margin[in_margin.passes]
    if len(unclear):
        traces.append(_dots(levels, unclear, "Absent, may be chance", style.MUTED, "triangle-up"))
    if levels.sides:
        for (absent, present), rows in passing.groupby(["absent_in", "higher_in"]):
            name = f"Absent in {shorten(absent, 20)}"
            traces.append(_dots(levels, rows, name, _colour(levels, present), "triangle-up"))
    elif len(passing):
        traces.append(_dots(levels, passing, "Absent in a group", style.MIXED, "triangle-up"))
    return traces


def _colour(levels: LevelsRecord, higher_in: str) -> str:
    by_sign = style.POSITIVE if higher_in in levels.sides[:1] else style.NEGATIVE
    return style.group_colours(levels.data).get(higher_in, by_sign)


def _dots(
    levels: LevelsRecord, rows: pd.DataFrame, name: str, colour: str, symbol: str = "circle"
) -> go.Scatter:
    tips = []
    for row, gene in zip(rows.itertuples(), gene_labels(levels, rows), strict=True):
        change = f"log2 change {row.log2_change:.3g}"
        if row.in_margin:
            change = f"absent in {row.absent_in if pd.notna(row.absent_in) else 'a group'}"
        tips.append(f"{for_chart(gene)}<br>{for_chart(change)}, q-value {readable(row.q_value)}")
    size = 6 if symbol == "circle" else 8
    marker = {"color": colour, "size": size, "opacity": 0.8, "symbol": symbol}
    points = dots(rows.x, rows.evidence, marker, tips, name=for_chart(name))
    return points.update(customdata=rows.gene.tolist(), unselected_marker_opacity=0.8)


def _labels(rows: pd.DataFrame, symbols: pd.Series) -> list[dict[str, object]]:
    """Best first, each beside its dot. One that has no free side is left out."""
    taken: list[tuple[float, float, float]] = []  # left, right, and the height of the line
    annotations: list[dict[str, object]] = []
    for row, symbol in zip(rows.itertuples(), symbols, strict=True):
        text = shorten(symbol, 14)
        width = LETTER_WIDTH * (len(text) + 1)
        places = [("left", row.across), ("right", row.across - width)]
        if (row.x < 0) != row.in_margin:
            places.reverse()
        for anchor, start in places[:1] if row.in_margin else places:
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
            place = {"x": row.x, "y": row.evidence, "xanchor": anchor}
            look = {"showarrow": False, "font": {"size": 11}, "borderpad": 3}
            annotations.append({"text": for_chart(text), **place, **look})
            break
    return annotations[:MOST_LABELS]
