"""What a picture of a network shows.

The canvas, `Network.plot`, the report and the print figure all draw this.

Places are in one unit, in which a link is about 1 long; y grows downwards. All text is plain, and
may be the user's.
"""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from thp_core.network.view import Window


@dataclass(frozen=True)
class Key:
    """One entry of a legend.

    `size` is a line's width, or a dot's radius, as in the scene's tables. Other shapes have none.
    """

    shape: Literal["dot", "ring", "hub", "line", "dashed", "band", "region"]
    colour: str
    text: str
    size: float | None = None


@dataclass(frozen=True)
class Legend:
    title: str
    keys: tuple[Key, ...]


@dataclass(frozen=True, eq=False)
class Scene:
    """
    Attributes:
        genes: gene (the user's id), label, tip, x, y, radius, colour, module (0 for none), faint
            (it has no link), hub (outlined), leading (a hub that is labelled at every zoom), marked
            (drawn with a ring), priority (0 gets its label first).
        links: edge (its row in `Network.edges`), a and b (rows of `genes`), tip, kind, colour,
            width (in pixels, up close), dashed, marked (on a chosen path), bend, and between. A
            link `between` regions is stood for by their band, and drawn only if it is marked or one
            of its genes is selected. A link is a quadratic curve whose control point is its middle
            plus bend × (−dy, dx).
        regions: module, name, named (by a gene set), size, colour, x, y (its middle), outline (an
            array of points).
        bands: a and b (rows of `regions`), links (their number), width (in the unit of places), and
            strong. The others are drawn only for a selected region.
        legends: What colours, sizes and widths mean.
        caption: What is shown, and what is left out.
        window: The part that the user has zoomed to; None for the whole.
        key: Names the arrangement, which drags and windows belong to.
    """

    genes: pd.DataFrame
    links: pd.DataFrame
    regions: pd.DataFrame
    bands: pd.DataFrame
    legends: tuple[Legend, ...]
    caption: str
    window: Window | None = None
    key: str = ""
