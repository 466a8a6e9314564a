"""Every page, driven by Streamlit's AppTest."""

import gc
import threading
import time
import weakref
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from pages.parts.export import downloads
from pages.parts.shell import jobs, results, state
from tests.helpers import AWKWARD, ROOT, awkward_table, table, transposed
from tests.pages.driver import RESULT_PAGES, App
from thp_core.analyses.checks.declaration import checks_of
from thp_core.cli import streamlit_internals
from thp_core.inference import fit as fit_module
from thp_core.knowledge.gene_names import names_of
from thp_core.preparing import loading
from thp_core.support import monitor, terms


@pytest.fixture
def fits(monkeypatch):
    calls, solve = [], fit_module.solve
    monkeypatch.setattr(
        fit_module, "solve", lambda problem: calls.append(problem) or solve(problem)
    )
    return calls


@pytest.mark.parametrize("page", RESULT_PAGES)
def test_without_data_a_page_says_what_to_do(page):
    app = App().go(page)
    assert "No data is loaded" in app.text
    assert "Open an example" in [button.label for button in app.at.button]


def test_earlier_data_is_let_go_with_the_widgets_that_showed_it(app):
    app.go("Data").set("data.choice", "top").set("data.top", 30)
    first = weakref.ref(app.workspace.data)
    for top in range(31, 34):
        app.set("data.top", top)
    gc.collect()
    assert first() is None


def test_a_failed_download_offers_the_other_examples():
    assert "leukaemia and simulated ovarian examples" in App().click("example_ovarian").text


def test_the_papers_cohort_opens_with_the_papers_settings(online):
    assert "61 direct links" in App().click("example_ovarian").go("Network").text


def test_settings_survive_a_change_of_page_and_never_fit_again(fits, app, leukaemia):
    assert "144 direct links" in app.text
    before = len(fits)
    app.set("test", "linear").set("sign.T-lineage", -1).set("alpha", 0.1).go("Hubs").go("Data").go(
        "Network"
    )
    expected = leukaemia.test("linear", signs=(1, 1, -1), alpha=0.1)
    assert expected.summary in app.text
    assert (
        app.at.dataframe[0].value["Gene A"].tolist()
        == expected.edges.gene_a.map(names_of(leukaemia.data._record).label_of).tolist()
    )
    assert len(fits) == before
    app.set("method", "published").set("method", "calibrated")
    assert len(fits) == before + 1


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("Network", "evidence is too weak"),
        ("Hubs", "evidence is too weak"),
        ("Checks", "No check has passed"),
        ("Export", "No direct links"),
    ],
)
def test_no_links_and_a_bad_alpha(app, page, words):
    assert words in app.set("alpha", 1e-60).go(page).text
    assert "alpha must be" in app.set("alpha", 1.5).text


def test_a_map_stays_when_no_link_passes():
    app = App().go("Data").upload("Expression", "a.csv", table((150, 150), 250)).go("Network")
    assert "Raise α to 0.05" in [button.label for button in app.set("alpha", 1e-300).at.button]
    _, scene = app.workspace.scenes[-1]
    assert len(scene.regions) and scene.links.empty and scene.genes.faint.all()


def test_a_hidden_gene_is_found(app):
    assert "TFPI has" in app.set("part", "60 links").set("gene", "tfpi").text
    assert app.at.get_by_key("part").value == "map"  # it is not among the 60 strongest links
    assert "Not among the 150 analysed genes: TP53" in app.set("gene", "TP53").text


def test_two_genes_a_list_and_the_groups(app):
    assert "Known: STRING" in app.set("gene", "S100A8 S100A9").text
    assert "No direct link" in app.set("gene", "HBB, SPTA1").text
    assert app.click("Show the shortest path").workspace.view.path[0] == "HBB"
    assert "3 genes marked" in app.set("gene", "HBB HBD JUN").text
    assert "not yet a tested difference" in app.set("groups", "\0side by side").text


def test_the_network_tabs(app):
    assert len(app.tab("network_tab", "Heat map").at.get("plotly_chart")) == 1
    assert "The two settings share" in app.tab("network_tab", "Compare settings").text


