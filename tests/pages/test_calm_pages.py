"""What the pages lead with, and what they keep out of the way."""

import io

import openpyxl
import pandas as pd
import pytest

from pages.parts.export import downloads
from pages.parts.map import panel
from pages.parts.simulate import studies
from tests.helpers import ROOT, table
from tests.pages.driver import App
from thp_core.modules.names import module_names
from thp_core.network.modules import module_table
from thp_core.plotting.outcome_charts import worth_showing

SAVED = ROOT / "tests/data/version1_small.thp"


def test_start_takes_a_table():
    page = App().upload("expression data", "mine.csv", table()).go("Data")
    assert "Ready: 8 genes" in page.text


@pytest.mark.parametrize("name", ["mine.thp", "renamed by a browser.zip"])
def test_start_takes_a_saved_analysis_in_the_same_box(name):
    page = App().upload("expression data", name, SAVED.read_bytes())
    assert page.workspace.data is page.workspace.opened.data


def test_export_holds_levels_and_builds_nothing_that_is_folded(app, monkeypatch):
    for name in ("methods_paragraph", "script", "_further_buttons"):
        monkeypatch.setattr(downloads, name, lambda _: 1 / 0)
    net = app.go("Export").workspace.shown
    workbook = openpyxl.load_workbook(io.BytesIO(downloads._build(net, "results.xlsx", None, {})))
    assert "levels" in [name.lower() for name in workbook.sheetnames]
    monkeypatch.undo()
    assert "Links (CSV)" in [box.label for box in app.tab("files_fold", True).at.download_button]


def test_two_gene_modules_and_further_chips_wait_to_be_asked_for(app, monkeypatch):
    monkeypatch.setattr(panel, "MOST_BUTTONS", 2)
    sizes = module_names(app.go("Modules").workspace.shown.modules)["size"]
    assert len(app.at.get_by_key("module").options) == (sizes > 2).sum() < len(sizes)
    assert len(app.set("modules.pairs", True).at.get_by_key("module").options) == len(sizes)

    (rest,) = [box for box in app.at.selectbox if box.key.startswith("more genes")]
    assert len(rest.options) == sizes[app.at.get_by_key("module").value - 1] - 2


def test_the_chosen_module_keeps_its_genes_when_alpha_changes(app):
    def module_of_haemoglobin():
        return int(module_table(app.workspace.shown).set_index("gene").module["HBD"])

    app.go("Modules")
    before = module_of_haemoglobin()
    app.set("module", before).go("Network").set("alpha", 0.2).go("Modules")
    assert app.at.get_by_key("module").value == module_of_haemoglobin() == before


def test_simulate_says_when_the_genes_are_too_many(app, monkeypatch):
    monkeypatch.setattr(studies, "MOST_GENES", 100)
    monkeypatch.setattr(studies, "GENES_FOR_LARGE_DATA", 10)
    assert "Your data has 150 genes, too many to simulate" in app.go("Simulate").text


def test_differences_say_why_their_map_has_other_links(app):
    app.go("Differences").set("fdr", 0.5).set("differences.question", "wiring")
    assert "This map has" not in app.text
    app.go("Network").set("links", "coexpression")
    assert "144 links, and is not the Network page's" in app.go("Differences").text


def test_outcomes_list_a_two_gene_module_only_if_it_passes(leukaemia):
    net = leukaemia.test()._record
    names = module_names(net.modules)
    larger = names.module[names["size"] > 2].tolist()
    passing, other = names.module[names["size"] == 2][:2]
    table = pd.DataFrame({"module": [other, passing, passing, *larger], "q_value": 0.5})
    table.loc[1, "q_value"] = 0.01
    assert worth_showing(net, table).module.tolist() == [passing, passing, *larger]
    assert worth_showing(net, table[:1]).module.tolist() == [other]
