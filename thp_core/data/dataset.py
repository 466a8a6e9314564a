"""Expression values by group, ready to fit."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from thp_core.data import quality
from thp_core.data.notice import Notice, sentences
from thp_core.data.recipe import Recipe
from thp_core.knowledge.gene_names import GeneNames
from thp_core.knowledge.identify import identify
from thp_core.support.arrays import Floats
from thp_core.support.errors import DataError
from thp_core.support.escape import for_utf8
from thp_core.support.wording import some


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """The same genes, measured in one or more groups of samples.

    Made by `load`, `example` or `from_arrays`.

    Attributes:
        genes: The gene names.
        groups: For each group, its values as samples × genes.
        samples: For each group, its sample names.
        covariates: For each group, the columns that `fit` regresses out. Empty if there are none.
        title: What the data is called in pages and reports.
        recipe: The files and options that `load` was given, if it made this data.
    """

    genes: list[str]
    groups: dict[str, Floats]
    notes: list[Notice] = field(default_factory=list)
    samples: dict[str, list[str]] = field(default_factory=dict)
    covariates: dict[str, Floats] = field(default_factory=dict)
    title: str = "Your data"
    recipe: Recipe | None = None
    all_groups: tuple[
        str, ...
    ] = ()  # with those that were left out, so that the others keep their colours
    file_ids: list[str] = field(default_factory=list)  # where the genes were renamed on loading
    # Where those are not the genes' own names.
    look_up_names: list[str] = field(default_factory=list)
    # Other columns about the samples, group by group.
    annotations: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def from_arrays(
        cls, groups: Mapping[Any, ArrayLike], genes: Iterable[str] | None = None
    ) -> "Dataset":
        """Wrap one samples × genes array for each group.

        Nothing is repaired: unusable values raise `DataError`.

        >>> import numpy as np
        >>> x = np.random.default_rng(0).normal(size=(50, 4))
        >>> thp.Dataset.from_arrays({"C1": x[:20], "rest": x[20:]}, genes=list("ABCD"))
        Dataset(4 genes; C1: 20, rest: 30)
        """
        if not isinstance(groups, Mapping) or not groups:
            raise DataError(
                'Give at least one group, as a dict such as {"A": array_of_samples_by_genes}.'
            )
        _require_distinct([str(name) for name in groups], "group")
        arrays = {str(name): _as_matrix(str(name), values) for name, values in groups.items()}
        widths = {name: x.shape[1] for name, x in arrays.items()}
        if len(set(widths.values())) > 1:
            found = some(f"{name} has {width}" for name, width in widths.items())
            raise DataError(
                f"The groups have different numbers of genes ({found}). Give each as samples × "
                "genes."
            )
        _require_same_columns(groups.values())
        p = next(iter(widths.values()))
        names = _default_names(groups, p) if genes is None else [str(gene) for gene in genes]
        if len(names) != p:
            raise DataError(
                f"There are {len(names)} gene names for {p} columns. Give one name for each column."
            )
        _require_distinct(names, "gene")
        _require_text([*arrays, *names])
        return cls(names, arrays, quality.check(arrays, names))

    @property
    def notices(self) -> list[str]:
        """Each change that was made to the input, and each warning about it."""
        return sentences(self.notes)

    @property
    def sizes(self) -> dict[str, int]:
        """The number of samples in each group."""
        return {name: len(x) for name, x in self.groups.items()}

    def gene_info(self) -> pd.DataFrame:
        """Returns a row for each gene, in order: gene, symbol, name, ensembl, entrez, band.

        Human and mouse genes are recognised by symbol, Ensembl id, Entrez id or UniProt accession.
        What is not known is missing. If the genes were renamed on loading, `file_id` follows.

        >>> thp.example("leukaemia").gene_info().loc[0, ["gene", "symbol", "name"]].tolist()
        ['ADFP', 'PLIN2', 'perilipin 2']
        """
        return self.names.table()

    @cached_property
    def names(self) -> GeneNames:
        return GeneNames(self.genes, self.file_ids, identify(self.look_up_names or self.genes))

    def sample_names(self, group: str) -> list[str]:
        return self.samples.get(group) or [f"sample {i + 1}" for i in range(self.sizes[group])]

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that a fit depends on."""
        widths = {name: x.shape[1] for name, x in self.covariates.items()}
        digest = hashlib.sha256(repr((self.genes, self.sizes, widths)).encode())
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
        return (
            f"Dataset({len(self.genes)} genes; "
            f"{', '.join(f'{name}: {n}' for name, n in self.sizes.items())})"
        )


def _as_matrix(group: str, values: ArrayLike) -> Floats:
    try:
        matrix = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise DataError(
            f"Group {group} is not a table of numbers ({error}). Remove the text, or use load."
        ) from None
    if matrix.ndim != 2:
        raise DataError(
            f"Group {group} has shape {matrix.shape}. Give a two-dimensional array, samples × "
            "genes."
        )
    return matrix


def _default_names(groups: Mapping[Any, Any], p: int) -> list[str]:
    columns = getattr(next(iter(groups.values())), "columns", None)
    return (
        [f"gene{j + 1}" for j in range(p)] if columns is None else [str(name) for name in columns]
    )


def _require_same_columns(tables: Iterable[Any]) -> None:
    if len({tuple(table.columns) for table in tables if hasattr(table, "columns")}) > 1:
        raise DataError(
            "The groups' tables have different columns. Give the same genes in the same order in "
            "each."
        )


def _require_text(names: list[str]) -> None:
    """No file, and no table of pandas 3, can hold a lone surrogate."""
    for name in names:
        if for_utf8(name) != name:
            raise DataError(f"The name {name!r} holds a code that is no character. Rename it.")


def _require_distinct(names: list[str], kind: str) -> None:
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise DataError(
            f"These {kind} names are repeated: {some(repeated)}. Give each {kind} its own name."
        )
