"""Gene names, known links and cautions, against facts that can be looked up."""

import subprocess
import sys
from itertools import combinations

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import file, noticed, simulated, table, transposed
from thp_core.knowledge import cautions, interactions, store
from thp_core.knowledge.gene_names import names_of
from thp_core.knowledge.identify import identify
from thp_core.network.annotation import known_sentence

ENSEMBL = {
    "ENSG00000141510": "TP53",
    "ENSG00000135679": "MDM2",
    "ENSG00000091831": "ESR1",
    "ENSG00000146648": "EGFR",
}


@pytest.mark.parametrize(
    "ids",
    [
        ["TP53", "MDM2", "ESR1", "EGFR"],
        ["tp53", "mdm2", "ESR", "ERBB"],
        list(ENSEMBL),
        [f"{gene}.17" for gene in ENSEMBL],
        ["7157", "4193", "2099", "1956"],
        ["P04637", "Q00987-2", "sp|P03372|ESR1_HUMAN", "P00533;A0A0B4J1Y5"],
        ["TP53|7157", "?|4193", "ESR1|2099", "EGFR|1956"],
        ["TP53 (7157)", "MDM2 (4193)", "ESR1 (2099)", "EGFR (1956)"],
        [f"{gene}_{symbol}" for gene, symbol in ENSEMBL.items()],
    ],
)
def test_each_kind_of_human_id(ids):
    genes = identify(ids)
    assert (genes.species, genes.facts["symbol"]) == ("human", list(ENSEMBL.values()))
    assert (genes.facts["name"][0], genes.facts["band"][0]) == ("tumor protein p53", "17p13.1")


@pytest.mark.parametrize(
    "ids",
    [
        ["Trp53", "Mdm2", "Esr1"],
        ["ENSMUSG00000059552.3", "ENSMUSG00000020184", "ENSMUSG00000019768"],
    ],
)
def test_mouse_genes_keep_mouse_symbols_and_say_whose_knowledge_is_used(ids):
    data = thp.Dataset.from_arrays(simulated(genes=3).groups, ids)
    assert data.gene_info().symbol.tolist() == ["Trp53", "Mdm2", "Esr1"]
    assert "human counterparts" in names_of(data._record).summary
    assert interactions.are_known(names_of(data._record).known, np.array([0]), np.array([1])).all()


@pytest.mark.parametrize(
    "ids",
    [
        [str(i) for i in range(1, 400)],
        [str(i) for i in range(9, 17)],
        [f"F{i}" for i in range(1, 14)],
        ["1415670_at", "1415671_at", "AFFX-BioB-5_at"],  # of a mouse array
        ["glucose", "lactate", "ATP", "NAD", "Met", "Ala", "C2", "citrate"],
    ],
)
def test_other_things_are_not_taken_for_genes(ids):
    assert identify(ids).matched == 0


def test_row_numbers_stay_row_numbers_when_few_are_kept():
    matrix, labels = transposed(table(genes=60))
    matrix.index = pd.Index(range(1, 61), name="id")
    assert (
        thp.load(file(matrix), file(labels), genes=["1", "2", "34", "60"])
        .gene_info()
        .symbol.isna()
        .all()
    )


def test_an_approved_symbol_beats_a_previous_one_and_an_ambiguous_one_is_unmatched():
    human = store.table("human")
    previous = human.previous.str.upper().str.split(",").explode()
    approved = human.symbol[human.symbol.isin(previous)].tolist()
    ambiguous = (
        previous[previous.duplicated() & ~previous.isin(human.symbol.str.upper())].unique().tolist()
    )
    assert len(approved) > 200 and len(ambiguous) > 50
    assert identify(approved + ambiguous).facts["symbol"] == approved + [""] * len(ambiguous)


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ("TP53", "TP53 (2)", ["one gene"]),
        ("IL8", "CXCL8", ["one gene"]),
        ("DDX3Y", "RPS4Y1", ["sex"]),
        ("XIST", "KDM5D", ["sex"]),
        ("Xist", "Eif2s3y", ["sex"]),
        ("ERBB2", "GRB7", ["17q12"]),
        ("MT1G", "MT1H", ["16q13", "relatives"]),
        ("CXCL9", "CXCL12", ["relatives"]),
        ("XIST", "TP53", []),
        ("CD99", "DDX3Y", []),  # on both X and Y
        ("FOS", "JUN", []),
    ],
)
def test_cautions(first, second, words):
    (found,) = cautions.cautions(identify([first, second]), np.array([0]), np.array([1]))
    assert len(list(filter(None, found.split("; ")))) == len(words) and all(
        word in found for word in words
    )


