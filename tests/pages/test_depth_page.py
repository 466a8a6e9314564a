"""The Data page says how depth was evened out, and offers no choice that is refused."""

import pandas as pd

from tests.pages.driver import App
from tests.preparing.uneven_samples import COUNTS


def with_values(values):
    frame = pd.DataFrame(values[:, :25]).rename(index="S{:02}".format, columns="G{}".format)
    frame.insert(0, "subtype", ["A", "B"] * 15)
    content = frame.rename_axis("sample").to_csv().encode()
    return App().go("Data").upload("Expression data", "values.csv", content)


def test_the_page_follows_the_choice():
    app = with_values(COUNTS)
    assert "evened out by the median of ratios" in app.text
    assert "left as in the data" in app.set("data.normalise", "none").text
    assert "evened out by the median of ratios" in app.set("data.transform", "log2-cpm").text


def test_negative_values_are_offered_no_logs():
    offered = with_values(COUNTS - 100.5).at.get_by_key("data.transform").options
    assert offered == ["Work it out", "Take no logs"]
