"""Every export is read back by a reader that did not write it, with names that are hard to keep as
text.
"""

import csv
import io
import runpy
import sys
import xml.etree.ElementTree as ET
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from PIL import Image
from pypdf import PdfReader

import thp_core as thp
from tests.helpers import AWKWARD, AWKWARD_GROUPS, awkward_table, file, simulated, table, transposed
from thp_core.export import files, workbook


@pytest.fixture(scope="module")
def net():
    net = thp.fit(thp.load(file(awkward_table(), "<i>'x'.csv"))).test(alpha=0.3, correction="none")
    net.negative_control(2), net.stability(2)
    assert set(net.hubs(None).gene) == set(AWKWARD)
    return net


@pytest.fixture(scope="module")
def out(net, tmp_path_factory):
    names = [name for name, kind in files.FILES.items() if kind.applies(net._record)]
    return net.export(tmp_path_factory.mktemp("out"), names)[0].parent


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as text:
        return list(csv.DictReader(text))


def test_csv_defuses_formulas_and_keeps_every_digit(net, out):
    guarded = {name: "'" + name if name.startswith("=") else name for name in AWKWARD}
    assert {row["gene"] for row in rows(out / "hubs.csv")} == set(guarded.values())
    assert {row["gene"] for row in rows(out / "modules.csv")} == set(guarded.values())
    edges = rows(out / "edges.csv")
    assert [row["gene_a"] for row in edges] == net.edges.gene_a.map(guarded).tolist()
    assert (net.edges.iloc[:, 2:] < 0).any(axis=None)
    for column in net.edges.columns[2:]:
        assert [float(row[column]) for row in edges] == net.edges[column].tolist()


def test_precision_csv(net, out):
    for row in rows(out / "precision.csv"):
        for group, omega in net.precision().items():
            assert (
                float(row[f"precision_{group}"])
                == omega.loc[row["gene_a"].lstrip("'"), row["gene_b"].lstrip("'")]
            )


def test_excel_names_are_text_cells(net, out):
    book = openpyxl.load_workbook(out / "results.xlsx")
    assert book.sheetnames == [
        "edges",
        "hubs",
        "modules",
        "module_summary",
        "module_genes",
        "module_scores",
        "components",
        "checks",
        "about",
    ]
    assert {(cell.value, cell.data_type) for cell in book["hubs"]["A"][1:]} == {
        (name, "s") for name in AWKWARD
    }
    assert [cell.value for cell in book["edges"]["D"][1:]] == pytest.approx(
        net.edges.p_value.tolist(), abs=0, rel=1e-14
    )


@pytest.mark.parametrize("csv_name", ["edges.csv", "edges_annotated.csv"])
def test_the_workbook_points_to_the_csv_file_of_a_long_table(
    csv_name, net, leukaemia, monkeypatch, tmp_path
):
    if csv_name == "edges_annotated.csv":
        net = leukaemia.test()
    links = len(net.edges)

    def sheets(most):
        monkeypatch.setattr(workbook, "MOST_ROWS", most)
        net.export(tmp_path, [csv_name, "results.xlsx"], force=True)
        return pd.read_excel(tmp_path / "results.xlsx", sheet_name=None)

    assert len(sheets(links)["edges"]) == links
    book = sheets(links - 1)
    (note,) = book["edges"].note
    assert f"has {links} rows" in note and f"up to {links - 1}" in note and csv_name in note
    assert note in set(book["about"].value)
    assert len(rows(tmp_path / csv_name)) == links


def test_graph_files(net, out):
    expected = {frozenset(pair) for pair in zip(net.edges.gene_a, net.edges.gene_b, strict=True)}
    root = ET.parse(out / "network.graphml").getroot()
    assert {node.get("id") for node in root.iterfind(".//{*}node")} == set(AWKWARD)
    assert {
        frozenset((e.get("source"), e.get("target"))) for e in root.iterfind(".//{*}edge")
    } == expected
    assert f"r_{AWKWARD_GROUPS[1]}" in {key.get("attr.name") for key in root.iterfind("{*}key")}
    lines = [
        line.split("\t") for line in (out / "network.sif").read_text(encoding="utf-8").splitlines()
    ]
    assert {
        frozenset((a.replace("␉", "\t"), b.replace("␉", "\t"))) for a, _, b in lines
    } == expected


def test_figures(out):
    labels = {text.text for text in ET.parse(out / "figure.svg").iterfind(".//{*}text")}
    assert {name.replace("\t", "␉") for name in AWKWARD} <= labels
    assert not any("x'.csv" in label for label in labels)
    assert "</script>" in PdfReader(out / "figure.pdf").pages[0].extract_text()
    with Image.open(out / "figure.png") as picture:
        assert np.asarray(picture).std() > 5


