"""Both ways to start the dashboard, as on a desktop whose home folder has an editor's settings."""

import http.client
import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

from tests.browser.driver import User, free_port, wait_until_serving
from tests.helpers import ROOT

COMMANDS = {
    "thp": ["thp_core", "--port"],
    "streamlit": ["streamlit", "run", "app.py", "--server.headless=false", "--server.port"],
}
# As `python -m`, with stand-ins that note each lookup of an address, so that no real one can go
# out. No browser is opened either.
WATCHED = """
import runpy, sys
from pathlib import Path
from streamlit import cli_util, net_util

for name in ("get_external_ip", "get_internal_ip"):
    assert callable(getattr(net_util, name))
    setattr(net_util, name, Path.home().joinpath("lookups", name).touch)
cli_util.open_browser = lambda url: None
del sys.argv[0]
runpy.run_module(sys.argv[0], run_name="__main__")
"""


@contextmanager
def started(command, home):
    """Yields the address. The terminal's text goes to `home`/terminal.txt."""
    (home / ".cursor").mkdir()
    (home / "lookups").mkdir()
    port = free_port()
    line = [sys.executable, "-u", "-c", WATCHED, *COMMANDS[command], str(port)]
    env = os.environ | {"HOME": str(home), "USERPROFILE": str(home)}
    with (
        (home / "terminal.txt").open("wb") as terminal,
        subprocess.Popen(line, env=env, cwd=ROOT, stdout=terminal, stderr=terminal) as process,
    ):
        try:
            url = f"http://127.0.0.1:{port}"
            wait_until_serving(url, process)
            yield url
        finally:
            process.kill()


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


def test_thp_refuses_a_foreign_origin_without_a_lookup_before_any_page(tmp_path):
    with started("thp", tmp_path) as url:
        assert handshake(url, "http://elsewhere.invalid") == 403
        assert handshake(url, url) == 101
    assert not list((tmp_path / "lookups").iterdir())


@pytest.mark.parametrize("page", ["", "Hubs"])
def test_streamlit_run_makes_no_lookup_from_its_first_page_on(browser, tmp_path, page):
    with started("streamlit", tmp_path) as url:
        User(browser, url).open(page).context.close()
        assert handshake(url, "http://elsewhere.invalid") == 403
    assert not list((tmp_path / "lookups").iterdir())


@pytest.mark.parametrize("command", COMMANDS)
def test_the_address_is_shown_and_no_advertisement(browser, tmp_path, command):
    with started(command, tmp_path) as url:
        user = User(browser, url, command).open()
        user.sees("The method is that of")
        shown = user.page.locator("body").inner_text()
        user.context.close()
    terminal = (tmp_path / "terminal.txt").read_text(encoding="utf-8")
    for word in ("agent", "skills"):
        assert word not in (shown + terminal).lower()
    assert url.removeprefix("http://") in terminal
