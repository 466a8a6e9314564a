"""The Data page's controls for groups, gaps and covariates, on simulated values."""

import numpy as np

from pages.parts.data import group_editor
from tests.helpers import table, transposed
from tests.pages.driver import App

CLEAN = table()
MATRIX, _ = transposed(CLEAN)


def test_suggested_groups_take_one_click_and_can_be_changed():
    named = MATRIX.set_axis([f"{group}_{i}" for i, group in enumerate(CLEAN.subtype)], axis=1)
    app = App().go("Data").upload("Expression", "matrix.csv", named)
    assert "suggest the groups A (24), B (26)" in app.text and app.workspace.data is None
    assert app.click("Use these groups").workspace.data.sizes == {"A": 24, "B": 26}
    app.workspace.choices[group_editor.BY_HAND] = {"sample names": {"A_0": "B"}}
    assert app.run().workspace.data.sizes == {"A": 23, "B": 27}
    assert app.click("Undo my changes").workspace.data.sizes == {"A": 24, "B": 26}


def test_reading_choices_reach_the_recipe_and_numbers_can_be_covariates():
    app = (
        App().go("Data").upload("Expression", "data.csv", CLEAN.assign(age=np.arange(50) % 17 + 40))
    )
    app.workspace.choices["data.roles"] = {"age": "sample annotation"}
    app.set("data.missing", "failed; -1").set("data.zeros", "measured").set(
        "data.covariates", ["age"]
    )
    recipe = app.workspace.data.recipe
    assert (recipe.missing, recipe.zeros) == (("failed", "-1"), "measured")
    assert recipe.roles == (("age", "sample annotation"),)
    assert "Adjusted for age (as a number)" in app.text


def test_a_number_is_cut_and_controls_can_be_kept():
    frame = CLEAN.assign(subtype=["A"] * 20 + ["B"] * 20 + ["QC"] * 10, age=np.arange(50) + 21)
    app = App().go("Data").upload("Expression", "data.csv", frame)
    assert app.workspace.data.sizes == {"A": 20, "B": 20}
    assert app.set("data.as_written.subtype", True).workspace.data.sizes["QC"] == 10
    assert app.set("data.group", "age").workspace.data.sizes["age up to 45"] == 25
    app.set("data.cut.age", "age cut at ").set("data.cut_at.age", 40.0)
    assert app.workspace.data.sizes == {"age up to 40": 20, "age over 40": 30}
