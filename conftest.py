"""Shared by the tests and by the examples in docstrings."""

from pathlib import Path

import pytest
from hypothesis import settings

import thp_core as thp

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def loopback_only(tmp_path_factory):
    """No test can reach the real download host, or the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("THP_DOWNLOAD_URL", "http://127.0.0.1:9")
        patch.setenv("THP_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("NO_PROXY", "127.0.0.1,localhost")
        patch.setenv("no_proxy", "127.0.0.1,localhost")
        yield


@pytest.fixture(scope="session")
def leukaemia():
    return thp.fit(thp.example("leukaemia"))


@pytest.fixture(autouse=True)
def docstring_names(request, doctest_namespace):
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(Path(__file__).parent)
        net, folder = (
            request.getfixturevalue("leukaemia").test(),
            request.getfixturevalue("tmp_path"),
        )
        doctest_namespace.update(thp=thp, net=net, folder=folder)


@pytest.fixture(autouse=True)
def shared_fits_stay_fresh(request):
    """A fit and its data keep the latest results, which would show in the next test's exports."""
    fits = [
        request.getfixturevalue(name)
        for name in ("leukaemia", "tcga")
        if name in request.fixturenames
    ]
    yield
    for fit in fits:
        fit._record.memo.pop("differences", None)
        memo = fit._record.data.memo
        memo.pop("given names", None)
        if "modules" in memo:
            memo["modules"].memo.pop("module_wiring", None)
