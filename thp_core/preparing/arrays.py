"""Arrays as a data set. Nothing is repaired."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from thp_core.data import quality
from thp_core.data.dataset import DataRecord
from thp_core.data.network_part import MIN_GENES, network_groups
from thp_core.support.arrays import Floats
from thp_core.support.errors import DataError
from thp_core.support.escape import for_utf8
from thp_core.support.wording import count, some


def from_arrays(groups: Mapping[Any, ArrayLike], genes: Iterable[str] | None) -> DataRecord:
    if not isinstance(groups, Mapping) or not groups:
        raise DataError(
            'Give at least one group, as a dict such as {"A": array_of_samples_by_genes}.'
        )
    _require_distinct([str(name) for name in groups], "group")
    arrays = {str(name): _as_matrix(str(name), values) for name, values in groups.items()}
    p = _common_width(arrays)
    _require_same_columns(groups.values())

    names = _default_names(groups, p) if genes is None else [str(gene) for gene in genes]
    if len(names) != p:
        raise DataError(
            f"There are {len(names)} gene names for {p} columns. Give one name for each column."
        )
    _require_distinct(names, "gene")
    _require_text([*arrays, *names])
    _require_usable(arrays, names)
    quality.require_enough_samples(sum(map(len, arrays.values())))
    linked = network_groups({name: len(x) for name, x in arrays.items()}, {})
    for group in linked:
        _require_varied(group, arrays[group], names)
    notes = quality.duplicate_notices([arrays[group] for group in linked], names) if linked else []
    return DataRecord(names, arrays, notes)


def _require_usable(arrays: Mapping[str, Floats], genes: list[str]) -> None:
    if len(genes) < MIN_GENES:
        raise DataError(
            f"There are only {count(len(genes), 'gene')}. A network needs at least {MIN_GENES}: add"
            " more."
        )
    for name, x in arrays.items():
        if len(x) < quality.SMALLEST_GROUP:
            raise DataError(
                f"Group {name} has {count(len(x), 'sample')}, and at least "
                f"{quality.SMALLEST_GROUP} are needed. Merge it with another group or leave it out."
            )
        if not np.isfinite(x).all():
            sample, gene = np.argwhere(~np.isfinite(x))[0]
            raise DataError(
                f"Group {name} has a missing or infinite value for gene {genes[gene]} in sample "
                f"{sample + 1}. Fill in or remove such values, or use load, which does so."
            )


def _require_varied(group: str, values: Floats, genes: list[str]) -> None:
    flat = np.flatnonzero(quality.mostly_one_value(values)).tolist()
    if flat:
        raise DataError(
            f"In group {group}, these genes are constant or have one value in over "
            f"{quality.MAX_TIED_SHARE:.0%} of the samples: {some(genes[j] for j in flat)}. Remove "
            "them, or use load, which keeps them for the levels alone."
        )


def _common_width(arrays: Mapping[str, Floats]) -> int:
    widths = {name: x.shape[1] for name, x in arrays.items()}
    if len(set(widths.values())) > 1:
        found = some(f"{name} has {width}" for name, width in widths.items())
        raise DataError(
            f"The groups have different numbers of genes ({found}). Give each as samples × genes."
        )
    return next(iter(widths.values()))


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


def _require_distinct(names: list[str], kind: str) -> None:
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise DataError(
            f"These {kind} names are repeated: {some(repeated)}. Give each {kind} its own name."
        )


def _require_text(names: list[str]) -> None:
    """No file, and no table of pandas 3, can hold a lone surrogate."""
    for name in names:
        if for_utf8(name) != name:
            raise DataError(f"The name {name!r} holds a code that is no character. Rename it.")
