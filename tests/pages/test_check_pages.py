"""Hidden factors and replication in the dashboard."""

import threading

import pandas as pd
import pytest

import thp_core as thp
from pages.parts.checks import replication
from pages.parts.shell import jobs, state
from tests.helpers import planted, table
from tests.pages.driver import App
from thp_core.analyses.replication.declaration import REPLICATION
from thp_core.analyses.wiring.declaration import DIFFERENCES
from thp_core.export import saved

TEST_IT = "Test the links in this cohort"


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    monkeypatch.setattr(jobs, "PATIENCE", 120)


def with_links(seed=0, factors=0):
    frame = table((60, 60), 30)
    frame.iloc[:, 1:] = planted(factors, 120, 30, seed).round(4)
    return frame.rename(index=lambda name: f"{name}_{seed}")


def checks_page(frame):
    return App().go("Data").upload("Expression", "first.csv", frame).go("Checks")


def test_one_click_fits_without_hidden_factors_and_one_undoes_it():
    app = checks_page(with_links(factors=2)).click("Look for hidden factors")
    before = app.workspace.shown
    assert "2 in A, 2 in B" in app.text and "biological programme" in app.text
    assert "without hidden factors" in app.click("Fit without them").text
    assert app.workspace.shown.fit.factors == [2, 2] and "has taken them out" in app.text
    app.go("Differences").set("differences.question", "wiring")
    assert DIFFERENCES.result(app.go("Export").workspace.shown).network.fit.factors == [2, 2]
    assert "without hidden factors" not in app.click("Put them back").go("Checks").text
    assert app.workspace.shown is before


def test_a_label_file_that_comes_later_outdates_the_hidden_factor_check():
    frame = with_links(factors=2)
    app = checks_page(frame).click("Look for hidden factors")
    assert "No sample annotations" in app.text
    labels = frame[["subtype"]].assign(age=range(120))
    assert (
        "No sample annotations"
        not in app.go("Data").upload("Labels", "labels.csv", labels).go("Checks").text
    )
    assert "resemble none" in app.click("Look for hidden factors").text


def test_a_reopened_analysis_keeps_its_factors_and_replication(monkeypatch):
    net = thp.fit(thp.Dataset.from_arrays({"A": planted(2)}), hidden_factors=2).test()
    found = net.replicate()._record
    monkeypatch.setattr(saved, "read_analysis", lambda _: net._record)
    app = App().upload(".thp", "a.thp", b"saved").go("Checks")
    assert app.workspace.shown.fit is net._record.fit and found.result in app.text
    assert (
        app.click("Put them back").workspace.shown.fit.factors == [0]
        and found.result not in app.text
    )


def test_a_saved_fit_takes_its_replication_along_when_the_data_is_loaded_anew(tmp_path):
    with_links().to_csv(tmp_path / "a.csv")
    thp.fit(thp.load(tmp_path / "a.csv")).test().save(tmp_path / "a.thp")
    app = App().upload(".thp", "a.thp", (tmp_path / "a.thp").read_bytes()).go("Checks")
    earlier = app.click("Split in halves").workspace.shown
    assert REPLICATION.result(earlier)
    anew = app.go("Data").upload("Expression", "a.csv", with_links()).go("Checks").workspace.shown
    assert anew.data.fingerprint == earlier.data.fingerprint and anew.fit is not earlier.fit
    assert REPLICATION.result(anew) is None


def test_halves_outlive_pages_reloads_and_caches_and_stay_in_their_tab():
    app = checks_page(with_links())
    twin = App(copy_of=app.workspace.token).go("Checks")
    found = REPLICATION.result(app.click("Split in halves").workspace.shown)
    assert found.result in app.text and "chance would give" not in twin.run().text
    assert app.click("Show on the map").go("Network").at.get_by_key("colour").value == "replication"
    assert "Replicated" in set(app.at.dataframe[0].value["Replication"])
    assert app.set("alpha", 0.01).at.get_by_key("colour").value == "sign"
    assert "Replication" not in app.at.dataframe[0].value
    app.go("Checks").click("Split in halves").workspace.fits.clear()
    assert found.result in App(copy_of=app.workspace.token).go("Checks").set("alpha", 0.05).text


def test_a_replication_that_ends_on_another_page_arrives(monkeypatch):
    app, go_on, work = checks_page(with_links()), threading.Event(), replication.replicate
    monkeypatch.setattr(
        replication, "replicate", lambda *arguments: go_on.wait(60) and work(*arguments)
    )
    monkeypatch.setattr(jobs, "PATIENCE", 0)
    assert "You can change page" in app.click("Split in halves").text
    app.go("Network")
    go_on.set()
    assert app.workspace.jobs[state.REPLICATION_JOB].job.finished.wait(60)
    assert "Replication" in app.run().at.dataframe[0].value


def test_a_second_cohort_is_asked_about_only_when_its_groups_are_ambiguous():
    app, second = checks_page(with_links()), with_links(seed=1)
    app.upload("Its expression", "plain.csv", second.drop(columns="subtype")).click(TEST_IT)
    assert (
        "hold in plain.csv" in app.text
        and "one group" in app.text
        and "not independent" not in app.text
    )
    app.upload("Its expression", "two.csv", second.assign(site=["x", "y"] * 60)).click(TEST_IT)
    assert "More than one column" in app.text
    assert "hold in two.csv" in app.set("cohort_answer_group", "site").text
    assert REPLICATION.result(app.workspace.shown).preparation["group"] == "site"
    assert "More than one column" in app.click("Change my answers about these files").text
    assert (
        "not independent"
        in app.upload("Its expression", "same.csv", with_links()).click(TEST_IT).text
    )
    assert "share only 0 genes" in app.set(replication.SOURCE, "leukaemia").click(TEST_IT).text


def test_a_second_cohort_of_probes_takes_a_table_of_symbols():
    first = with_links()
    symbols = pd.DataFrame(
        {"symbol": first.columns[1:]}, [f"{j}_at" for j in range(1, first.shape[1])]
    )
    second = with_links(seed=1).set_axis(["subtype", *symbols.index], axis=1)
    app = checks_page(first).upload("Its expression", "probes.csv", second)
    assert "share only 0 genes" in app.click(TEST_IT).text
    assert (
        "hold in probes.csv"
        in app.upload("Its symbols", "map.csv", symbols.rename_axis("probe")).click(TEST_IT).text
    )
