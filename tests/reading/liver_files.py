"""A small simulated study of the liver, and the ways in which programs save it."""

import io
import tarfile
import zipfile

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.io import mmwrite

from tests.helpers import file
from thp_core.data.recipe import Recipe
from thp_core.preparing.loading import read

SAMPLES = [f"liver{i}" for i in range(1, 7)]
GENES = ["ALB", "APOA1", "TTR", "FGA", "CYP3A4", "SERPINA1", "HP", "AMBP", "GC"]
COUNTS = pd.DataFrame(
    np.random.default_rng(3).integers(20, 9000, (9, 6)), pd.Index(GENES, name="gene"), SAMPLES
)
SHEET = pd.DataFrame({"diet": ["fed", "fasted"] * 3}, pd.Index(SAMPLES, name="sample"))


def matrix_of(files, **options):
    return read(Recipe.of(files=files, **options))


def assert_is(matrix, expected=COUNTS):
    found = pd.DataFrame(matrix.values.T, matrix.genes, matrix.samples)
    assert found.shape == expected.shape
    np.testing.assert_allclose(found.loc[expected.index, expected.columns], expected)


def said(matrix):
    return " ".join(map(str, matrix.notices))


def tsv(columns, index="gene", header=True):
    return pd.DataFrame(columns).rename_axis(index).to_csv(sep="\t", header=header)


def salmon(x):
    return tsv({"Length": 900, "EffectiveLength": 712.5, "TPM": x / 7, "NumReads": x}, "Name")


def zipped(files, name="data.zip"):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, text in files.items():
            archive.writestr(path, text)
    return file(content.getvalue(), name)


def tarred(files, packing=""):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode=f"w:{packing}") as archive:
        for path, text in files.items():
            entry = tarfile.TarInfo(path)
            entry.size = len(text)
            archive.addfile(entry, io.BytesIO(text.encode()))
    return file(content.getvalue(), f"data.tar.{packing}".rstrip("."))


LONG = (
    COUNTS.rename_axis(columns="sample")
    .stack()
    .rename("count")
    .reset_index()
    .join(SHEET, on="sample")
)


def tenx(prefix=""):
    content = io.BytesIO()
    mmwrite(content, sparse.coo_array(COUNTS.to_numpy()))
    kinds = ["Gene Expression"] * 8 + ["Antibody Capture"]
    features = "".join(
        f"{gene}\t{gene.lower()}\t{kind}\n" for gene, kind in zip(GENES, kinds, strict=True)
    )
    parts = {
        "barcodes.tsv": "\n".join(SAMPLES),
        "matrix.mtx": content.getvalue().decode(),
        "features.tsv": features,
    }
    return {prefix + name: text for name, text in parts.items()}
