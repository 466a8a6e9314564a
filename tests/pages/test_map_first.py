"""After a new test the map is sent first, and the page ends up as it would have otherwise."""

import threading

import pytest

from pages.parts.map import canvas
from pages.parts.network import map_first
from pages.parts.shell import frame, jobs, results, sidebar, state
from tests.pages.driver import App
from thp_core.support.errors import DataError

PARTS = {"bar": (frame, "_fill_bar"), "sidebar": (sidebar, "controls"), "map": (canvas, "draw")}


@pytest.fixture
def app(monkeypatch):
    """However slow the machine, a test counts as quick."""
    monkeypatch.setattr(jobs, "PATIENCE", 120)
    monkeypatch.setattr(jobs, "QUICK", 120)
    return App().click("example_leukaemia").go("Network")


@pytest.fixture
def order(app, monkeypatch):
    """The parts of the page, as they are drawn."""
    drawn = []

    def noting(name, draw):
        return lambda *args, **kwargs: drawn.append(name) or draw(*args, **kwargs)

    for name, (module, function) in PARTS.items():
        monkeypatch.setattr(module, function, noting(name, getattr(module, function)))
    return drawn


def all_on(app):
    return [(node.type, getattr(node, "label", None)) for node in app.at], app.text


def test_each_control_of_the_test_gives_its_network_ahead_of_the_page(app, order, leukaemia):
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
        order.clear()
        app.set(key, value)
        assert order == ["map", "bar", "sidebar"]
        expected, shown = leukaemia.test(**options)._record, app.workspace.shown
        assert shown.settings == expected.settings
        assert shown.linked.p_value.tolist() == expected.linked.p_value.tolist()

        after_the_change = all_on(app)
        order.clear()
        assert all_on(app.run()) == after_the_change
        assert order == ["bar", "sidebar", "map"]


def test_what_the_untouched_controls_show_is_what_is_tested(app):
    app.set("test", "linear")
    net = app.workspace.shown
    for name in ("correction", "alternative"):
        assert app.at.get_by_key(name).value == getattr(net.settings, name)
    assert float(app.at.get_by_key("alpha").value) == net.settings.alpha
    assert app.at.get_by_key("method").value == net.fit.method
    signs = [app.at.get_by_key(f"sign.{group}").value for group in net.data.groups]
    assert signs == list(net.settings.signs)


def test_with_no_links_the_controls_stay(app, order):
    app.set("alpha", 1e-300)
    assert order == ["bar", "sidebar"]
    assert "Raise α to 0.05" in [button.label for button in app.at.button]


def test_the_sidebar_waits_for_no_large_map_and_no_new_fit(app, order, monkeypatch):
    app.set("method", "published")
    monkeypatch.setattr(map_first, "MOST_LINKS", 10)
    app.set("alpha", 0.1)
    assert order == ["bar", "sidebar", "map"] * 2


def test_a_slow_test_is_taken_over_and_not_begun_again(app, order, monkeypatch):
    calls, find, waited_for = [], results.find_links, threading.Event()
    run = jobs.run

    def slow(*args):
        calls.append(args)
        waited_for.wait(60)
        return find(*args)

    monkeypatch.setattr(results, "find_links", slow)
    monkeypatch.setattr(jobs, "QUICK", 0)
    monkeypatch.setattr(jobs, "run", lambda *args: waited_for.set() or run(*args))
    app.set("alpha", 0.1)
    assert order == ["bar", "sidebar", "map"]
    assert (len(calls), app.workspace.shown.settings.alpha) == (1, 0.1)


@pytest.mark.parametrize("step", [(results, "find_links"), (results, "give_tab_choices")])
def test_a_refusal_is_put_in_words(app, order, monkeypatch, step):
    def refuse(*_):
        raise DataError("Too many links. Lower alpha.")

    monkeypatch.setattr(*step, refuse)
    assert "Too many links. Lower alpha." in app.set("alpha", 0.1).text
    assert order == ["bar", "sidebar"]


@pytest.mark.parametrize(
    ("reported", "is_a_pick"),
    [("map", True), (None, True), (["map"], True), ("All links", False), (["map", "gone"], False)],
)
def test_outdated_wording_from_the_browser_is_no_pick(monkeypatch, reported, is_a_pick):
    taken = []
    monkeypatch.setattr(state.st, "session_state", {"part": reported})
    state.when_picked("part", {"map": "The whole map"}, taken.append)()
    assert taken == ([reported] if is_a_pick else [])
