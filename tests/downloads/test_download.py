import hashlib
import threading

import pytest

import thp_core as thp
from tests.browser.driver import free_port
from tests.helpers import file_server
from thp_core.downloads import download

PATH, SHA256 = "folder/a.txt", hashlib.sha256(b"content").hexdigest()


@pytest.fixture
def fetch(monkeypatch, home):
    def after(refusals):
        with file_server({"/folder/a.txt": b"content"}, refusals) as url:
            monkeypatch.setenv("THP_DOWNLOAD_URL", url)
            return download.fetch(PATH, SHA256, "The data")

    monkeypatch.setenv("THP_CACHE", "~/cache")
    return after


@pytest.fixture
def pauses(monkeypatch):
    seen = []
    monkeypatch.setattr(download, "_wait", seen.append)
    return seen


def test_a_busy_host_is_tried_again_when_it_asks(fetch, pauses, home):
    copy = fetch([(503, {"Retry-After": "soon"}), (429, {"Retry-After": "7"}), (500, {})])
    assert copy == home / "cache/a.txt" and copy.read_bytes() == b"content"
    assert pauses == [1, 7, 4]


@pytest.mark.parametrize(
    ("status", "headers", "tries", "words"),
    [
        (429, {}, 4, "too many requests.*HTTP 429"),
        (429, {"Retry-After": "3600"}, 1, "too many requests"),
        (503, {"Retry-After": "Fri, 01 Jan 2100 00:00:00 GMT"}, 1, "HTTP 503"),
        (502, {}, 4, "fault of its own.*HTTP 502 Bad Gateway"),
        (404, {}, 1, "does not have a.txt.*HTTP 404"),
        (403, {}, 1, "refused.*HTTP 403"),
    ],
)
def test_each_refusal_has_its_message(fetch, pauses, status, headers, tries, words):
    refusals = [(status, headers)] * 10
    with pytest.raises(thp.DataError, match=words) as failure:
        fetch(refusals)
    assert 10 - len(refusals) == tries == len(pauses) + 1
    assert "Check your connection" not in str(failure.value)


def test_a_pause_can_be_cancelled(fetch):
    cancel, refusals = threading.Event(), [(503, {})] * 2
    with pytest.raises(thp.Cancelled), thp.progress(lambda *_: cancel.set(), cancel=cancel):
        fetch(refusals)
    assert len(refusals) == 1


def test_the_cause_of_a_failed_connection_is_shown(monkeypatch):
    monkeypatch.setenv("THP_DOWNLOAD_URL", f"http://127.0.0.1:{free_port()}")
    with pytest.raises(
        thp.DataError, match=r"\(Connection (refused|reset by peer)\)\. Check your connection"
    ):
        download.fetch(PATH, SHA256, "The data")


def test_a_cache_that_cannot_be_written(fetch, home):
    (home / "cache").touch()
    with pytest.raises(thp.DataError, match="cannot be stored.*THP_CACHE"):
        fetch([])


def test_a_download_that_broke_off_reports_no_progress_while_it_waits(monkeypatch, tmp_path):
    reports, while_waiting = [], []
    monkeypatch.setattr(download, "_wait", lambda seconds: while_waiting.append(reports[-1]))
    cut_short = [(200, {"Content-Length": "1000"})]
    with (
        file_server({"/a.txt": b"whole"}, cut_short) as url,
        thp.progress(lambda *report: reports.append(report)),
    ):
        copy = download.download(f"{url}/a.txt", tmp_path / "a.txt", "It", "THP_DOWNLOAD_URL")
    assert while_waiting == [("Downloading a.txt, which broke off", 0, 100)]
    assert copy.read_bytes() == b"whole"
