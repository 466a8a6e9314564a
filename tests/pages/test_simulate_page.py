"""The Simulate page, and the ways to it."""

import pytest

import thp_core as thp
from pages.parts.simulate import studies
from tests.pages.driver import App
from thp_core.synthetic import difference_study


@pytest.fixture(autouse=True)
def few_runs(monkeypatch):
    monkeypatch.setattr(difference_study, "MOST_RUNS", 2)


def designed(app):
    return app.workspace.jobs["difference_study"].key


def test_a_difference_is_simulated_at_the_users_own_sizes():
    app = App().click("example_leukaemia")
    app.workspace.choices["simulate.sizes"] = "20, 20"
    app.go("Differences").set("differences.question", "wiring").click(
        "How many samples would I need?"
    )
    assert designed(app).sizes == tuple(app.workspace.data.sizes.values())
    assert "112 samples show that the networks differ" in app.text
    assert "150 genes, with 5 links cut in the group of 33" in app.text
    assert "Your data has" not in app.text
    assert "Your data has 150 genes" in app.set("simulate.genes", 10).text


@pytest.mark.parametrize(
    ("keyword", "chosen", "compared"), [("groups", slice(1, 3), (1, 2)), ("versus_rest", 1, (1,))]
)
def test_the_contrast_and_alpha_come_along(leukaemia, monkeypatch, keyword, chosen, compared):
    app = App().click("example_leukaemia")
    app.workspace.choices |= {"fdr": 0.03, "simulate.genes": 10}
    fit = thp.fit(leukaemia.data)  # the shared one would remember the differences
    diff = fit.differences(alpha=0.03, **{keyword: list(fit.data.groups)[chosen]})
    with monkeypatch.context() as patch:
        patch.setattr(studies, "workspace", lambda: app.workspace)
        studies.ask_about_differences(diff._record)
    design = designed(app.go("Simulate"))
    assert (design.compared, design.alpha) == (compared, 0.03)


def test_asking_about_links_returns_to_the_users_sizes():
    app = App().click("example_leukaemia")
    app.workspace.choices |= {
        "simulate.question": "difference",
        "simulate.sizes": "20, 20",
        "simulate.genes": 10,
    }
    app.set("alpha", 1e-60).click("See how many samples it takes")
    app.workspace.choices["alpha"] = 0.05
    assert "112 samples find" in app.go("Simulate").text


def test_any_sizes_get_an_answer_or_a_way_out():
    app = App()
    app.workspace.choices |= {"simulate.genes": 10, "simulate.question": "difference"}
    app.go("Simulate")
    assert "9,010 samples show" in app.set("simulate.sizes", "10, 9000").text
    assert "120 samples show" in app.set("simulate.sizes", "10, " * 12).text
    assert "two or more groups" in app.set("simulate.sizes", "40").text
