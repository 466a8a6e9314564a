import os

import pytest

from tests.browser.driver import User, chromium, dashboard, find_chromium


@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "no Chromium on the PATH or in THP_CHROMIUM"
        )
    with chromium() as instance:
        yield instance


@pytest.fixture(scope="session")
def server():
    """A dashboard with no connection."""
    with dashboard() as (url, _):
        yield url


@pytest.fixture
def user(browser, server, request):
    theme = "dark" if request.node.get_closest_marker("dark") else None
    visitor = User(browser, server, request.node.name.removeprefix("test_")[:14], theme)
    yield visitor
    visitor.photograph()
    visitor.context.close()
    assert all(
        url.startswith(("http://127.0.0.1:", "file:", "blob:", "data:")) for url in visitor.requests
    )
