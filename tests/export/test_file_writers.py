"""Whatever a name holds, each kind of file stays well formed, and the name stays text."""

import io
import sys
import tracemalloc
import xml.etree.ElementTree as ET
from xml.sax.saxutils import escape

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import file, table
from thp_core.export.graphml import graphml_bytes
from thp_core.export.spreadsheets import csv_bytes, workbook_bytes
from thp_core.support.escape import for_one_cell, for_xml

NO_LINKS = pd.DataFrame({"gene_a": [], "gene_b": []})


@pytest.mark.parametrize("made_safe", [for_xml, for_one_cell])
def test_every_character_can_go_into_xml(made_safe):
    everything = "".join(map(chr, range(sys.maxunicode + 1)))
    text = ET.fromstring(f"<a>{escape(made_safe(everything))}</a>".encode()).text
    assert everything[0x20:0xD800] in text and everything[0x10000:] in text


@pytest.mark.filterwarnings("ignore:Glyph")
def test_names_that_xml_cannot_hold_are_exported(tmp_path):
    frame = table((60, 60), 6, seed=1).rename(columns=lambda name: name + "\ufffe\uffff")
    frame.columns = ["subtype", *frame.columns[1:]]
    data = thp.load(file(frame, "caf\udce9.csv"))  # as Python reads a file name in Latin-1
    net = thp.fit(data).test(alpha=0.5, correction="none")
    net.export(tmp_path)
    net.export(tmp_path, ["figure.svg"])
    expected = {gene[:-2] + r"\ufffe\uffff" for gene in data.genes}
    assert set(nx.read_graphml(tmp_path / "network.graphml")) == expected
    assert expected & {text.text for text in ET.parse(tmp_path / "figure.svg").iter()}
    assert openpyxl.load_workbook(tmp_path / "results.xlsx")["hubs"].max_row > 1
    assert r"caf\udce9" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_lone_surrogate_shows_as_its_code():
    genes = pd.DataFrame({"gene": ["a\ud800"]}, dtype=object)  # Arrow's strings cannot hold one
    assert csv_bytes(genes).split() == [b"gene", rb"a\ud800"]
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes({"genes": genes})))
    assert book["genes"]["A2"].value == r"a\ud800"
    assert list(nx.read_graphml(io.BytesIO(graphml_bytes(genes, NO_LINKS)))) == [r"a\ud800"]


@pytest.mark.parametrize(("group", "gene"), [("A\ud800", "c"), ("A", "c\ud800")], ids=ascii)
def test_arrays_with_a_lone_surrogate_in_a_name_are_refused(group, gene):
    values = np.random.default_rng(0).normal(size=(20, 3))
    with pytest.raises(thp.DataError, match="no character"):
        thp.Dataset.from_arrays({group: values}, ["a", "b", gene])


def test_text_that_looks_like_a_workbooks_own_xml_stays_text():
    formula = '</is></c><c r="B2"><f>1+1</f></c><c r="C2" t="inlineStr"><is>'
    names = [f"<r><t>a</t></r>{formula}<r><t>b</t></r>", "<r>x</r>", "{=1+1}"]
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes({"t": pd.DataFrame({"gene": names})})))
    assert list(book["t"].values) == [(name,) for name in ["gene", *names]]


def test_graphml_keeps_types_and_digits_and_leaves_out_missing_cells():
    a, b = "a\t<&>\"'", "b\r\n"
    genes = pd.DataFrame(
        {
            "gene": [a, b],
            "note": [b, None],
            "module": pd.array([None, 2], dtype="Int64"),
            "known": [None, False],
            "empty": [np.nan, np.nan],
        }
    )
    values = {"p": 0.1 + 0.2, "z": -np.inf, "n": 3, "sure": True, a: a}
    links = pd.DataFrame([{"gene_a": a, "gene_b": b, **values}])
    graph = nx.read_graphml(io.BytesIO(graphml_bytes(genes, links)))
    assert repr(dict(graph.nodes)) == repr({a: {"note": b}, b: {"module": 2, "known": False}})
    assert repr(graph.edges[b, a]) == repr(values)


def test_graphml_does_not_merge_two_genes():
    with pytest.raises(thp.DataError, match="one name in GraphML"):
        graphml_bytes(pd.DataFrame({"gene": ["a\x01", "a␁"]}), NO_LINKS)


def test_graphml_takes_little_more_memory_than_the_file():
    genes = pd.DataFrame({"gene": [f"g{i}" for i in range(80)]})
    a, b = (genes.gene.to_numpy()[ends] for ends in np.triu_indices(80, 1))
    links = pd.DataFrame(np.random.default_rng(0).random((len(a), 5))).assign(gene_a=a, gene_b=b)
    tracemalloc.start()
    try:
        size = len(graphml_bytes(genes, links))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 2 * size
