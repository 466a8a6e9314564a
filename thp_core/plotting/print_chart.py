"""A Plotly chart as SVG, PDF or PNG at a journal's column width, redrawn by Matplotlib.

It knows the part of Plotly that this package's charts use, and refuses any other kind of trace.
Sizes are judgements of what reads well in print.
"""

from itertools import pairwise
from typing import Any

import numpy as np
import plotly.graph_objects as go
from matplotlib import rc_context, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from thp_core.plotting import style
from thp_core.plotting.print_figure.drawing import (
    DPI,
    MM_PER_INCH,
    POINTS_PER_INCH,
    file_of,
    printing,
)
from thp_core.plotting.print_figure.options import FigureOptions
from thp_core.plotting.print_figure.text import INK, Font
from thp_core.support.arrays import Floats
from thp_core.support.escape import for_one_cell, from_chart

FONT, SMALL_FONT = Font(FigureOptions.font_size), Font(6)
PIXEL = 0.55  # points to a pixel of the screen, whose text is 12 or 13 pixels high
FLATTEST = 0.45  # height over width, unless the chart is a list of rows
NAMES_SHARE = 0.4  # of the width, for the names of rows
MOST_DRAWN_CELLS = 10_000  # of a heat map, at 180 bytes each in SVG; more become one image
UNSEEN = "rgba(0, 0, 0, 0)"
LOOK: dict[Any, Any] = {
    **dict.fromkeys(("font.size", "axes.titlesize"), FONT.size),
    **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width"), 0.5),
    **dict.fromkeys(("xtick.major.size", "ytick.major.size"), 2),
    **dict.fromkeys(("axes.spines.top", "axes.spines.right"), False),
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "text.color": INK,
}
MARKERS = {
    "circle": "o",
    "circle-open": "o",
    "diamond": "D",
    "square": "s",
    "triangle-up": "^",
    "triangle-down": "v",
    "cross": "P",
    "x": "X",
}
DASHES = {None: "-", "solid": "-", "dash": "--", "dot": ":"}


def print_chart(chart: go.Figure, kind: str, millimetres: float, dpi: float = DPI) -> bytes:
    """Returns the chart as "svg", "pdf" or "png". The same arguments give the same bytes."""
    with printing(), rc_context(LOOK):
        figure = redrawn(chart, millimetres / MM_PER_INCH * POINTS_PER_INCH)
        return file_of(figure, kind, dpi)


def redrawn(chart: go.Figure, width: float) -> Figure:
    """`width` is in points."""
    layout = chart.layout
    figure = Figure(layout="constrained", dpi=POINTS_PER_INCH)  # so that a dot is a point
    suffixes = sorted({_panel_of(trace) for trace in chart.data})
    panels = dict(zip(suffixes, figure.subplots(1, len(suffixes), squeeze=False)[0], strict=True))
    for trace in chart.data:
        if trace.type not in TRACES:
            raise NotImplementedError(f"A {trace.type} trace cannot be printed.")
        TRACES[trace.type](panels[_panel_of(trace)], trace)
    first = panels[suffixes[0]]
    for shape in layout.shapes:
        _guide(first, shape)
    for suffix, axes in panels.items():
        _axis(axes, axes.xaxis, layout[f"xaxis{suffix}"], width)
        _axis(axes, axes.yaxis, layout[f"yaxis{suffix}"], width)
    _colour_bars(first, chart)
    height = _height(chart, first, width) + _legend(figure, chart, width)
    figure.set_size_inches(width / POINTS_PER_INCH, height / POINTS_PER_INCH)
    titles = [note for note in layout.annotations if note.xref == "paper"]
    for axes, title in zip(panels.values(), titles, strict=False):
        axes.set_title(_wrapped(title.text, 0.9 * width / len(panels)))

    # What follows depends on how much room the axes were left.
    figure.draw_without_rendering()
    _fit_across(first, layout.xaxis)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    for trace in chart.select_traces({"type": "heatmap"}):
        _cell_numbers(first, trace)
    _notes(first, [note for note in layout.annotations if note.xref != "paper"])
    return figure


def _panel_of(trace: Any) -> str:
    """Plotly calls the axes of its panels x, x2, x3 and so on."""
    return str(getattr(trace, "xaxis", None) or "x")[1:]


def _text(text: object) -> str:
    return "\n".join(for_one_cell(from_chart(line)) for line in str(text).split("<br>"))


def _wrapped(text: object, room: float) -> str:
    return "\n".join(FONT.fit(_text(text).replace("\n", " "), room))


