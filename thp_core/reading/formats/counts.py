"""What read counters write beside the genes: featureCounts' header, and summary rows."""

import numpy as np

from thp_core.data.notice import Notice
from thp_core.reading.matrix import Matrix
from thp_core.reading.roles.titles import STAR_ROWS, SUMMARY_ROWS
from thp_core.support.wording import some

FEATURECOUNTS_HEADER = ["Geneid", "Chr", "Start", "End", "Strand", "Length"]
_TOTALS = {
    spelling(word)
    for word in ("total", "sum", "mean")
    for spelling in (str.lower, str.upper, str.title)
}


def without_summary_rows(matrix: Matrix, *, totals: bool = False) -> Matrix:
    summaries = SUMMARY_ROWS | _TOTALS if totals else SUMMARY_ROWS
    if summaries.isdisjoint(matrix.genes):
        return matrix
    found = [gene for gene in matrix.genes if gene in summaries]
    rest = matrix.with_genes(np.flatnonzero([gene not in summaries for gene in matrix.genes]))
    if found[0] in _TOTALS:
        whose = "the table's"
    elif found[0] in STAR_ROWS:
        whose = "STAR's"
    else:
        whose = "HTSeq's"
    skipped = f"{whose[0].upper()}{whose[1:]} summary rows are not genes and were skipped"
    sentence = f"{skipped}, leaving {len(rest.genes):,}: {some(found)}."
    return rest.noting(
        Notice("summary_rows_skipped", sentence, clause=f"left out {whose} summary rows")
    )
