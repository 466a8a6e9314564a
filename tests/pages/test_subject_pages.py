"""The Data page's question about subjects, and its remedies for single samples."""

import numpy as np

from tests.helpers import table
from tests.pages.driver import App

PAIRED = table((24, 24)).assign(donor=[f"d{i}" for i in range(24)] * 2)
QUESTION = "Do some samples come from the same"


def uploaded(frame):
    return App().go("Data").upload("Expression", "data.csv", frame).set("data.group", "subtype")


def test_the_question_takes_one_click_either_way():
    app = uploaded(PAIRED.rename(columns={"donor": "source"}))
    assert QUESTION in app.text and not app.workspace.data.subjects
    subjects = app.click("Yes, these are subjects").workspace.data.subjects
    assert subjects["A"] == subjects["B"] and QUESTION not in app.text
    assert QUESTION in app.click("Undo my choice of subjects").text
    data = app.click("No, the samples are independent").workspace.data
    assert not data.subjects and "possible_subjects" not in [note.kind for note in data.notes]


def test_an_odd_sample_is_left_out_with_its_repeat_and_put_back():
    frame = table((48, 48), 60).assign(donor=[f"d{i // 2}" for i in range(96)])
    frame.iloc[:2, 1:-1] += np.random.default_rng(0).normal(0, 5, (2, 60))
    app = uploaded(frame).click("Leave out P00")
    assert app.workspace.data.sizes == {"A": 23, "B": 24} and "odd sample" not in app.text
    app.click("Put back P00").click("Put back P01")
    assert app.workspace.data.sizes == {"A": 24, "B": 24} and "odd sample" in app.text


def test_look_alikes_are_joined_beside_a_subject_column_and_separated():
    frame = table((24, 24), 60).assign(donor=PAIRED.donor)
    frame.iloc[1, 1:-1] = frame.iloc[0, 1:-1] + np.random.default_rng(0).normal(0, 0.05, 60)
    app = uploaded(frame).set("data.subject", "donor").click("Treat P00 and P01 as one subject")
    assert app.workspace.data.sizes == {"A": 23, "B": 23} and "column donor" in app.text
    assert app.click("Separate P00 and P01").workspace.data.sizes == {"A": 24, "B": 24}


def test_an_example_has_the_remedies_too():
    app = App().click("example_leukaemia").go("Data")
    total = sum(app.workspace.data.sizes.values())
    label = next(button.label for button in app.at.button if button.label.startswith("Leave out"))
    assert sum(app.click(label).workspace.data.sizes.values()) == total - 1
    app.click(label.replace("Leave out", "Put back"))
    assert sum(app.workspace.data.sizes.values()) == total


def test_a_click_on_a_point_leaves_its_sample_out_but_spares_a_group_of_two(monkeypatch):
    clicks = []

    def click(figure, key, on_click):
        if clicks:
            on_click(figure.data[clicks.pop()].customdata[1])

    monkeypatch.setattr("pages.parts.data.sample_picture.clickable_chart", click)
    app = uploaded(table((10, 10)).iloc[[0, 1, 10, 11, 12]])
    for group in (0, 1):
        clicks.append(group)
        app.go("Data").go("Data")
    assert app.workspace.data.samples == {"A": ["P00", "P01"], "B": ["P10", "P12"]}


def test_found_subjects_are_told_and_undone_in_one_click():
    app = uploaded(PAIRED)
    assert app.workspace.data.subjects and "subjects from the column donor" in app.text
    assert not app.click("Take the samples as independent").workspace.data.subjects
    assert app.click("Undo my choice of subjects").workspace.data.subjects


def test_a_block_becomes_a_covariate_in_one_click():
    app = uploaded(table((24, 24)).assign(litter=list("uvwx") * 12))
    assert app.click("Adjust for litter").workspace.data.recipe.covariates == ("litter",)
