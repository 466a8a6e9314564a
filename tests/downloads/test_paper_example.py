"""The paper's own example, on a stand-in for GEO. No result here is of the real series."""

import gzip

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from tests.downloads.paper_series import (
    ANNOTATION,
    GENES,
    MATRIX,
    patients,
    platform,
    probes,
    series,
    values,
)
from tests.helpers import file, file_server, noticed
from tests.pages.driver import App


@pytest.fixture(scope="module")
def table(public_data):
    return values(probes().index, patients(public_data))


@pytest.fixture
def host(online, monkeypatch, table):
    files = {MATRIX: series(table), ANNOTATION: platform(probes())}
    with file_server(files) as url:
        monkeypatch.setenv("THP_GEO_URL", url)
        yield files


@pytest.mark.parametrize("has_platform", [True, False])
def test_the_demos_patients_with_each_genes_highest_probe(host, table, caplog, has_platform):
    if not has_platform:
        del host[ANNOTATION]
    data = thp.example("ovarian-paper")
    assert data.sizes == {"C1": 78, "C2-C6": 113}
    assert sorted(data.genes) == sorted(GENES)

    demo = thp.example("ovarian").samples
    means = table[demo["C1"] + demo["C2-C6"]].mean(axis=1)
    highest = means.groupby(probes().map(GENES)).idxmax()[data.genes]
    for group, samples in demo.items():
        expected = table.loc[highest, table.columns.isin(samples)].T
        np.testing.assert_allclose(data.groups[group], expected)

    host.clear()
    assert not noticed(thp.example("ovarian-paper"), "histology")
    assert caplog.text.count("about 60 MB") == 1


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda table: table.drop(columns="X129"), r"1 of its 191 patients.*X129"),
        (lambda table: table.rename(columns={"X49": "X129"}), r"2 of its 191 patients"),
        (lambda table: table[probes() != "4615"], r"1 of its 87 genes.*MYD88"),
    ],
)
def test_a_series_that_does_not_match_is_refused(host, table, spoil, words):
    host[MATRIX] = series(spoil(table))
    with pytest.raises(thp.DataError, match=f"{words}.*example 'ovarian' has the same patients"):
        thp.example("ovarian-paper")


def test_by_hand_subtype_is_said_to_be_the_histology(host):
    renamed = file(gzip.decompress(host[MATRIX]), "ovary.txt")
    for given in ("GSE9891", renamed):
        assert noticed(thp.load(given, group="Subtype"), "histology", "C1 to C6", "ovarian-paper")


def test_hubs_sets_the_papers_ten_beside_ours(host):
    app = App()
    assert "about 60 MB" in app.text
    fit = thp.fit(thp.example("ovarian-paper"), "published")
    app.click("example_ovarian-paper").go("Hubs")
    for test, first, ninth in (("chi", "NFKB1", "CAPN1"), ("linear", "MYD88", "IL1B")):
        shown = app.set("test", test).at.dataframe[0].value
        hubs = fit.test(test, alpha=0.001, correction="none").hubs(87)
        assert shown["In the paper"][[0, 8]].tolist() == [first, ninth]
        assert shown["Ours"].tolist() == hubs.gene[:10].tolist()
        expected = shown["In the paper"].map(hubs.set_index("gene")["rank"])
        pd.testing.assert_series_equal(
            shown["Its rank here"].astype(float), expected.astype(float), check_names=False
        )


def test_a_failure_offers_the_demo(host):
    host.clear()
    app = App().click("example_ovarian-paper")
    assert "HTTP 404" in app.text
    assert "61 direct links" in app.click("Open the same patients with 76 genes").go("Network").text
