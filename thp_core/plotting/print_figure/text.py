"""Text, measured in the font that draws it."""

import re
from dataclasses import dataclass
from functools import lru_cache

from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from thp_core.support.escape import for_one_cell

# Journals ask for Arial. Liberation Sans has its widths, and DejaVu Sans comes with Matplotlib.
FONTS = {
    "font.family": ["sans-serif", "DejaVu Sans"],
    "font.sans-serif": ["Arial", "Liberation Sans", "DejaVu Sans"],
}
INK, SOFT_INK = "#1A2129", "#4D5762"
LINE_HEIGHT, BASELINE = 1.15, 0.9  # in font sizes, from the top of a line
MEASURED_AT = 100  # points; a width is measured once, and scaled to each size
AFTER_HYPHEN = re.compile(r"(?<=[a-z]{4}-)(?=[a-z]{4})")  # in plain words, and not in gene symbols


@dataclass(frozen=True)
class Font:
    """A size, weight and colour of text, which measures, wraps and writes it."""

    size: float
    bold: bool = False
    colour: str = INK

    @property
    def line_height(self) -> float:
        return LINE_HEIGHT * self.size

    def width(self, text: str) -> float:
        return self.size * _width(for_one_cell(text), self.bold)

    def wrap(self, text: str, room: float) -> list[str]:
        """Returns lines no wider than `room`, but for a word that is wider by itself."""
        lines: list[str] = []
        for word in text.split(" "):
            too_long = self.width(word) > room
            first, *rest = AFTER_HYPHEN.split(word, maxsplit=1) if too_long else [word]
            if lines and self.width(f"{lines[-1]} {first}") <= room:
                lines[-1] += f" {first}"
            else:
                lines.append(first)
            lines += rest
        return lines

    def fit(self, text: str, room: float) -> list[str]:
        """Returns lines no wider than `room`, even if words must be broken."""
        lines = []
        for line in self.wrap(text, room):
            while len(line) > 1 and self.width(line) > room:
                cut = self._letters_within(line, room)
                lines.append(line[:cut])
                line = line[cut:]
            lines.append(line)
        return lines

    def _letters_within(self, line: str, room: float) -> int:
        """How many letters of a line that is too wide fit in `room`; at least one."""
        for length in range(2, len(line)):
            if self.width(line[:length]) > room:
                return length - 1
        return len(line) - 1

    def write(
        self, axes: Axes, x: float, top: float, lines: list[str], align: str = "left"
    ) -> None:
        weight = "bold" if self.bold else "normal"
        for row, line in enumerate(lines):
            baseline = top + row * self.line_height + BASELINE * self.size
            text = for_one_cell(line)
            axes.text(
                x,
                baseline,
                text,
                size=self.size,
                weight=weight,
                color=self.colour,
                ha=align,
                zorder=9,
            )


@lru_cache(maxsize=20_000)
def _width(text: str, bold: bool) -> float:
    properties = FontProperties(size=MEASURED_AT, weight="bold" if bold else "normal")
    width, _, _ = text_to_path.get_text_width_height_descent(text, properties, ismath=False)
    return float(width) / MEASURED_AT
