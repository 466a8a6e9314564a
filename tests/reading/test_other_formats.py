"""R data, SOFT, 10x and h5ad layers, and the kinds of file that are not read.

All values are simulated.
"""

import gzip
import io
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
import rdata
from scipy import sparse

import thp_core as thp
from tests.helpers import file, for_rdata
from tests.reading.liver_files import (
    COUNTS,
    GENES,
    LONG,
    SAMPLES,
    SHEET,
    assert_is,
    matrix_of,
    said,
    salmon,
    tarred,
    tenx,
    zipped,
)
from thp_core.support.errors import Question


def r_file(folder, content, compression="xz"):
    write = rdata.write_rda if isinstance(content, dict) else rdata.write_rds
    write(folder / "saved", for_rdata(content), compression=compression)
    return file((folder / "saved").read_bytes(), "saved.rda")


def family(platforms=("GPL1",) * 6):
    text = (
        "^SERIES = GSE1\n^PLATFORM = "
        "GPL1\n!platform_table_begin\nID\tGENE_SYMBOL\nALB\talbumin\n!platform_table_end\n"
    )
    for (sample, x), platform in zip(COUNTS.items(), platforms, strict=True):
        table = pd.DataFrame({"Detection Pval": 0.01, "VALUE": x, "CALL": "P"}).sample(
            frac=1, random_state=x.iloc[0]
        )
        text += f"^SAMPLE = {sample}\n!Sample_characteristics_ch1 = diet: {SHEET.diet[sample]}\n"
        text += f"!Sample_platform_id = {platform}\n!sample_table_begin\n"
        text += table.rename_axis("ID_REF").to_csv(sep="\t") + "!sample_table_end\n"
    return text


@pytest.mark.parametrize("compression", [None, "gzip", "bzip2", "xz"])
def test_r_data_frames(tmp_path, compression):
    assert_is(matrix_of(r_file(tmp_path, COUNTS.astype(float), compression)))


def test_a_workspace_with_values_and_labels(tmp_path):
    workspace = r_file(
        tmp_path, {"design": SHEET.astype("category"), "y": {"counts": COUNTS / 8}, "n": 3}
    )
    matrix = matrix_of(workspace, labels=workspace, label_sheet="design")
    assert_is(matrix, COUNTS / 8)
    assert matrix.sample_info["diet"] == list(SHEET.diet)
    two = r_file(tmp_path, {"raw": COUNTS / 1, "half": COUNTS / 2})
    with pytest.raises(Question, match="'raw', 'half'"):
        matrix_of(two)
    assert_is(matrix_of(two, sheet="half"), COUNTS / 2)
    with pytest.raises(thp.DataError, match="no matrix with row and column names"):
        matrix_of(r_file(tmp_path, COUNTS.to_numpy(float)))


def xdr(value, **attributes):
    """R's serialisation, for the objects that the library cannot write.

    None stands for an S4 object.
    """

    def ints(*numbers):
        return np.array(numbers, ">i4").tobytes()

    def text(word):
        return ints(0x40009, len(word)) + word.encode()

    if value is None:
        kind, body = 25, b""
    elif isinstance(value, np.ndarray):
        kind, dtype = (13, ">i4") if value.dtype.kind == "i" else (14, ">f8")
        body = ints(value.size) + value.astype(dtype).tobytes("F")
    else:
        kind, write = (16, text) if isinstance(value[0], str) else (19, xdr)
        body = ints(len(value)) + b"".join(map(write, value))
    pairs = b"".join(
        ints(0x402, 1) + text(name.rstrip("_")) + xdr(item) for name, item in attributes.items()
    )
    return ints(kind | 0x200) + body + pairs + ints(254) if attributes else ints(kind) + body


def test_r_matrices_and_classes():
    def rds(value, **attributes):
        return file(b"X\n\0\0\0\2\0\4\0\0\0\2\3\0" + xdr(value, **attributes), "x.rds")

    holed = COUNTS.where(COUNTS > 3000, 0)
    shape, names, x = (
        np.array(holed.shape),
        [GENES, SAMPLES],
        sparse.csc_array(holed.to_numpy(float)),
    )
    assert_is(matrix_of(rds(holed.to_numpy(), dim=shape, dimnames=names)), holed)
    assert_is(
        matrix_of(
            rds(
                None,
                i=x.indices,
                p=x.indptr,
                x=x.data,
                Dim=shape,
                Dimnames=names,
                class_=["dgCMatrix"],
            )
        ),
        holed,
    )
    with pytest.raises(thp.DataError, match=r"class DESeqDataSet.*counts\(x\)"):
        matrix_of(rds(None, class_=["DESeqDataSet"]))


def test_an_empty_data_frame(tmp_path):
    with pytest.raises(thp.DataError, match="R data file"):
        matrix_of(r_file(tmp_path, COUNTS.iloc[:0, :0]))


def test_a_soft_family():
    matrix = matrix_of(file(family()))
    assert_is(matrix)
    assert matrix.sample_info["diet"] == list(SHEET.diet)
    assert matrix.gene_info["GENE_SYMBOL"][matrix.genes.index("ALB")] == "albumin"
    assert matrix_of(file(COUNTS), labels=file(family())).sample_info["diet"] == list(SHEET.diet)
    with pytest.raises(thp.DataError, match="cut short"):
        matrix_of(file(family()[:-40]))
    mixed = file(family(["GPL1"] * 4 + ["GPL2"] * 2))
    with pytest.raises(Question, match="'GPL1', 'GPL2'"):
        matrix_of(mixed)
    assert_is(matrix_of(mixed, sheet="GPL1"), COUNTS.iloc[:, :4])