def _floats(values: Any) -> Floats:
    return np.asarray(values, dtype=float)


def _given(value: Any, default: Any) -> Any:
    return default if value is None else value


def _scatter(axes: Axes, trace: Any) -> None:
    x, y = _floats(trace.x), _floats(trace.y)
    if "lines" in trace.mode:
        axes.plot(
            x,
            y,
            color=_colour(trace),
            linewidth=PIXEL * _given(trace.line.width, 2),
            linestyle=DASHES[trace.line.dash],
            drawstyle={None: "default", "hv": "steps-post"}[trace.line.shape],
            alpha=trace.opacity,
            solid_capstyle="butt",
            zorder=2 + _given(trace.zorder, 0),
        )
    if trace.error_x.array is not None:
        low, high = x - _floats(trace.error_x.arrayminus), x + _floats(trace.error_x.array)
        axes.hlines(y, low, high, trace.error_x.color or _colour(trace), linewidth=2 * PIXEL)
    if "markers" in trace.mode and trace.marker.opacity != 0:  # unseen ones only catch clicks
        _markers(axes, trace, x, y)
    if "text" in trace.mode:
        is_above = trace.textposition == "top center"
        for across, up, text in zip(x, y, trace.text, strict=True):
            axes.annotate(
                _text(f"{text:g}" if isinstance(text, float) else text),
                (across, up),
                (0, PIXEL * trace.marker.size if is_above else 0),
                textcoords="offset points",
                color=trace.textfont.color or INK,
                size=SMALL_FONT.size,
                ha="center",
                va="center_baseline",
            )


def _colour(trace: Any) -> str:
    """Of a trace that has one colour."""
    for colour in (trace.line.color, trace.marker.color):
        if isinstance(colour, str):
            return colour
    return style.GENE


def _markers(axes: Axes, trace: Any, x: Floats, y: Floats) -> None:
    marker = trace.marker
    colours = _given(marker.color, _colour(trace))
    if marker.colorscale:
        colours = _scale(trace).to_rgba(_floats(colours))
    is_open = marker.symbol == "circle-open"
    axes.scatter(
        x,
        y,
        s=(PIXEL * _floats(_given(marker.size, 6))) ** 2,
        marker=MARKERS[marker.symbol or "circle"],
        facecolors="none" if is_open else colours,
        edgecolors=colours if is_open else "none",
        linewidths=0.8 if is_open else 0,
        alpha=_given(marker.opacity, trace.opacity),
        clip_on=trace.cliponaxis is not False,
        zorder=2,
    )


def _bar(axes: Axes, trace: Any) -> None:
    colour = trace.marker.color
    if isinstance(colour, str) and colour == UNSEEN:
        return
    x, y = _floats(trace.x), _floats(trace.y)
    if trace.orientation == "h":
        axes.barh(y, x, color=colour)
    else:
        axes.bar(x, y, 0.8 * np.diff(x).min() if len(x) > 1 else 0.8, color=colour)


def _box(axes: Axes, trace: Any) -> None:
    """A trace with `x` has a box at each of its values, beside those of the other traces."""
    y = _floats(trace.y)
    x = np.full(len(y), float(trace.x0)) if trace.x is None else _floats(trace.x)
    width, shift = _given(trace.width, 0.5), 0.0
    if trace.x is not None:
        boxes = [other for other in trace.parent.data if other.type == "box"]
        place = [other is trace for other in boxes].index(True)
        width, shift = 0.6 / len(boxes), 0.8 * ((place + 0.5) / len(boxes) - 0.5)
    colour, size = _colour(trace), PIXEL * _given(trace.marker.size, 6)
    line = {"color": colour, "linewidth": PIXEL * _given(trace.line.width, 2)}
    for middle in np.unique(x):
        values = y[(x == middle) & ~np.isnan(y)]
        axes.boxplot(
            values,
            positions=[middle + shift],
            widths=width,
            manage_ticks=False,
            showfliers=trace.boxpoints is None,
            flierprops={"marker": "o", "markersize": size, "mfc": colour, "mec": "none"},
            boxprops=line,
            whiskerprops=line,
            capprops=line,
            medianprops=line,
        )
        if trace.boxpoints == "all":
            across = middle + shift + width * np.linspace(-0.3, 0.3, len(values))
            axes.scatter(across, values, size**2, color=colour, alpha=0.5, linewidths=0)
    axes.update_datalim([(x.min() - 0.5, 0), (x.max() + 0.5, 0)], updatey=False)


