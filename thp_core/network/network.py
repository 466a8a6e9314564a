"""The result of a test, with what the user has since chosen for it and asked of it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, TypeVar

from thp_core.data.dataset import DataRecord
from thp_core.data.network_part import network_part, why_no_network
from thp_core.data.notice import Notice
from thp_core.inference.coexpression.correlations import Correlations, correlations_of
from thp_core.inference.fit import FitRecord
from thp_core.inference.link_kinds import LinkKind, kind_of
from thp_core.inference.link_kinds.coexpressed import COEXPRESSED
from thp_core.inference.link_kinds.no_links import NO_LINKS, BareStudy
from thp_core.inference.pairs import ScoredPairs, Selection
from thp_core.inference.settings import Settings
from thp_core.knowledge.gene_names import GeneNames, names_of
from thp_core.modules.gene_sets import OwnSets
from thp_core.modules.record import GivenName, Modules, modules_of, no_modules
from thp_core.network.view import View
from thp_core.support.arrays import Ints
from thp_core.support.caches import once
from thp_core.support.errors import DataError

Derived = TypeVar("Derived")
Basis = FitRecord | Correlations | BareStudy
GIVEN_NAMES = "given names"  # in the data's memo: those that its next network starts with

BOUNDED_Q_VALUES = Notice(
    "bounded_q_values",
    "The q-values are upper bounds: exact ones would take over a million more tests. The p-values "
    "are exact.",
)


@dataclass
class UserChoices:
    """Fields are replaced and never changed in place, so a shallow copy is an independent one."""

    naming_sets: OwnSets | str | None = None  # as in `Modules`
    view: View = field(default_factory=View)
    given_names: tuple[GivenName, ...] = ()

    @property
    def naming(self) -> tuple[object, ...]:
        """All that the modules' names depend on, as a key for whatever shows them."""
        return self.naming_sets, self.given_names


@dataclass(frozen=True, eq=False, repr=False)
class NetworkRecord:
    """The pairs of genes that passed a test.

    Attributes:
        basis: What the test rests on: a fit, or the correlations of co-expression.
        own_modules: The clusters of these links, if those stand in for the data's modules.
        results: The latest of each analysis, under its name. These too are only ever replaced.
        memo: What later stages derive from the links. Copies share it.
    """

    basis: Basis
    settings: Settings
    selection: Selection
    own_modules: Modules | None = None
    choices: UserChoices = field(default_factory=UserChoices)
    results: dict[str, Any] = field(default_factory=dict)
    memo: dict[Any, Any] = field(default_factory=dict)

    @property
    def data(self) -> DataRecord:
        return self.basis.data

    @property
    def has_fit(self) -> bool:
        return isinstance(self.basis, FitRecord)

    @property
    def fit(self) -> FitRecord:
        """For work that only direct links allow."""
        if not isinstance(self.basis, FitRecord):
            raise DataError(
                "This needs a Fit, and a co-expression network has none. Use direct links: "
                "thp.fit(data).test(), which needs 10 samples in each group."
            )
        return self.basis

    @property
    def names(self) -> GeneNames:
        return names_of(self.data)

    @property
    def modules(self) -> Modules:
        """Named as the user chose. The data's are found on first use."""
        if not self.kind.is_network:
            return self.once("no modules", lambda: no_modules(self.data))
        modules, chosen = self.own_modules or modules_of(self.data), self.choices
        return replace(modules, naming_sets=chosen.naming_sets, given_names=chosen.given_names)

    @property
    def kind(self) -> LinkKind[Any]:
        return kind_of(self.settings)

    @property
    def linked(self) -> ScoredPairs:
        return self.selection.edges

    @cached_property
    def degrees(self) -> Ints:
        return self.linked.degrees(len(self.data.genes))

    @property
    def notes(self) -> list[Notice]:
        """Every notice about the data, the fit and the test."""
        notes = [*self.data.notes, *self.basis.notes]
        if self.selection.caveat:
            notes.append(Notice("saved_links", self.selection.caveat, warning=True))
        return notes if self.selection.exact_q else [*notes, BOUNDED_Q_VALUES]

    def once(self, key: object, compute: Callable[[], Derived]) -> Derived:
        return once(self.memo, key, compute)

    def __copy__(self) -> Self:
        """The same links, with what is chosen or asked later kept apart."""
        return replace(self, choices=replace(self.choices), results=dict(self.results))


def find_links(basis: Basis, settings: Settings) -> NetworkRecord:
    choices = UserChoices(given_names=basis.data.memo.get(GIVEN_NAMES, ()))
    selection = kind_of(settings).select(basis, settings)
    return NetworkRecord(basis, settings, selection, choices=choices)


def find_coexpression(data: DataRecord, alpha: float) -> NetworkRecord:
    settings = COEXPRESSED.settings(alpha)
    if reason := why_no_network(data):
        raise DataError(f"{reason} Differences in level can still be tested (levels).")
    return find_links(correlations_of(network_part(data)), settings)


def without_links(data: DataRecord) -> NetworkRecord:
    """A study with no network, for the exports, which all start from one."""
    return find_links(BareStudy(data.study), Settings(NO_LINKS.name))
