"""Samples that lie far from their group, and samples that look like one another.

Both make false findings. These checks warn, and remove nothing.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from thp_core.data.dataset import DataRecord
from thp_core.data.notice import Notice
from thp_core.support.arrays import Floats, Ints, row_medians
from thp_core.support.caches import once
from thp_core.support.wording import count, some

# The rule's four numbers are judgements. docs/validation.md has what they find in real data.
LEAST_GENES = 30  # with fewer, a sample is far from or near to others by chance
ODD_SPREAD = 1.5  # times the median of its group
ALIKE_SHARE, NEIGHBOUR = 2 / 3, 5  # of the distance to the fifth nearest sample
# Among fewer samples the fifth nearest is about the farthest, and two thirds of that named a pair
# in up to 22% of sound cuts of real data to 3 + 3.
FEW_SAMPLES, ALIKE_SHARE_OF_FEW = 8, 0.4

# A distance is a mean over genes, so in a large table some of them tell as much as all. These
# bound the values that are copied, and the products that the distances take.
MOST_VALUES, MOST_PRODUCTS, ENOUGH_GENES = 2e6, 5e9, 300
MOST_COMPARED = 10_000  # samples; the work grows with their square
BLOCK = 256  # samples whose distances are held at once
NOBODY = -1


@dataclass(frozen=True, eq=False)
class SampleChecks:
    """A value for each sample, group after group."""

    samples: list[str]
    groups: list[str]
    spread: Floats  # over the median of its group; NaN if it was not checked
    alike: Ints  # the nearest sample that it is alike to, or NOBODY

    @property
    def odd(self) -> list[int]:
        """The oddest first."""
        order = np.argsort(-self.spread, kind="stable").tolist()
        return [i for i in order if self.spread[i] > ODD_SPREAD]

    @property
    def pairs(self) -> list[tuple[int, int]]:
        named = [(i, j) for i, j in enumerate(self.alike.tolist()) if j != NOBODY]
        return sorted({(min(pair), max(pair)) for pair in named})

    def table(self) -> pd.DataFrame:
        def of_partner(names: list[str]) -> list[str | None]:
            return [None if j == NOBODY else names[j] for j in self.alike]

        return pd.DataFrame(
            {
                "sample": self.samples,
                "group": self.groups,
                "odd": self.spread > ODD_SPREAD,
                "alike": of_partner(self.samples),
                "alike_group": of_partner(self.groups),
                "spread": self.spread,
            }
        )


def check_samples(data: DataRecord) -> SampleChecks:
    return once(data.study.memo, "sample_checks", lambda: _check(data.study))


def with_sample_warnings(data: DataRecord) -> DataRecord:
    notes = [*data.notes, *sample_warnings(data)]
    if len(data.genes) >= LEAST_GENES and sum(data.sizes.values()) > MOST_COMPARED:
        sentence = f"With over {MOST_COMPARED:,} samples, look-alike samples were not sought."
        notes.append(Notice("alike_not_sought", sentence))
    warned = replace(data, notes=notes)
    warned.memo.update(data.memo)
    return warned


def sample_warnings(data: DataRecord) -> list[Notice]:
    checks, notices = check_samples(data), []
    names = checks.samples
    if len(set(names)) < len(names):  # as for arrays, whose samples are numbered in each group
        names = [f"{name} of {group}" for name, group in zip(names, checks.groups, strict=True)]
    if odd := checks.odd:
        sentence = (
            f"{count(len(odd), 'odd sample')}, far from the rest of the group: "
            f"{some(names[i] for i in odd)}. A few such samples can make groups seem to differ. "
            "See whether your findings hold when you leave them out (drop_samples)."
        )
        facts = {"samples": [checks.samples[i] for i in odd]}
        notices.append(Notice("odd_samples", sentence, facts, warning=True))
    if pairs := checks.pairs:
        sentence = (
            f"{count(len(pairs), 'pair')} of look-alike samples: "
            f"{some(f'{names[i]} and {names[j]}' for i, j in pairs)}. Repeats that count as "
            "independent samples make false links. If two come from one individual, treat them as "
            "one subject (subject), or leave one out (drop_samples)."
        )
        named = [[checks.samples[i], checks.samples[j]] for i, j in pairs]
        notices.append(Notice("alike_samples", sentence, {"pairs": named}, warning=True))
    return notices


def _check(data: DataRecord) -> SampleChecks:
    samples = data.all_samples
    groups = data.sample_groups
    n = len(samples)
    spread, alike = np.full(n, np.nan), np.full(n, NOBODY)
    if len(data.genes) >= LEAST_GENES:
        genes = _some_genes(len(data.genes), MOST_VALUES / n)
        spread = np.concatenate([_spread(x[:, genes]) for x in data.groups.values()])
        if NEIGHBOUR < n <= MOST_COMPARED:
            genes = _some_genes(len(data.genes), min(MOST_VALUES / n, MOST_PRODUCTS / n**2))
            scores = np.vstack([_standardised(x[:, genes]) for x in data.groups.values()])
            alike = _nearest_alike(scores, _subject_numbers(data))
    return SampleChecks(samples, groups, spread, alike)


def _some_genes(genes: int, affordable: float) -> Ints:
    """All of them, or as many as are affordable, spread evenly over the table."""
    taken = min(genes, max(int(affordable), ENOUGH_GENES))
    return np.arange(taken) * genes // taken


def _spread(x: Floats) -> Floats:
    deviations = x - row_medians(x.T)
    np.abs(deviations, out=deviations)
    deviations /= _or_one(deviations.mean(axis=0))
    size = np.sqrt(np.einsum("ij,ij->i", deviations, deviations) / x.shape[1])
    # Where most samples are copies of one another, the median is zero and no yardstick.
    spread: Floats = size / (np.median(size) or np.nan)
    return spread


def _standardised(x: Floats) -> Floats:
    scores: Floats = x - x.mean(axis=0)
    scores /= _or_one(np.sqrt(np.einsum("ij,ij->j", scores, scores) / len(x)))
    return scores


def _or_one(scales: Floats) -> Floats:
    return np.where(scales > 0, scales, 1)


def _subject_numbers(data: DataRecord) -> Ints:
    if not data.subjects:
        return np.arange(sum(data.sizes.values()))
    subjects = [subject for group in data.groups for subject in data.subjects[group]]
    return np.unique(subjects, return_inverse=True)[1]


def _nearest_alike(scores: Floats, subjects: Ints) -> Ints:
    n = len(scores)
    lengths = np.einsum("ij,ij->i", scores, scores)
    # Only a sample's nearest few can be closer than its fifth nearest, so only they are kept.
    nearest, squares = np.empty((n, NEIGHBOUR), int), np.empty((n, NEIGHBOUR))
    for start in range(0, n, BLOCK):
        rows = np.arange(start, min(start + BLOCK, n))
        block = lengths[rows, None] + lengths - 2 * (scores[rows] @ scores.T)
        block[rows - start, rows] = np.inf
        nearest[rows] = np.argpartition(block, NEIGHBOUR - 1, axis=1)[:, :NEIGHBOUR]
        squares[rows] = np.take_along_axis(block, nearest[rows], axis=1)
    distances = np.sqrt(np.maximum(squares, 0))
    share = ALIKE_SHARE_OF_FEW if n < FEW_SAMPLES else ALIKE_SHARE
    limits = share * distances.max(axis=1)
    is_alike = distances < np.minimum(limits[:, None], limits[nearest])
    is_alike &= subjects[:, None] != subjects[nearest]
    closest = np.where(is_alike, distances, np.inf).argmin(axis=1)
    return np.where(is_alike.any(axis=1), nearest[np.arange(n), closest], NOBODY)
