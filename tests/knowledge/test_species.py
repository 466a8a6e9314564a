"""Other species than the human, and the one way from any name to a gene. Values are simulated."""

import io
import json
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import ROOT
from thp_core.analyses.replication.cohorts import matching_columns, species_notices
from thp_core.data.recipe import CHOICES
from thp_core.knowledge.cautions import cautions
from thp_core.knowledge.gene_names import names_of
from thp_core.knowledge.identify import identify
from thp_core.knowledge.species import IDS, IN_ORTHOLOGUE_TABLE, OTHER, orthologues_of
from thp_core.knowledge.store import table
from thp_core.modules.gene_sets import built_in, own
from thp_core.network.annotation import knowledge_sentence
from thp_core.network.gene_search import find_genes

FISH = ["tp53", "mdm2", "vegfaa", "actb1", "si:ch211-139g16.8", "egfra"]
RODENT = ["Mdm2", "Esr1", "Egfr", "Cd4"]
PROBES = ["1007_s_at", "201746_at", "211300_s_at", "205225_at", "38319_at"]


def load(genes, /, beside=None, **options):
    values = np.random.default_rng(0).normal(8, 1, (len(genes), 30)).round(3)
    table = pd.DataFrame(values, pd.Index(genes, name="gene"), [f"S{i}" for i in range(30)])
    if beside:
        table.insert(0, "gene_id", beside)
    file = io.BytesIO(table.to_csv().encode())
    file.name = "data.csv"
    return thp.load(file, one_group=True, genes_in="rows", **options)


def species(data):
    return names_of(data._record).known.species


def test_the_option_offers_every_species():
    assert CHOICES["species"] == ("auto", *IDS, OTHER)


@pytest.mark.parametrize("column", ["symbol", "ensembl", "entrez"])
@pytest.mark.parametrize("name", IN_ORTHOLOGUE_TABLE)
def test_each_species_by_each_kind_of_name(name, column):
    genes = orthologues_of(name).query(f"{column} != ''").sample(200, random_state=0)
    known = identify(list(genes[column]))
    assert known.species == name
    assert (known.facts["human_orthologue"] == genes.human_symbol).mean() > 0.98


def test_a_fly_gene_is_called_nan_and_letter_case_tells_genes_apart():
    symbols = orthologues_of("fly").symbol.drop_duplicates()
    twins = list(symbols[symbols.str.lower().duplicated(keep=False)])
    assert twins and identify(["nan", *twins], "fly").facts["symbol"] == ["nan", *twins]
    first, second = (gene for gene in twins if gene.lower() == twins[0].lower())
    names = names_of(load([first, "arm", "wg", "hh"], species="fly")._record)
    assert (names.look_up(first), names.look_up(second)) == ([0], [])


def test_human_symbols_that_yeast_has_too_stay_human():
    assert identify(["CDC20", "MCM2", "RAD51", "MSH2", "CDC6"]).species == "human"
    assert identify(["CDC20", "MCM2", "RAD51", "ACT1", "CDC28"]).species == "yeast"


def test_ids_decide_before_symbols_and_the_user_where_they_do_not():
    assert species(load(RODENT)) == "mouse"
    assert "if these are rat genes" in names_of(load(RODENT)._record).summary
    assert not names_of(load(RODENT, species="rat")._record).doubt
    rat, pig = ([f"ENS{code}G{i:011}" for i in (7, 70, 700, 7000)] for code in ("RNO", "SSC"))
    assert species(load(RODENT, rat)) == species(load(RODENT, species="rat")) == "rat"
    symbols = [gene.upper() for gene in RODENT]
    assert species(load(symbols, pig)) is None
    assert species(load(symbols, pig, species="human")) == "human"
    with pytest.raises(thp.DataError, match="have rat ids"):
        load(rat, species="mouse")


def test_the_chosen_few_have_the_species_of_the_whole_file():
    shared = ["CDC20", "MCM2", "RAD51"]
    assert species(load([*shared, "ACT1", "CDC28", "TUB2"], genes=shared)) == "yeast"


