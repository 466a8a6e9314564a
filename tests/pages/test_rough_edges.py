"""What the pages say at the edges: after a change of mind, and about awkward pairs of genes."""

import io
import zipfile

import thp_core as thp
from pages.parts.data.preparation import ONE_GROUP
from pages.parts.map.controls import IN_PANELS
from pages.parts.shell import charts
from tests.helpers import table
from tests.pages.driver import App


def test_the_headline_of_checks_counts_a_replication(app):
    held = thp.fit(thp.example("leukaemia")).test().replicate().edges.replicated
    text = app.go("Checks").click("Split in halves").text
    assert f"other half of the samples: {held.sum()} of {len(held)} links." in text
    assert "No check has passed" not in text


def test_a_path_stays_out_of_the_picture_on_hubs(app):
    def on_hubs():
        app.workspace.scenes.clear()
        return app.go("Hubs").workspace.scenes[-1][1]

    before = on_hubs()
    app.go("Network").set("gene", "HBB ALAS2")
    app.click("Show the shortest path")
    after = on_hubs()
    assert after.caption == before.caption and after.genes.equals(before.genes)


def test_a_gene_with_two_probes_is_marked_and_no_link_opens():
    frame = table(genes=4)
    ids = ["ENSG00000141510.1", "ENSG00000141510.2", "ENSG00000136997.1", "ENSG00000146648.1"]
    frame.columns = ["subtype", *ids]  # TP53 twice, MYC and EGFR
    app = App().go("Data").upload("Expression", "a.csv", frame).go("Network")
    assert "2 genes marked" in app.set("gene", "TP53").text
    assert "Measured more than once" in app.text and app.workspace.subject is None
    assert "MYC – EGFR" in app.set("gene", "MYC EGFR").text


def test_a_chart_that_cannot_be_made_says_why():
    def refuse():
        raise thp.DataError("Too many rows.")

    with zipfile.ZipFile(io.BytesIO(charts.files_or_reason(refuse))) as archive:
        assert archive.read("this_chart_could_not_be_made.txt") == b"Too many rows.\n"


def test_one_group_is_never_drawn_side_by_side():
    app = App().go("Data").upload("Expression", "a.csv", table((60, 60), 12)).go("Network")
    assert "The same genes in the same places" in app.set("groups", IN_PANELS).text
    app.go("Data").set("data.group", ONE_GROUP).go("Network")
    assert app.workspace.scenes and "The same genes in the same places" not in app.text
