"""The ovarian cohort of Tothill et al.

Its host states no licence, so it is downloaded on request, never shipped.
"""

import csv
from dataclasses import replace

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


def all_subtypes() -> Matrix:
    return _read()[0]


def paper_cohort() -> Matrix:
    """Advanced serous carcinomas, as subtype C1 against the rest."""
    matrix, patients = _read()
    chosen = [
        (p["Type"], p["HistoSubtype"]) == ("MAL", "Ser") and p["FIGO Stage"] in ("III", "IV")
        for p in patients
    ]
    matrix = matrix.with_samples(np.flatnonzero(chosen))
    labels = ["C1" if label == "C1" else "C2-C6" for label in matrix.sample_info["subtype"]]
    sentence = (
        "As in the paper: malignant serous tumours of stage III or IV, with subtype C1 set against "
        "the rest."
    )
    clause = (
        "kept the malignant serous tumours of stage III or IV, and set subtype C1 against the rest"
    )
    notice = Notice("paper_cohort", sentence, clause=clause)
    return replace(matrix, sample_info={"subtype": labels}).noting(notice)


def _read() -> tuple[Matrix, list[dict[str, str]]]:
    import rdata

    from thp_core.downloads.download import fetch  # the shipped examples need neither

    values_file, labels_file = fetch(FILES, "The ovarian data")
    parts = rdata.read_rda(values_file)["data"]
    samples = [str(name) for part in parts for name in part.coords[part.dims[0]].values]
    genes = [str(name) for name in parts[0].coords[parts[0].dims[1]].values]
    with labels_file.open(encoding="latin-1") as text:
        by_name = {f"X{row['ID']}": row for row in csv.DictReader(text)}
    patients = [by_name[sample] for sample in samples]
    values = np.exp(np.vstack([part.values for part in parts]))
    sentence = (
        "The stored values appear to be natural logs of log2 intensities, so exp() was applied."
    )
    notice = Notice(
        "transformed", sentence, {"transform": "exp"}, clause="applied exp() to the stored values"
    )
    subtypes = [f"C{patient['kmeans']}" for patient in patients]
    return (
        Matrix(values, samples, genes, {"subtype": subtypes}, notices=[notice], genes_in="columns"),
        patients,
    )
