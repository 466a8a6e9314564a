"""Two cohorts side by side: the genes and samples that they share; and one cohort in halves."""

from itertools import chain

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.data.lost_samples import with_losses
from thp_core.data.network_part import MIN_SAMPLES
from thp_core.data.notice import Notice
from thp_core.inference.inputs import effective_sizes
from thp_core.inference.resampling import alternate_halves
from thp_core.knowledge.gene_names import names_of
from thp_core.knowledge.species import DISTANT
from thp_core.support.arrays import Ints
from thp_core.support.errors import DataError
from thp_core.support.wording import count, some

MIN_SHARED_GENES = 10


def matching_columns(data: DataRecord, other: DataRecord) -> Ints:
    """For each gene, its column in `other`, or −1: by the same id, or else as the same gene."""
    species = _two_species(data, other)
    spelling_tells = not any(one in DISTANT for one in species)
    by_id = {gene: j for j, gene in enumerate(other.genes) if spelling_tells}
    column = np.array([by_id.get(gene, -1) for gene in data.genes])
    own, theirs = _identities(data, other), _identities(other, data)
    means = np.mean([x.mean(axis=0) for x in other.groups.values()], axis=0)
    taken = set(column.tolist())
    lowest_first = np.argsort(means).tolist()  # so that a gene's highest probe wins
    free = {theirs[j]: j for j in lowest_first if theirs[j] and j not in taken}
    for j in np.flatnonzero(column < 0):
        column[j] = free.pop(own[j], -1)
    return column


def _two_species(data: DataRecord, other: DataRecord) -> tuple[str, ...]:
    """Empty unless both are known, and differ."""
    first, second = names_of(data).known.species, names_of(other).known.species
    return (first, second) if first and second and first != second else ()


def species_notices(data: DataRecord, other: DataRecord) -> list[Notice]:
    if not (species := _two_species(data, other)):
        return []
    clause = f"matched the {species[0]} genes to the second cohort's {species[1]} orthologues"
    return [Notice("across_species", f"{clause.capitalize()}.", clause=clause)]


def _identities(data: DataRecord, beside: DataRecord) -> list[str]:
    known = names_of(data).known
    if known.species == names_of(beside).known.species:
        return known.facts["symbol"]
    return [str(row) if row >= 0 else "" for row in known.human.tolist()]


def require_shared_genes(data: DataRecord, other: DataRecord, columns: Ints) -> None:
    """`columns` are those of `matching_columns`."""
    if np.count_nonzero(columns >= 0) < min(MIN_SHARED_GENES, len(data.genes)):
        raise too_few_shared(data, other, columns)


def too_few_shared(data: DataRecord, other: DataRecord, columns: Ints) -> DataError:
    shared = count(int((columns >= 0).sum()), "gene")
    return DataError(
        f"The two cohorts share only {shared}, too few to test links. The first has names such as "
        f"{some(data.genes, 3)}, and the second {some(other.genes, 3)}. Load the second with all "
        "its genes, and with a table of symbols if its ids are probes."
    )


def shared_sample_notices(data: DataRecord, other: DataRecord) -> list[Notice]:
    shared = sorted(set(chain(*data.samples.values())) & set(chain(*other.samples.values())))
    if not shared and data.fingerprint == other.fingerprint:
        sentence = (
            "the two cohorts hold the same values, so they are not independent and this shows "
            "nothing."
        )
        return [
            Notice("shared_samples", sentence, {"samples": sum(data.sizes.values())}, warning=True)
        ]
    if not shared:
        return []
    sentence = (
        f"the cohorts share {count(len(shared), 'sample name')} ({some(shared, 2)}). If those are "
        "the same patients, the cohorts are not independent, and new patients would agree less."
    )
    return [Notice("shared_samples", sentence, {"samples": len(shared)}, warning=True)]


def halves(data: DataRecord) -> list[DataRecord]:
    """Alternate samples of each group; or alternate subjects, if they occur in several groups."""
    both = alternate_halves(data)
    covariate_columns = np.array(list(data.sizes.values())) - effective_sizes(data)
    for group, columns in zip(data.groups, covariate_columns, strict=True):
        if min(half.sizes[group] for half in both) - columns < MIN_SAMPLES:
            raise DataError(
                f"Half of group {group} would have fewer than {MIN_SAMPLES} samples' worth of data."
                " Merge it with another group, or load a second cohort."
            )
    return both


def require_testable(second: DataRecord) -> None:
    sizes = zip(second.groups, effective_sizes(second), strict=True)
    if small := [f"{group} ({n})" for group, n in sizes if n < MIN_SAMPLES]:
        refusal = (
            f"The second cohort needs {MIN_SAMPLES} samples in each group, and these have fewer: "
            f"{some(small)}. Merge its groups, or use a larger cohort."
        )
        raise DataError(with_losses(refusal, second.notes))
