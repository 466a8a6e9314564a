"""The dashboard's server, when a browser does the unusual."""

import asyncio
import runpy
import socket
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from types import ModuleType

import pytest
from starlette.requests import Request
from streamlit.elements.widgets.file_uploader import FileUploaderSerde
from streamlit.runtime.uploaded_file_manager import DeletedFile

from tests.browser.driver import free_port
from tests.helpers import table
from tests.pages.driver import App
from thp_core.cli import launcher, streamlit_internals


def test_a_large_upload_needs_no_temporary_folder(monkeypatch, tmp_path):
    monkeypatch.setattr(runpy, "run_module", lambda *_, **__: None)
    monkeypatch.setattr(sys, "argv", [])
    launcher.serve(None, browser=False)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    content = b"1" * 3_000_000
    heading = b'--x\r\nContent-Disposition: form-data; name="f"; filename="a.csv"\r\n\r\n'
    scope = {"type": "http", "headers": [(b"content-type", b"multipart/form-data; boundary=x")]}

    async def receive():
        return {"type": "http.request", "body": heading + content + b"\r\n--x--\r\n"}

    async def upload():
        async with Request(scope, receive).form() as form:
            return await form["f"].read()

    with ThreadPoolExecutor(1) as pool:  # Playwright may hold this thread's event loop
        assert pool.submit(asyncio.run, upload()).result() == content


def test_the_command_passes_over_a_busy_port_and_says_where_it_serves(monkeypatch, capsys):
    monkeypatch.setattr(runpy, "run_module", lambda *_, **__: None)
    monkeypatch.setattr(sys, "argv", [])
    with socket.create_server(("127.0.0.1", 0)) as listener:
        busy, free = listener.getsockname()[1], free_port()
        monkeypatch.setattr(launcher, "USUAL_PORTS", [busy, free])
        launcher.serve(None, browser=False)
    assert f"--server.port={free}" in sys.argv
    assert f"http://127.0.0.1:{free} " in capsys.readouterr().out


def no_module(name):
    raise ImportError(name)


def empty_module(name):
    return ModuleType(name)


@pytest.mark.parametrize("moved", [no_module, empty_module])
def test_the_pages_work_without_streamlits_internals(monkeypatch, caplog, moved):
    monkeypatch.setattr(streamlit_internals, "import_module", moved)
    unprepared = cache(streamlit_internals.prepare_server.__wrapped__)
    monkeypatch.setattr(streamlit_internals, "prepare_server", unprepared)
    app = App().upload("expression data", "mine.csv", table()).go("Data")
    assert "Ready: 8 genes" in app.text
    assert len(app.go("Network").workspace.shown.data.genes) == 8
    assert caplog.text.count("public address") == 1
    assert not streamlit_internals.is_open("a tab")


def test_charts_get_keys_of_their_own_without_streamlits_positions():
    assert streamlit_internals.position(object()) != streamlit_internals.position(object())


def remove_on_arrival(monkeypatch, name):
    """Streamlit then finds a placeholder for that upload, as when it is removed during a rerun."""
    deserialize = FileUploaderSerde.deserialize

    def placeholder(file):
        return DeletedFile(file.file_id) if file and file.name == name else file

    def without_it(*arguments):
        value = deserialize(*arguments)
        return list(map(placeholder, value)) if isinstance(value, list) else placeholder(value)

    monkeypatch.setattr(FileUploaderSerde, "deserialize", without_it)


def test_an_upload_that_is_removed_during_a_rerun_is_passed_over(monkeypatch):
    remove_on_arrival(monkeypatch, "gone.csv")
    app = App().upload(".thp", "gone.csv", b"saved")
    assert not app.at.error
    app.go("Data").upload("Expression", "gone.csv", table())
    assert "gone.csv" not in app.text
    assert "kept.csv" in app.upload("Expression", "kept.csv", table()).text
    assert "gone.csv" not in app.upload("Labels", "gone.csv", table()).text
