"""The switch between direct links and co-expression, on every page."""

import numpy as np
import pandas as pd
import pytest

from tests.helpers import small_table
from tests.pages.driver import RESULT_PAGES, App


def test_the_switch_serves_every_page():
    app = App().click("example_leukaemia").go("Network")
    assert "150 co-expression links" in app.set("links", "coexpression").text
    assert not app.at.radio and app.set("gene", "HBD, SLC4A1").text.count("A co-expression link")
    for page in RESULT_PAGES:
        assert not app.go(page).at.error
    assert "144 direct links" in app.go("Network").set("links", "direct").text


@pytest.mark.parametrize(
    ("sizes", "genes", "why"),
    [((4, 4), 30, "need at least 10"), ((10, 10), 201, "too scattered"), ((10, 10), 200, "")],
)
def test_which_kind_the_dashboard_opens_on(sizes, genes, why):
    random = np.random.default_rng(0)
    frame = small_table(sizes)[["subtype"]]
    frame = frame.join(
        frame.subtype.apply(lambda _: random.normal(8, 1, genes)).apply(pd.Series).add_prefix("G")
    )
    app = App().go("Data").upload("Expression", "noise.csv", frame).go("Network")
    assert app.workspace.shown.has_fit == (not why) and why in app.text
    assert app.click("Raise α to 0.1").workspace.shown.settings.alpha == 0.1
    assert app.workspace.shown.has_fit == (not why)
