"""Which programmes are wired differently, and the Modules page with no fit."""

import json
import threading

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from pages.parts.differences import programmes
from pages.parts.shell import jobs, results
from tests.helpers import LEUKAEMIA
from tests.pages.driver import App
from thp_core.analyses.wiring.programmes import MODULE_WIRING
from thp_core.data.source import Source
from thp_core.export.files import FILES
from thp_core.modules import enrichment, gene_sets
from thp_core.network.modules import in_own_sets


def open_wiring(app):
    return app.go("Differences").set("differences.question", "wiring")


def uploaded():
    return App().go("Data").upload("Expression", "a.csv", LEUKAEMIA.read_bytes())


@pytest.fixture
def no_fit(monkeypatch):
    def refuse(*_):
        raise thp.DataError("No fit today.")

    monkeypatch.setattr(results, "fit_data", refuse)


def test_wiring_opens_with_the_programmes_and_needs_no_fit(no_fit, leukaemia):
    expected = leukaemia.test().module_wiring()
    app = open_wiring(uploaded())
    assert app.text.index(expected.attrs["summary"]) < app.text.index("No fit today")
    shown = app.at.dataframe[0].value
    assert shown.Name.tolist() == expected.name.tolist()
    assert shown["Tightness in T-lineage"].tolist() == expected["r_T-lineage"].round(2).tolist()


def test_the_overall_p_value_is_said_once_on_the_page_and_in_the_report(app):
    assert open_wiring(app).text.count("As a whole") == 1
    report = FILES["report.html"].build(app.go("Export").workspace.shown, None).decode()
    findings = report[: report.index("Cochran")]
    assert findings.count("As a whole") == 1
    assert "Tightness (mean correlation of partners)" in findings


@pytest.mark.parametrize("choice", [("links", "coexpression"), ("method", "published")])
def test_the_exports_hold_what_the_page_showed(app, choice):
    open_wiring(app.set(*choice)).set("wiring.groups", ("T-lineage",)).set("fdr", 0.2)
    shown = app.at.dataframe[0].value
    held = MODULE_WIRING.result(app.go("Export").workspace.shown)
    assert (held.settings.versus_rest, held.settings.alpha) == ("T-lineage", 0.2)
    assert held.table.q_value.tolist() == shown["q-value"].tolist()


def test_a_reopened_file_shows_its_saved_answer(tmp_path):
    net = thp.coexpression(thp.load(LEUKAEMIA))
    net.data.levels()
    saved = net.module_wiring(groups=["T-lineage", "B BCR-ABL"], alpha=0.2)
    net.save(tmp_path / "a.thp")
    app = App().upload(".thp", "a.thp", (tmp_path / "a.thp").read_bytes())
    assert saved.attrs["summary"] in open_wiring(app).text
    assert "at most 0.2, as saved" in app.text
    assert "as saved" not in app.set("fdr", 0.1).text
    assert "at most 0.2, as saved" in app.set("fdr", 0.05).text


def test_the_comparison_can_be_cancelled(app, monkeypatch):
    go_on = threading.Event()
    monkeypatch.setattr(results, "module_wiring", lambda *_: go_on.wait(60))
    app.go("Modules").go("Differences")
    monkeypatch.setattr(jobs, "PATIENCE", 0)
    try:
        app.set("differences.question", "wiring").click("cancel_wiring")
        assert "Comparing the programmes was cancelled" in app.text
    finally:
        go_on.set()


def test_a_programme_leads_to_its_panel_and_colours_the_map(app, leukaemia):
    found = leukaemia.test().module_wiring().iloc[1]
    open_wiring(app).set(programmes.CHOSEN, int(found.module)).click("Show it on the map")
    assert app.workspace.subject.module == found.module
    assert f"tightest in {found.tightest_in}" in app.go("Network").text
    open_wiring(app).click("Colour the map by wiring")
    assert app.go("Network").at.get_by_key("gene_colour").value[0] == "wiring"


def test_modules_and_their_tabs_need_no_fit(no_fit):
    table = pd.read_csv(LEUKAEMIA, index_col=0)
    random = np.random.default_rng(0)
    sheet = table[["subtype"]].assign(
        os_months=random.exponential(20, len(table)).round(1),
        os_event=random.integers(0, 2, len(table)),
        age=random.integers(20, 70, len(table)),
    )
    app = App().go("Data").upload("Expression", "a.csv", table.drop(columns="subtype"))
    app.upload("Labels", "sheet.csv", sheet).set("data.group", "subtype").go("Modules")
    assert "genes form" in app.text and "between the 3 groups (q = " in app.text
    assert "link" not in app.text
    assert "Against " in app.tab("modules_tab", "Annotations").text
    assert "Scores above and below" in app.tab("modules_tab", "Survival").text
    assert not app.workspace.fits
    axis = json.loads(app.at.get("plotly_chart")[0].proto.spec)["layout"]["xaxis"]
    assert axis["type"] == "log" and min(axis["tickvals"]) < 1 < max(axis["tickvals"])


def test_modules_are_the_same_with_no_links(app):
    before = app.go("Modules").at.dataframe[0].value
    assert not len(app.go("Network").set("alpha", 1e-200).workspace.shown.linked.a)
    pd.testing.assert_frame_equal(app.go("Modules").at.dataframe[0].value, before)


def test_own_sets_have_one_q_value(app):
    sets = b"red cell\t\tHBB\tHBD\tHBA2\tALAS2\tSLC4A1\nsmall\t\tHBB\tHBD\tCD3D\tGATA3\n"
    app.go("Modules").upload("GMT", "a.gmt", sets).set("name_by_sets", True)
    net = app.go("Export").workspace.shown
    best = in_own_sets(net, gene_sets.own(net.data, Source("a.gmt", content=sets))).iloc[0]
    in_panel = enrichment.of_module(net.modules, int(best.tested.split()[1])).iloc[0]
    assert in_panel.q_value == best.q_value == pytest.approx(2 * best.p_value)


def test_a_very_long_fit_for_the_wiring_holds_up_no_other_page(monkeypatch):
    monkeypatch.setattr(results, "ASK_ABOVE_SECONDS", 0)
    app = uploaded().go("Network").set("links", "coexpression")
    assert "GB of memory" in open_wiring(app).text
    assert "GB of memory" not in app.go("Export").text and "Ready to export" in app.text
