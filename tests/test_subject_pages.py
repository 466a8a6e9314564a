"""The Data page's question about subjects, and its remedies for single samples."""

from tests.helpers import table
from tests.test_pages import App, patient  # noqa: F401

PAIRED = table((24, 24)).assign(donor=[f"d{i}" for i in range(24)] * 2)
QUESTION = "Do some samples come from the same"


def uploaded(frame):
    return App().go("Data").upload("Expression", "data.csv", frame).set("data.group", "subtype")


def test_the_question_takes_one_click_either_way():
    app = uploaded(PAIRED)
    assert QUESTION in app.text and not app.workspace.data.subjects
    subjects = app.click("Yes, these are subjects").workspace.data.subjects
    assert subjects["A"] == subjects["B"] and QUESTION not in app.text
    assert QUESTION in app.click("Undo my choice of subjects").text
    data = app.click("No, the samples are independent").workspace.data
    assert not data.subjects and "possible_subjects" not in [note.kind for note in data.notes]
