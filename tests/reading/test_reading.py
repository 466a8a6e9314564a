"""Files as people save them give the clean file's values, or a message that names the cause."""

import csv
import datetime
import gzip
import io
import sys
import zipfile
from contextlib import suppress

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import thp_core as thp
from tests.helpers import assert_holds, file, noticed, table, transposed
from thp_core.data import limits
from thp_core.data.overview import template
from thp_core.data.recipe import Recipe
from thp_core.preparing.loading import inspect

CLEAN = table()
MATRIX, LABELS = transposed(CLEAN)


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        if isinstance(rows, pd.DataFrame):
            rows = [[rows.index.name, *rows.columns], *rows.reset_index().to_numpy().tolist()]
        for row in rows:
            sheet.append(row)
    book.save(content)
    return file(content.getvalue(), "book.xlsx")


def gct(version="1.2"):
    header = ["Name", "Description", *MATRIX.columns]
    top = (
        [["#1.2"], [8, 50], header]
        if version == "1.2"
        else [["#1.3"], [8, 50, 1, 1], header, ["kind", "na", *CLEAN.subtype]]
    )
    rows = top + [[gene, 7, *values] for gene, values in MATRIX.iterrows()]
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def geo():
    tags = [
        (f"subtype: {g}", "sex: F") if i % 2 else ("sex: F", f"subtype: {g}")
        for i, g in enumerate(CLEAN.subtype)
    ]
    lines = [["!Series_title", "A, B"], ["!Sample_geo_accession", *CLEAN.index]]
    lines += [["!Sample_characteristics_ch1", *row] for row in zip(*tags, strict=True)] + [
        ["!series_matrix_table_begin"]
    ]
    return (
        "".join("\t".join(row) + "\n" for row in lines)
        + MATRIX.to_csv(sep="\t")
        + "!series_matrix_table_end\n"
    )


def h5ad(tmp_path):
    anndata = pytest.importorskip("anndata")
    index = {"obs": CLEAN.index, "var": MATRIX.index}
    frames = {
        axis: pd.DataFrame(index=pd.Index(list(names), dtype=object))
        for axis, names in index.items()
    }
    frames["obs"]["subtype"] = pd.Categorical(CLEAN.subtype, pd.Index(["A", "B"], dtype=object))
    anndata.AnnData(MATRIX.T.to_numpy(), **frames).write_h5ad(tmp_path / "cells.h5ad")
    return tmp_path / "cells.h5ad"


@settings(max_examples=150)
@given(
    delimiter=st.sampled_from(",\t;"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    marks=st.sampled_from(
        [(".", ""), (",", ""), (".", ","), (",", "."), (",", "\u00a0"), (".", "'")]
    ),
    preamble=st.sampled_from([[], [["My study, 2024"]], [["# one"], ["# two; three"], []]]),
    flags=st.sets(
        st.sampled_from(["gzip", "genes in rows", "short header", "empty rows", "empty columns"])
    ),
)
def test_a_table_survives_any_dialect(
    delimiter, encoding, line_end, quoting, marks, preamble, flags
):
    frame = CLEAN.rename(columns={"G1": "Gé, 1"})
    frame.iloc[:, 1:] = (frame.iloc[:, 1:] * 200).round(2)
    shown = transposed(frame)[0] if "genes in rows" in flags else frame
    written = str.maketrans({".": marks[0], ",": marks[1]})
    rows = [
        [name, *(v if isinstance(v, str) else f"{v:,.2f}".translate(written) for v in row)]
        for name, row in shown.iterrows()
    ]
    rows.insert(0, [shown.index.name, *shown.columns])
    if "empty columns" in flags:
        rows = [["", *row[:3], "", *row[3:], ""] for row in rows]
    elif "short header" in flags:
        del rows[0][0]
    if "empty rows" in flags:
        rows[3:3] = [[], [""] * len(rows[1])]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end, quoting=quoting).writerows(
        preamble + rows
    )
    content = text.getvalue().encode(encoding)
    labels = file(LABELS) if "genes in rows" in flags else None
    assert_holds(
        thp.load(file(gzip.compress(content) if "gzip" in flags else content), labels), frame
    )


@pytest.fixture(scope="module")
def sound_files(tmp_path_factory):
    plain = CLEAN.to_csv().encode()
    files = [
        plain,
        gzip.compress(plain, mtime=0),
        CLEAN.to_csv(sep=";", decimal=",").encode("utf-16"),
    ]
    return [
        *files,
        gct("1.3").encode(),
        geo().encode(),
        workbook(data=CLEAN).content,
        b"50 2 1\n# A B\n" + b"0 1 " * 25,
    ]