def _heat_map(axes: Axes, trace: Any) -> None:
    z, scale = _floats(trace.z), _scale(trace)
    across, up = (np.arange(cells + 1) - 0.5 for cells in z.shape[::-1])
    axes.pcolormesh(
        across,
        up,
        np.ma.masked_invalid(z),
        cmap=scale.cmap,
        vmin=trace.zmin,
        vmax=trace.zmax,
        edgecolors="white" if trace.xgap else "face",
        linewidth=PIXEL * trace.xgap if trace.xgap else 0.1,  # or a PDF reader shows seams
        rasterized=z.size > MOST_DRAWN_CELLS,
    )
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)


TRACES = {"scatter": _scatter, "bar": _bar, "box": _box, "heatmap": _heat_map}


def _scale(trace: Any) -> ScalarMappable:
    if trace.type == "heatmap":
        stops, ends = trace.colorscale, (trace.zmin, trace.zmax)
    else:
        stops, ends = trace.marker.colorscale, (min(trace.marker.color), max(trace.marker.color))
    return ScalarMappable(Normalize(*ends), LinearSegmentedColormap.from_list("", list(stops)))


def _colour_bars(axes: Axes, chart: go.Figure) -> None:
    """One above the other, each under its title."""
    bars = []
    for trace in chart.data:
        owner = trace if trace.type == "heatmap" else trace.marker
        if getattr(owner, "colorscale", None) and getattr(owner, "showscale", None) is not False:
            bars.append((_scale(trace), owner.colorbar.title.text or ""))
    for place, (scale, title) in enumerate(bars):
        share = 1 / len(bars)
        strip = axes.inset_axes((1.04, 1 - share * (place + 0.9), 0.03, 0.8 * share))
        label = _text(title) if len(bars) > 1 else _text(title).replace("\n", " ")
        bar = axes.figure.colorbar(scale, strip, label=label)
        bar.outline.set_visible(False)


def _guide(axes: Axes, shape: Any) -> None:
    """A line across the whole chart, from `add_hline` or `add_vline`."""
    look = {"color": shape.line.color, "linestyle": DASHES[shape.line.dash], "linewidth": 0.7}
    if shape.type == "line" and shape.xref == "x domain":
        axes.axhline(shape.y0, **look)
    elif shape.type == "line" and shape.yref == "y domain":
        axes.axvline(shape.x0, **look)
    else:
        raise NotImplementedError(f"A {shape.type} shape cannot be printed.")


def _axis(axes: Axes, axis: Axis, wanted: Any, width: float) -> None:
    is_across = axis is axes.xaxis
    name = "x" if is_across else "y"
    if wanted.type == "log":
        axes.set(**{f"{name}scale": "log"})
        _log_ticks(axis)
    else:
        whole = wanted.dtick is not None
        axis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=whole))
    if wanted.tickformat == ".0%":
        axis.set_major_formatter(ticker.PercentFormatter(1, 0))
    if wanted.ticktext is not None:
        room = width if is_across else NAMES_SHARE * width
        axis.set_ticks(wanted.tickvals, [_wrapped(text, room) for text in wanted.ticktext])
    elif wanted.tickvals is not None:
        axis.set_ticks(wanted.tickvals, [f"{value:,g}" for value in wanted.tickvals])

    low, high = wanted.range or (axes.get_xlim() if is_across else axes.get_ylim())
    if wanted.rangemode == "tozero":
        margin = 0.04 * (max(high, 0) - min(low, 0))  # for the width of the outermost dot
        low, high = min(low, 0), max(high, 0) + margin
    axes.set(**{f"{name}lim": (high, low) if wanted.autorange == "reversed" else (low, high)})
    if wanted.zeroline:
        (axes.axvline if is_across else axes.axhline)(0, color=style.MUTED, linewidth=0.5)
    if wanted.side == "top":
        axes.xaxis.tick_top()
    if wanted.visible is False:
        axes.set_axis_off()
    axis.set_label_text(_text(wanted.title.text or ""))


def _log_ticks(axis: Axis) -> None:
    """Plain numbers: Matplotlib's powers of ten need mathtext, which is off."""
    low, high = axis.get_view_interval()
    if high < 10 * low:
        axis.set_major_locator(ticker.MaxNLocator(8 if high < 3 * low else 5, steps=[1, 2, 5, 10]))
    else:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_locator(ticker.NullLocator())


def _height(chart: go.Figure, axes: Axes, width: float) -> float:
    """Without the legend. Rows grow to hold the longest name."""
    height = float(PIXEL * chart.layout.height)
    if not (axes.yaxis_inverted() and chart.layout.yaxis.ticktext):
        return max(height, FLATTEST * width)
    lines = max(label.get_text().count("\n") + 1 for label in axes.get_yticklabels())
    rows = len(chart.layout.yaxis.ticktext)
    return max(height, rows * (lines * FONT.line_height + 2) + 4 * FONT.line_height)


