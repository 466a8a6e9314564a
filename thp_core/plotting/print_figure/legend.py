"""The legend and the caption, beneath the map. Their dots and lines are as large as the map's."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from thp_core.plotting.print_figure import shapes
from thp_core.plotting.print_figure.text import SOFT_INK, Font
from thp_core.plotting.print_figure.viewport import Viewport
from thp_core.plotting.scene import Key, Legend

MARGIN = 2.0
BETWEEN_KEYS, BETWEEN_LEGENDS, BETWEEN_ROWS = 0.8, 1.4, 0.25  # in font sizes


class Entry(NamedTuple):
    """A key with its text, or else a title."""

    key: Key | None
    lines: list[str]
    font: Font
    indent: float  # of the text, past the symbol
    height: float

    @property
    def width(self) -> float:
        return self.indent + max(map(self.font.width, self.lines)) + BETWEEN_KEYS * self.font.size


def draw_legend(
    axes: Axes, legends: tuple[Legend, ...], caption: str, viewport: Viewport, font_size: float
) -> float:
    """Returns where the figure ends."""
    room = viewport.width - 2 * MARGIN
    top = viewport.height + 0.8 * font_size
    blocks = [_entries(legend, viewport, font_size, room) for legend in legends]
    for row in _rows(blocks, font_size, room):
        height = max(entry.height for _, entry in row)
        for left, (key, lines, font, indent, _) in row:
            if key is not None:
                _draw_symbol(axes, key, MARGIN + left, top + height / 2, viewport, font)
            text_top = top + (height - len(lines) * font.line_height) / 2
            font.write(axes, MARGIN + left + indent, text_top, lines)
        top += height + BETWEEN_ROWS * font_size
    font = Font(font_size, colour=SOFT_INK)
    lines = font.fit(caption, room)
    font.write(axes, MARGIN, top, lines)
    return top + len(lines) * font.line_height + MARGIN


def _entries(legend: Legend, viewport: Viewport, font_size: float, room: float) -> list[Entry]:
    bold, font = Font(font_size, bold=True), Font(font_size)
    entries = []
    if legend.title:
        title = bold.fit(legend.title, room)
        entries.append(Entry(None, title, bold, 0, len(title) * bold.line_height))
    for key in legend.keys:
        symbol_width, symbol_height = _symbol_size(key, viewport, font)
        indent = symbol_width + 0.4 * font.size
        lines = font.fit(key.text, room - indent)
        height = max(len(lines) * font.line_height, symbol_height)
        entries.append(Entry(key, lines, font, indent, height))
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


def _symbol_size(key: Key, viewport: Viewport, font: Font) -> tuple[float, float]:
    """Width and height. A key that has a size is drawn as large as on the map."""
    if key.shape in ("dot", "ring", "hub"):
        across = 0.75 * font.size if key.size is None else 2 * float(viewport.radius(key.size))
        return across, across

    if key.shape == "region":
        height = 0.85 * font.size
    elif key.shape == "band":
        height = 0.5 * font.size
    else:
        height = 1.2 if key.size is None else float(viewport.line_width(key.size))
    return 1.6 * font.size, height


def _draw_symbol(
    axes: Axes, key: Key, left: float, y: float, viewport: Viewport, font: Font
) -> None:
    width, height = _symbol_size(key, viewport, font)
    line = np.array([[(left, y), (left + width / 2, y), (left + width, y)]])
    middle = line[:, 1]
    if key.shape == "dot":
        shapes.dots(axes, middle, np.array([width / 2]), [key.colour])
    elif key.shape in ("ring", "hub"):
        shapes.rings(axes, middle, np.array([width / 2]), key.colour)
    elif key.shape == "band":
        shapes.bands(axes, line, np.array([height]), key.colour)
    elif key.shape == "region":
        turn = np.linspace(0, 2 * np.pi, 32)
        oval = middle + np.column_stack([width * np.cos(turn), height * np.sin(turn)]) / 2
        shapes.regions(axes, [oval], [key.colour])
    else:
        shapes.links(axes, line, np.array([height]), [key.colour], dashed=key.shape == "dashed")
