"""How the user looks at a network. It goes into saved analyses, and names genes by their ids."""

from collections.abc import Collection, Mapping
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
    side_by_side: bool = False  # a panel for each group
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

    def with_places_of(self, other: "View") -> "View":
        """This look, with the other's module, dragged genes and zoom."""
        view = replace(self, drags=other.drags, windows=other.windows, earlier=other.earlier)
        is_other_part = self.links is not None or self.around is not None
        return replace(view, module=None if is_other_part else other.module)

    def among(
        self, genes: Collection[str], groups: Collection[str], study_groups: Collection[str]
    ) -> "View":
        """Less what names a gene or a group that the network, or for levels the study, lacks."""
        view = replace(self, marked=tuple(gene for gene in self.marked if gene in genes))
        if self.around not in genes:
            view = replace(view, around=None)
        if not all(gene in genes for gene in self.path):
            view = replace(view, path=())
        if self.group not in groups:
            view = replace(view, group=None)
        if not {self.level_group, self.level_against} <= {None, *study_groups}:
            view = replace(view, level_group=None, level_against=None)
        if len(study_groups) < 2 and self.gene_colour in ("level", "wiring"):
            view = replace(view, gene_colour="module")
        return view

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
