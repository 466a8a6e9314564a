"""What a new user does first, in a real browser."""

import os

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import thp_core as thp
from tests.browser.driver import dashboard
from tests.helpers import LEUKAEMIA, ROOT, table, transposed

pytestmark = pytest.mark.browser


def try_both_tests_and_signs(user, fit, **settings):
    user.sees(fit.test(**settings).summary)
    user.pick("Linked with chosen signs (linear test)")
    user.sees(fit.test("linear", signs=(1, 1), **settings).summary)
    user.page.get_by_test_id("stSidebar").get_by_text("−1").last.click()
    user.sees(fit.test("linear", signs=(1, -1), **settings).summary)
    user.pick("Linked in any group (chi test)")
    user.sees("Linked in any group ·")


def test_ovarian_online(user, online):
    fit = thp.fit(thp.example("ovarian"), "published")
    with dashboard(env={"THP_CACHE": str(online / "empty")}) as (user.url, _):
        user.open().sees("Tuning-free heterogeneous inference")
        user.example("ovarian")
        try_both_tests_and_signs(user, fit, alpha=0.001, correction="none")
        user.pick("Not the paper's genes")
        user.sees("only 32 of them are among the paper's 87")
        user.go("Hubs")
        user.sees("BIRC3 and NFKB1 share the top rank")
        user.tab("How α matters")
        user.sees("keeps its rank")


@pytest.mark.dark
def test_ovarian_offline(user, tmp_path):
    fit = thp.fit(thp.example("ovarian-simulated"))
    user.open().example("ovarian")
    user.sees("simulated ovarian examples need no connection")
    user.example("ovarian-simulated")
    try_both_tests_and_signs(user, fit)
    user.set_alpha(0.01)
    net = fit.test(alpha=0.01)
    user.sees(net.summary)
    links = pd.read_csv(user.download("edges.csv", tmp_path))
    pd.testing.assert_frame_equal(links[list(net.edges)], net.edges, check_dtype=False)
    user.go("Hubs")
    user.sees(net.hubs(1).gene[0], user.page.locator(".st-key-answer"))
    assert pd.read_csv(user.download("hubs.csv", tmp_path)).degree.sum() == 2 * len(net.edges)


@pytest.mark.dark
def test_excel_to_figure(user, tmp_path):
    matrix, labels = transposed(pd.read_csv(LEUKAEMIA, index_col=0))
    matrix.to_excel(tmp_path / "expression.xlsx")
    labels[::-1].rename(str.lower).to_csv(tmp_path / "patients.csv", sep=";")
    user.open().go("Data")
    user.sees("Load a table")
    user.upload("Expression data", tmp_path / "expression.xlsx")
    user.sees("Now add a label file")
    user.upload("Labels", tmp_path / "patients.csv")
    user.sees("Ready: 150 genes and 112 samples in 3 groups")
    user.click("Show the network")
    user.sees("144 direct links")
    user.go("Export")
    user.pick("Methods paragraph")
    user.sees("This gave 144 direct links")
    assert ">IGKC<" in user.download("SVG", tmp_path).read_text(encoding="utf-8")
    assert user.download("PNG", tmp_path).read_bytes().startswith(b"\x89PNG")


@pytest.fixture
def counts(request, tmp_path):
    """A count table, its label file and the group column: real ones, if the public data is here."""
    if os.environ.get("THP_TEST_DATA"):
        folder = request.getfixturevalue("public_data") / "data/rnaseq_counts"
        return folder / "counts.tsv.gz", folder / "sample_sheet.csv", "population"
    random = np.random.default_rng(0)
    linked = np.vstack(
        list(thp.simulation.simulate(sizes=(250, 250), genes=30, changed=25).data.groups.values())
    )
    matrix = pd.DataFrame(
        random.poisson(300 * np.exp(np.hstack([0.5 * linked, np.zeros((500, 200))]))).T
    )
    matrix.rename(index="G{}".format, columns="S{}".format).to_csv(
        tmp_path / "simulated_counts.tsv", sep="\t"
    )
    labels = {
        "id": [f"S{i}" for i in range(500)],
        "subtype": np.repeat(["A", "B"], 250),
        "sex": ["F", "M"] * 250,
    }
    pd.DataFrame(labels).to_csv(tmp_path / "samples.csv", index=False)
    return tmp_path / "simulated_counts.tsv", tmp_path / "samples.csv", "subtype"