def test_what_comes_through_an_orthologue_says_so(tmp_path):
    data = load(FISH)
    assert data.gene_info().human_orthologue[2] == "VEGFA" and data.gene_info().band.isna().all()
    assert "human orthologue TP53" in names_of(data._record).full_names[0]
    assert built_in(data._record) is not None
    net = thp.fit(data).test(alpha=0.9)
    assert "their human orthologues" in knowledge_sentence(net._record, "tp53", "mdm2")
    net.export(tmp_path, ["methods.txt"])
    assert "taken as zebrafish genes" in (tmp_path / "methods.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize(("name", "pair"), [("rat", "Erbb2 Grb7"), ("worm", "unc-13 unc-18")])
def test_human_places_and_families_are_not_those_of_other_species(name, pair):
    known = identify(pair.split(), name)
    assert known.matched == 2 and cautions(known, np.array([0]), np.array([1])) == [""]


def test_cohorts_of_two_species_match_through_orthologues():
    fish, human = load(FISH)._record, load(["EGFR", "VEGFA", "TP53", "ESR1"])._record
    assert matching_columns(fish, human).tolist() == [2, -1, 1, -1, -1, 0]
    assert species_notices(fish, human) and not species_notices(fish, fish)


def test_the_species_is_saved(tmp_path):
    thp.fit(load(RODENT, species="rat")).test().save(tmp_path / "rat.thp")
    assert species(thp.open_analysis(tmp_path / "rat.thp").data) == "rat"


def test_modules_of_format_2_are_named_without_knowing_probes(tmp_path):
    path = tmp_path / "probes.thp"
    with (
        zipfile.ZipFile(ROOT / "tests/data/version2_linear.thp") as old,
        zipfile.ZipFile(path, "w") as new,
    ):
        index = json.loads(old.read("analysis.json"))
        index["genes"] = table("affymetrix").probe[: len(index["genes"])].tolist()
        new.writestr("analysis.json", json.dumps(index))
        for name in set(old.namelist()) - {"analysis.json"}:
            new.writestr(name, old.read(name))
    net = thp.open_analysis(path)
    assert net.module_summary().name.str.contains("_at").all()
    assert species(net.data) == "human"


@pytest.mark.parametrize(
    ("genes", "names"),
    [
        (["CTGF", "TP53", "ESR1", "FOS"], ["CCN2", "201746_at", "ENSG00000091831.3"]),
        (["CCN2", "TP53", "ESR1", "FOS"], ["ctgf", "7157", "P03372"]),
        (["1490", "7157", "2099", "2353"], ["CTGF", "TP53", "ENSG00000091831"]),
        (["TCF4", "HTT", "ESR1", "TCF7L2", "SLC6A4"], ["tcf4", "HTT", "ESR1"]),
        (FISH, ["TP53", "ENSG00000135679", "VEGFA"]),
    ],
)
def test_lists_sets_additions_and_the_search_match_alike(genes, names):
    data = load(genes)._record
    assert load(genes, genes=names).genes == genes[:3]
    assert load(genes, genes=genes[1:], also=names[:1]).genes == genes
    assert own(data, {"set": names}).sets == {"set": [0, 1, 2]}
    assert find_genes(data, ", ".join(names)).genes == tuple(genes[:3])


def test_a_symbol_in_use_never_means_the_gene_that_had_it_before():
    assert names_of(load(["TCF7L2", "SLC6A4", "ESR1"])._record).look_up("TCF4") == []


def test_a_symbol_brings_every_probe_and_a_probe_only_itself():
    names = names_of(load(PROBES[:4])._record)
    assert names.look_up("TP53") == [1, 2]
    assert (names.look_up("201746_at"), names.look_up("1939_at")) == ([1], [])


def test_human_data_never_reads_the_orthologues():
    code = """
import thp_core as thp, thp_core.knowledge.species as species
species.orthologues_of = None
thp.load("sample_data/leukaemia.csv", top=20, also=["IL8", "none"]).gene_info()
"""
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
