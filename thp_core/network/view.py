"""How the user looks at a network. It goes into saved analyses, and names genes by their ids."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

Place = tuple[float, float]


class Window(NamedTuple):
    """The visible part of a picture, in the unit of its layout."""

    left: float
    top: float
    right: float
    bottom: float

    def holds(self, x: float, y: float) -> bool:
        return self.left <= x <= self.right and self.top <= y <= self.bottom


@dataclass(frozen=True)
class Subject:
    """What a panel is about: one gene, the link of two, or a module."""

    genes: tuple[str, ...] = ()
    module: int | None = None


@dataclass(frozen=True)
class EarlierPlaces:
    """Where the genes were before the settings changed. Each field has an item for each gene."""

    genes: tuple[str, ...]
    places: tuple[Place, ...]
    patches: tuple[int, ...]  # its component, or its region


@dataclass(frozen=True)
class View:
    """The map; or else one `module`, the genes within `steps` of the gene `around`, or the
    strongest `links`.
    """

    links: int | None = None
    around: str | None = None
    steps: int = 1
    module: int | None = None
    # "module", "degree", or the change in "level": of `level_group` against `level_against`, or
    # else against the rest. With no group, that between the highest group and the lowest.
    gene_colour: str = "module"
    level_group: str | None = None
    level_against: str | None = None
    link_colour: str = "sign"
    group: str | None = None  # whose partial correlations the links show
    hide_cautions: bool = False
    marked: tuple[str, ...] = ()
    marked_as: str = "Marked gene"
    path: tuple[str, ...] = ()
    page: str = ""  # a page with its own zoom and neighbourhoods
    # By arrangement, and then by gene.
    drags: Mapping[str, Mapping[str, Place]] = field(default_factory=dict)
    windows: Mapping[str, Window] = field(default_factory=dict)  # by arrangement
    earlier: EarlierPlaces | None = None  # a whole that is drawn by its links keeps near to these

    @property
    def is_whole(self) -> bool:
        return self.links is None and self.around is None and self.module is None

    @property
    def arrangement(self) -> str:
        if self.module is not None:
            return f"module {self.module}"
        if self.around is not None:
            return f"{self.page} {self.steps} around {self.around}".strip()
        return "map" if self.links is None else f"{self.links} links"

    @property
    def window_key(self) -> str:
        return f"{self.page} {self.arrangement}".strip()

    def of_part(self, links: int | None, around: str | None, module: int | None) -> "View":
        """A plain view of that part, with the genes where this one has them."""
        return View(links, around, module=module, drags=self.drags, earlier=self.earlier)

    def as_panel(self, group: str) -> "View":
        """One of the groups that stand side by side."""
        return replace(self, group=group, link_colour="sign")

    def dragged(self, places: Mapping[str, Place]) -> "View":
        moved = {**self.drags.get(self.arrangement, {}), **places}
        return replace(self, drags={**self.drags, self.arrangement: moved})

    def without_drags(self) -> "View":
        return replace(
            self, drags={key: moved for key, moved in self.drags.items() if key != self.arrangement}
        )

    def zoomed(self, window: Window | None) -> "View":
        others = {key: seen for key, seen in self.windows.items() if key != self.window_key}
        return replace(self, windows=others | ({self.window_key: window} if window else {}))
