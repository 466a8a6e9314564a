"""Genes are added from the map's search, and taken out on the Data page."""

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from pages.parts.shell import reopening
from tests.helpers import ROOT
from tests.pages.driver import App

LEUKAEMIA = "sample_data/leukaemia.csv"


@pytest.fixture(scope="module")
def chosen():
    """The 30 genes that vary most, and one that is not among them."""
    data = thp.example("leukaemia", top=30)
    return data, next(gene for gene in thp.example("leukaemia").genes if gene not in data.genes)


@pytest.mark.parametrize("source", ["example", "upload", "saved"])
def test_the_search_adds_a_gene_and_shows_it(source, chosen, tmp_path, monkeypatch):
    data, gene = chosen
    if source == "saved":
        thp.fit(data).test().save(tmp_path / "a.thp")
        monkeypatch.setenv(reopening.OPEN_VARIABLE, str(tmp_path / "a.thp"))
    app = App()
    if source == "example":
        app.click("example_leukaemia").go("Data")
    if source == "upload":
        app.go("Data").upload("Expression", "l.csv", (ROOT / LEUKAEMIA).read_bytes())
    if source != "saved":
        app.set("data.choice", "top").set("data.top", 30)
    app.go("Network").set("alpha", 0.2).set("gene", gene.lower())
    assert "In your data, but not among the 30 analysed genes" in app.text

    current = app.click("add_found").workspace
    expected = thp.example("leukaemia", top=30, also=[gene])._record
    assert current.data.fingerprint == expected.fingerprint
    assert current.data.recipe.also == (gene.lower(),)
    assert (current.subject.genes, current.shown.settings.alpha) == ((gene,), 0.2)
    if source != "saved":
        assert app.go("Data").workspace.data.fingerprint == expected.fingerprint
        assert app.set("data.also", []).workspace.data.genes == data.genes
        assert gene in app.set("genes_to_add", f"{gene}, nonesuch").workspace.data.genes
        assert "such a name: nonesuch" in app.text


def test_unknown_probes_get_an_uploader_under_the_warning():
    probes = [f"ILMN_170{i}431" for i in range(4)]
    values = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 4)), columns=probes)
    app = App().go("Data").upload("Expression", "a.csv", values.assign(group="A"))
    assert "not built in" in app.text
    assert "Add a table of symbols" in [button.label for button in app.go("Network").at.button]
    app.go("Data")
    symbols = pd.DataFrame({"symbol": ["CD3D", "LCK", "TP53", "MYC"]}, index=probes)
    app.upload("Table of probes", "symbols.csv", symbols)
    assert app.workspace.data.genes == symbols.symbol.tolist()
    assert "not built in" not in app.text
