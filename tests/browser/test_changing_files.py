"""Mistakes on the Data page, and their mending, on simulated values."""

from playwright.sync_api import expect

from tests.helpers import table, transposed

MATRIX, SHEET = transposed(table())


def saved(frame, path):
    frame.to_csv(path)
    return path


def test_a_corrected_sheet_is_not_hidden_behind_the_wrong_one(user, tmp_path):
    wrong = SHEET.assign(subtype=["B"] * 3 + ["A"] * 21 + ["B"] * 26)
    files = saved(MATRIX, tmp_path / "matrix.csv"), saved(wrong, tmp_path / "wrong.csv")
    user.open().upload("Your expression data", *files)
    user.sees("A: 21")
    user.upload("Labels", saved(SHEET, tmp_path / "right.csv"))
    user.sees("disagree on subtype for 3 samples")
    expect(user.page.get_by_text("Ready:")).to_have_count(0)
    expect(user.page.get_by_role("button", name="Remove", exact=True)).to_have_count(3)
    user.page.locator(".st-key-use_sheet_1 button").locator("visible=true").click()
    user.sees("A: 24")
    expect(user.page.get_by_role("button", name="Remove", exact=True)).to_have_count(2)


def test_typed_groups_outlast_a_reload(user, tmp_path):
    user.open("Data").upload("Expression data", saved(table(), tmp_path / "data.csv"))
    user.sees("A: 24")
    user.pick("Assign groups by hand")
    grid = user.page.get_by_test_id("stDataFrame").first
    grid.hover()  # waits until the fold has opened
    grid.click(position={"x": grid.bounding_box()["width"] - 60, "y": 52})
    for _ in range(2):
        user.settle().page.keyboard.press("Enter")
        user.page.locator("#portal textarea").fill("B")
        user.page.keyboard.press("Enter")
        expect(user.page.locator("#portal textarea")).to_have_count(0)
    user.settle().page.reload()
    user.sees("A: 24")
    user.click("Use this table")
    user.sees("A: 22")


def test_enter_submits_the_geo_box(user):
    user.open("Data").type("GEO accession", "no series")
    user.sees("Type the accession of a GEO series")
