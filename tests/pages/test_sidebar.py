"""The sidebar's controls, and the network that they give."""

import pytest

from pages.parts.shell import results, state
from thp_core.support.errors import DataError


def test_each_control_of_the_test_gives_its_network(app, leukaemia):
    last = list(leukaemia.data.groups)[-1]
    options = {}
    for key, value, meaning in [
        ("alpha", 0.1, {"alpha": 0.1}),
        ("test", "linear", {"test": "linear", "signs": [1, 1, 1]}),
        ("alternative", "greater", {"alternative": "greater"}),
        ("correction", "none", {"correction": "none", "alpha": 0.002}),
        (f"sign.{last}", -1, {"signs": [1, 1, -1]}),
    ]:
        options |= meaning
        app.workspace.choices["alpha"] = options["alpha"]
        app.set(key, value)
        expected, shown = leukaemia.test(**options)._record, app.workspace.shown
        assert shown.settings == expected.settings
        assert shown.linked.p_value.tolist() == expected.linked.p_value.tolist()


def test_what_the_untouched_controls_show_is_what_is_tested(app):
    app.set("test", "linear")
    net = app.workspace.shown
    for name in ("correction", "alternative"):
        assert app.at.get_by_key(name).value == getattr(net.settings, name)
    assert float(app.at.get_by_key("alpha").value) == net.settings.alpha
    assert app.at.get_by_key("method").value == net.fit.method
    signs = [app.at.get_by_key(f"sign.{group}").value for group in net.data.groups]
    assert signs == list(net.settings.signs)


def test_with_no_links_the_controls_stay(app):
    app.set("alpha", 1e-300)
    assert float(app.at.get_by_key("alpha").value) == 1e-300
    assert "Raise α to 0.05" in [button.label for button in app.at.button]


def test_a_refusal_is_put_in_words(app, monkeypatch):
    def refuse(*_):
        raise DataError("Too many links. Lower alpha.")

    monkeypatch.setattr(results, "find_links", refuse)
    assert "Too many links. Lower alpha." in app.set("alpha", 0.1).text


@pytest.mark.parametrize(
    ("reported", "is_a_pick"),
    [("map", True), (None, True), (["map"], True), ("All links", False), (["map", "gone"], False)],
)
def test_outdated_wording_from_the_browser_is_no_pick(monkeypatch, reported, is_a_pick):
    taken = []
    monkeypatch.setattr(state.st, "session_state", {"part": reported})
    state.when_picked("part", {"map": "The whole map"}, taken.append)()
    assert taken == ([reported] if is_a_pick else [])
