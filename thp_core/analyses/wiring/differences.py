"""What differs between the groups: the networks as a whole, genes, and single links."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from thp_core.inference.differences import LINK_LEVEL, SHARES, Rewiring, find_differences
from thp_core.inference.fit import FitRecord
from thp_core.inference.hypotheses import difference_for, group_weights
from thp_core.inference.settings import DifferenceSettings, pair_count, sides_in_words
from thp_core.knowledge.gene_names import names_of
from thp_core.network.module_names import module_names
from thp_core.network.modules import membership_of
from thp_core.network.network import NetworkRecord
from thp_core.support.wording import count, readable, some

POWER = 0.8  # the usual aim of a study
USUAL_ALPHA = 0.05
FAR_TAIL = 0.001  # below this, the approximation behind the overall p-value means nothing
MAINLY = 0.5  # of the difference
MOST_PLACES = 8  # modules that one sentence names


@dataclass(frozen=True, eq=False, repr=False)
class DifferencesRecord:
    """Three separate tests, any of which can find something when the others do not.

    Made by `Fit.differences`.

    Attributes:
        network: The links that differ. Its `settings` hold the contrast, and say that the pairs
            were weighted.
    """

    network: NetworkRecord
    rewiring: Rewiring

    @property
    def settings(self) -> DifferenceSettings:
        assert isinstance(self.network.settings, DifferenceSettings)
        return self.network.settings

    @property
    def p_value(self) -> float:
        """For whether the networks differ at all; 1 if the pooled groups show no link."""
        return self.rewiring.overall.p_value

    @property
    def genes(self) -> pd.DataFrame:
        """The rewired genes, clearest first: gene, links (tested), statistic, p_value, q_value."""
        found = self.rewiring
        columns = {
            "links": found.links,
            "statistic": found.statistic,
            "p_value": found.p_values,
            "q_value": found.q_values,
        }
        table = pd.DataFrame({"gene": self.network.data.genes, **columns})
        return table[table.q_value <= self.settings.alpha].sort_values(
            ["p_value", "gene"], ignore_index=True
        )

    @property
    def is_empty(self) -> bool:
        return self.genes.empty and not len(self.network.linked.a)

    @property
    def summary(self) -> str:
        """The three answers in words."""
        alpha = self.settings.alpha
        lenient = f"The threshold is a lenient {alpha:g}, not the usual {USUAL_ALPHA:g}."
        found_any = self._differ or not self.is_empty
        sentences = [self._whole, self._doubt, self.rewiring.overall.caveat, self._parts]
        if found_any and alpha > USUAL_ALPHA:
            sentences.append(lenient)
        return " ".join(filter(None, sentences))

    @property
    def _differ(self) -> bool:
        return self.p_value <= self.settings.alpha

    @property
    def is_confirmed(self) -> bool:
        """Whether the networks differ by the stacked fit and by the groups' own fit."""
        return self._differ and self.rewiring.overall.own_p_value <= self.settings.alpha

    @property
    def _doubt(self) -> str:
        if self.is_confirmed or not self._differ:
            return ""
        own = readable(self.rewiring.overall.own_p_value)
        return f"That may be chance: a stricter test does not confirm it (p = {own})."

    @property
    def _whole(self) -> str:
        networks = f"The networks of {self.compared}"
        if not self.rewiring.overall.tested_links:
            return (
                f"{networks} cannot be compared as a whole, as no link is clear when the groups are"
                " pooled."
            )
        evidence = f"p < {FAR_TAIL}" if self.p_value < FAR_TAIL else f"p = {readable(self.p_value)}"
        if not self._differ:
            return f"{networks} do not differ clearly as a whole ({evidence})."
        if self.rewiring.overall.by_strength < MAINLY:
            return f"{networks} differ ({evidence})."
        strengths = self._side_strengths
        weakest = min(strengths, key=strengths.__getitem__)
        return (
            f"{networks} differ ({evidence}), mainly because links are weaker throughout in "
            f"{weakest}, as noisier samples would make them."
        )

    @property
    def _side_strengths(self) -> dict[str, float]:
        """The mean strength of the links on each side of the comparison."""
        by_group = dict(zip(self.network.data.groups, self.rewiring.overall.strengths, strict=True))
        if (one := self.settings.versus_rest) is not None:
            rest = [strength for group, strength in by_group.items() if group != one]
            return {one: by_group[one], "the rest": float(np.mean(rest))}
        return {group: by_group[group] for group in self.settings.groups or by_group}

    @property
    def strengths_sentence(self) -> str:
        """Empty if no link was tested, or the strengths are unknown."""
        overall = self.rewiring.overall
        if not overall.strengths:
            return ""
        by_group = zip(self.network.data.groups, overall.strengths, strict=True)
        listed = ", ".join(f"{strength:.2f} in {group}" for group, strength in by_group)
        return (
            f"Over the {count(overall.tested_links, 'pair')} linked on average, the mean size of a "
            f"link is {listed}."
        )

    @property
    def _parts(self) -> str:
        if self.is_empty:
            return "No single gene or link stands out."
        genes, links = len(self.genes), len(self.network.linked.a)
        rewired = {0: "no gene is clearly rewired", 1: "1 gene is rewired"}.get(
            genes, f"{genes:,} genes are rewired"
        )
        changed = {0: "no single link differs clearly", 1: "1 link differs"}.get(
            links, f"{links:,} links differ"
        )
        both = f"{rewired}, and {changed}."
        return both.capitalize() if self._differ else f"Tested one by one, {both}"

    @property
    def compared(self) -> str:
        groups = list(self.network.data.groups)
        every_group = " and ".join(groups) if len(groups) == 2 else f"the {len(groups)} groups"
        return sides_in_words(self.settings) or every_group

    @property
    def sensitivity(self) -> str:
        """What one changed link would have to be like to be found.

        It comes from the χ² power at the weight of S(0.05).
        """
        residuals, settings = self.network.fit.residuals, self.settings
        hypothesis, links = (
            difference_for(settings, residuals.n),
            self.rewiring.overall.tested_links,
        )
        level = (
            settings.alpha * SHARES[LINK_LEVEL] / links
            if links
            else settings.alpha / pair_count(residuals.p)
        )
        needed = special.chndtrinc(hypothesis.critical(level) ** 2, hypothesis.df, 1 - POWER)
        # How much of Q a unit change in one group brings; the least, among the groups that are
        # compared.
        gain = group_weights(residuals.n) * np.square(hypothesis.across).sum(axis=0)
        alone = np.array(settings.contrast) > 0 if settings.contrast else gain > 0
        r = np.tanh(np.sqrt(needed / gain[alone].min()))
        return (
            "At these group sizes, a link that is absent in one group would be found about four "
            f"times in five if its partial correlation elsewhere were {r:.2f} or more. Smaller "
            "changes will mostly be missed."
        )

    def modules_sentence(self, net: NetworkRecord) -> str:
        """Which of `net`'s modules hold the rewired genes."""
        data, held = net.data, dict[int, list[str]]()
        for gene in self.genes.gene:
            held.setdefault(int(membership_of(net)[data.index(gene)]), []).append(
                names_of(data).label_of[gene]
            )
        places = [
            f"{some(genes, 4)} in " + (f"“{module_names(net).name[m - 1]}”" if m else "no module")
            for m, genes in sorted(held.items(), key=lambda item: (-len(item[1]), item[0]))
        ]
        if len(places) > MOST_PLACES:
            places[MOST_PLACES:] = [
                f"and others in {count(len(places) - MOST_PLACES, 'further module')}"
            ]
        return f"Where the rewired genes are: {'; '.join(places)}." if places else ""


def compare_networks(fit: FitRecord, settings: DifferenceSettings) -> DifferencesRecord:
    rewiring, changed = find_differences(fit, settings)
    return DifferencesRecord(NetworkRecord(fit, settings, changed), rewiring)
