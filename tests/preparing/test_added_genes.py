"""Genes that are asked for by name, and probes that are recognised as genes."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import thp_core as thp
from thp_core.cli.run import run as run_command
from thp_core.export.methods import methods_paragraph
from thp_core.export.script import script
from thp_core.knowledge.identify import identify
from thp_core.preparing.added_genes import from_cleaned

SYMBOLS = ["CD3D", "CXCL8", "TP53", "ESR1", "DDR1", "LCK", "ZAP70", "CD19"]
PROBES = ["38319_at", "1369_s_at", "201746_at", "205225_at", "1007_s_at", "33238_at", "1498_at"]


def simulated(folder, genes, flat=None):
    """Each gene varies more within groups than the one before. The first tells the groups apart."""
    values = 8 + np.random.default_rng(0).normal(size=(40, len(genes))) * 0.01 * 2.0 ** np.arange(
        len(genes)
    )
    values[:20, 0] += 5
    table = pd.DataFrame(values, columns=genes, index=[f"s{i}" for i in range(40)])
    if flat:
        table[flat] = 7.0
    table.insert(0, "group", ["T"] * 20 + ["B"] * 20)
    table.to_csv(folder / "data.csv", index_label="sample")
    return folder / "data.csv"


def notice(data, words):
    (found,) = [text for text in data.notices if words in text]
    return found


@pytest.mark.parametrize("genes", [SYMBOLS, PROBES])
@pytest.mark.parametrize(
    "name", ["CXCL8", "cxcl8", "IL8", "ENSG00000169429.11", "3576", "1369_s_at"]
)
def test_a_gene_is_added_by_any_of_its_names(tmp_path, genes, name):
    data = thp.load(simulated(tmp_path, genes), top=3, also=[name])
    assert data.genes == [genes[1], *genes[-3:]]
    assert notice(data, "Added") == "Added 1 gene by name: CXCL8."


def test_added_genes_take_no_place_of_a_list_or_of_the_top(tmp_path):
    data = thp.load(simulated(tmp_path, SYMBOLS), genes=SYMBOLS[:5], top=3, also="CD19")
    assert data.genes == ["TP53", "ESR1", "DDR1", "CD19"]
    assert "of 5" in notice(data, "vary most")
    assert "CD19" in notice(data, "Added")


def test_names_that_cannot_be_added_are_named_with_the_reason(tmp_path):
    file = simulated(tmp_path, [*PROBES, "AFFX-BioB-5_at"], flat="201746_at")
    also = ["TP53", "affx-biob-5_at", "MYC", "ZAP70"]
    data = thp.load(file, top=3, also=also, drop_controls=True)
    assert data.genes == PROBES[-3:]
    assert "one value" in notice(data, ": TP53.")
    assert "control probes" in notice(data, ": affx-biob-5_at.")
    assert notice(data, "such a name").endswith(": MYC.")
    assert not [text for text in data.notices if "Added" in text]  # ZAP70 was chosen anyway


def test_probes_are_named_like_genes_and_keep_their_ids(tmp_path):
    data = thp.load(simulated(tmp_path, PROBES))
    info = data.gene_info()
    assert info.gene.tolist() == PROBES
    assert info.symbol.tolist() == SYMBOLS[:7]
    assert info.entrez[[0, 2, 3, 4]].tolist() == ["915", "7157", "2099", "780"]
    assert not [text for text in data.notices if "not built in" in text]


def test_entrez_ids_that_end_like_probes_are_not_taken_for_probes():
    assert identify(["1000_at"]).facts["symbol"] == ["MAPK3"]
    assert identify(["1000_at", "7157_at", "2099_at", "3932_at", "7535_at"]).species is None


@pytest.mark.parametrize("pattern", ["ILMN_17{}0431", "A_23_P1{}071", "141{}670_at"])
def test_other_probes_lead_to_a_table_of_symbols(tmp_path, pattern):
    probes = [pattern.format(i) for i in range(len(SYMBOLS))]
    file, table = simulated(tmp_path, probes), tmp_path / "symbols.csv"
    assert "symbols" in notice(thp.load(file), "not built in")
    pd.DataFrame({"probe": probes, "symbol": SYMBOLS}).to_csv(table, index=False)
    named = thp.load(file, symbols=table, top=3, also=[probes[0]])
    assert named.genes == ["CD3D", *SYMBOLS[-3:]]
    assert not [text for text in named.notices if "not built in" in text]


def test_the_methods_and_the_script_say_when_the_groups_chose_genes(tmp_path):
    file = simulated(tmp_path, SYMBOLS)
    flags = ["--top", "3", "--also", "IL8,TP53", "--also-differing", "CD3D"]
    run = CliRunner().invoke(run_command, [str(file), *flags, "--out", str(tmp_path / "out")])
    assert run.exit_code == 0, run.output
    net = thp.open_analysis(next((tmp_path / "out").glob("*.thp")))._record
    methods = methods_paragraph(net)
    assert "differences between the groups' means do not contribute" in methods
    assert "added 2 genes by name: CXCL8, TP53" in methods
    assert "added 1 gene whose level differs between the groups" in methods
    assert "the groups had a part in the choice of genes: CD3D" in methods
    assert "also_differing=['CD3D']" in script(net).replace('"', "'")


def test_a_reopened_analysis_adds_what_loading_would_but_fills_no_gaps(tmp_path):
    file = simulated(tmp_path, SYMBOLS)
    table = pd.read_csv(file)
    table.loc[0, "TP53"] = np.nan
    table.to_csv(file, index=False)
    data = thp.load(file, top=3, also="ESR1")._record
    larger = from_cleaned(data, replace(data.recipe, also_differing=("CD3D",)))
    loaded = thp.load(file, top=3, also="ESR1", also_differing="CD3D")._record
    assert larger.fingerprint == loaded.fingerprint
    assert sorted(larger.notices) == sorted(loaded.notices)
    with pytest.raises(thp.DataError, match="TP53: some values are missing"):
        from_cleaned(data, replace(data.recipe, also=("TP53",)))