def test_the_report_is_whole_and_self_contained(net, out):
    class Page(HTMLParser):
        tags, texts, addresses = [], [], []

        def handle_starttag(self, tag, attributes):
            self.tags.append(tag)
            self.addresses += [value for name, value in attributes if name in ("src", "href")]

        def handle_data(self, data):
            self.texts.append(data)

    page = Page()
    page.feed((out / "report.html").read_text(encoding="utf-8"))
    assert {*AWKWARD, *AWKWARD_GROUPS, *net.notices, np.__version__} <= set(page.texts)
    assert any(net.checks["stability"].verdict in text for text in page.texts)
    assert not {"b", "i"} & set(page.tags)
    assert page.addresses == ["data:,"]


def test_the_methods_paragraph_has_the_real_settings(tmp_path):
    data = thp.load(file(table((20, 21, 22), 12)), top=6, versus_rest="A")
    net = thp.fit(data, "published", 0.5).test(
        "linear", signs=(1, -1), alpha=0.02, correction="bonferroni"
    )
    text = net.export(tmp_path, "methods.txt")[0].read_text(encoding="utf-8")
    for fact in (
        "6 genes",
        "rest, n = 43",
        "vary most",
        "λ = 0.5000",
        "'published'",
        "A +1, rest -1",
        "0.02 (Bonferroni)",
        "1908",
    ):
        assert fact in text


def repeated(net, folder, monkeypatch):
    net.export(folder)
    monkeypatch.chdir(folder)
    runpy.run_path("repeat_analysis.py")
    assert len(net.edges) > 0
    return (folder / "repeated/edges.csv").read_bytes() == (folder / "edges.csv").read_bytes()


def test_the_script_repeats_the_analysis_with_its_preparation(tmp_path, monkeypatch):
    frame = awkward_table()
    frame.iloc[3, 2] = np.nan
    matrix, labels = transposed(frame)
    monkeypatch.chdir(tmp_path)
    matrix.to_csv("it's κ.csv")
    labels.assign(age=np.arange(120) % 37).to_csv("labels.csv")
    options = {
        "genes": AWKWARD[:9],
        "top": 8,
        "covariates": ["age"],
        "merge": {'"""': AWKWARD_GROUPS[:1]},
    }
    fit = thp.fit(thp.load("it's κ.csv", "labels.csv", **options), "published", 0.3)
    assert repeated(
        fit.test("linear", signs=(-1, -1), alternative="less", alpha=0.1),
        tmp_path / "out",
        monkeypatch,
    )


@pytest.mark.parametrize("origin", ["example", "arrays"])
def test_the_script_works_without_files(origin, tmp_path, monkeypatch):
    data = thp.example("leukaemia", top=40) if origin == "example" else simulated()
    assert repeated(thp.fit(data).test(correction="recovery", rho=0.01), tmp_path, monkeypatch)


def test_the_script_prints_to_a_console_that_lacks_greek(tmp_path, monkeypatch):
    groups = dict(zip("αβγ", thp.example("leukaemia", top=40).groups.values(), strict=True))
    net = thp.fit(thp.Dataset.from_arrays(groups)).test()
    net.fit.differences(versus_rest="α")
    net.export(tmp_path, ["repeat_analysis.py", "analysis.thp"])
    console = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    monkeypatch.chdir(tmp_path)
    runpy.run_path("repeat_analysis.py")
    assert rb"of \u03b1 and the rest" in console.buffer.getvalue()


@pytest.mark.parametrize("failing", ["building", "swapping"])
def test_a_failed_export_leaves_earlier_results_whole(net, tmp_path, monkeypatch, failing):
    names = ["edges.csv", "hubs.csv"]
    net.fit.test(alpha=1e-9).export(tmp_path, names)
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(thp.DataError, match="already holds results"):
        net.export(tmp_path, names)

    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    if failing == "building":
        monkeypatch.setitem(files.FILES, "hubs.csv", replace(files.FILES["hubs.csv"], build=refuse))
    else:
        move = Path.replace
        monkeypatch.setattr(
            Path, "replace", lambda a, b: refuse() if a.name == "hubs.csv" else move(a, b)
        )
    with pytest.raises(thp.DataError, match="Permission denied"):
        net.export(tmp_path, names, force=True)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_report_keeps_the_map_when_no_link_passes(tmp_path):
    net = thp.fit(simulated((150, 150), 250)).test(alpha=1e-300)
    report = net.export(tmp_path, "report.html")[0].read_text(encoding="utf-8")
    assert net.edges.empty and "Faint genes have no" in report
