"""Whatever the user did before, the pages and the exports give what Python gives for the state."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as some
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import thp_core as thp
from pages.parts.export import figure
from pages.parts.shell.state import FILES as DATA_FILES
from tests.helpers import file
from tests.pages.driver import App
from thp_core.analyses.declared import findings_of
from thp_core.analyses.wiring.declaration import DIFFERENCES
from thp_core.export.files import FILES

COMPARISONS = some.sampled_from([(), ("C",), ("A", "B"), ("B", "C")])
STUDIES = some.sampled_from([0, 1])


@cache
def study(number):
    """Simulated: two programmes of six genes. The first is loose in C, and G0 is higher there."""
    random, groups = np.random.default_rng(number), np.repeat(list("ABC"), 20)
    drivers = random.normal(size=(60, 2)).repeat(6, axis=1)
    drivers[groups == "C", :6] *= 0.3
    values = 8 + drivers + 0.6 * random.normal(size=(60, 12))
    values[groups == "C", 0] += 1
    table = pd.DataFrame(values.round(3), [f"S{i}" for i in range(60)]).add_prefix("G")
    return table.assign(group=groups).rename_axis("sample")


@dataclass(frozen=True)
class State:
    study: int
    alpha: float = 0.05
    method: str = "calibrated"
    fdr: float = 0.05
    levels: tuple = ()
    wiring: tuple | None = None  # None until it is asked
    is_opened: bool = False


def arguments(named):
    return {"versus_rest": named[0]} if len(named) == 1 else {"groups": named or None}


@cache
def by_python(state):
    """A fresh computation. Returns the network with all its answers, and each page's sentence."""
    data = thp.load(file(study(state.study), "study.csv"))
    fit = thp.fit(data, state.method)
    net = fit.test(alpha=state.alpha)
    said = {"links": net.summary}
    said["levels"] = data.levels(**arguments(state.levels), alpha=state.fdr).attrs["summary"]
    said["modules"] = findings_of(net._record)[0].sentence
    if state.wiring is not None:
        asked = arguments(state.wiring) | {"alpha": state.fdr}
        said["wiring"] = net.module_wiring(**asked).attrs["summary"]
        calibrated = fit if state.method == "calibrated" else thp.fit(data)
        DIFFERENCES.keep(net._record, calibrated.differences(**asked)._record)
    return net._record, said


class Tab(RuleBasedStateMachine):
    @initialize(number=STUDIES)
    def open_a_tab(self, number):
        self.app, self.state = App(), None
        self.load(number)

    def sees(self, name):
        assert by_python(self.state)[1][name] in self.app.text

    @rule(number=STUDIES)
    def load(self, number):
        self.app.go("Start").upload("expression data", "study.csv", study(number)).go("Data")
        self.earlier, self.state = self.state, State(number)

    @precondition(lambda self: not self.state.is_opened)
    @rule()
    def replace_the_file(self):
        self.earlier, self.state = self.state, replace(self.state, study=1 - self.state.study)
        corrected = file(study(self.state.study), "study.csv")
        self.app.workspace.replace_files({DATA_FILES: (corrected,)})
        self.app.go("Data")

    @precondition(lambda self: self.earlier)
    @rule()
    def bring_back(self):
        self.app.workspace.bring_back()
        self.earlier, self.state = self.state, self.earlier

    @rule(
        alpha=some.sampled_from([0.001, 0.3]), method=some.sampled_from(["calibrated", "published"])
    )
    def choose_links(self, alpha, method):
        self.app.go("Network").set("alpha", alpha).set("method", method)
        self.state = replace(self.state, alpha=alpha, method=method)
        self.sees("links")

    @rule(fdr=some.sampled_from([1e-6, 0.4]))
    def choose_the_rate(self, fdr):
        self.app.go("Modules").set("fdr", fdr)
        self.state = replace(self.state, fdr=fdr)
        self.sees("modules")

    @rule(named=COMPARISONS)
    def ask_about_levels(self, named):
        self.app.workspace.choices["differences.question"] = "level"
        self.app.go("Differences").set("differences.groups", named)
        self.state = replace(self.state, levels=named)
        self.sees("levels")

    @rule(named=COMPARISONS)
    def ask_about_wiring(self, named):
        self.app.workspace.choices["differences.question"] = "wiring"
        self.app.go("Differences").set("wiring.groups", named)
        self.state = replace(self.state, wiring=named)
        self.sees("wiring")

    @rule()
    def save_and_reopen(self):
        self.app = reopened(self.app)
        self.earlier, self.state = None, replace(self.state, is_opened=True)

    @invariant()
    def the_exports_are_those_of_python(self):
        exported, expected = self.app.go("Export").workspace.shown, by_python(self.state)[0]
        self.sees("links")
        assert findings_of(exported) == findings_of(expected)
        for name in ("edges.csv", "levels.csv"):
            assert FILES[name].build(exported, None) == FILES[name].build(expected, None)


