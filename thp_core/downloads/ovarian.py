"""The ovarian cohort of Tothill et al.

Its host states no licence, so it is downloaded on request, never shipped.
"""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np

from thp_core.data.notice import Notice
from thp_core.reading.matrix import Matrix

FILES = {  # path on the host: sha256
    "guanxunli/muSuSiE/ec450526a3dbf687b37471e6c3b3e5e7c8990ee4/Section6/ovarian.rda": (
        "cbcbc173312266d383f52a6dbb0a257f927f218fe17ceaa30d10a9d5918079da"
    ),
    "greenelab/hgsc_subtypes/9986ddd51c557bf4e1222998d7871ff635475a47/"
    "2.Clustering_DiffExprs/Data/Tothill_supplemental.csv": (
        "686b0a36c1552bf2385d6f3417e8f274c3906a2098b1d2781dbc68c9be27532f"
    ),
}
VALUES, LABELS = FILES
PAPER_COHORT = Notice(
    "paper_cohort",
    "As in the paper: malignant serous tumours of stage III or IV, with subtype C1 set against "
    "the rest.",
    clause=(
        "kept the malignant serous tumours of stage III or IV, and set subtype C1 against the rest"
    ),
)


def paper_cohort() -> Matrix:
    matrix, groups = all_subtypes(), paper_groups()
    labels = [groups.get(sample, "") for sample in matrix.samples]
    matrix = replace(matrix, sample_info={"subtype": labels})
    return matrix.with_samples(np.flatnonzero(labels)).noting(PAPER_COHORT)


def paper_groups() -> dict[str, str]:
    """The group of each of the paper's patients: advanced serous carcinomas with a subtype."""
    groups = {}
    for name, patient in _patients().items():
        is_serous = (patient["Type"], patient["HistoSubtype"]) == ("MAL", "Ser")
        if is_serous and patient["FIGO Stage"] in ("III", "IV") and patient["kmeans"] != "NC":
            groups[name] = "C1" if patient["kmeans"] == "1" else "C2-C6"
    return groups


def all_subtypes() -> Matrix:
    import rdata  # the shipped examples do not need it

    values_file = _fetch(VALUES)
    parts = rdata.read_rda(values_file)["data"]
    samples = [str(name) for part in parts for name in part.coords[part.dims[0]].values]
    genes = [str(name) for name in parts[0].coords[parts[0].dims[1]].values]
    values = np.exp(np.vstack([part.values for part in parts]))
    sentence = (
        "The stored values appear to be natural logs of log2 intensities, so exp() was applied."
    )
    notice = Notice(
        "transformed", sentence, {"transform": "exp"}, clause="applied exp() to the stored values"
    )
    patients = _patients()
    subtypes = {"subtype": [f"C{patients[sample]['kmeans']}" for sample in samples]}
    return Matrix(values, samples, genes, subtypes, notices=[notice], genes_in="columns")


def _patients() -> dict[str, dict[str, str]]:
    """The rows of the label file, by the name of the patient's sample."""
    with _fetch(LABELS).open(encoding="latin-1") as text:
        return {f"X{row['ID']}": row for row in csv.DictReader(text)}


def _fetch(path: str) -> Path:
    from thp_core.downloads.download import fetch  # the shipped examples need no HTTP library

    return fetch(path, FILES[path], "The ovarian data")
