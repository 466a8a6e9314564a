"""What a user can choose about the print figure."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

from thp_core.support.errors import DataError, require_choice

COLUMNS = {"one": 89.0, "two": 183.0}  # in mm: Nature's column widths
WIDTHS = (50, 600)  # in mm: from too narrow for a legend, to a poster
FONT_SIZES = (4, 16)  # in points: from barely legible, to a poster's
LABELS = ("auto", "all", "hubs", "marked")


@dataclass(frozen=True)
class FigureOptions:
    """The size and the labels of a print figure.

    Attributes:
        width: "one" or "two" journal columns, or millimetres.
        font_size: In points.
        labels: The genes to label. "auto" names only the regions of a large map, and else every
            gene that has room.
        whole: Draw the whole picture, even if the user has zoomed to a part of it.
        side_by_side: Draw a panel for each group, with the genes in the same places.
    """

    width: str | float = "two"
    font_size: float = 7
    labels: str = "auto"
    whole: bool = False
    side_by_side: bool = False

    def __post_init__(self) -> None:
        in_columns = isinstance(self.width, str) and self.width in COLUMNS
        if not in_columns and not _within(self.width, *WIDTHS):
            raise DataError(
                f"The figure's width must be 'one' or 'two' (journal columns), or from {WIDTHS[0]} "
                f"to {WIDTHS[1]} (mm), not {self.width!r}."
            )
        if not _within(self.font_size, *FONT_SIZES):
            raise DataError(
                f"The figure's font_size must be from {FONT_SIZES[0]} to {FONT_SIZES[1]} (points), "
                f"not {self.font_size!r}."
            )
        require_choice("labels", self.labels, LABELS)
        for name, value in (("whole", self.whole), ("side_by_side", self.side_by_side)):
            if not isinstance(value, bool):
                raise DataError(f"The figure's option {name} must be True or False, not {value!r}.")

    @classmethod
    def of(cls, given: Mapping[str, Any] | None) -> "FigureOptions":
        if given is None:
            return cls()
        if not isinstance(given, Mapping):
            raise DataError(
                f"figure must be a dict of options, such as {{'width': 'one'}}, not {given!r}."
            )
        for name in given:
            require_choice("figure option", name, [option.name for option in fields(cls)])
        return cls(**given)

    @property
    def millimetres(self) -> float:
        return COLUMNS[self.width] if isinstance(self.width, str) else float(self.width)


def _within(value: object, least: float, most: float) -> bool:
    return isinstance(value, Real) and least <= float(value) <= most