@settings(max_examples=400)
@given(
    st.integers(0, 6),
    st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 40),
            st.binary(max_size=4) | st.sampled_from([b'"', b"\n", b",", b"\t", b"#", b"1e999"]),
        ),
        min_size=1,
        max_size=4,
    ),
    st.booleans(),
)
def test_damaged_bytes_raise_nothing_but_data_error(sound_files, which, damage, as_labels):
    content = bytearray(sound_files[which])
    for place, length, new in damage:
        start = int(place**3 * len(content))
        content[start : start + length] = new
    with suppress(thp.DataError):
        data = (
            thp.load(file(MATRIX), file(bytes(content)))
            if as_labels
            else thp.load(file(bytes(content)))
        )
        assert all(np.isfinite(x).all() for x in data.groups.values())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("\n \n", "is empty"),
        ("sample,subtype,G1\n", "no rows of data"),
        (b"%PDF-1.4", "PDF document"),
        (bytes(range(256)), "binary file"),
        (gzip.compress(CLEAN.to_csv().encode(), mtime=0)[:-30], "cut short"),
        ("TP53\nEGFR\nMYC\n", "single column"),
        (CLEAN.to_csv()[:-30], "Row 51 .* cut short"),
        (CLEAN.to_csv().replace("P07,", "P07,x,"), "Row 9 .* stray separator"),
        (CLEAN.to_csv().replace("P07,", '"P07,'), "row 9 .* never closed"),
        (
            CLEAN.to_csv().replace(f",{CLEAN.G2.iloc[5]},", ",high,"),
            r"'high' .* row 7, column 5 \(G2\)",
        ),
        (CLEAN.to_csv().replace(f",{CLEAN.G2.iloc[5]},", ",1_0,"), "'1_0'"),
        (CLEAN.to_csv(header=False), "no header"),
        (CLEAN.drop(columns="subtype").to_csv(), "No group column.*one_group"),
        (CLEAN.assign(sex=["F", "M"] * 25).to_csv(), "More than one column.*'subtype', 'sex'"),
        (CLEAN.iloc[:, :3].to_csv(), "at least 3|labels or clinical"),
        (MATRIX.T.corr().to_csv(), "correlation matrix"),
        (
            "gene,baseMean,log2FoldChange,pvalue,padj\nA,1,2,0.1,0.2\nB,3,2,0.1,0.3\n",
            "test results",
        ),
        (gct().replace("8\t50", "9\t50"), "states 9 genes"),
        (geo().removesuffix("!series_matrix_table_end\n"), "cut short"),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_bad_files_name_the_cause(content, message):
    with pytest.raises(thp.DataError, match=message):
        thp.load(file(content))


def test_files_that_cannot_be_opened(tmp_path):
    with pytest.raises(thp.DataError, match="no file"):
        thp.load(tmp_path / "absent.csv")
    with pytest.raises(thp.DataError, match="cannot be read"):
        thp.load(tmp_path)
    with pytest.raises(thp.DataError, match="from_arrays"):
        thp.load(np.ones((9, 9)))


def test_ambiguous_numbers_are_asked_about():
    text = CLEAN.to_csv(sep="\t", decimal=",", float_format="%.3f")
    with pytest.raises(thp.DataError, match="decimal number or a number of thousands.*--decimal"):
        thp.load(file(text))
    assert_holds(
        thp.load(file(text), decimal=","),
        CLEAN.map(lambda v: v if isinstance(v, str) else float(f"{v:.3f}")),
    )
    counts = (MATRIX * 120).round().astype(int)
    with pytest.raises(thp.DataError, match="decimal mark"):
        thp.load(file(counts.map(lambda v: f"{v:,}".replace(",", ".")), sep=";"), file(LABELS))
    data = thp.load(
        file(counts.map("{:,}".format)), file(LABELS), transform="none", normalise="none"
    )
    assert_holds(data, LABELS.join(counts.T))


def test_a_few_counts_with_a_point_for_thousands_are_asked_about():
    counts = (MATRIX * 10).round().astype(int)
    counts.iloc[0, :3] = 1470, 2813, 6851
    text = file(counts.map(lambda v: f"{v:,}".replace(",", ".")), sep=";")
    with pytest.raises(thp.DataError, match="1.470 could be"):
        thp.load(text, file(LABELS))
    assert_holds(
        thp.load(text, file(LABELS), decimal=",", transform="none", normalise="none"),
        LABELS.join(counts.T),
    )


