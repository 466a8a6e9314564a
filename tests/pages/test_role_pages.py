"""The Data page shows the roles and lets them be changed. All values are simulated."""

import numpy as np

from tests.pages.driver import App
from tests.reading.role_tables import COUNTS, LOGS, SHEET, measures


def with_data(frame):
    return (
        App()
        .go("Data")
        .upload("Labels", "labels.csv", SHEET)
        .upload("Expression", "data.csv", frame)
    )


def test_a_role_can_be_changed_and_taken_back():
    app = with_data(LOGS.rename({"MYC": "<b>x</b>"}))
    (corner,) = (html.proto.body for html in app.at.get("html") if "thp-corner" in html.proto.body)
    assert "&lt;b&gt;x" in corner and "<b>" not in corner
    assert (
        "Ready: 35 genes" in app.set("role_of", "TP53").set("chosen_role", "sample annotation").text
    )
    assert "TP53" in app.at.get_by_key("data.covariates").options
    assert app.workspace.data.recipe.options()["roles"] == {"TP53": "sample annotation"}
    assert "Ready: 36 genes" in app.click("Undo my changes to the roles").text


def test_a_question_about_a_role_is_answered_with_a_click():
    frame = LOGS.assign(Reference=np.random.default_rng(0).permutation(LOGS.wt_1))
    app = App().go("Data").upload("Expression", "data.csv", frame)
    assert "is the column Reference a sample?" in app.text
    app.click("It is a gene annotation")
    assert "describe genes and are not samples: Reference (as chosen)" in app.text


def test_a_refusal_can_be_mended_by_a_role():
    frame = LOGS.assign(wt_12=LOGS.wt_1.astype(object))
    frame.loc["MYC", "wt_12"] = "see notes"
    app = with_data(frame)
    assert "has the text 'see notes'" in app.text
    assert (
        "Ready: 36 genes and 22 samples"
        in app.set("role_of", "wt_12").set("chosen_role", "ignored").text
    )


def test_the_measure_can_be_changed():
    app = with_data(measures("{s}_{tag}", count=COUNTS, fpkm=LOGS))
    assert "Used count" in app.text
    assert "Used fpkm (as chosen)" in app.set("chosen_measure", "fpkm").text
