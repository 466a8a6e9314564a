"""The dashboard's server, when a browser does the unusual."""

import asyncio
import http.client
import runpy
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

from starlette.requests import Request
from streamlit.elements.widgets.file_uploader import FileUploaderSerde
from streamlit.runtime.uploaded_file_manager import DeletedFile

from tests.browser.driver import dashboard
from tests.helpers import ROOT, table
from tests.pages.driver import App
from thp_core.cli import launcher

# The command, with stand-ins that note each lookup of an address, so that no real one can go out.
WATCHED = """
import os
from pathlib import Path
from streamlit import net_util
from thp_core.cli import main

for name in ("get_external_ip", "get_internal_ip"):
    assert callable(getattr(net_util, name))
    setattr(net_util, name, Path(os.environ["LOOKUPS"], name).touch)
main()
"""


def handshake(url, origin):
    connection = http.client.HTTPConnection(url.removeprefix("http://"), timeout=30)
    headers = {
        "Origin": origin,
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
    }
    try:
        connection.request("GET", "/_stcore/stream", headers=headers)
        return connection.getresponse().status
    finally:
        connection.close()


def test_a_foreign_origin_is_refused_without_a_lookup_of_addresses(tmp_path):
    command = (sys.executable, "-c", WATCHED)
    with dashboard(command=command, env={"LOOKUPS": str(tmp_path)}, cwd=ROOT) as (url, _):
        assert handshake(url, "http://elsewhere.invalid") == 403
        assert handshake(url, url) == 101
    assert not list(tmp_path.iterdir())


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