def test_a_given_name_outlives_other_settings_and_is_taken_back(app):
    def names():
        return list(app.at.get_by_key("module").options)

    app.go("Modules").set("module", 4).set("module_name_4", "mine")
    assert names()[3] == "mine" and "You gave this name" in app.text
    for setting, value in (("alpha", 0.2), ("naming_collection", "go"), ("links", "coexpression")):
        app.go("Modules" if setting == "naming_collection" else "Network").set(setting, value)
        app.go("Modules")
        assert names().count("mine") == 1
    module = names().index("mine") + 1
    app.set("module", module).set(f"module_name_{module}", "")
    assert "mine" not in names()


def test_modules_and_own_gene_sets(app):
    assert "3 match a known gene set" in app.go("Modules").text
    assert "Kruskal–Wallis" in app.set("module", 5).text
    genes = app.at.get_by_key("genes 9 genes, by correlation with the score").options
    assert "HBB" in [label.split()[0] for label in genes]
    assert (
        "2 enrichments at an FDR"  # the module, and the hubs
        in app.upload("GMT", "a.gmt", b"red cell\t\tHBB\tHBD\tHBA2\tALAS2\tSLC4A1\n").text
    )
    app.set("name_by_sets", True).go("Network").set("alpha", 0.04)
    assert "1 matches a known gene set" in app.go("Modules").text
    assert "most enriched set of a.gmt" in app.unfolded_export().text


def test_control_probes_stay_out_unless_kept():
    probes = table().rename(columns={"G0": "AFFX-BioB-5_at"})
    app = App().go("Data").upload("Expression", "a.csv", probes)
    assert len(app.workspace.data.genes) == 7
    assert len(app.set("data.keep_controls", True).workspace.data.genes) == 8


def test_hubs(app):
    assert "IGFBP7, ITM2A and TSC22 share the top rank" in app.go("Hubs").text
    assert len(app.tab("hubs_tab", "How α matters").at.get("plotly_chart")) == 3


def test_differences_use_the_calibrated_fit_and_their_own_rate(app, leukaemia):
    app.set("method", "published").set("alpha", 0.001).go("Differences").set("fdr", 0.3)
    assert "differ in level between the 3 groups (FDR 0.3)" in app.text
    app.set("differences.question", "wiring")
    assert leukaemia.differences(alpha=0.3)._record.finer_summary in app.text
    diff = leukaemia.differences(versus_rest="T-lineage", alpha=0.5)
    app.set("wiring.groups", ("T-lineage",)).set("fdr", "0.5")
    assert diff._record.finer_summary in app.text and f"(p = {diff.p_value:.2g})" in app.text
    assert "Where the rewired genes are" in app.text
    app.set("genes Rewired genes: their links change", diff.genes.gene[0])
    assert "**Wiring:** differs" in app.text and "**Level:**" in app.text
    assert "four times in five" in app.set("fdr", "1e-9").text and "does not show that" in app.text
    assert (
        "one group, so there is nothing to compare"
        in app.go("Data").set("data.group", "\0one group").go("Differences").text
    )


def test_an_odd_sample_stands_beside_the_verdict_on_differences(app):
    assert "1 odd sample" in app.go("Differences").set("differences.question", "wiring").text
    assert "Ready:" in app.click("Review the samples").text


def test_checks_reach_the_tables(app):
    app.go("Data").set("data.choice", "top").set("data.top", 30).go("Checks")
    assert "Noise does not explain" in app.click("Run the negative control").text
    assert "Passed: negative control, stability." in app.click("Check stability").text
    assert "Stability" in app.go("Network").at.dataframe[0].value
    assert "Stability" in app.go("Hubs").at.dataframe[0].value


def test_simulate():
    app = App().go("Simulate")
    assert "In simulated data, 191 samples find" in app.text
    assert len(app.at.get("plotly_chart")) == 3
    assert "each from 10" in app.set("simulate.sizes", "5, x").text


def test_export(app):
    assert "This gave 144 direct links" in app.unfolded_export().text
    assert {"Save the analysis", "SVG", "PDF", "PNG"} <= {
        button.label for button in app.at.download_button
    }


