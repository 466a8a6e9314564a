"""Direct links: the paper's two tests, and the test of a difference. They rest on a fit."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import cast

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.inference import link_labels
from thp_core.inference.differences import find_differences
from thp_core.inference.factors import in_each_group
from thp_core.inference.fit import FitRecord, fit_alike, fit_by
from thp_core.inference.hypotheses import Chi, Hypothesis, Linear, difference_for
from thp_core.inference.inputs import GENES_PER_FACTOR, Method
from thp_core.inference.intervals import Intervals, partial_correlations
from thp_core.inference.link_kinds.kind import LinkKind
from thp_core.inference.pairs import ScoredPairs, Selection, group_columns, pooled_at, score_pairs
from thp_core.inference.saved import of_fit, to_fit
from thp_core.inference.scores import Residuals, row_products
from thp_core.inference.selection import passing_pairs, with_q_values
from thp_core.inference.settings import (
    ALTERNATIVES,
    CORRECTIONS,
    DEFAULT_RHO,
    DifferenceSettings,
    Settings,
    Signs,
    checked_alpha,
    checked_differences,
    checked_rho,
    checked_signs,
    pair_count,
    require_comparable,
    sides_in_words,
)
from thp_core.inference.stacked_fit import confirmed_residuals, stacked_coefficients
from thp_core.inference.transform import model_values
from thp_core.support import terms
from thp_core.support.arrays import Floats, Ints
from thp_core.support.caches import once
from thp_core.support.errors import DataError, require_choice
from thp_core.support.python_code import call
from thp_core.support.sections import Section
from thp_core.support.wording import count

WEIGHTED = (
    "weighted Benjamini–Hochberg, with more weight for pairs that are linked on average over all "
    "groups"
)


_SCORES = {
    "calibrated": (
        "Values were replaced by normal scores within each group, and each pair's partial "
        "correlation was converted to a z score through Student's t distribution (the 'calibrated' "
        "method of THP Explorer)."
    ),
    "published": (
        "Each regression was refitted by least squares on its support, and z scores were computed "
        "as in the paper (the 'published' method)."
    ),
}


_PENALTIES = {
    "quantile": "set by the tuning-free quantile rule",
    "closed-form": "set by the closed form",
    "given": "set by the user",
}


class DirectLink(LinkKind[FitRecord]):
    noun = "direct link"
    meaning = "A direct link joins two genes whose relation the other genes do not explain."
    measure = "partial correlation"
    adjusted = "the other genes' influence is taken out"
    relation = "linked"
    approach = "tuning-free heterogeneity pursuit (Ren et al., 2019)"
    confirmed = False  # by the stacked fit

    @abstractmethod
    def hypothesis(self, settings: Settings, n: Ints) -> Hypothesis:
        """`n` is each group's samples, less the columns adjusted for."""

    def find(self, basis: FitRecord, settings: Settings) -> ScoredPairs:
        return passing_pairs(*self._tested(basis, settings), settings)

    def select(self, basis: FitRecord, settings: Settings) -> Selection:
        return with_q_values(*self._tested(basis, settings), settings)

    def score(self, basis: FitRecord, settings: Settings, a: Ints, b: Ints) -> ScoredPairs:
        return score_pairs(*self._tested(basis, settings), a, b)

    def _tested(self, fit: FitRecord, settings: Settings) -> tuple[Residuals, Hypothesis]:
        residuals = confirmed_residuals(fit) if self.confirmed else fit.residuals
        return residuals, self.hypothesis(settings, residuals.n)

    def columns(self, basis: FitRecord, links: ScoredPairs, q_value: Floats) -> dict[str, Floats]:
        test = {"statistic": links.statistic, "p_value": links.p_value, "q_value": q_value}
        return test | group_columns(basis.data.groups, links)

    def intervals(self, basis: FitRecord, scored: ScoredPairs) -> Intervals:
        return partial_correlations(basis, scored)

    def adjusted_values(self, basis: FitRecord, a: int, b: int) -> list[tuple[Floats, Floats]]:
        residuals = basis.residuals
        slopes = residuals.standardised(np.array([a, b]), np.array([b, a]))
        values = []
        for e, sd, (ab, ba) in zip(residuals.unit, residuals.sd, slopes, strict=True):
            scale = sd * np.sqrt(e.shape[1])
            values.append((scale[a] * (e[a] + ab * e[b]), scale[b] * (e[b] + ba * e[a])))
        return values

    def correlations(self, basis: FitRecord, links: ScoredPairs) -> Floats:
        def stacked_scores() -> Floats:
            data = basis.data
            return np.hstack([model_values(data, "calibrated", group) for group in data.groups])

        scores = once(basis.memo, "scores", stacked_scores)
        return np.asarray(row_products(scores, links.a, links.b) / scores.shape[1])

    def alike(self, basis: FitRecord, data: DataRecord) -> FitRecord:
        return fit_alike(basis, data)

    def second_cohort(self, basis: FitRecord, data: DataRecord) -> FitRecord:
        factors = basis.hidden_factors
        if factors != "auto":
            factors = min(int(factors), len(data.genes) // GENES_PER_FACTOR)
        return fit_by(data, Method("calibrated", hidden_factors=factors), None)

    def pooled(self, basis: FitRecord, a: Ints, b: Ints) -> Floats:
        return pooled_at(basis.residuals, a, b)

    def settings_table(self, basis: FitRecord, settings: Settings) -> dict[str, str]:
        rows = {"Links": "Direct", "Method": terms.METHODS[basis.method], "Test": self.title}
        rows |= self.settings_rows(settings, list(basis.data.groups))
        rows["Penalty λ"] = f"{basis.penalty:.4f} ({basis.penalty_rule})"
        if basis.hidden_factors:
            rows["Hidden factors taken out"] = in_each_group(basis.data.groups, basis.factors)
        return rows

    def settings_rows(self, settings: Settings, groups: Sequence[str]) -> dict[str, str]:
        rows = {"Error control": terms.CORRECTIONS[settings.correction]}
        if settings.correction == "recovery":
            return rows | {"ρ": f"{settings.rho:g}"}
        return rows | {"α": f"{settings.alpha:g}"}

    def methods(self, basis: FitRecord, settings: Settings, selection: Selection) -> list[str]:
        sentences = _fit_sentences(basis)
        if basis.residuals.pairing is not None:
            sentences.append(
                "As subjects occur in several groups, each pair's z scores were taken as correlated"
                " between those groups, by the correlation of its two genes' residuals over the "
                "shared subjects."
            )
        if self.confirmed and stacked_coefficients(basis) and not selection.caveat:
            sentences.append(
                "Each test was repeated with coefficients common to all groups, and the larger of "
                "the two p-values was used (an extension of the paper)."
            )
        pairs = pair_count(len(basis.data.genes))
        test = self.test_clause(settings, list(basis.data.groups))
        return [
            *sentences,
            f"All {pairs:,} pairs were tested {test}, {self.correction_clause(settings)}.",
        ]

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

    def script(self, basis: FitRecord, settings: Settings) -> list[str]:
        return [f"fit = {fit_code(basis)}", f"net = {self.code(settings)}"]

    def code(self, settings: Settings) -> str:
        """The public call that gives this network, from the variable `fit`."""
        defaults = asdict(Settings(self.name))
        given = {}
        for name, value in asdict(settings).items():
            if value != defaults[name] or name in ("alpha", "correction"):
                given[name] = value
        return call("fit.test", self.name, **given)

    def to_saved(self, basis: FitRecord) -> Section:
        return {"fit": of_fit(basis)}

    def restore(self, saved: Section, data: DataRecord) -> tuple[FitRecord, Settings]:
        fit = to_fit(saved["fit"], data)
        return fit, to_settings(saved["test"], fit)


class AnyGroup(DirectLink):
    name = "chi"
    title = "Linked in any group (chi test)"

    def hypothesis(self, settings: Settings, n: Ints) -> Hypothesis:
        return Chi(len(n))

    def test_clause(self, settings: Settings, groups: Sequence[str]) -> str:
        return "for a link in any group by the chi test"


class ChosenSigns(DirectLink):
    name = "linear"
    title = "Linked with chosen signs (linear test)"
    takes_signs = True
    confirmed = True

    def hypothesis(self, settings: Settings, n: Ints) -> Hypothesis:
        return Linear(settings.signs or (), settings.alternative)

    def labels(self, basis: FitRecord, settings: Settings, links: ScoredPairs) -> list[str]:
        signs = settings.signs or ()
        if len(set(signs)) == 1:
            return link_labels.by_sign(links.statistic * signs[0])
        return link_labels.by_pattern(basis.data.groups, signs, links.z)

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


class Changed(DirectLink):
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

    def hypothesis(self, settings: Settings, n: Ints) -> Hypothesis:
        return difference_for(settings, n)

    def columns(self, basis: FitRecord, links: ScoredPairs, q_value: Floats) -> dict[str, Floats]:
        columns = super().columns(basis, links, q_value)
        estimate, low, high = partial_correlations(basis, links)
        for t, group in enumerate(basis.data.groups):
            columns |= {f"low_{group}": low[t], f"high_{group}": high[t]}
        for t, group in enumerate(basis.data.groups):
            columns[f"estimate_{group}"] = estimate[t]
        return columns

    def labels(self, basis: FitRecord, settings: Settings, links: ScoredPairs) -> list[str]:
        return link_labels.changes(basis, settings, links.z)

    def found(self, selection: Selection, genes: str) -> str:
        links = len(selection.q_value)
        verb = "differs" if links == 1 else "differ"
        return f"{count(links, 'direct link')} among {genes} {verb} between the groups"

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

    def find(self, basis: FitRecord, settings: Settings) -> ScoredPairs:
        return self.select(basis, settings).edges

    def select(self, basis: FitRecord, settings: Settings) -> Selection:
        _, changed = find_differences(basis, cast(DifferenceSettings, settings))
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


def differences_code(settings: DifferenceSettings) -> str:
    chosen = {
        "groups": settings.groups,
        "versus_rest": settings.versus_rest,
        "alpha": settings.alpha,
    }
    given = {name: value for name, value in chosen.items() if value is not None}
    return call("differences", **given)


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
    if kind.finds_changes:
        require_comparable(groups, method)
    return settings


def to_settings(saved: Section, fit: FitRecord) -> Settings:
    groups = list(fit.data.groups)
    if saved.get("weighted"):
        return checked_differences(
            groups, fit.method, saved["groups"], saved["versus_rest"], saved["alpha"]
        )
    return checked_settings(groups, fit.method, **saved)


def fit_code(fit: FitRecord) -> str:
    factors = f", hidden_factors={fit.hidden_factors!r}" if fit.hidden_factors else ""
    return f"thp.fit(data, method={fit.method!r}, penalty={fit.penalty_argument!r}{factors})"


def _fit_sentences(fit: FitRecord) -> list[str]:
    sentences = []
    if fit.hidden_factors:
        counts = in_each_group(fit.data.groups, fit.factors)
        rule = "their number set by the user"
        if fit.hidden_factors == "auto":
            rule = "counted by the rule of Onatski (2010)"
        sentences.append(
            "Against hidden factors, leading principal components were projected out within each "
            f"group ({rule}: {counts}; an extension of the paper)."
        )
    sentences.append(
        "Each gene was regressed on all others, jointly over the groups, by the heterogeneous "
        f"group square-root lasso (λ = {fit.penalty:.4f}, {_PENALTIES[fit.penalty_rule]})."
    )
    return [*sentences, _SCORES[fit.method]]
