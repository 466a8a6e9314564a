"""A user who makes a mistake or changes their mind loses nothing. The values are simulated."""

import pytest

from pages.parts.data import group_editor
from pages.parts.shell.state import FILES, LABELS
from tests.helpers import table, transposed
from tests.pages.driver import App

CLEAN = table(genes=30)
MATRIX, SHEET = transposed(CLEAN)
WRONG = SHEET.assign(subtype=["B"] * 3 + ["A"] * 21 + ["B"] * 26)
RIGHT_SIZES = {"A": 24, "B": 26}


def loaded(sheet=SHEET, name="sheet.csv"):
    return App().go("Data").upload("Expression", "matrix.csv", MATRIX).upload("Labels", name, sheet)


def together(app, label, frames):
    box = next(box for box in app.at.file_uploader if label in box.label)
    box.set_value([(name, frame.to_csv().encode(), "text/csv") for name, frame in frames.items()])
    return app.run()


def names(app, choice):
    return [file.name for file in app.workspace.choices[choice]]


def paired(tumour):
    normal = MATRIX.iloc[:, 24:48].set_axis(tumour.columns, axis=1)
    return together(App().go("Data"), "Expression", {"tumour.csv": tumour, "normal.csv": normal})


@pytest.mark.parametrize("answer", ["remove_data.labels_0", "Use right"])
def test_two_sheets_that_disagree_are_settled_by_a_click(answer):
    app = loaded(WRONG, "wrong").upload("Labels", "right", SHEET)
    assert "disagree on subtype for 3 samples" in app.text and "Ready" not in app.text
    assert app.click(answer).workspace.data.sizes == RIGHT_SIZES
    assert names(app, LABELS) == ["right"]


@pytest.mark.parametrize("wrong", [SHEET.rename(index=lambda name: f"x{name[1:]}y"), b"%PDF-1.7"])
def test_the_right_sheet_takes_the_place_of_one_that_was_refused(wrong):
    app = loaded(wrong, "wrong.csv")
    assert app.at.error
    app.upload("Labels", "right.csv", SHEET)
    assert not app.at.error and app.workspace.data.sizes == RIGHT_SIZES
    assert "wrong.csv could not be used" in app.text


def test_a_refused_sheet_stays_if_it_joins_through_the_next():
    patients = [f"case{i * 7 + 100}" for i in range(50)]
    app = loaded(SHEET.set_axis(patients).rename_axis("patient"), "clinical.csv")
    assert app.at.error
    app.upload("Labels", "key.csv", SHEET.assign(patient=patients)[["patient"]])
    assert app.workspace.data.sizes == RIGHT_SIZES


def test_a_corrected_matrix_keeps_the_sheet_and_the_choices_that_fit():
    app = loaded().set("data.choice", "top").set("data.top", 10)
    app.workspace.choices["data.roles"] = {"P49": "ignored"}
    app.set("data.drop_samples", ["P00", "P01"])
    app.upload("Expression", "mended.csv", MATRIX.drop(columns=["P01", "P49"]))
    assert "Ready: 10 genes and 47 samples" in app.text and "Kept from before" in app.text
    assert app.click("bring_back").workspace.data.title == "matrix.csv"
    assert (
        "Now add a label"
        in app.go("Data").click("bring_back").click("Start from the defaults").text
    )


@pytest.mark.parametrize("has_sheet", [True, False])
def test_other_samples_start_from_the_defaults(has_sheet):
    app = loaded() if has_sheet else App().go("Data").upload("Expression", "first.csv", CLEAN)
    app.set("data.choice", "top").set("data.top", 10)
    app.upload("Expression", "other.csv", CLEAN.set_axis([f"mouse{i + 500}" for i in range(50)]))
    assert "Ready: 30 genes" in app.text and not names(app, LABELS)
    assert "Ready: 10 genes" in app.click("bring_back").text


def test_own_work_comes_back_after_two_examples():
    app = loaded().set("data.drop_samples", ["P00"])
    app.go("Start").click("example_leukaemia").go("Start").click("example_leukaemia")
    assert app.go("Start").click("bring_back").workspace.data.sizes == {"A": 23, "B": 26}
    assert "Ready: 30 genes and 49 samples" in app.go("Data").text


def test_counts_and_their_sheet_can_be_chosen_together_on_start():
    counts = (2**MATRIX).round().astype(int)
    app = together(App(), "Your expression", {"sheet.csv": SHEET, "counts.csv": counts}).go("Data")
    assert app.workspace.data.sizes == RIGHT_SIZES
    assert (names(app, FILES), names(app, LABELS)) == (["counts.csv"], ["sheet.csv"])


def test_each_data_file_can_be_removed():
    app = paired(MATRIX.iloc[:, :24]).click("remove_data.files_0")
    assert names(app, FILES) == ["normal.csv"]
    assert "Load a table" in app.click("remove_data.files_0").text
    assert app.click("bring_back").workspace.data.sizes == {"normal": 24, "tumour": 24}


def test_leaving_out_a_tumour_keeps_that_patients_normal():
    tumour = MATRIX.iloc[:, :24].copy()
    tumour["P03"] += [9, -9] * 15
    app = paired(tumour).click("Leave out P03 of tumour")
    assert app.workspace.data.sizes == {"normal": 24, "tumour": 23}
    assert app.click("Put back P03 of tumour").workspace.data.sizes["tumour"] == 24
    app.set("data.drop_samples", ["P05 of normal"])
    assert app.workspace.data.sizes == {"normal": 23, "tumour": 24}
    assert app.upload("Expression", "one.csv", CLEAN).workspace.data.sizes == RIGHT_SIZES
    assert not any("Put back" in button.label for button in app.at.button)


def test_groups_that_were_typed_and_not_yet_used_outlast_a_reload():
    app = loaded()
    app.workspace.choices[group_editor.TYPED] = {"subtype": {"P00": "B"}}
    reloaded = App(copy_of=app.workspace.token).go("Data")
    assert reloaded.workspace.data.sizes == RIGHT_SIZES
    assert reloaded.click("Use this table").workspace.data.sizes == {"A": 23, "B": 27}


def test_a_tab_that_the_server_no_longer_has_is_told_so():
    assert "earlier work is gone" not in App().text
    app = App(copy_of="forgotten")
    assert "earlier work is gone" in app.text and "earlier work is gone" in app.go("Data").text
    assert "earlier work is gone" not in app.upload("Expression", "data.csv", CLEAN).text


def test_each_likely_group_column_has_a_button():
    app = loaded(SHEET.assign(sex=["F", "M"] * 25))
    assert "A (24), B (26)" in app.text and "F (25), M (25)" in app.text
    assert app.click("sex").workspace.data.sizes == {"F": 25, "M": 25}


def test_a_file_after_an_example_starts_from_the_defaults_and_is_asked_about_once(app):
    app.workspace.choices["method"] = "published"
    ambiguous = CLEAN.to_csv(sep="\t", decimal=",", float_format="%.3f").encode()
    app.go("Data").upload("Expression", "data.tsv", ambiguous).set("answer_decimal", ",")
    assert "Ready: 30 genes" in app.text and "method" not in app.workspace.choices
    assert app.click("bring_back").workspace.choices["method"] == "published"
