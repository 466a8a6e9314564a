"""What a kind of link declares about itself."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from thp_core.data.dataset import DataRecord
from thp_core.data.network_part import MIN_SAMPLES
from thp_core.inference import link_labels
from thp_core.inference.intervals import Intervals
from thp_core.inference.pairs import ScoredPairs, Selection
from thp_core.inference.settings import Settings
from thp_core.support.arrays import Floats, Ints
from thp_core.support.sections import Section
from thp_core.support.wording import count

Basis = TypeVar("Basis")


class LinkKind(ABC, Generic[Basis]):
    """The basis is what is worked out once for a data set, such as a fit. Tests on it are cheap."""

    name: str  # the value of `settings.test`
    title: str  # plain words first, and the paper's term second
    noun: str  # for one link
    meaning: str  # a sentence that says what a link is
    measure: str  # what r is
    adjusted: str  # what was done to the values whose correlation is r
    relation: str  # in a SIF file
    approach: str  # what follows "We analysed the genes by" in the methods
    weak_evidence = "The evidence is too weak at these settings."
    settings_type: type[Settings] = Settings
    is_network = True
    takes_signs = False
    finds_changes = False  # between the groups, and not links as such
    keeps_all = True  # of the pairs that pass, so that a smaller alpha keeps the strongest links

    # The statistic and its null

    @abstractmethod
    def select(self, basis: Basis, settings: Settings) -> Selection:
        """The links, strongest first, with their q-values."""

    def find(self, basis: Basis, settings: Settings) -> ScoredPairs:
        """The links alone, for work that repeats a test many times."""
        return self.select(basis, settings).edges

    @abstractmethod
    def score(self, basis: Basis, settings: Settings, a: Ints, b: Ints) -> ScoredPairs:
        """The evidence for any pairs, whether they pass or not."""

    @abstractmethod
    def columns(self, basis: Basis, links: ScoredPairs, q_value: Floats) -> dict[str, Floats]:
        """Those of the table of links that follow the two genes."""

    @abstractmethod
    def intervals(self, basis: Basis, scored: ScoredPairs) -> Intervals:
        """Each group's r, with its 95% interval."""

    @abstractmethod
    def adjusted_values(self, basis: Basis, a: int, b: int) -> list[tuple[Floats, Floats]]:
        """For each group, the two genes' values whose correlation is r."""

    @abstractmethod
    def correlations(self, basis: Basis, links: ScoredPairs) -> Floats:
        """Each link's plain correlation within the groups, which weighs it in the modules."""

    # The same analysis of other samples

    @abstractmethod
    def alike(self, basis: Basis, data: DataRecord) -> Basis:
        """The basis of other values of the same genes."""

    def least_samples(self, basis: Basis) -> int:
        """How many samples' worth a group must keep, for `alike` to be the same analysis."""
        return MIN_SAMPLES

    def second_cohort(self, basis: Basis, data: DataRecord) -> Basis:
        """The basis on which the links are tested again."""
        return self.alike(basis, data)

    @abstractmethod
    def pooled(self, basis: Basis, a: Ints, b: Ints) -> Floats:
        """Each pair's evidence over all groups: signed, and standard normal if there is none."""

    # Words

    def labels(self, basis: Basis, settings: Settings, links: ScoredPairs) -> list[str]:
        """What each link does in the groups."""
        return link_labels.by_overall_sign(links.z)

    def found(self, selection: Selection, genes: str) -> str:
        return f"{count(len(selection.q_value), self.noun)} among {genes}"

    def none_found(self, p: int) -> str:
        return f"No {self.noun}s among these {p:,} genes pass the test."

    def by_chance(self, settings: Settings, selection: Selection, p: int) -> str:
        """The clause that says how many of the links may be false."""
        if settings.correction == "fdr":
            about, expected = "up to about", settings.alpha * len(selection.q_value)
        else:
            about, expected = "about", settings.links_in_noise(p)
        if expected < 1:
            return "fewer than one is expected by chance"
        verb = "is" if round(expected) == 1 else "are"
        return f"{about} {expected:,.0f} {verb} expected by chance"

    @abstractmethod
    def settings_table(self, basis: Basis, settings: Settings) -> dict[str, str]: ...

    @abstractmethod
    def methods(self, basis: Basis, settings: Settings, selection: Selection) -> list[str]:
        """Its sentences of the methods paragraph."""

    @abstractmethod
    def script(self, basis: Basis, settings: Settings) -> list[str]:
        """Public calls that lead from the variable `data` to `net`."""

    # Saving

    def to_saved(self, basis: Basis) -> Section:
        """The sections that hold the basis. Empty if the data gives it again."""
        return {}

    @abstractmethod
    def restore(self, saved: Section, data: DataRecord) -> tuple[Basis, Settings]:
        """From those sections, and the section `test`."""
