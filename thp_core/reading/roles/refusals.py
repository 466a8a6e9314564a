"""Tables that are sound, but hold something other than expression values."""

import re

import numpy as np

from thp_core.reading.cells.table import Table
from thp_core.reading.matrix import Matrix
from thp_core.reading.roles import vocabulary
from thp_core.support.errors import DataError
from thp_core.support.wording import some

_LEDGER_NEGATIVE = re.compile(r"\(\d[\d.,]*\)|\d[\d.,]*-")


class NotAMatrix(DataError):
    """The file is sound, but holds something other than expression values."""


def require_expression(table: Table) -> None:
    results = [title for title in table.header if vocabulary.TEST_RESULT.match(title)]
    possible_samples = sum(not vocabulary.describes_genes(table.header[j]) for j in table.numeric)
    # A judgement: a table of results has a few numeric columns that no list of titles knows.
    if results and possible_samples < 5:
        raise only_results(table.name, results)
    if len(table.header) == 1:
        raise NotAMatrix(
            f"{table.name} has a single column, so it is a list or plain text, not an expression "
            "matrix. Give a table whose columns are separated by commas, tabs or semicolons."
        )
    words = [j for j in table.text if not vocabulary.describes_genes(table.header[j])]
    measured = [j for j in table.numeric if not vocabulary.describes_samples(table.header[j])]
    # Judgements, which let a matrix have a few columns of labels beside its values.
    is_sample_sheet = len(words) > 1 and len(measured) < 3
    is_clinical = len(words) > 5 and _mostly_categories(table)
    if not measured or is_sample_sheet or is_clinical:
        _refuse_ledger_negatives(table)
        raise NotAMatrix(
            f"{table.name} is a table of labels or clinical data (columns "
            f"{some(filter(None, table.header), 4)}), not an expression matrix. Give it as the "
            "label file, beside a file of expression values."
        )


def _refuse_ledger_negatives(table: Table) -> None:
    """Negatives written (1.2) or 1.2- make columns of numbers look like text."""
    texts = [*table.text.values(), *(cells.values() for cells in table.strays.values())]
    firsts = [next(filter(_LEDGER_NEGATIVE.fullmatch, cells), None) for cells in texts]
    found = list(filter(None, firsts))
    if len(found) > 2:  # a judgement: a column or two of labels may hold such cells
        raise DataError(
            f"{table.name} seems to write negative numbers as '{some(found[:1])}'. Save it again "
            "with a minus sign before each, as in -1.2: in a spreadsheet, choose the General "
            "number format."
        )


def only_results(name: str, statistics: list[str]) -> NotAMatrix:
    return NotAMatrix(
        f"{name} is a table of test results ({some(statistics)}), not of expression values. "
        "Give the matrix that those tests were run on, with one value for each gene in each sample."
    )


def _mostly_categories(table: Table) -> bool:
    """Whether at least half of the columns hold text, or numbers that are really codes."""
    most_codes = min(10, 2 * len(table.lines) // 3)  # a few rows cannot hold many values
    varied = sum(
        j not in table.strays and len(set(table.numbers[:200, i])) > most_codes
        for i, j in enumerate(table.numeric)
    )
    return 2 * varied <= len(table.header)


def refuse_correlations(name: str, matrix: Matrix) -> None:
    rows, columns = matrix.values.shape
    if rows != columns or rows <= 2:
        return
    corner = matrix.values[:500, :500]  # no table of measurements is symmetric so far by chance
    if not np.allclose(corner, corner.T, atol=1e-6, equal_nan=True):
        return
    diagonal = np.nan_to_num(np.diag(matrix.values), nan=1)
    kind = "correlation" if np.allclose(diagonal, 1) else "covariance or distance"
    raise NotAMatrix(
        f"{name} is a {kind} matrix: it is square and symmetric. The tests need the measurements "
        "themselves, so give the table of genes by samples that it was computed from."
    )
