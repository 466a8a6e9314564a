"""A biologist's next questions, in a real browser: what the network means, what differs, and
whether it holds.
"""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import thp_core as thp
from tests.browser.driver import dashboard
from tests.helpers import LEUKAEMIA, transposed
from thp_core.knowledge.gene_names import names_of

pytestmark = pytest.mark.browser


@pytest.mark.dark
def test_tcga_from_programmes_to_a_figure(user, online, tcga):
    with dashboard(env={"THP_CACHE": str(online / "empty")}) as (user.url, _):
        user.open().example("ovarian-tcga")
        user.sees("3,692 direct links")
        user.type("Find a gene", "COL4A1 COL4A2")
        user.sees(
            "STRING lists the two proteins as interacting", user.page.locator(".st-key-panel")
        )
        user.go("Modules")
        for programme, subtype in [
            ("extracellular matrix", "C1"),
            ("interferon", "C2"),
            ("SALL2", "C5"),
        ]:
            user.select("Module", programme)
            user.sees(f"Highest in {subtype}")
        user.go("Differences")
        user.select("Compare", "C2 against the rest")
        user.sees("higher in C2")
        user.pick("Differences in wiring")
        user.sees("programmes are wired differently between the 4 groups")
        user.select("Compare", "C2 against the rest")
        diff = tcga.differences(versus_rest="C2")
        user.sees("programmes are wired differently between C2 and the rest")
        user.sees(diff._record.finer_summary)
        second = tcga.test().module_wiring(versus_rest="C2").name[1]
        user.page.locator(".st-key-tightness .point").nth(1).click(force=True)
        expect(user.page.get_by_role("combobox", name="Programme")).to_have_value(second)
        gene = names_of(tcga.data._record).label_of[diff.genes.gene[0]]
        user.pick(gene)
        user.sees(f"The evidence for {gene}")
        user.go("Export")
        user.sees("The figure, as on")
        assert user.download("PDF", online).read_bytes().startswith(b"%PDF")


@pytest.fixture
def protein_export(tmp_path):
    """The leukaemia values in the form of a proteomics export. Its statistics are simulated."""
    matrix, labels = transposed(pd.read_csv(LEUKAEMIA, index_col=0))
    random = np.random.default_rng(0)
    intensities = (1000 * 2**matrix).round().add_prefix("LFQ intensity ")
    export = intensities.rename_axis("Gene names").assign(
        **{
            "Peptides": random.integers(2, 40, len(matrix)),
            "Student's T-test Difference": random.normal(size=len(matrix)).round(3),
            "Student's T-test q-value": random.random(len(matrix)).round(4),
        }
    )
    export.to_csv(tmp_path / "proteins.txt", sep="\t")
    labels.to_csv(tmp_path / "samples.csv")
    return tmp_path / "proteins.txt", tmp_path / "samples.csv"


def test_proteins_with_statistics_and_a_wrong_role(user, protein_export):
    user.open("Data").upload("Labels", protein_export[1])
    user.upload("Expression data", protein_export[0])
    user.sees("Ready: 150 genes and 112 samples in 3 groups")
    user.pick("How your table was read")
    user.pick("What was done to the data")
    user.sees("Student's T-test q-value", user.page.get_by_role("listitem"))
    user.select("Row or column to change", "Peptides")
    user.select("Its role", "gene name")
    user.sees("Ready: 38 genes")
    user.click("Undo my changes to the roles")
    user.sees("Ready: 150 genes")
    user.click("Show the network")
    user.sees("144 direct links")
    assert "PLIN2" in user.sight().labelled.values()
    user.go("Export")
    user.pick("Methods paragraph")
    user.sees("transformed the values to log2(x + 1)")


def test_breast_replicated_saved_and_reopened(user, public_data, tmp_path):
    first, second = (public_data / "data/tcga_brca" / name for name in ("G450.csv", "mRNAseq.csv"))
    net = thp.fit(thp.load(first)).test()
    result = net.replicate(thp.load(second))._record.result
    user.open("Data").upload("Expression data", first)
    user.sees("Ready: 139 genes")
    user.go("Checks")
    user.pick("Use a second cohort")
    user.upload("Its expression data", second)
    user.click("Test the links in this cohort")
    user.sees(result)
    user.click("Show on the map")
    user.sees("Not replicated", user.page.locator(".thp-map"))
    user.go("Export")
    saved = user.download("Save the analysis", tmp_path)

    user.open().upload(".thp file", saved)  # a new visit, without the tab's address
    user.sees(net.summary)
    user.sees("Not replicated", user.page.locator(".thp-map"))
    user.go("Checks")
    user.sees(result)


def test_a_dot_can_be_clicked_again(user):
    user.open().example("leukaemia")
    user.sees("144 direct links")
    user.go("Differences")
    user.sees("genes differ in level")
    panel = user.page.locator(".st-key-level_gene p").first
    best = panel.inner_text()

    def click_dot():
        user.page.locator(".st-key-volcano").scroll_into_view_if_needed()
        user.page.locator(".st-key-volcano .point").last.click(force=True)

    click_dot()
    expect(panel).not_to_have_text(best)
    of_dot = user.settle().page.locator(".st-key-level_gene p").first.inner_text()
    user.page.locator(".st-key-level_heat_map").click(position={"x": 300, "y": 300})
    expect(panel).not_to_have_text(of_dot)
    user.settle()
    click_dot()
    expect(panel).to_have_text(of_dot)


def test_the_map_on_hubs_keeps_its_room_in_a_narrow_window(user):
    user.page.set_viewport_size({"width": 1024, "height": 800})
    user.open().example("leukaemia")
    user.sees("144 direct links")
    user.go("Hubs")
    user.click_gene("IGFBP7")
    user.sees("IGFBP7 has 5 direct links")
    left, _, right, _ = user.sight().box
    assert right - left > 380
