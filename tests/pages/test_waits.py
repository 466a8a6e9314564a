"""What shortens the waits: interim verdicts, and work that is put off."""

import subprocess
import sys
import threading

import pytest

import thp_core as thp
from pages.parts.shell import jobs
from tests.helpers import ROOT
from tests.pages.driver import App
from thp_core.analyses.checks import negative_control
from thp_core.analyses.checks.declaration import checks_of
from thp_core.cli import launcher
from thp_core.network.view import View
from thp_core.plotting.scene_builder import build_scene
from thp_core.support import monitor
from thp_core.support.workers import seeds

RUN = "Run the negative control"


@pytest.mark.parametrize("threads", [1, 2])
def test_each_interim_verdict_is_the_check_with_that_many_runs(leukaemia, threads):
    net, interims, reports = leukaemia.test(correction="none"), [], []
    watching = thp.progress(lambda *report: reports.append(report))
    with thp.parallel(threads), monitor.interim_results(interims.append), watching:
        final = net.negative_control(3, seed=5)
    one_by_one = [
        negative_control._links_in_noise((net.fit._record, net.settings), seed)
        for seed in seeds(5, 3)
    ]
    assert final.values["noise"].tolist() == one_by_one and len(set(one_by_one)) == 3
    assert [check.verdict for check in interims] == [
        net.negative_control(n, seed=5).verdict for n in (1, 2)
    ]
    assert reports == [("Shuffling", done, 3) for done in range(4)]


@pytest.fixture
def after_two_runs(monkeypatch):
    """Starts the negative control on the Checks page, and holds it after its second run."""
    reached, release = threading.Event(), threading.Event()
    advance = monitor.advance

    def held(stage, done, total):
        if (stage, done, total) == ("Shuffling", 2, 20):
            reached.set()
            release.wait(60)
        advance(stage, done, total)

    def start(app):
        monkeypatch.setattr(jobs, "PATIENCE", 0)
        monkeypatch.setattr(monitor, "advance", held)
        app.click(RUN)
        assert reached.wait(60)
        return app.run()

    monkeypatch.setattr(jobs, "PATIENCE", 120)
    yield start
    release.set()


def test_cancel_keeps_the_verdict_so_far(after_two_runs):
    app = after_two_runs(App().click("example_leukaemia").go("Checks"))
    assert "So far, after 2 runs" in app.text and "negative_control" not in checks_of(
        app.workspace.shown
    )
    assert "Stopped after 2 runs" in app.click("Cancel").text and "So far" not in app.text
    assert checks_of(app.workspace.shown)["negative_control"].arguments == {"runs": 2, "seed": 0}
    assert "In 2 runs" in app.unfolded_export().text


def test_start_again_makes_the_whole_check(after_two_runs, monkeypatch):
    advance = monitor.advance
    app = after_two_runs(App().click("example_leukaemia").go("Checks")).click("Cancel")
    assert "Stopped after 2 runs" in app.set("seed", 1).text
    app.set("seed", 0)
    monkeypatch.setattr(monitor, "advance", advance)
    monkeypatch.setattr(jobs, "PATIENCE", 120)
    assert "Stopped after" not in app.click("Start again").text
    assert "In 20 runs" in app.text


def test_a_cancelled_check_does_not_replace_a_longer_one(after_two_runs):
    app = App().click("example_leukaemia").go("Checks")
    earlier = thp.Network._of(app.workspace.shown).negative_control(3)._record
    assert "the earlier check" in after_two_runs(app.run()).click("Cancel").text
    assert checks_of(app.workspace.shown)["negative_control"] is earlier


def test_the_picture_does_not_wait_for_the_links_annotation(leukaemia):
    net = leukaemia.test()._record
    everything = build_scene(net, View())
    assert not {"known", "cautions"} & set(net.memo)
    assert len(build_scene(net, View(hide_cautions=True)).links) < len(everything.links)


def test_the_start_page_needs_no_heavy_library():
    code = "import sys, pages.parts.start.first_steps; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


def test_without_streamlit_the_command_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "streamlit", None)
    with pytest.raises(thp.DataError, match="pip install streamlit"):
        launcher.serve(None, browser=False)
