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
MEASURED_AT = 100
AFTER_HYPHEN = re.compile(r"(?<=[a-z]{4}-)(?=[a-z]{4})")  # in plain words, and not in gene symbols


@dataclass(frozen=True)
class Pen:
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
                cut = (
                    next((n for n in range(2, len(line)) if self.width(line[:n]) > room), len(line))
                    - 1
                )
                lines.append(line[:cut])
                line = line[cut:]
            lines.append(line)
        return lines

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
    font = FontProperties(size=MEASURED_AT, weight="bold" if bold else "normal")
    return (
        float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]) / MEASURED_AT
    )
