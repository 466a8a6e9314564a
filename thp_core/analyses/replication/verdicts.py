"""Do the links hold in a second cohort, or in the other half of this one?"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

from thp_core.analyses.replication import cohorts
from thp_core.data.dataset import UNTITLED_DATA, DataRecord
from thp_core.data.network_part import network_part
from thp_core.data.notice import Notice, sentences
from thp_core.inference.link_kinds.kind import LinkKind
from thp_core.inference.link_labels import flips
from thp_core.inference.pairs import (
    ScoredPairs,
    as_tuples,
    some_pairs,
)
from thp_core.network.network import Basis, NetworkRecord
from thp_core.support.arrays import Floats, Ints
from thp_core.support.errors import DataError
from thp_core.support.wording import count, readable

LEVEL = 0.05
UNTITLED = "the second cohort"  # "Your data", the title of arrays, would read as the first
HOLDS, FAILS, NOT_TESTED = "Replicated", "Not replicated", "Not tested"
TESTED, GENE_ABSENT, NO_DIRECTION = 0, 1, 2
REASONS = {
    GENE_ABSENT: "a gene is not in the second cohort",
    NO_DIRECTION: "the sign differs between groups",
}


@dataclass(frozen=True, eq=False, repr=False)
class ReplicationRecord:
    """Made by `Network.replicate`.

    The arrays are by link of the first cohort, or of the first half.

    Attributes:
        chance: The share that would pass as replicated if the links were pairs and signs drawn at
            random.
    """

    genes: list[str]
    a: Ints
    b: Ints
    status: Ints
    p_value: Floats
    q_value: Floats
    chance: float
    shared_genes: int
    cohort: str | None  # its title; None for the other half
    preparation: dict[str, Any] | None  # of that cohort, for the script
    notes: list[Notice]

    @property
    def edges(self) -> pd.DataFrame:
        """The tested links: gene_a, gene_b, replicated, p_value (one-sided) and q_value."""
        table = self._pairs().assign(
            replicated=self.q_value <= LEVEL, p_value=self.p_value, q_value=self.q_value
        )
        return table[self.status == TESTED].reset_index(drop=True)

    @property
    def not_tested(self) -> pd.DataFrame:
        """The other links: gene_a, gene_b, reason."""
        return self.table.loc[self.status != TESTED, ["gene_a", "gene_b", "reason"]].reset_index(
            drop=True
        )

    @property
    def table(self) -> pd.DataFrame:
        """Every link: gene_a, gene_b, verdict, and either p_value and q_value or the reason that it
        was not tested.
        """
        tested = self.status == TESTED
        return self._pairs().assign(
            verdict=self.verdicts(self.a, self.b),
            p_value=np.where(tested, self.p_value, np.nan),
            q_value=np.where(tested, self.q_value, np.nan),
            reason=[REASONS.get(status) for status in self.status.tolist()],
        )

    @property
    def summary(self) -> str:
        """How many links hold, beside chance, and any warning."""
        return " ".join([self.result, *sentences([note for note in self.notes if note.warning])])

    @property
    def result(self) -> str:
        tested, held = len(self.edges), int(self.edges.replicated.sum())
        links, share = count(tested, "link"), _percent(held / tested)
        hold = "holds" if held == 1 else "hold"
        found = f"{held:,} of {links} ({share}) {hold} in {self.cohort}"
        if self.cohort is None:
            found = f"Of {links} found in half of the samples, {held:,} ({share}) {hold}"
            found += " in the other half"
        chance = _percent(self.chance) if self.chance else "under 1%"
        parts = [f"{found}; chance would give {chance}."]
        for status, reason in REASONS.items():
            if number := int((self.status == status).sum()):
                parts.append(f"{count(number, 'more link')} could not be tested, as {reason}.")
        return " ".join(parts)

    def sentence(self, first: int, second: int) -> str:
        """The verdict on a pair of genes. Empty if it was not among the links."""
        a, b = sorted((first, second))
        rows = np.flatnonzero((self.a == a) & (self.b == b))
        if not len(rows):
            return ""
        status, q_value = int(self.status[rows[0]]), float(self.q_value[rows[0]])
        place = self.cohort or "the other half of the samples"
        if status != TESTED:
            return f"{NOT_TESTED} in {place}, as {REASONS[status]}."
        return f"{HOLDS if q_value <= LEVEL else FAILS} in {place} (q-value {readable(q_value)})."

    def verdicts(self, a: Ints, b: Ints) -> np.ndarray:
        """For any pairs a < b."""
        words = np.where(
            self.status != TESTED, NOT_TESTED, np.where(self.q_value <= LEVEL, HOLDS, FAILS)
        )
        verdict_of = dict(zip(as_tuples(self.a, self.b), words.tolist(), strict=True))
        return np.array(
            [verdict_of.get(pair, NOT_TESTED) for pair in as_tuples(a, b)], dtype=object
        )

    def _pairs(self) -> pd.DataFrame:
        genes = np.array(self.genes, dtype=object)
        return pd.DataFrame({"gene_a": genes[self.a], "gene_b": genes[self.b]})


def _percent(share: float) -> str:
    """Rounding never turns some into none, or most into all.

    >>> [_percent(share) for share in (0, 0.002, 0.5, 0.998, 1)]
    ['0%', 'under 1%', '50%', 'over 99%', '100%']
    """
    if 0 < share < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def replicate(net: NetworkRecord, other: DataRecord | None) -> ReplicationRecord:
    if net.kind.finds_changes:
        raise DataError(
            "Replication tests links, not differences between groups. Use the chi or the linear "
            "test."
        )
    if other is not None:
        other = network_part(other)
        cohorts.require_testable(other)
        found = _test(net.kind, net.basis, net.linked, other)
        shared = cohorts.shared_sample_notices(net.data, other)
        return replace(found, notes=found.notes + shared + cohorts.species_notices(net.data, other))
    # The network's own links have seen both halves, so those of the first half stand in for them.
    first, second = cohorts.halves(net.data)
    half = net.kind.alike(net.basis, first)
    links = net.kind.find(half, net.settings)
    if not len(links.a):
        raise DataError(
            "Half of the samples give no links to replicate. Raise alpha, or load a second cohort."
        )
    return replace(_test(net.kind, half, links, second), cohort=None, preparation=None)


def _test(
    kind: LinkKind[Any], first: Basis, links: ScoredPairs, other: DataRecord
) -> ReplicationRecord:
    if not len(links.a):
        raise DataError("There are no links to replicate. Raise alpha, or use more samples.")
    columns = cohorts.matching_columns(first.data, other)
    status = _status(first.data, links, other, columns)
    tested = np.flatnonzero(status == TESTED)
    second = kind.second_cohort(first, _shared_genes(first.data, other, columns))

    place = np.cumsum(columns >= 0) - 1  # of each shared gene in the second fit
    direction = np.sign(kind.pooled(first, links.a[tested], links.b[tested]))
    evidence = direction * kind.pooled(second, place[links.a[tested]], place[links.b[tested]])
    p_value, q_value = np.ones((2, len(status)))
    p_value[tested] = special.ndtr(-evidence)
    q_value[tested] = stats.false_discovery_control(p_value[tested])
    return ReplicationRecord(
        genes=first.data.genes,
        a=links.a,
        b=links.b,
        status=status,
        p_value=p_value,
        q_value=q_value,
        chance=_chance(kind, second, q_value[tested]),
        shared_genes=len(second.data.genes),
        cohort=UNTITLED if other.title in ("", UNTITLED_DATA) else other.title,
        preparation=other.recipe.options() if other.recipe else None,
        notes=second.notes,
    )


def _status(data: DataRecord, links: ScoredPairs, other: DataRecord, columns: Ints) -> Ints:
    """Whether each link can be tested, or why not. At least one can."""
    cohorts.require_shared_genes(data, other, columns)
    absent = (columns[links.a] < 0) | (columns[links.b] < 0)
    if absent.all():
        raise cohorts.too_few_shared(data, other, columns)
    status = np.select([absent, flips(links.z)], [GENE_ABSENT, NO_DIRECTION], TESTED)
    if not (status == TESTED).any():
        raise DataError(
            "Each of these links changes its sign between groups, so none has a direction to "
            "replicate."
        )
    return status


def _shared_genes(data: DataRecord, other: DataRecord, columns: Ints) -> DataRecord:
    """The second cohort under the first's names, and in its order."""
    shared = np.flatnonzero(columns >= 0)
    groups = {group: x[:, columns[shared]] for group, x in other.groups.items()}
    genes = [data.genes[j] for j in shared]
    return DataRecord(
        genes,
        groups,
        samples=other.samples,
        covariates=other.covariates,
        subjects=other.subjects,
        reads=other.reads,
    )


def _chance(kind: LinkKind[Any], second: Basis, q_values: Floats) -> float:
    """The share of all pairs that pass the links' threshold.

    It is halved, as a random sign is right half the time.
    """
    held = max(int(np.count_nonzero(q_values <= LEVEL)), 1)
    threshold = -special.ndtri(LEVEL * held / len(q_values))
    strengths = np.abs(kind.pooled(second, *some_pairs(len(second.data.genes), seed=0)))
    return float((strengths >= threshold).mean() / 2)
