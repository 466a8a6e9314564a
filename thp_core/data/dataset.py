"""Expression values by group, ready to analyse."""

import hashlib
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from thp_core.data.notice import Notice, sentences
from thp_core.data.recipe import Recipe
from thp_core.support.arrays import Floats, Ints
from thp_core.support.errors import DataError
from thp_core.support.wording import some

UNTITLED_DATA = "Your data"
CELLS_ALONE = "cells_alone"  # the notice that each sample is a single cell


class Reads(NamedTuple):
    """What gives a table's counts back from its values. The arrays have a number for each sample.

    Attributes:
        depths: The reads that the sample stands for: its size factor times the usual total.
        totals: The reads that it has.
        one_read: What a read adds to its value, before any logs.
        are_logs: Whether the values are log2(x + 1).
    """

    depths: Floats
    totals: Floats
    one_read: Floats
    are_logs: bool

    def of(self, rows: Ints) -> "Reads":
        return Reads(self.depths[rows], self.totals[rows], self.one_read[rows], self.are_logs)

    def counts(self, values: Floats) -> Floats:
        """From samples × genes."""
        amounts = np.exp2(values) - 1 if self.are_logs else values
        return amounts / self.one_read[:, None]


@dataclass(frozen=True, eq=False, repr=False)
class DataRecord:
    """A study: the same genes, measured in one or more groups of samples.

    Attributes:
        genes: Those that are chosen for the network. `every_gene` has the others too.
        groups: For each group, its values of these as samples × genes, with any gaps filled.
        covariates: For each group, the columns that are regressed out. Empty if there are none.
        recipe: The files and options that `load` was given, if it made this data.
        all_groups: With those that were left out, so that the others keep their colours.
        file_ids: Each gene's id in the file, if the genes were renamed on loading.
        look_up_names: The names to recognise the genes by, if those are not their own.
        symbols: The file's own symbol for each gene, if it has a column of them.
        species: As the user or the file's ids told it. If None, the names have to tell.
        annotations: The other columns about the samples, as text, group after group.
        subjects: For each group, the individual behind each sample. None occurs twice in a group.
            Empty if the samples are taken as independent.
        pooled_covariates: Each covariate's columns over all samples, group after group.
        reads: How deeply each sample was read, group after group, if the values came from counts.
        whole: Every gene, with NaN for the gaps, if that differs from `groups`.
        part_of: The study, if this holds only the groups that a network can use.
    """

    genes: list[str]
    groups: dict[str, Floats]
    notes: list[Notice] = field(default_factory=list)
    samples: dict[str, list[str]] = field(default_factory=dict)
    covariates: dict[str, Floats] = field(default_factory=dict)
    title: str = UNTITLED_DATA
    recipe: Recipe | None = None
    all_groups: tuple[str, ...] = ()
    file_ids: list[str] = field(default_factory=list)
    look_up_names: list[str] = field(default_factory=list)
    annotations: dict[str, list[str]] = field(default_factory=dict)
    subjects: dict[str, list[str]] = field(default_factory=dict)
    pooled_covariates: dict[str, Floats] = field(default_factory=dict)
    symbols: list[str] = field(default_factory=list)
    reads: Reads | None = None
    whole: "DataRecord | None" = None
    part_of: "DataRecord | None" = None
    species: str | None = None
    memo: dict[Any, Any] = field(default_factory=dict, init=False)  # what later stages derive

    @property
    def study(self) -> "DataRecord":
        """With all its groups."""
        return self.part_of or self

    @property
    def are_single_cells(self) -> bool:
        """Whether the samples are cells that were not summed by subject."""
        return any(note.kind == CELLS_ALONE for note in self.study.notes)

    def qualified(self, result: str) -> str:
        """The sentence of a result, with what it does not speak of."""
        if self.are_single_cells:
            return f"{result} This speaks of these cells alone, not of donors or samples."
        return result

    @property
    def notices(self) -> list[str]:
        return sentences(self.notes)

    @property
    def sizes(self) -> dict[str, int]:
        return {name: len(x) for name, x in self.groups.items()}

    def rows_of(self, group: str) -> Ints:
        """The places of a group's samples in `all_samples`."""
        return np.flatnonzero([own == group for own in self.sample_groups])

    def subject_strata(self, rows: Ints) -> Ints:
        """A number from 1 for each subject that has several of these samples; 0 for the rest."""
        if not self.subjects:
            return np.zeros(len(rows), int)
        everyone = [subject for group in self.groups for subject in self.subjects[group]]
        subjects = [everyone[i] for i in rows]
        repeated = [subject for subject, times in Counter(subjects).items() if times > 1]
        number = {subject: i for i, subject in enumerate(repeated, 1)}
        return np.array([number.get(subject, 0) for subject in subjects])

    def sample_names(self, group: str) -> list[str]:
        return self.samples.get(group) or [f"sample {i + 1}" for i in range(self.sizes[group])]

    @property
    def all_samples(self) -> list[str]:
        """Their names, group after group."""
        return [name for group in self.groups for name in self.sample_names(group)]

    @property
    def sample_groups(self) -> list[str]:
        """The group of each of `all_samples`."""
        return [group for group, size in self.sizes.items() for _ in range(size)]

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that a fit depends on."""
        widths = {name: x.shape[1] for name, x in self.covariates.items()}
        digest = hashlib.sha256(repr((self.genes, self.sizes, widths, self.subjects)).encode())
        for x in (*self.groups.values(), *self.covariates.values()):
            digest.update(x.tobytes())
        return digest.hexdigest()

    def index(self, gene: str) -> int:
        """The column that holds `gene`."""
        try:
            return self.genes.index(gene)
        except ValueError:
            raise DataError(
                f"There is no gene {gene!r}. The genes are {some(self.genes)}."
            ) from None

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name}: {n}" for name, n in self.sizes.items())
        return f"Dataset({len(self.genes)} genes; {sizes})"


def every_gene(data: DataRecord) -> DataRecord:
    """The whole study with every gene, chosen or not. Gaps are NaN: do not fit it."""
    return data.study.whole or data.study