def _legend(figure: Figure, chart: go.Figure, width: float) -> float:
    """Above the chart, in as many columns as fit. Returns its height."""
    traces = [trace for trace in chart.data if trace.name and trace.showlegend is not False]
    if chart.layout.showlegend is False or not traces:
        return 0
    names = [_text(trace.name) for trace in traces]
    columns = max(int(width // (max(map(FONT.width, names)) + 3 * FONT.size)), 1)
    legend = figure.legend(
        [_key(trace) for trace in traces],
        names,
        loc="outside upper center",
        ncols=columns,
        frameon=False,
        borderpad=0,
        handlelength=1.2,
        handletextpad=0.5,
        columnspacing=1,
    )
    return float(legend.get_window_extent().height)


def _key(trace: Any) -> Line2D:
    colour = _colour(trace)
    if trace.type == "scatter" and "lines" in trace.mode:
        return Line2D([], [], color=colour, linewidth=1.5)
    symbol = trace.marker.symbol or "circle"
    fill = "none" if symbol == "circle-open" else colour
    return Line2D([], [], color=colour, linestyle="", marker=MARKERS[symbol], ms=4, mfc=fill)


def _fit_across(axes: Axes, wanted: Any) -> None:
    """Wraps the title of the x axis, and turns its names on end if they would touch."""
    box = axes.get_window_extent()
    room = 2 * (axes.figure.bbox.width - (box.x0 + box.x1) / 2 - FONT.size)
    axes.set_xlabel(_wrapped(wanted.title.text or "", room))
    if wanted.tickvals is None:
        return
    labels = axes.get_xticklabels()
    boxes = [label.get_window_extent().padded(1) for label in labels]
    if any(left.overlaps(right) for left, right in pairwise(boxes)):
        step = box.width / len(labels)
        axes.tick_params("x", labelrotation=90, labelsize=min(FONT.size, step))
        longest = max(box.width for box in boxes)
        figure = axes.get_figure(root=True)
        assert figure is not None
        figure.set_figheight(figure.get_figheight() + longest / POINTS_PER_INCH)


def _cell_numbers(axes: Axes, trace: Any) -> None:
    """Only if all of them fit in their cells. The colours say the same."""
    if not trace.texttemplate:
        return
    z = _floats(trace.z)
    texts = {}
    for row, column in np.argwhere(~np.isnan(z)):
        if trace.texttemplate == "%{text}":
            texts[column, row] = _text(trace.text[row][column])
        else:
            digits = trace.texttemplate.removeprefix("%{z:").removesuffix("}")
            texts[column, row] = format(z[row, column], digits).replace("-", "−")
    room = axes.get_window_extent().width / z.shape[1]
    if all(SMALL_FONT.width(text) < room for text in texts.values()):
        for (x, y), text in texts.items():
            axes.text(x, y, text, size=SMALL_FONT.size, ha="center", va="center_baseline")


def _notes(axes: Axes, notes: list[Any]) -> None:
    """Each goes on the side of its point that hides fewer dots. With no room, it is left out."""
    frame = axes.get_window_extent()
    places = [np.empty((0, 2)), *(collection.get_offsets() for collection in axes.collections)]
    dots = axes.transData.transform(np.vstack(places))
    taken: list[Bbox] = []
    for note in notes:
        free = {}
        for side in ("right", "left") if note.xanchor == "right" else ("left", "right"):
            trial = _note(axes, note, side)
            box = trial.get_window_extent()
            trial.remove()
            if frame.x0 <= box.x0 and box.x1 <= frame.x1 and not box.count_overlaps(taken):
                free[side] = box.padded(1).count_contains(dots)
        if free:
            taken.append(_note(axes, note, min(free, key=free.__getitem__)).get_window_extent())


def _note(axes: Axes, note: Any, side: str) -> Annotation:
    units = [
        "axes fraction" if "domain" in (ref or "") else "data" for ref in (note.xref, note.yref)
    ]
    rise, anchor = {"top": (-2, "top"), "bottom": (1, "bottom")}.get(note.yanchor, (0, "center"))
    return axes.annotate(
        _text(note.text),
        (note.x, note.y),
        (3 if side == "left" else -3, rise),
        xycoords=(units[0], units[1]),
        textcoords="offset points",
        size=SMALL_FONT.size,
        ha=side,
        va=anchor,
    )