def reopened(app):
    saved = FILES["analysis.thp"].build(app.go("Export").workspace.shown, None)
    return App().upload(".thp", "a.thp", saved)


def test_any_sequence_of_steps_gives_what_python_gives(monkeypatch):
    monkeypatch.setattr(figure, "show", lambda *_: None)  # the preview only takes time
    quick = settings(
        max_examples=5,
        stateful_step_count=10,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(8)(Tab), settings=quick)


def test_an_opened_file_answers_anew_once_the_rate_changes(monkeypatch):
    monkeypatch.setattr(figure, "show", lambda *_: None)
    tab = Tab()
    tab.open_a_tab(0)
    tab.ask_about_levels(("A", "B"))
    tab.ask_about_wiring(("C",))
    tab.save_and_reopen()
    tab.the_exports_are_those_of_python()
    tab.choose_the_rate(0.4)
    tab.the_exports_are_those_of_python()


def test_levels_wiring_and_the_side_by_side_view_each_come_back_from_a_file():
    app = App().go("Data").upload("Expression", "study.csv", study(0)).go("Differences")
    app.set("differences.groups", ("A", "B")).set("differences.question", "wiring")
    app.set("wiring.groups", ("B", "C")).go("Network").set("groups", "\0side by side")
    app, said = reopened(app), by_python(State(0, levels=("A", "B"), wiring=("B", "C")))[1]
    assert "not yet a tested difference" in app.go("Network").text
    assert said["levels"] in app.go("Differences").text
    assert said["wiring"] in app.set("differences.question", "wiring").text


def test_exports_follow_a_fit_without_hidden_factors_with_no_visit_to_differences():
    app = App().go("Data").upload("Expression", "study.csv", study(0)).go("Differences")
    app.set("differences.question", "wiring").workspace.choices["hidden_factors"] = 1
    expected = thp.fit(thp.load(file(study(0))), hidden_factors=1).differences()._record
    held = DIFFERENCES.result(app.go("Export").workspace.shown)
    np.testing.assert_allclose(held.rewiring.statistic, expected.rewiring.statistic)


def test_the_look_of_the_map_outlives_a_sample_that_is_left_out_and_put_back():
    app = App().go("Data").upload("Expression", "study.csv", study(0)).go("Network")
    app.set("groups", "B").set("gene", "G0 G1 G2")
    before = app.workspace.view = app.workspace.view.dragged({"G0": (1.0, 2.0)})
    app.workspace.choices["data.drop_samples"] = ["S0"]
    fewer = app.go("Data").go("Network").workspace
    assert fewer.data.sizes["A"] == 19
    assert (fewer.view.group, fewer.view.marked, fewer.view.drags) == ("B", before.marked, {})
    app.workspace.choices["data.drop_samples"] = []
    assert app.go("Data").go("Network").workspace.view == before