def test_upload_labels_choose_groups_and_prepare():
    matrix, labels = transposed(table((20, 21, 22)))
    app = App().go("Data").upload("Expression", "matrix.csv", matrix)
    assert "Now add a label file" in app.text
    assert (
        "More than one column"
        in app.upload("Labels", "labels.csv", labels.assign(sex=["F", "M", "M"] * 21)).text
    )
    assert "Ready: 8 genes and 63 samples in 3 groups" in app.set("data.group", "subtype").text
    app.set("data.merge.0", ["A", "B"]).set("data.covariates", ["sex"]).go("Network").go("Data")
    assert app.workspace.data.sizes == {"A + B": 41, "C": 22}
    assert "Adjusted for sex" in app.text
    assert "No id in labels.csv" in app.set("data.genes_in", "columns").text


def test_many_genes_are_cut_to_500_openly():
    wide = (
        pd.DataFrame(np.random.default_rng(0).normal(size=(20, 2001)))
        .add_prefix("G")
        .assign(group="A")
    )
    app = App().go("Data").upload("Expression", "wide.csv", wide)
    assert "Kept the 500 genes that vary most within groups, of 2,001" in app.text


def test_an_ambiguous_file_gets_a_question():
    app = (
        App()
        .go("Data")
        .upload(
            "Expression",
            "a.tsv",
            table().to_csv(sep="\t", decimal=",", float_format="%.3f").encode(),
        )
    )
    assert "Which is the decimal mark" in app.text
    assert "Ready: 8 genes" in app.set("answer_decimal", ",").text


def test_a_bad_upload_costs_nothing(app):
    assert "PDF document" in app.go("Data").upload("Expression", "paper.pdf", b"%PDF-1.7").text
    assert "144 direct links" in app.go("Network").text
    assert "Ready: 150 genes" in app.go("Data").click("Go back to the earlier data").text
    assert "damaged" in app.go("Start").upload(".thp", "a.thp", b"PK nonsense").text
    assert "144 direct links" in app.go("Network").text


def test_a_saved_analysis_opens_without_a_fit(tmp_path, fits):
    net = thp.fit(thp.example("leukaemia", top=30), "published", 0.7).test(
        "linear", signs=(1, -1, 1), correction="none"
    )
    net.save(tmp_path / "a.thp")
    fits.clear()
    app = App().upload(".thp", "a.thp", (tmp_path / "a.thp").read_bytes()).go("Data").go("Network")
    assert net.summary in app.text
    assert not fits


def test_awkward_names_pass_through_every_page():
    app = App().go("Data").upload("Expression", "a.csv", awkward_table()).go("Network")
    app.set("test", "linear").set("alpha", 0.9).set("gene", AWKWARD[1])
    assert "HLA*01*02 has" in app.text
    for page in RESULT_PAGES:
        assert not app.go(page).at.error


def test_a_long_fit_can_be_left_and_cancelled(app, monkeypatch):
    def endless(_):
        while True:
            monitor.advance("Fitting genes", 2, 10)
            time.sleep(0.01)

    monkeypatch.setattr(jobs, "PATIENCE", 0)
    monkeypatch.setattr(fit_module, "solve", endless)
    job = app.set("method", "published").workspace.jobs["fit"].job
    assert "You can change page" in app.go("Hubs").text and app.workspace.jobs["fit"].job is job
    app.click("Cancel")
    assert job.finished.wait(30)
    assert "was cancelled" in app.go("Network").text and "144 direct links" in app.text


def test_a_very_long_fit_asks_first(monkeypatch, fits):
    monkeypatch.setattr(results, "ASK_ABOVE_SECONDS", 0)
    app = App().click("example_leukaemia").go("Network")
    assert "GB of memory" in app.text and not fits
    assert "144 direct links" in app.click("Start the fit").text


def test_caches_are_bounded_and_tabs_are_apart(app):
    other = App().click("example_ovarian-simulated").go("Network")
    other.go("Data").set("data.choice", "top")
    for top in range(10, 15):
        other.go("Data").set("data.top", top).go("Network")
    for step in range(10):
        other.set("alpha", 0.01 * (step + 1))
    assert len(other.workspace.fits) == state.KEPT_FITS
    assert max(len(kept.networks) for kept in other.workspace.fits.values()) == state.KEPT_NETWORKS
    assert "144 direct links" in app.run().text


def test_a_bad_alpha_keeps_the_last_good_one(app, leukaemia):
    summary = leukaemia.test(alpha=0.01).summary
    assert summary in app.set("alpha", 0.01).text
    for bad in ("-0.01", "0", "1", "nan", "five", ""):
        assert summary in app.set("alpha", bad).text
        assert "alpha must be" in app.text and "Still using 0.01." in app.text
    assert "α = 0.02" in app.set("alpha", "0,02").text and "must be" not in app.text


