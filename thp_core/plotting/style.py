"""Colours that colour-blind readers can tell apart (Okabe–Ito and Tol), on light and dark
backgrounds alike.
"""

from collections.abc import Sequence

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.support.arrays import Floats, Ints

POSITIVE, NEGATIVE, MIXED = "#D55E00", "#2E86C1", "#CC79A7"
GENE, CHOSEN, MUTED = "#8391A1", "#E6B800", "#9AA3AD"
HUB = "#1A2129"  # an outline; on a dark page the canvas takes the colour of the text
LINK, BLACK = "#8C97A4", "#000000"
FAINT = 0.3  # the opacity of a gene with no link
SEQUENTIAL = ("#F2CF5B", "#3FA58B", "#5548A8")
LEVELS = (NEGATIVE, "#C9CDD2", POSITIVE)
_MODULES = (
    "#4477AA",
    "#EE6677",
    "#228833",
    "#D9A514",
    "#AA3377",
    "#33A9DD",
    "#EE7733",
    "#009988",
    "#8867D8",
    "#999933",
    "#CC3311",
    "#A0683C",
)
DIVERGING = [(0.0, NEGATIVE), (0.5, "#F4F4F4"), (1.0, POSITIVE)]
STRENGTH = [(0.0, "#F4F4F4"), (1.0, SEQUENTIAL[-1])]  # of an effect that has no direction
_GROUPS = (
    "#009E73",
    "#E69F00",
    "#8867D8",
    "#56B4E9",
    "#CC6677",
    "#999933",
    "#AA4499",
    "#44AA99",
    "#A0683C",
    "#888888",
)


def group_colours(data: DataRecord) -> dict[str, str]:
    """A group keeps its colour when others are left out."""
    colours = category_colours(list(dict.fromkeys([*data.all_groups, *data.groups])))
    return {group: colours[group] for group in data.groups}


def category_colours(names: Sequence[str]) -> dict[str, str]:
    return {name: _GROUPS[i % len(_GROUPS)] for i, name in enumerate(names)}


def module_colour(module: int) -> str:
    return _MODULES[(module - 1) % len(_MODULES)]


def module_colours(membership: Ints) -> np.ndarray:
    """By module number. Mere pairs are grey, as are the genes of no module (0)."""
    colours = np.full(membership.max() + 1, MUTED, dtype=object)
    for module in np.flatnonzero(np.bincount(membership)[1:] > 2) + 1:
        colours[module] = module_colour(int(module))
    return colours


def blend(stops: Sequence[str], shares: Floats) -> list[str]:
    """The colours at `shares` of the way along evenly spaced `stops`."""
    channels = np.array([list(bytes.fromhex(stop[1:])) for stop in stops]).T
    mixed = [np.interp(shares, np.linspace(0, 1, len(stops)), channel) for channel in channels]
    return [
        "#" + bytes(colour).hex().upper() for colour in np.round(mixed).astype(np.uint8).T.tolist()
    ]


def tint(colour: str, strength: float, base: str = "#FFFFFF") -> str:
    """The colour that lies `strength` of the way from `base` to `colour`."""
    return blend((base, colour), np.array([strength]))[0]