@pytest.mark.parametrize(("first", "labels"), [("P00", None), ("liver", "sheet")])
def test_a_first_column_of_counts_is_a_sample(first, labels):
    counts = (MATRIX * 1e4).round().astype(int).rename(columns={"P00": first})
    sheet = labels and file(LABELS.rename(index={"P00": first}))
    data = thp.load(
        file(counts.assign(gene=counts.index), index=False),
        sheet,
        one_group=True,
        transform="none",
        normalise="none",
    )
    assert_holds(data, counts.T.assign(subtype="all samples"))


def test_numbered_genes_under_placeholder_titles_stay_names():
    numbered = (
        MATRIX.set_axis([f"V{j + 2}" for j in range(50)], axis=1)
        .set_axis(range(7150, 7158))
        .rename_axis("V1")
    )
    assert thp.load(file(numbered), one_group=True, genes_in="rows").genes == list(
        map(str, numbered.index)
    )


@pytest.mark.parametrize(
    "top",
    ["Sample,,Group,\nsample,age,subtype,site\n", "sample,,subtype,\nQ1,NA,A,x\n"],
    ids=["bands", "no bands"],
)
def test_a_narrow_label_file_with_empty_cells_in_its_first_row(top):
    sheet = top + LABELS.assign(age=range(50), site="x")[["age", "subtype", "site"]].to_csv(
        header=False
    )
    assert_holds(thp.load(file(MATRIX), file(sheet), "subtype"), CLEAN)


@pytest.mark.parametrize("place", [0, 1, 20, 53])
def test_annotation_columns_never_become_samples(place):
    matrix = MATRIX.reset_index()
    extra = {
        "Entrez_Gene_Id": range(11, 19),
        "Length": 1.5 * np.arange(8),
        "Description": list("abcdefgh"),
    }
    for name, values in (extra | {"coordinate": np.arange(8) * 1000 + 10**6}).items():
        matrix.insert(min(place, matrix.shape[1]), name, values)
    assert inspect(Recipe.of(files=file(matrix, index=False)))["samples"] == 50
    assert_holds(thp.load(file(matrix, index=False), file(LABELS)), CLEAN)


def test_orientation_is_stated_and_can_be_flipped():
    bare = file(MATRIX.rename_axis(""))
    assert (
        "genes in columns (there are usually more genes"
        in inspect(Recipe.of(files=bare))["notices"][0]
    )
    assert inspect(Recipe.of(files=bare, genes_in="rows"))["genes"] == 8
    assert noticed(thp.load(bare, file(LABELS)), "genes in rows", "label file")


def test_labels_in_a_row_or_in_the_header():
    assert_holds(thp.load(file(CLEAN.T)), CLEAN)
    assert_holds(thp.load(file(MATRIX.set_axis(CLEAN.subtype, axis=1))), CLEAN)


def test_numeric_labels_ids_and_sample_columns():
    frame = CLEAN.assign(subtype=np.repeat([10, 2], [24, 26]), age=np.arange(50) + 0.5).set_axis(
        range(100, 150)
    )
    data = thp.load(file(frame))
    assert (data.sizes, len(data.genes), data.samples["10"][0]) == ({"2": 26, "10": 24}, 8, "100")
    assert (
        thp.load(file(frame.rename(columns={"subtype": "k"})), group="k", genes_in="columns").genes
        == data.genes
    )
    assert_holds(thp.load(file(CLEAN, index=False)), CLEAN)


def test_a_gene_with_the_name_of_an_annotation_stays_a_gene():
    assert "cell" in thp.load(file(MATRIX.rename({"G4": "cell"})), file(LABELS)).genes


def test_excel():
    assert_holds(thp.load(workbook(notes=[["About"]], data=CLEAN, empty=[])), CLEAN)
    book = workbook(values=MATRIX, labels=LABELS)
    assert_holds(thp.load(book, book), CLEAN)
    two = workbook(first=table(seed=1), second=CLEAN)
    with pytest.raises(thp.DataError, match="several sheets.*'first', 'second'"):
        thp.load(two)
    assert_holds(thp.load(two, sheet="second"), CLEAN)
    dated = thp.load(workbook(data=MATRIX.rename({"G1": datetime.date(2021, 3, 1)})), file(LABELS))
    assert noticed(dated, "dates", "2021-03-01")


def test_gct_cls_and_geo():
    for labels in ("A " * 24 + "B " * 26, "0\t" * 24 + "1\t" * 26, "x " * 24 + "y " * 26):
        assert_holds(thp.load(file(gct()), file(f"50 2 1\n# A B\n{labels}\n")), CLEAN)
    assert noticed(
        thp.load(file(gct()), file("50 2 1\n#A B\n" + "1 " * 24 + "0 " * 26)), "1 = B", "GSEA"
    )
    with pytest.raises(thp.DataError, match="4 labels for 50 samples"):
        thp.load(file(gct()), file("4 2 1\n# A B\n0 0 1 1"))
    assert_holds(thp.load(file(gct("1.3"))), CLEAN)
    assert_holds(thp.load(file(geo())), CLEAN)
    assert_holds(thp.load(file(geo().replace("\n", "  \n"))), CLEAN)
    assert_holds(thp.load(file(MATRIX), file(geo())), CLEAN)


