"""A study of the usual size, cut from the leukaemia example."""

from dataclasses import replace

import numpy as np

from thp_core.data.notice import Notice
from thp_core.reading.matrix import Matrix

PATIENTS = 6  # of each lineage


def first_patients(matrix: Matrix) -> Matrix:
    """The first six of B lineage and the first six of T lineage, in the file's order."""
    lineages = ["T" if label == "T-lineage" else "B" for label in matrix.sample_info["subtype"]]
    info = matrix.sample_info | {"lineage": [f"{lineage}-lineage" for lineage in lineages]}
    matrix = replace(matrix, sample_info=info, group_columns=("lineage",))
    rows = [np.flatnonzero(np.array(lineages) == lineage)[:PATIENTS] for lineage in "BT"]
    sentence = (
        f"Cut from the leukaemia example: its first {PATIENTS} patients of B lineage and its first "
        f"{PATIENTS} of T lineage. Its 150 genes were chosen on all 112 patients, as those that "
        "vary most within subtypes."
    )
    clause = f"kept the first {PATIENTS} patients of each lineage in the leukaemia example"
    notice = Notice("example_cut", sentence, clause=clause)
    return matrix.with_samples(np.concatenate(rows)).noting(notice)
