"""Expression values as they were read, before any labels or cleaning."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from thp_core.data import limits
from thp_core.data.dataset import Reads
from thp_core.data.notice import Notice
from thp_core.reading.table_layout import TableLayout
from thp_core.support.arrays import Floats, Ints

SLAB_GENES = 128
FIRST_CELLS = 200  # enough to show the values, and to tell what they are

Item = TypeVar("Item")
Columns = dict[str, list[str]]  # text by column name; an empty string is an empty cell


class Flag(NamedTuple):
    """A file's own mark on a gene that is unreliable."""

    program: str
    meaning: str


@dataclass(frozen=True, eq=False)
class Matrix:
    values: Floats  # (samples, genes); only the FIRST_CELLS, while `sparse` holds all
    samples: list[str]
    genes: list[str]
    sample_info: Columns = field(default_factory=dict)
    gene_info: Columns = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    genes_in: str = "rows"
    units: str | None = None  # "counts" or "intensities", where the format says so
    flags: list[Flag | None] = field(default_factory=list)  # for each gene, if the format has any
    group_columns: tuple[str, ...] = ()  # where to look first for the groups
    all_groups: tuple[str, ...] = ()  # the final groups, with those that are left out
    layout: TableLayout | None = None  # the roles of rows and columns, where the file is a table
    reads: Reads | None = None  # once counts have become other values
    single_cells: bool = False  # where the format says so
    sparse: Any = None  # a SciPy array, from a file that stores no zeros

    @property
    def all_values(self) -> Any:
        """Dense or sparse, as they are held."""
        return self.values if self.sparse is None else self.sparse

    def with_values(self, values: Any) -> "Matrix":
        """Takes them dense or sparse."""
        if isinstance(values, np.ndarray):
            return replace(self, values=values, sparse=None)
        return replace(self, values=values[:FIRST_CELLS].toarray().astype(float), sparse=values)

    def dense(self) -> "Matrix":
        if self.sparse is None:
            return self
        limits.require_shape("The data", *self.sparse.shape)
        return self.with_values(self.sparse.astype(float).toarray())

    def with_samples(self, rows: Ints) -> "Matrix":
        if np.array_equal(rows, np.arange(len(self.samples))):
            return self
        info = {name: pick(column, rows) for name, column in self.sample_info.items()}
        reads = self.reads and self.reads.of(rows)
        chosen = replace(self, samples=pick(self.samples, rows), sample_info=info, reads=reads)
        return chosen.with_values(self.all_values[rows])

    def with_genes(self, columns: Ints) -> "Matrix":
        if np.array_equal(columns, np.arange(len(self.genes))):
            return self
        info = {name: pick(column, columns) for name, column in self.gene_info.items()}
        flags = self.flags and pick(self.flags, columns)
        chosen = replace(self, genes=pick(self.genes, columns), gene_info=info, flags=flags)
        return chosen.with_values(self.all_values[:, columns])

    def in_slabs(self, rows: Ints) -> Iterator[tuple[slice, Floats]]:
        """Yields some samples' values, a few genes at a time.

        That is fast whichever way round they lie in memory.
        """
        for start in range(0, len(self.genes), SLAB_GENES):
            genes = slice(start, start + SLAB_GENES)
            yield genes, self.values[rows, genes]

    def split(self, parts: list[Ints], *, in_place: bool) -> list[Floats]:
        """Returns the values of each part's samples.

        `in_place` saves a copy of the matrix, but spoils this one.
        """
        order = np.concatenate(parts)
        reuse = in_place and self.values.flags.writeable
        values = (
            self.values if reuse else np.empty((len(order), len(self.genes)), self.values.dtype)
        )
        for genes, slab in self.in_slabs(order):
            values[: len(order), genes] = slab
        return np.split(values[: len(order)], np.cumsum([len(rows) for rows in parts])[:-1])

    def noting(self, *notices: Notice) -> "Matrix":
        return replace(self, notices=[*self.notices, *notices])

    def with_sample_column(self, title: str, cells: list[str]) -> "Matrix":
        return replace(self, sample_info=self.sample_info | {title: cells})

    def with_gene_column(self, title: str, cells: list[str]) -> "Matrix":
        return replace(self, gene_info=self.gene_info | {title: cells})

    def as_sample_info(self, names: Iterable[str]) -> "Matrix":
        """Take numeric columns, such as an age, out of the genes."""
        wanted = set(names)
        named = self.with_genes(np.flatnonzero([gene in wanted for gene in self.genes])).dense()
        moved = {gene: as_text(named.values[:, j]) for j, gene in enumerate(named.genes)}
        rest = self.with_genes(np.flatnonzero([gene not in moved for gene in self.genes]))
        return replace(rest, sample_info=self.sample_info | moved)


def pick(items: list[Item], positions: Iterable[int]) -> list[Item]:
    return [items[i] for i in positions]


def as_text(numbers: Floats) -> list[str]:
    return ["" if np.isnan(value) else f"{value:.15g}" for value in numbers]
