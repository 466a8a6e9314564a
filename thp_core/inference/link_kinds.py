"""Each kind of link, declared once: its options, its statistic and null, and its words.

All other code asks a network's kind, and knows no test by name.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import cast

import numpy as np

from thp_core.inference import link_labels
from thp_core.inference.differences import find_differences
from thp_core.inference.fit import FitRecord
from thp_core.inference.hypotheses import Chi, Hypothesis, Linear, difference_for
from thp_core.inference.intervals import partial_correlations
from thp_core.inference.pairs import ScoredPairs, Selection, group_columns, score_pairs
from thp_core.inference.scores import Residuals
from thp_core.inference.selection import passing_pairs, with_q_values
from thp_core.inference.settings import (
    ALTERNATIVES,
    CORRECTIONS,
    DEFAULT_RHO,
    DifferenceSettings,
    Settings,
    Signs,
    checked_alpha,
    checked_rho,
    checked_signs,
    require_comparable,
    sides_in_words,
)
from thp_core.inference.stacked_fit import confirmed_residuals
from thp_core.support import terms
from thp_core.support.arrays import Floats, Ints
from thp_core.support.errors import DataError, require_choice
from thp_core.support.python_code import call
from thp_core.support.wording import count

WEIGHTED = (
    "weighted Benjamini–Hochberg, with more weight for pairs that are linked on average over all "
    "groups"
)


class LinkKind(ABC):
    name: str  # the value of `settings.test`
    title: str  # plain words first, and the paper's term second
    settings_type: type[Settings] = Settings
    takes_signs = False
    confirmed = False  # by the stacked fit
    finds_changes = False  # between the groups, and not links as such
    noun = "link"
    relation = "linked"  # in a SIF file
    weak_evidence = "The evidence is too weak at these settings."

    def require_possible(self, groups: Sequence[str], method: str) -> None:
        """Raise `DataError` if these groups, or this method, rule the test out."""
        return

    @abstractmethod
    def hypothesis(self, settings: Settings, n: Ints) -> Hypothesis:
        """The statistic and its null.

        `n` is each group's samples, less the columns adjusted for.
        """

    def find(self, fit: FitRecord, settings: Settings) -> ScoredPairs:
        """The pairs that pass, strongest first."""
        return passing_pairs(
            self._residuals(fit), self.hypothesis(settings, fit.residuals.n), settings
        )

    def select(self, fit: FitRecord, settings: Settings) -> Selection:
        """The same with their q-values, which can take a second walk."""
        return with_q_values(
            self._residuals(fit), self.hypothesis(settings, fit.residuals.n), settings
        )

    def score(self, fit: FitRecord, settings: Settings, a: Ints, b: Ints) -> ScoredPairs:
        """The evidence for any pairs, whether they pass or not."""
        return score_pairs(self._residuals(fit), self.hypothesis(settings, fit.residuals.n), a, b)

    def columns(self, fit: FitRecord, scored: ScoredPairs) -> dict[str, Floats]:
        """Those of the table of links that follow the two genes and `q_value`."""
        return group_columns(fit.data.groups, scored)

    def labels(self, fit: FitRecord, settings: Settings, scored: ScoredPairs) -> list[str]:
        """What each link does in the groups."""
        return link_labels.by_overall_sign(scored.z)

    def found(self, links: int, genes: str) -> str:
        return f"{count(links, 'link')} among {genes}"

    def none_found(self, p: int) -> str:
        return f"No links among these {p:,} genes pass the test."

    def settings_rows(self, settings: Settings, groups: Sequence[str]) -> dict[str, str]:
        rows = {"Error control": terms.CORRECTIONS[settings.correction]}
        if settings.correction == "recovery":
            return rows | {"ρ": f"{settings.rho:g}"}
        return rows | {"α": f"{settings.alpha:g}"}

    @abstractmethod
    def test_clause(self, settings: Settings, groups: Sequence[str]) -> str:
        """What follows "All pairs were tested" in the methods."""

    def correction_clause(self, settings: Settings) -> str:
        alpha = f"{settings.alpha:g}"
        return {
            "fdr": f"controlling the false discovery rate at {alpha} (Benjamini–Hochberg)",
            "bonferroni": f"controlling the family-wise error rate at {alpha} (Bonferroni)",
            "none": f"at α = {alpha} for each pair, without correction for multiple testing",
            "recovery": f"at the support-recovery level p^(−2−ρ) with ρ = {settings.rho:g}",
        }[settings.correction]

    def code(self, settings: Settings) -> str:
        """The public call that gives this network, from the variable `fit`."""
        defaults = asdict(Settings(self.name))
        given = {}
        for name, value in asdict(settings).items():
            if value != defaults[name] or name in ("alpha", "correction"):
                given[name] = value
        return call("fit.test", self.name, **given)

    def _residuals(self, fit: FitRecord) -> Residuals:
        return confirmed_residuals(fit) if self.confirmed else fit.residuals


class AnyGroup(LinkKind):
    name = "chi"
    title = "Linked in any group (chi test)"

    def hypothesis(self, settings: Settings, n: Ints) -> Hypothesis:
        return Chi(len(n))

    def test_clause(self, settings: Settings, groups: Sequence[str]) -> str:
        return "for a link in any group by the chi test"


class ChosenSigns(LinkKind):
    name = "linear"
    title = "Linked with chosen signs (linear test)"
    takes_signs = True
    confirmed = True

    def hypothesis(self, settings: Settings, n: Ints) -> Hypothesis:
        return Linear(settings.signs or (), settings.alternative)

    def labels(self, fit: FitRecord, settings: Settings, scored: ScoredPairs) -> list[str]:
        signs = settings.signs or ()
        if len(set(signs)) == 1:
            return link_labels.by_sign(scored.statistic * signs[0])
        as_set, turned = link_labels.sign_patterns(fit.data.groups, signs)
        return np.where(scored.statistic > 0, as_set, turned).tolist()

    def settings_rows(self, settings: Settings, groups: Sequence[str]) -> dict[str, str]:
        rows = {
            "Signs": self._signs(settings, groups, ": "),
            "Direction": terms.ALTERNATIVES[settings.alternative],
        }
        return rows | super().settings_rows(settings, groups)

    def test_clause(self, settings: Settings, groups: Sequence[str]) -> str:
        signs = self._signs(settings, groups, " ")
        return f"by the linear test (signs: {signs}; alternative: {settings.alternative})"

    def _signs(self, settings: Settings, groups: Sequence[str], between: str) -> str:
        pairs = zip(groups, settings.signs or (), strict=True)
        return ", ".join(f"{group}{between}{sign:+d}" for group, sign in pairs)


class Changed(LinkKind):
    name = "difference"
    title = "Differs between groups (difference test)"
    finds_changes = True
    confirmed = True
    noun = "changed link"
    relation = "differs"
    weak_evidence = (
        "That does not show that the networks are the same: differences take many more samples to "
        "find than links do."
    )

    def require_possible(self, groups: Sequence[str], method: str) -> None:
        require_comparable(groups, method)

    def hypothesis(self, settings: Settings, n: Ints) -> Hypothesis:
        return difference_for(settings, n)

    def columns(self, fit: FitRecord, scored: ScoredPairs) -> dict[str, Floats]:
        columns = super().columns(fit, scored)
        estimate, low, high = partial_correlations(fit, scored)
        for t, group in enumerate(fit.data.groups):
            columns |= {f"low_{group}": low[t], f"high_{group}": high[t]}
        for t, group in enumerate(fit.data.groups):
            columns[f"estimate_{group}"] = estimate[t]
        return columns

    def labels(self, fit: FitRecord, settings: Settings, scored: ScoredPairs) -> list[str]:
        return link_labels.changes(fit, settings, scored.z)

    def found(self, links: int, genes: str) -> str:
        verb = "differs" if links == 1 else "differ"
        return f"{super().found(links, genes)} {verb} between the groups"

    def none_found(self, p: int) -> str:
        return f"No link among these {p:,} genes differs clearly between the groups."

    def test_clause(self, settings: Settings, groups: Sequence[str]) -> str:
        return (
            f"for a difference between {self._sides(settings)}, by Cochran's Q on the z scores (an "
            "extension of the paper)"
        )

    def _sides(self, settings: Settings) -> str:
        return "the groups"


class ChangedWhereLinked(Changed):
    """The links of `Fit.differences`, which spends its error budget where there are links."""

    settings_type = DifferenceSettings

    def find(self, fit: FitRecord, settings: Settings) -> ScoredPairs:
        return self.select(fit, settings).edges

    def select(self, fit: FitRecord, settings: Settings) -> Selection:
        _, changed = find_differences(fit, cast(DifferenceSettings, settings))
        return changed

    def settings_rows(self, settings: Settings, groups: Sequence[str]) -> dict[str, str]:
        rows = super().settings_rows(settings, groups)
        rows["Error control"] += ", with pairs weighted by their evidence for a link"
        return rows | {"Compared": self._sides(settings)}

    def correction_clause(self, settings: Settings) -> str:
        return f"controlling the false discovery rate at {settings.alpha:g} ({WEIGHTED})"

    def code(self, settings: Settings) -> str:
        return f"fit.{differences_code(cast(DifferenceSettings, settings))}.network"

    def _sides(self, settings: Settings) -> str:
        return sides_in_words(cast(DifferenceSettings, settings)) or "all groups"


TESTS = {kind.name: kind for kind in (AnyGroup(), ChosenSigns(), Changed())}  # of `Fit.test`
KINDS = (*TESTS.values(), ChangedWhereLinked())


def kind_of(settings: Settings) -> LinkKind:
    return next(
        kind for kind in KINDS if (kind.name, kind.settings_type) == (settings.test, type(settings))
    )


def checked_settings(
    groups: Sequence[str],
    method: str,
    test: str = "chi",
    *,
    alpha: float = 0.05,
    correction: str = "fdr",
    signs: Signs | None = None,
    alternative: str = "two-sided",
    rho: float = DEFAULT_RHO,
) -> Settings:
    """The arguments of `Fit.test`, checked in one place for the API, the command and the pages."""
    require_choice("test", test, list(TESTS))
    require_choice("correction", correction, CORRECTIONS)
    require_choice("alternative", alternative, ALTERNATIVES)
    settings = Settings(test, checked_alpha(alpha), correction, rho=checked_rho(rho))
    kind = TESTS[test]
    if kind.takes_signs:
        settings = replace(settings, signs=checked_signs(signs, groups), alternative=alternative)
    elif signs is not None or alternative != "two-sided":
        raise DataError(
            f"The {test} test takes no signs or alternative. Leave them out, or choose the linear "
            "test."
        )
    kind.require_possible(groups, method)
    return settings


def differences_code(settings: DifferenceSettings) -> str:
    chosen = {
        "groups": settings.groups,
        "versus_rest": settings.versus_rest,
        "alpha": settings.alpha,
    }
    given = {name: value for name, value in chosen.items() if value is not None}
    return call("differences", **given)