def test_counts_saved(user, counts, tmp_path):
    user.name = f"counts_{counts[2]}{user.name[user.name.rindex('-') :]}"
    fit = thp.fit(thp.load(*counts, top=100))
    user.open("Data").upload("Labels", counts[1])
    user.upload("Expression data", counts[0])
    user.sees("More than one column could be the groups")
    user.click(counts[2])
    user.pick("What was done to the data")
    user.sees("log2(CPM + 1)")
    user.select("Genes to analyse", "Those that vary most")
    user.type("How many", 100)
    user.sees("Ready: 100 genes")
    user.go("Network")
    assert set(user.sight().labelled.values()) <= set(
        fit.data.gene_info().symbol.fillna(pd.Series(fit.data.genes))
    )
    user.go("Differences")
    user.sees("in level between")
    panel = user.page.locator(".st-key-level_gene p").first
    best = panel.inner_text()
    user.page.locator(".st-key-level_heat_map").click(position={"x": 300, "y": 300})
    expect(panel).not_to_have_text(best)
    user.pick("Differences in wiring")
    user.sees(fit.differences()._record.finer_summary)
    user.go("Checks")
    user.click("Run the negative control")
    user.sees("Noise does not explain your links")
    user.go("Export")
    saved = user.download("Save the analysis", tmp_path)
    user.open().upload(".thp file", saved)  # a new visit, without the tab's address
    user.sees(fit.test().summary)
    user.go("Checks")
    user.sees("Noise does not explain your links")


def test_going_wrong(user, tmp_path):
    matrix, labels = transposed(table((30, 30)))
    (tmp_path / "paper.pdf").write_bytes(b"%PDF-1.7")
    matrix.to_csv(tmp_path / "simulated.csv")
    user.open("Data").upload("Expression data", tmp_path / "paper.pdf")
    user.sees("is a PDF document")
    user.upload("Expression data", tmp_path / "simulated.csv")
    for version, outcome in [
        (labels.rename("other{}".format), "No id in labels.csv matches a sample"),
        (labels[:35], "Ready: 8 genes and 35 samples"),
        (labels, "Ready: 8 genes and 60 samples"),
    ]:
        version.to_csv(tmp_path / "labels.csv")
        user.upload("Labels", tmp_path / "labels.csv")
        user.sees(outcome)
    user.go("Differences")
    user.pick("Differences in wiring")
    user.sees("That does not show that the links are the same")
    user.go("Network")
    user.set_alpha("1e-30")
    user.click("Raise α to 0.05")
    user.sees("α = 0.05")


def test_reload_in_a_fit(user, tmp_path):
    random = np.random.default_rng(0)
    values = random.normal(size=(120, 8)) @ random.normal(size=(8, 14_000)) + 2 * random.normal(
        size=(120, 14_000)
    )
    frame = pd.DataFrame(values.round(3)).add_prefix("G").assign(group=list("ABCD") * 30)
    frame.to_csv(tmp_path / "simulated.csv")
    user.open("Data").upload("Expression data", tmp_path / "simulated.csv")
    user.sees("Ready: 500 genes")
    user.go("Network")
    user.sees("500 genes")
    user.go("Data")
    user.select("Genes to analyse", "All genes")
    user.sees("Ready: 14,000 genes")
    user.go("Network")
    expect(user.page.get_by_text("The fit of 14,000 genes")).to_be_visible()
    user.page.reload()
    expect(user.page.get_by_text("Fitting genes: about")).to_be_visible()
    user.photograph()
    user.click("Cancel")
    user.sees("Below is the earlier result")
    user.sees("500 genes")


def test_old_analysis_and_alpha(user):
    user.open().upload(".thp file", ROOT / "tests/data/version1_small.thp")
    user.sees("α = 0.2")
    user.set_alpha(0.1)
    user.sees("α = 0.1")
    user.set_alpha(-0.01)
    user.sees("Still using 0.1.")
    user.page.reload()
    user.sees("α = 0.1")


def test_own_data_after_the_papers_cohort_starts_from_the_defaults(user, online, leukaemia):
    with dashboard(env={"THP_CACHE": str(online / "empty")}) as (user.url, _):
        user.open().example("ovarian")
        user.sees("No allowance for many pairs, α = 0.001")
        links = user.page.locator(".st-key-answer").inner_text()
        user.go("Differences")
        user.type("False discovery rate", 0.2)
        user.sees("(FDR 0.2)")
        user.go("Network")
        expect(user.page.locator(".st-key-answer")).to_have_text(links, use_inner_text=True)
        user.go("Start")
        user.upload("Your expression data", LEUKAEMIA)
        user.sees("Ready: 150 genes")
        user.go("Network")
        user.sees(leukaemia.test().summary)