def test_h5ad_and_its_missing_extra(tmp_path, monkeypatch):
    path = h5ad(tmp_path)
    assert_holds(thp.load(path), CLEAN)
    with pytest.raises(thp.DataError, match="cannot be read as an h5ad"):
        thp.load(file(path.read_bytes()[:3000]))
    monkeypatch.setattr(limits, "MAX_CELLS", 100)
    with pytest.raises(thp.DataError, match="too large"):
        thp.load(path)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(thp.DataError, match='pip install "h5py"'):
        thp.load(path)


def test_one_file_for_each_group():
    first, second = (transposed(CLEAN[CLEAN.subtype == group])[0] for group in "AB")
    data = thp.load([file(first, "A.csv"), file(second.iloc[:0:-1], "B.csv.gz")])
    assert_holds(data, CLEAN.drop(columns="G0"))
    assert noticed(data, "not every file has", "G0")


@pytest.mark.parametrize("program", ["htseq", "salmon"])
def test_one_file_for_each_sample(program):
    counts, files = (MATRIX * 100).round(), []
    for sample, values in counts.items():
        if program == "htseq":
            files.append(
                file(
                    values.astype(int).to_csv(sep="\t", header=False) + "__no_feature\t99\n",
                    f"{sample}.htseq.counts",
                )
            )
        else:
            columns = {"Length": 900, "EffectiveLength": 700.5, "TPM": 1.5, "NumReads": values}
            files.append(
                file(pd.DataFrame(columns).rename_axis("Name"), f"out/{sample}/quant.sf", sep="\t")
            )
    assert_holds(
        thp.load(files, file(LABELS)), LABELS.join(np.log2(counts / counts.sum() * 1e6 + 1).T)
    )
    with pytest.raises(thp.DataError, match="single sample"):
        thp.load(files[0])


def test_the_template_loads():
    assert thp.load(file(template())).sizes == {"A": 20, "B": 20}


@pytest.mark.parametrize(
    "limit",
    [
        "MAX_FILE_BYTES",
        "MAX_UNPACKED_BYTES",
        "MAX_CELLS",
        "MAX_TEXT_CELLS",
        "MAX_ROWS",
        "MAX_COLUMNS",
    ],
)
def test_limits(limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(thp.DataError, match="too large: the limit is 5"):
        thp.load(file(gzip.compress(CLEAN.to_csv().encode())))


def test_a_small_file_that_would_fill_memory_is_refused():
    with pytest.raises(thp.DataError, match="too large"):
        thp.load(file(gzip.compress(b"1," * 20_000_000, 1)))
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(data=CLEAN).content)) as original,
        zipfile.ZipFile(content, "w") as changed,
    ):
        for name in original.namelist():
            far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
            changed.writestr(name, original.read(name).replace(b"</sheetData>", far))
    with pytest.raises(thp.DataError, match="cells in one sheet"):
        thp.load(file(content.getvalue()))


@pytest.mark.parametrize("name", ["Total", "Grand total", "MEAN"])
def test_totals_are_neither_genes_nor_samples(name):
    summed = MATRIX.assign(**{name: MATRIX.sum(axis=1)})
    summed.loc[name] = summed.sum()
    for matrix in (summed, summed.T.rename_axis("sample")):
        data = thp.load(file(matrix), one_group=True)
        assert_holds(data, CLEAN.assign(subtype="all samples"))
        assert noticed(data, f"Skipped {name}")


def test_a_total_that_is_titled_beside_the_column_of_names():
    summed = pd.concat([MATRIX, MATRIX.sum().to_frame("").T]).rename_axis("gene").reset_index()
    summed.insert(0, "description", [*"abcdefgh", "Total"])
    data = thp.load(file(summed, index=False), file(LABELS))
    assert_holds(data, CLEAN)
    assert noticed(data, "Skipped Total") and not noticed(data, "no name")


def test_a_damaged_letter_in_utf8_is_located():
    content = file(CLEAN.replace({"A": "Größe"})).content.replace(b"P03", b"P\xe93")
    with pytest.raises(
        thp.DataError, match="not utf-8 text throughout: line 5 has a damaged letter"
    ):
        thp.load(file(content))
    assert thp.load(file(content), encoding="cp1252").sizes["B"] == 26