def test_checks_outlive_the_data_page_and_other_settings(app):
    net = app.go("Checks").click("Look for hidden factors").workspace.shown
    assert app.go("Data").go("Network").workspace.shown is net
    for step in range(state.KEPT_NETWORKS):
        app.set("alpha", 0.001 * (step + 1))
    app.go("Data").set("data.transform", "none").go("Network").set("alpha", 0.05)
    assert checks_of(app.workspace.shown)["hidden_factors"] is checks_of(net)["hidden_factors"]


def test_an_old_analysis_stays_as_saved_and_shows_its_notice(fits):
    saved = (ROOT / "tests/data/version1_small.thp").read_bytes()
    app = App().upload(".thp", "a.thp", saved).go("Network")
    net = app.workspace.shown
    for page in ("Data", *RESULT_PAGES, "Network"):
        app.go(page)
    assert app.workspace.shown is net and len(fits) == 1  # format 1, with a covariate, on opening
    warnings = [note.sentence for note in net.notes if note.warning]
    assert warnings and all(sentence in app.text for sentence in warnings)


def test_a_failed_fit_says_where_to_report_and_can_be_tried_again(app, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(fit_module, "solve", lambda _: 1 / 0)
        app.at.get_by_key("method").set_value("published").run()
    assert terms.WHERE_TO_REPORT in app.text
    assert app.click("Try again").workspace.shown.fit.method == "published"


def test_a_failed_download_gives_its_own_message_and_a_retry(monkeypatch):
    def refuse(_):
        raise thp.DataError("The host is busy.")

    for page in ("Start", "Data"):
        app = App() if page == "Start" else App().click("example_leukaemia")
        with monkeypatch.context() as broken:
            broken.setattr(loading, "read_example", refuse)
            app.click("example_leukaemia") if page == "Start" else app.go("Data")
        assert "The host is busy." in app.text
        assert "150 genes" in app.click("Try again").text and "busy" not in app.text


def test_a_file_that_cannot_be_made_says_why(app, monkeypatch):
    def refuse(*_):
        raise thp.DataError("Too many rows.")

    refusing = replace(downloads.FILES["results.xlsx"], build=refuse)
    monkeypatch.setitem(downloads.FILES, "results.xlsx", refusing)
    with pytest.raises(thp.DataError):
        downloads._build(app.workspace.shown, "results.xlsx", None, app.workspace.failed_downloads)
    assert "Too many rows." in app.go("Export").text


def test_reloads_push_no_other_tab_out(app):
    other = App().click("example_ovarian-simulated")
    for _ in range(state.KEPT_TABS + 1):
        other = App(copy_of=other.workspace.token)
    assert app.workspace.token in state._recent and len(state._recent) <= state.KEPT_TABS
    assert "144 direct links" in App(copy_of=app.workspace.token).go("Network").text


def test_a_duplicated_tab_has_its_own_checks(app):
    twin = App(copy_of=app.workspace.token).go("Checks").click("Look for hidden factors")
    assert checks_of(twin.workspace.shown) and not checks_of(app.run().workspace.shown)
    assert checks_of(App(copy_of=twin.workspace.token).go("Network").workspace.shown)


@pytest.mark.parametrize("twin_is_connected", [True, False])
def test_cancelling_in_one_tab_leaves_the_other_its_fit(app, monkeypatch, twin_is_connected):
    go_on, solve = threading.Event(), fit_module.solve
    monkeypatch.setattr(fit_module, "solve", lambda problem: go_on.wait(60) and solve(problem))
    monkeypatch.setattr(streamlit_internals, "is_open", lambda _: twin_is_connected)
    monkeypatch.setattr(jobs, "PATIENCE", 0)
    job = app.set("method", "published").workspace.jobs["fit"].job
    twin = App(copy_of=app.workspace.token).go("Network")
    assert twin.workspace.jobs["fit"].job is job
    assert "was cancelled" in app.click("Cancel").text
    assert job.cancel.is_set() != twin_is_connected
    go_on.set()
    monkeypatch.setattr(jobs, "PATIENCE", 120)
    assert twin.run().workspace.shown.fit.method == "published"
    assert "was cancelled" in app.run().text
