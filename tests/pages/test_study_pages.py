"""The pages on small, unequal and crossed studies. All of them are simulated."""

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from pages.parts.differences.level_question import SOME
from tests.helpers import file
from tests.pages.driver import App
from thp_core.analyses.levels.question import LevelQuestion
from thp_core.export.files import FILES
from thp_core.network.network import without_links
from thp_core.plotting.print_figure.options import FigureOptions


def study(**sizes):
    """Noise, but for G0, which is 3 higher in the last group, and G1, which is constant."""
    groups = np.repeat(list(sizes), list(sizes.values()))
    values = np.random.default_rng(0).normal(8, 0.3, size=(len(groups), 40))
    table = pd.DataFrame(values, [f"S{i}" for i in range(len(groups))]).add_prefix("G")
    table["G0"] += 3 * (groups == groups[-1])
    return table.assign(G1=8.0, group=groups)


def loaded(table):
    return App().go("Data").upload("Expression", "study.csv", table)


def downloads(app):
    return {button.proto.label for button in app.at.get("download_button")}


def reopened(net, tmp_path):
    net.save(tmp_path / "saved.thp")
    return App().upload(".thp", "saved.thp", (tmp_path / "saved.thp").read_bytes())


def test_duplicates_have_no_dead_end():
    app = loaded(study(control=2, heat=2)).click("See which genes differ")
    assert "1 higher in heat" in app.text
    assert not [button for button in app.at.button if "network" in button.label]
    for page in ("Network", "Hubs", "Modules", "Checks"):
        assert "needs a group of at least 3 samples" in app.go(page).text
        assert "1 higher in heat" in app.click("See which genes differ").text
    app.go("Export")
    assert "as on the Differences page" in app.text
    assert downloads(app) >= {"SVG", "Report (HTML)", "All tables (Excel)", "Save the analysis"}
    assert app.at.get_by_key("figure.which").options == ["Volcano", "Heat map"]


def test_a_saved_study_without_a_network_reopens_on_its_levels():
    data = thp.load(file(study(control=2, heat=2)))
    data.levels(groups=["control", "heat"], alpha=0.2)
    saved = FILES["analysis.thp"].build(without_links(data._record), FigureOptions())
    app = App().upload(".thp", "saved.thp", saved)
    assert "between control and heat (FDR 0.2)" in app.text


def test_the_sides_follow_the_reference_and_can_be_swapped():
    app = loaded(study(control=3, heat=3)).go("Differences")

    def change():
        return app.at.dataframe[0].value.set_index("Gene")["log2 change"]["G0"]

    assert change() == pytest.approx(3, abs=0.6)
    app.click("Swap the sides")
    assert change() == pytest.approx(-3, abs=0.6)
    app.click("Swap the sides").go("Data").set("data.reference", "heat").go("Differences")
    assert change() == pytest.approx(-3, abs=0.6)


def test_a_small_group_is_left_out_of_the_network_alone():
    app = loaded(study(a=20, b=20, c=6)).go("Differences")
    assert "between the 3 groups" in app.text and "leaves out" not in app.text
    assert "between a and c" in app.set("differences.groups", ("a", "c")).text
    app.click("Colour the map by this change")
    assert app.workspace.view.level_against == "c"
    app.set("links", "direct").set("test", "linear")
    assert list(app.workspace.shown.data.groups) == ["a", "b"]
    assert len(app.workspace.shown.settings.signs) == 2
    assert "leaves out 1 group" in app.text
    app.go("Differences").set("differences.question", "wiring")
    assert "leaves out 1 group" in app.text and not app.at.selectbox


def test_some_of_the_groups_can_be_compared():
    app = loaded(study(a=3, b=3, c=3, d=3)).go("Differences").set("differences.groups", SOME)
    assert "None of 39 genes differs" in app.text
    assert "1 of 39 genes differs" in app.set("differences.some", ["a", "b", "d"]).text
    assert "Choose two groups or more" in app.set("differences.some", ["a"]).text


def test_an_interaction_is_an_entry_of_the_list():
    table = study(a=3, b=3, c=3, d=3).drop(columns="group")
    table = table.assign(
        strain=np.repeat(["wt", "mut"], 6), diet=np.tile(np.repeat(["lean", "fat"], 3), 2)
    )
    app = loaded(table).set("data.group", "strain + diet").go("Differences")
    app.set("differences.groups", LevelQuestion(interaction=True))
    assert "The effect of diet depends on strain in 1 of 39 genes" in app.text


def test_one_group_gets_the_slope_on_a_trait_with_its_digits():
    table = study(all=12).drop(columns="group")
    weight = pd.DataFrame({"weight": 1000 + 100.0 * np.arange(12)}, table.index)
    table["G0"] = 5 + 0.002 * weight.weight + (table.G0 - 11) / 20
    app = loaded(table).upload("Labels", "sheet.csv", weight.rename_axis("sample"))
    app.set("data.group", "\0one group").go("Differences")
    assert "follows weight" in app.text
    assert app.at.dataframe[0].value["log2 change"].iloc[0] == pytest.approx(0.002, rel=0.05)


def test_the_table_narrows_by_change_and_says_why_a_gene_is_untested():
    app = loaded(study(control=3, heat=3)).go("Differences")
    assert app.set("differences.least_change", 2.0).at.dataframe[0].value.Gene.tolist() == ["G0"]
    assert (
        "G1 was not tested, as it is undetected or constant" in app.set("level_search", "G1").text
    )


def test_a_gene_that_is_off_in_a_group_is_not_offered_to_the_network():
    table = study(control=3, heat=3)
    table.loc[table.group == "control", "G0"] = 1.0
    app = loaded(table).go("Differences")
    assert app.at.dataframe[0].value.Gene.iloc[0] == "G0"
    assert not [button for button in app.at.button if "to the network" in button.label]


def test_saved_levels_reopen_whatever_their_question_and_alpha(tmp_path):
    data = thp.load(file(study(a=4, b=4, c=4, d=4)))
    data.levels(groups=["d", "b", "a"], alpha=0.2)
    app = reopened(thp.coexpression(data, alpha=0.01), tmp_path).go("Differences")
    assert "the 3 groups d, b" in app.text and "(FDR 0.2)" in app.text
    assert "(FDR 0.1)" in app.set("fdr", 0.1).text


def test_genes_that_no_network_can_use_still_get_their_levels():
    table = study(control=3, heat=3)
    table.iloc[0, :40] = np.where(np.arange(40) % 2, np.nan, table.iloc[0, :40])
    table.iloc[3, :40] = np.where(np.arange(40) % 2, table.iloc[3, :40], np.nan)
    app = loaded(table).click("See which genes differ")
    assert "1 higher in heat" in app.text
    assert "at least 3 genes" in app.go("Network").text
    for fold in ("methods_fold", "script_fold", "files_fold"):
        app.unfolded_export(fold)
    assert "Levels (CSV)" in downloads(app) and "Links (CSV)" not in downloads(app)
