"""What `thp run` asks after the test: differences, checks and replication."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from thp_core.analyses import cohorts
from thp_core.analyses.checks.check import TITLES
from thp_core.data.dataset import Dataset
from thp_core.data.recipe import Recipe
from thp_core.inference.fit import fit_alike
from thp_core.inference.settings import Settings, checked_differences
from thp_core.network.network import Network
from thp_core.preparing.loading import inspect, load
from thp_core.support.errors import DataError

ALPHA = 0.05  # of the differences: --alpha may be meant for another error control


@dataclass(frozen=True)
class FollowUp:
    """The fields are the command's options."""

    compare: tuple[str, str] | None
    compare_to_rest: str | None
    no_differences: bool
    checks: bool
    replicate: str | None
    replicate_labels: tuple[str, ...]
    replicate_group: str | None
    split_halves: bool

    def __post_init__(self) -> None:
        if sum([bool(self.compare), self.compare_to_rest is not None, self.no_differences]) > 1:
            raise DataError("Give only one of --compare, --compare-to-rest and --no-differences.")
        if self.replicate is not None and self.split_halves:
            raise DataError("Give either --replicate or --split-halves, not both.")
        if self.replicate is None and (self.replicate_labels or self.replicate_group is not None):
            raise DataError(
                "--replicate-labels and --replicate-group describe a second cohort. Add --replicate"
                " FILE."
            )

    @property
    def has_contrast(self) -> bool:
        return bool(self.compare) or self.compare_to_rest is not None

    @property
    def replicates(self) -> bool:
        return self.replicate is not None or self.split_halves

    def require_possible(self, data: Dataset, settings: Settings) -> None:
        if self.has_contrast:
            checked_differences(
                list(data.groups), "calibrated", self.compare or None, self.compare_to_rest, ALPHA
            )
        if self.replicates and settings.test == "difference":
            raise DataError(
                "Replication tests links, not differences between groups. Use --test chi or linear."
            )
        if self.split_halves:
            cohorts.halves(data)

    def second_cohort(self, first: Dataset) -> Dataset | None:
        """A cohort that has no groups is taken as one."""
        if self.replicate is None:
            return None
        try:
            told = self.replicate_labels or self.replicate_group
            labelled = told or inspect(Recipe.of(files=self.replicate))["groups"]
            second = load(
                self.replicate, self.replicate_labels, self.replicate_group, one_group=not labelled
            )
        except DataError as error:
            raise DataError(
                "In the second cohort (--replicate, --replicate-labels, --replicate-group): "
                f"{error}"
            ) from None
        cohorts.require_shared_genes(first, second, cohorts.matching_columns(first, second))
        return second

    def apply(self, net: Network, second: Dataset | None) -> list[str]:
        """Adds the answers to `net`.

        Returns a warning for each step that this result rules out; the others go on.
        """
        steps: dict[str, Callable[[], object]] = {}
        comparable = net.fit.method == "calibrated" and len(net.fit.data.groups) > 1
        if self.has_contrast or (comparable and not self.no_differences):
            steps["Differences"] = partial(self._compare, net)
        if self.checks:
            steps |= {title: getattr(net, name) for name, title in TITLES.items()}
        if self.replicates:
            steps["Replication"] = partial(net.replicate, second)
        skipped = []
        for title, step in steps.items():
            try:
                step()
            except DataError as error:
                skipped.append(f"Warning: left out “{title}”. {error}")
        return skipped

    def _compare(self, net: Network) -> None:
        fit = (
            net.fit
            if net.fit.method == "calibrated"
            else fit_alike(net.fit, net.fit.data, "calibrated")
        )
        net.additions.differences = fit.differences(
            self.compare or None, self.compare_to_rest, ALPHA
        )