def test_tenx_files():
    three = [
        file(gzip.compress(text.encode()), f"{name}.gz") for name, text in tenx("GSM1_").items()
    ]
    matrix = matrix_of(three)
    assert_is(matrix, COUNTS[:8])
    assert "Antibody Capture" in said(matrix)
    outs = tenx("outs/filtered_feature_bc_matrix/") | tenx("outs/raw_feature_bc_matrix/")
    assert_is(matrix_of(zipped(outs)), COUNTS[:8])
    runs = matrix_of(tarred(tenx("sick_") | tenx("well_")))
    assert runs.samples[::6] == ["sick_liver1", "well_liver1"] and runs.sample_info["file"][
        ::6
    ] == ["sick", "well"]
    with pytest.raises(thp.DataError, match="together with its features.tsv"):
        matrix_of(three[:2])
    with pytest.raises(thp.DataError, match="cut short"):
        matrix_of(zipped(tenx() | {"matrix.mtx": tenx()["matrix.mtx"][:-30]}))


@pytest.mark.parametrize("folder", ["count/sample_{}_feature_bc_matrix", "Solo.out/Gene/{}"])
def test_cells_are_read_once_and_named_by_their_run(folder):
    files = {}
    for run in ("sick", "well"):
        files |= tenx(f"{run}/{folder.format('raw')}/") | tenx(
            f"{run}/{folder.format('filtered')}/"
        )
    assert matrix_of(zipped(files)).samples == [
        f"{run}_{cell}" for run in ("sick", "well") for cell in SAMPLES
    ]


def test_h5ad_layers(tmp_path):
    anndata = pytest.importorskip("anndata")
    x = COUNTS.T.to_numpy(float)
    frames = {
        "obs": pd.DataFrame(index=pd.Index(SAMPLES, object)),
        "var": pd.DataFrame(index=pd.Index(GENES, object)),
    }
    cells = anndata.AnnData(x / 2, layers={"umis": sparse.csr_matrix(x)}, **frames)
    cells.raw = anndata.AnnData(x / 4, **frames)
    cells.write_h5ad(tmp_path / "cells.h5ad")
    for measure, expected in ((None, COUNTS / 2), ("umis", COUNTS), ("raw", COUNTS / 4)):
        assert_is(matrix_of(tmp_path / "cells.h5ad", measure=measure), expected)


@pytest.mark.parametrize(
    ("entries", "message"), [(("matrix", "row_attrs"), "a loom file"), (("matrix",), "10x .h5")]
)
def test_other_hdf5_files(entries, message):
    content = io.BytesIO()
    with pytest.importorskip("h5py").File(content, "w") as hdf5:
        for entry in entries:
            hdf5.create_group(entry)
    with pytest.raises(thp.DataError, match=message):
        matrix_of(file(content.getvalue()))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (file(gzip.compress(b"@read1\nACGTN\n+\nIIIII\n"), "reads"), "FASTQ.*Count the reads"),
        (file(gzip.compress(b"BAM\1\0\0"), "reads"), "aligned reads"),
        (file(b"[CEL]\nVersion=3\n", "array"), "CEL file.*rma"),
        (
            tarred({"GSM1.CEL.gz": "x", "GSM2.CEL.gz": "x"}),
            "GSM1.CEL.gz in data.tar is an Affymetrix",
        ),
        (file(b"IDAT\3\0\0\0", "array"), "IDAT"),
        (file(b"PAR1\x15\4", "table"), "Parquet.*read_parquet"),
        (file(b'<?xml version="1.0"?>\n<indexedmzML>', "run"), "mass spectra"),
        (file(b"\1\xa1" + "Finnigan".encode("utf-16-le"), "run.raw"), "spectrometer's raw file"),
        (
            file(b"X\n\0\0\0\3 RangedSummarizedExperiment", "se.rds"),
            r"SummarizedExperiment.*assay\(x\)",
        ),
        (file(b"X\n\0\0\0\3 Seurat", "cells.rds"), "Seurat.*GetAssayData"),
    ],
)
def test_kinds_that_are_not_read(source, message):
    with pytest.raises(thp.DataError, match=message):
        matrix_of(source)


def test_genes_named_like_the_marks_of_other_kinds():
    table = (COUNTS.T / 7).rename(columns={"ALB": "PAR1"})
    assert matrix_of(file(table, index=False), genes_in="columns").genes[0] == "PAR1"


def sound_inputs(folder):
    quants = {f"{sample}/quant.sf": salmon(x) for sample, x in COUNTS.items()}
    whole = [
        zipped(quants),
        tarred(quants),
        file(family()),
        file(LONG),
        r_file(folder, {"x": COUNTS / 2}, None),
    ]
    apart = ([file(text, path) for path, text in files.items()] for files in (quants, tenx()))
    return [*([source] for source in whole), *apart]


def damaged(sources, rng):
    which = rng.integers(len(sources))
    content = bytearray(sources[which].content)
    for start in rng.integers(len(content), size=rng.integers(1, 4)):
        new = [rng.bytes(2), b"\n", b"\t", b"\xff", b"\0", b"99999999999", b""][rng.integers(7)]
        content[start : start + rng.choice([len(new), 0, 30], p=[0.8, 0.1, 0.1])] = new
    return [*sources[:which], file(bytes(content), sources[which].path), *sources[which + 1 :]]


def test_damaged_bytes_give_a_matrix_or_a_data_error(tmp_path):
    rng = np.random.default_rng(0)
    for sources in sound_inputs(tmp_path) * 20:
        with suppress(thp.DataError):
            matrix = matrix_of(damaged(sources, rng))
            assert matrix.values.shape == (len(matrix.samples), len(matrix.genes))
