"""The results that hold no network: `Link`, `Comparison`, `Check` and `Replication`."""

import numpy as np
import pandas as pd

from thp_core.analyses.checks.check import CheckRecord
from thp_core.analyses.checks.declaration import outcome_sentence
from thp_core.analyses.replication.verdicts import ReplicationRecord
from thp_core.api.public import HEADLINE_LENGTH, Public
from thp_core.data.notice import sentences
from thp_core.network.compare import ComparisonRecord
from thp_core.network.link_evidence import LinkRecord
from thp_core.support.wording import readable, shorten


class Link(Public):
    """The evidence for one pair of genes, linked or not. Made by `Network.link`."""

    _record: LinkRecord

    @property
    def gene_a(self) -> str:
        """The first gene, as it was given."""
        return self._record.gene_a

    @property
    def gene_b(self) -> str:
        """The second gene."""
        return self._record.gene_b

    @property
    def p_value(self) -> float:
        """By the network's test."""
        return self._record.p_value

    @property
    def q_value(self) -> float | None:
        """None if the pair is not among the network's links."""
        return self._record.q_value

    @property
    def groups(self) -> pd.DataFrame:
        """A row for each group: group, samples, z, r, r_low, r_high, estimate.

        The test rests on r, which the penalty biases. The 95% interval surrounds `estimate`.
        """
        return self._record.groups

    @property
    def samples(self) -> pd.DataFrame:
        """A row for each sample: group, sample, raw_a, raw_b, adjusted_a, adjusted_b.

        The correlation of the adjusted values is r. For a direct link, they have the other genes'
        influence taken out.
        """
        return self._record.samples

    def _headline(self) -> str:
        verdict = "not linked" if self.q_value is None else f"q-value {readable(self.q_value)}"
        return f"{self.gene_a} – {self.gene_b}: p-value {readable(self.p_value)}, {verdict}"

    def _preview(self) -> pd.DataFrame:
        return self.groups


class Comparison(Public):
    """What two networks share. Made by `Network.compare`.

    In both tables, `found_by` is "both", "first" or "second".
    """

    _record: ComparisonRecord

    @property
    def summary(self) -> str:
        """The comparison in words."""
        return self._record.summary

    @property
    def edges(self) -> pd.DataFrame:
        """The links of either: gene_a, gene_b, p_value_first, p_value_second, found_by."""
        return self._record.edges

    @property
    def hubs(self) -> pd.DataFrame:
        """The top ten of either, with ties: gene, its degree and rank in each, and found_by."""
        return self._record.hubs

    def _headline(self) -> str:
        return self.summary.partition(". ")[0]

    def _preview(self) -> pd.DataFrame:
        return self.hubs


class Check(Public):
    """The outcome of one of a network's checks."""

    _record: CheckRecord

    @property
    def passed(self) -> bool:
        """False if the check found a problem."""
        return self._record.passed

    @property
    def verdict(self) -> str:
        """What was found, in words."""
        return self._record.verdict

    @property
    def advice(self) -> str:
        """What to make of it."""
        return self._record.advice

    @property
    def values(self) -> dict[str, np.ndarray]:
        """The numbers behind the verdict. The method that ran the check names them."""
        return self._record.values

    def _headline(self) -> str:
        return shorten(outcome_sentence(self._record), HEADLINE_LENGTH)

    def _preview(self) -> pd.DataFrame:
        return pd.DataFrame(
            [{"passed": self.passed, "verdict": self.verdict, "advice": self.advice}]
        )


class Replication(Public):
    """Whether links hold in other samples. Made by `Network.replicate`."""

    _record: ReplicationRecord

    @property
    def summary(self) -> str:
        """How many links hold, beside chance, and any warning."""
        return self._record.summary

    @property
    def chance(self) -> float:
        """The share that would hold if the links were pairs and signs drawn at random."""
        return self._record.chance

    @property
    def notices(self) -> list[str]:
        """Warnings about the comparison."""
        return sentences(self._record.notes)

    @property
    def edges(self) -> pd.DataFrame:
        """The tested links: gene_a, gene_b, replicated, and the one-sided p_value and q_value."""
        return self._record.edges

    @property
    def not_tested(self) -> pd.DataFrame:
        """The other links: gene_a, gene_b, reason."""
        return self._record.not_tested

    def _headline(self) -> str:
        return shorten(self._record.result, HEADLINE_LENGTH)

    def _preview(self) -> pd.DataFrame:
        return self.edges
