"""What differs between the groups: the networks as a whole, genes, and single links."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from thp_core.analyses.wiring.programmes import compared_groups, overall_sentence
from thp_core.inference.differences import LINK_LEVEL, SHARES, Rewiring, find_differences
from thp_core.inference.fit import FitRecord
from thp_core.inference.hypotheses import difference_for, group_weights
from thp_core.inference.settings import DifferenceSettings, pair_count
from thp_core.knowledge.gene_names import names_of
from thp_core.modules.names import module_names
from thp_core.modules.record import modules_of
from thp_core.modules.wiring import module_wiring
from thp_core.network.network import NetworkRecord
from thp_core.support.wording import count, some

POWER = 0.8  # the usual aim of a study
USUAL_ALPHA = 0.05
MOST_PLACES = 8  # modules that one sentence names


@dataclass(frozen=True, eq=False, repr=False)
class DifferencesRecord:
    """Three separate tests, any of which can find something when the others do not.

    Made by `Fit.differences`.

    Attributes:
        network: The links that differ. Its `settings` hold the contrast, and say that the pairs
            were weighted.
        p_value: For whether the networks differ at all, by shuffling the labels.
        caveat: What to know of a p-value that was read from a saved analysis. Mostly empty.
    """

    network: NetworkRecord
    rewiring: Rewiring
    p_value: float
    caveat: str = ""

    @property
    def settings(self) -> DifferenceSettings:
        assert isinstance(self.network.settings, DifferenceSettings)
        return self.network.settings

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
        overall = overall_sentence(self.compared, self.p_value, self.settings.alpha)
        return self._qualified([overall, self.caveat, self._parts], self._differ)

    @property
    def finer_summary(self) -> str:
        """The genes and links alone, for where the overall answer has been given."""
        return self._qualified([self._parts], False)

    def _qualified(self, sentences: list[str], differ: bool) -> str:
        alpha = self.settings.alpha
        if (differ or not self.is_empty) and alpha > USUAL_ALPHA:
            lenient = f"The threshold is a lenient {alpha:g}, not the usual {USUAL_ALPHA:g}."
            sentences = [*sentences, lenient]
        return self.network.data.qualified(" ".join(filter(None, sentences)))

    @property
    def _differ(self) -> bool:
        return self.p_value <= self.settings.alpha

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
        return compared_groups(self.network.data, self.settings)

    @property
    def sensitivity(self) -> str:
        """What one changed link would have to be like to be found.

        It comes from the χ² power at the weight of S(0.05).
        """
        residuals, settings = self.network.fit.residuals, self.settings
        hypothesis = difference_for(settings, residuals.n)
        level = settings.alpha / pair_count(residuals.p)
        if self.rewiring.tested_links:
            level = settings.alpha * SHARES[LINK_LEVEL] / self.rewiring.tested_links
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
            held.setdefault(int(net.modules.membership[data.index(gene)]), []).append(
                names_of(data).label_of[gene]
            )
        places = [
            f"{some(genes, 4)} in "
            + (f"“{module_names(net.modules).name[m - 1]}”" if m else "no module")
            for m, genes in sorted(held.items(), key=lambda item: (-len(item[1]), item[0]))
        ]
        if len(places) > MOST_PLACES:
            places[MOST_PLACES:] = [
                f"and others in {count(len(places) - MOST_PLACES, 'further module')}"
            ]
        return f"Where the rewired genes are: {'; '.join(places)}." if places else ""


def compare_networks(fit: FitRecord, settings: DifferenceSettings) -> DifferencesRecord:
    rewiring, changed = find_differences(fit, settings)
    p_value = module_wiring(modules_of(fit.data), settings).p_value
    return DifferencesRecord(NetworkRecord(fit, settings, changed), rewiring, p_value)