def test_chance_is_the_share_of_all_pairs_that_is_known(leukaemia):
    genes = names_of(leukaemia.data._record).known
    every = interactions.are_known(genes, *np.array(list(combinations(range(150), 2))).T)
    assert interactions.known_share(genes) == pytest.approx(every.mean()) and every.any()


def test_the_tables_are_small_and_wait_until_they_are_needed():
    assert sum(path.stat().st_size for path in store.TABLES.iterdir()) < 4e6
    code = "import thp_core as t, thp_core.knowledge.store as s; t.fit(t.example()).test().edges;"
    code += "exit(s.table.cache_info().misses)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.fixture
def probes():
    matrix, labels = transposed(table())
    matrix.index = pd.Index([*(f"{i}_at" for i in range(7)), "AFFX-BioB-5_at"], name="probe")
    matrix.insert(0, "Gene Symbol", ["TP53", "TP53", "MDM2", "ESR1", "EGFR", "FOS", "JUN", "---"])
    return file(matrix), file(labels, "labels.csv")


def test_probes_keep_their_ids_and_controls_stay_out_of_the_network(probes):
    data = thp.load(*probes)
    assert (
        names_of(data._record).labels[:3] == ["TP53 (0_at)", "TP53 (1_at)", "MDM2"]
        and "AFFX-BioB-5_at" not in data.genes
    )
    assert noticed(data, "network only", "AFFX-BioB-5_at") and noticed(
        data, "Warning", "keep one for each gene"
    )
    remedies = {
        k: v for note in data._record.notes for k, v in note.facts.get("options", {}).items()
    }
    clean = thp.load(*probes, **remedies)
    assert clean.genes == ["TP53", "MDM2", "ESR1", "EGFR", "FOS", "JUN"] and not noticed(
        clean, "Warning"
    )
    assert clean.gene_info().file_id[1] == "2_at"


def test_names_reach_the_exports_and_the_saved_file(probes, tmp_path):
    net = thp.fit(thp.load(*probes)).test(alpha=0.5)
    net.export(tmp_path)
    assert thp.open_analysis(tmp_path / "analysis.thp").annotated().equals(net.annotated())
    gene = nx.read_graphml(tmp_path / "network.graphml").nodes["2_at"]
    assert (gene["symbol"], gene["full_name"]) == ("MDM2", "MDM2 proto-oncogene")
    headings = [
        cell.value for cell in openpyxl.load_workbook(tmp_path / "results.xlsx")["edges"][1]
    ]
    assert headings == list(net.annotated()) == list(pd.read_csv(tmp_path / "edges_annotated.csv"))
    for name in ("report.html", "methods.txt"):
        assert all(
            source in (tmp_path / name).read_text(encoding="utf-8")
            for source in ("HGNC", "STRING", "Gene Ontology")
        )


def test_other_data_gets_no_empty_columns(tmp_path):
    net = thp.fit(simulated((80, 80))).test()
    assert not {"gene_info.csv", "edges_annotated.csv", "go_enrichment.csv"} & {
        path.name for path in net.export(tmp_path)
    }
    sheets = pd.read_excel(tmp_path / "results.xlsx", None, engine="openpyxl")
    assert not any(sheet.isna().all().any() for sheet in sheets.values())
    assert (
        net.enrichment().empty
        and not net.annotated().known.any()
        and not known_sentence(net._record)
    )


def test_known_links_of_the_tcga_example(tcga):
    links = tcga.test().annotated()
    assert (
        tcga.data.sizes == {"C1": 141, "C2": 112, "C4": 146, "C5": 112}
        and len(tcga.data.genes) == 881
    )
    assert (len(links), links.known.sum()) == (3692, pytest.approx(43, abs=2))
    assert (links.gene_a + "-" + links.gene_b)[:3].tolist() == [
        "S100A8-S100A9",
        "COL4A1-COL4A2",
        "C1QA-C1QB",
    ]
    assert links.known[:3].all()
