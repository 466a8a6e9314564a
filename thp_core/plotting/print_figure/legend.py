"""The legend and the caption, beneath the map. Their dots and lines are as large as the map's."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from thp_core.plotting.print_figure import shapes
from thp_core.plotting.print_figure.text import SOFT_INK, Pen
from thp_core.plotting.print_figure.viewport import RING, Frame
from thp_core.plotting.scene import Key, Legend

MARGIN = 2.0
BETWEEN_KEYS, BETWEEN_LEGENDS, BETWEEN_ROWS = 0.8, 1.4, 0.25  # in font sizes


class Entry(NamedTuple):
    """A key with its text, or else a title."""

    key: Key | None
    lines: list[str]
    pen: Pen
    lead: float
    height: float

    @property
    def width(self) -> float:
        return self.lead + max(map(self.pen.width, self.lines)) + BETWEEN_KEYS * self.pen.size


def draw_legend(
    axes: Axes, legends: tuple[Legend, ...], caption: str, frame: Frame, font_size: float
) -> float:
    """Returns where the figure ends."""
    room = frame.width - 2 * MARGIN
    top = frame.height + 0.8 * font_size
    blocks = [_entries(legend, frame, font_size, room) for legend in legends]
    for row in _rows(blocks, font_size, room):
        height = max(entry.height for _, entry in row)
        for left, (key, lines, pen, lead, _) in row:
            if key is not None:
                _draw_symbol(axes, key, MARGIN + left, top + height / 2, frame, pen)
            pen.write(
                axes, MARGIN + left + lead, top + (height - len(lines) * pen.line_height) / 2, lines
            )
        top += height + BETWEEN_ROWS * font_size
    pen = Pen(font_size, colour=SOFT_INK)
    lines = pen.fit(caption, room)
    pen.write(axes, MARGIN, top, lines)
    return top + len(lines) * pen.line_height + MARGIN


def _entries(legend: Legend, frame: Frame, font_size: float, room: float) -> list[Entry]:
    bold, pen = Pen(font_size, bold=True), Pen(font_size)
    title = bold.fit(legend.title, room)
    entries = [Entry(None, title, bold, 0, len(title) * bold.line_height)] if legend.title else []
    for key in legend.keys:
        lead = _lead(key, frame, pen)
        lines = pen.fit(key.text, room - lead)
        height = max(len(lines) * pen.line_height, _symbol_size(key, frame, pen)[1])
        entries.append(Entry(key, lines, pen, lead, height))
    return entries


def _rows(
    blocks: list[list[Entry]], font_size: float, room: float
) -> list[list[tuple[float, Entry]]]:
    """Returns rows of entries, each with its left edge.

    A legend shares a row only if all of it fits there.
    """
    rows: list[list[tuple[float, Entry]]] = []
    left = np.inf
    for entries in blocks:
        if left + sum(entry.width for entry in entries) > room:
            left = np.inf
        for entry in entries:
            if left + entry.width > room:
                rows.append([])
                left = 0
            rows[-1].append((left, entry))
            left += entry.width
        left += BETWEEN_LEGENDS * font_size
    return rows


def _lead(key: Key, frame: Frame, pen: Pen) -> float:
    return _symbol_size(key, frame, pen)[0] + 0.4 * pen.size


def _symbol_size(key: Key, frame: Frame, pen: Pen) -> tuple[float, float]:
    if key.shape in ("dot", "ring"):
        across = 0.75 * pen.size if key.size is None else 2 * float(frame.radius(key.size))
        across += 2 * RING * (key.shape == "ring" and key.size is not None)
        return across, across
    if key.shape == "region":
        return 1.6 * pen.size, 0.85 * pen.size
    if key.shape == "band":
        return 1.6 * pen.size, 0.5 * pen.size if key.size is None else key.size * frame.scale
    return 1.6 * pen.size, 1.2 if key.size is None else float(frame.line_width(key.size))


def _draw_symbol(axes: Axes, key: Key, left: float, y: float, frame: Frame, pen: Pen) -> None:
    width, height = _symbol_size(key, frame, pen)
    line = np.array([[(left, y), (left + width / 2, y), (left + width, y)]])
    middle = line[:, 1]
    if key.shape == "dot":
        shapes.dots(axes, middle, np.array([width / 2]), [key.colour])
    elif key.shape == "ring":
        shapes.rings(axes, middle, np.array([width / 2]), key.colour)
    elif key.shape == "band":
        shapes.bands(axes, line, np.array([height]), key.colour)
    elif key.shape == "region":
        turn = np.linspace(0, 2 * np.pi, 32)
        oval = middle + np.column_stack([width * np.cos(turn), height * np.sin(turn)]) / 2
        shapes.regions(axes, [oval], [key.colour])
    else:
        shapes.links(axes, line, np.array([height]), [key.colour], dashed=key.shape == "dashed")
