"""A table of results in a saved analysis, column by column. Its index is not kept."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from thp_core.support.sections import Section, require, require_positions, strings


def of_table(table: pd.DataFrame) -> list[Section]:
    """A saved array holds no NaN, so each column lists the rows of its missing cells."""
    columns = []
    for name, cells in table.items():
        column = {"name": name, "missing": np.flatnonzero(cells.isna())}
        if pd.api.types.is_bool_dtype(cells):
            column["flags"] = cells.to_numpy(int)
        elif pd.api.types.is_numeric_dtype(cells):
            column["numbers"] = np.nan_to_num(cells.to_numpy())
        else:
            column["text"] = cells.where(cells.notna(), "").tolist()
        columns.append(column)
    return columns


def to_table(saved: list[Section], needed: Iterable[str]) -> pd.DataFrame:
    """The reverse of `of_table`. The table must have the `needed` columns, and may have more."""
    columns = {}
    for column in saved:
        if "flags" in column:
            cells = pd.Series(column["flags"], dtype=bool)
        elif "numbers" in column:
            cells = pd.Series(column["numbers"])
        else:
            cells = pd.Series(strings(column["text"]))
        require_positions(len(cells), column["missing"])
        columns[column["name"]] = cells.mask(cells.index.isin(column["missing"]))
    require(len({len(cells) for cells in columns.values()}) == 1, "sizes disagree")
    require(set(needed) <= columns.keys(), "a table lacks a column")
    return pd.DataFrame(columns)
