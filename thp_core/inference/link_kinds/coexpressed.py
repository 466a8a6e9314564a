"""Co-expression, as a kind of link. It needs no fit, and works from three samples a group."""

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.data.network_part import FEWEST_SAMPLES, MIN_SAMPLES
from thp_core.inference import link_labels
from thp_core.inference.coexpression.correlations import Correlations, correlations_of, has_ranks
from thp_core.inference.coexpression.shuffle_test import (
    CANDIDATES_PER_GENE,
    SHUFFLES,
    passing_by_shuffles,
    shuffle_test,
)
from thp_core.inference.coexpression.t_test import passing_by_t, t_test
from thp_core.inference.inputs import effective_sizes
from thp_core.inference.intervals import Intervals
from thp_core.inference.link_kinds.kind import LinkKind
from thp_core.inference.pairing import is_paired
from thp_core.inference.pairs import ScoredPairs, Selection
from thp_core.inference.scores import fisher_interval
from thp_core.inference.settings import Settings, checked_alpha, pair_count
from thp_core.support import terms
from thp_core.support.arrays import Floats, Ints
from thp_core.support.sections import Section


class Coexpressed(LinkKind[Correlations]):
    name = "coexpression"
    title = "Co-expressed within groups"
    noun = "co-expression link"
    meaning = (
        "Co-expressed genes rise and fall together within the groups, perhaps through other genes."
    )
    measure = "correlation"
    adjusted = "each group is centred, scaled and freed of covariates"
    relation = "coexpressed"
    approach = "their co-expression within the groups, which does not show that a link is direct"
    keeps_all = False

    def settings(self, alpha: float) -> Settings:
        return Settings(self.name, checked_alpha(alpha))

    def select(self, basis: Correlations, settings: Settings) -> Selection:
        test = passing_by_t if has_ranks(basis.data) else passing_by_shuffles
        return test(basis, settings.alpha)

    def score(self, basis: Correlations, settings: Settings, a: Ints, b: Ints) -> ScoredPairs:
        test = t_test if has_ranks(basis.data) else shuffle_test
        return basis.scored(a, b, test(basis, a, b))

    def columns(
        self, basis: Correlations, links: ScoredPairs, q_value: Floats
    ) -> dict[str, Floats]:
        sizes = {"correlation": links.statistic, "strength": links.strength}
        return sizes | {"p_value": links.p_value, "q_value": q_value}

    def intervals(self, basis: Correlations, scored: ScoredPairs) -> Intervals:
        return Intervals(scored.r, *fisher_interval(scored.r, effective_sizes(basis.data)[:, None]))

    def adjusted_values(self, basis: Correlations, a: int, b: int) -> list[tuple[Floats, Floats]]:
        scale = np.sqrt(basis.unit.shape[1])  # back to unit variance
        return [(scale * x[a], scale * x[b]) for x in basis.by_group]

    def correlations(self, basis: Correlations, links: ScoredPairs) -> Floats:
        return links.statistic

    def alike(self, basis: Correlations, data: DataRecord) -> Correlations:
        return Correlations.of(data)

    def least_samples(self, basis: Correlations) -> int:
        return MIN_SAMPLES if has_ranks(basis.data) else FEWEST_SAMPLES

    def pooled(self, basis: Correlations, a: Ints, b: Ints) -> Floats:
        return basis.z(a, b, basis.r(a, b))

    def labels(self, basis: Correlations, settings: Settings, links: ScoredPairs) -> list[str]:
        return link_labels.by_sign(links.statistic)

    def by_chance(self, settings: Settings, selection: Selection, p: int) -> str:
        """The error rate is that of all passing pairs."""
        if selection.passed <= len(selection.q_value):
            return super().by_chance(settings, selection, p)
        at_least = "at least " if selection.passed == CANDIDATES_PER_GENE * p else ""
        return (
            f"they are the strongest of {at_least}{selection.passed:,} pairs that pass, of which up"
            f" to about {100 * settings.alpha:g}% may be false"
        )

    def settings_table(self, basis: Correlations, settings: Settings) -> dict[str, str]:
        test = "Student's t on normal scores" if has_ranks(basis.data) else "Shuffled genes"
        control = terms.CORRECTIONS[settings.correction]
        return {
            "Links": self.title,
            "Test": test,
            "Error control": control,
            "α": f"{settings.alpha:g}",
        }

    def methods(self, basis: Correlations, settings: Settings, selection: Selection) -> list[str]:
        p, alpha = len(basis.data.genes), f"{settings.alpha:g}"
        if has_ranks(basis.data):
            sentences = [
                (
                    "Values were replaced by normal scores within each group, and correlated over "
                    "all samples."
                ),
                (
                    f"All {pair_count(p):,} pairs were tested by Student's t, controlling the false"
                    f" discovery rate at {alpha} (Benjamini–Hochberg)."
                ),
            ]
            if basis.pairing.size:
                sentences.append(
                    "Degrees of freedom were reduced for subjects that occur in several groups."
                )
        else:
            unit = "among the subjects" if is_paired(basis.data) else "within each group"
            sentences = [
                (
                    "Values were centred and scaled within each group, and correlated over all "
                    "samples."
                ),
                (
                    f"The false discovery rate among all {pair_count(p):,} pairs was estimated from"
                    f" {SHUFFLES} shuffles of each gene {unit}, and controlled at {alpha}."
                ),
            ]
        if selection.passed > len(selection.q_value):
            sentences.append(
                f"Of the {selection.passed:,} pairs found to pass, as many as there are genes were "
                "kept: those of largest correlation once the leading principal components were "
                "damped."
            )
        return sentences

    def script(self, basis: Correlations, settings: Settings) -> list[str]:
        return [f"net = thp.coexpression(data, alpha={settings.alpha!r})"]

    def restore(self, saved: Section, data: DataRecord) -> tuple[Correlations, Settings]:
        return correlations_of(data), self.settings(saved["test"]["alpha"])


COEXPRESSED = Coexpressed()
