"""Fixtures for the tests of the pages."""

import pytest

from pages.parts.shell import jobs
from tests.pages.driver import App


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """However slow the machine, work ends within the run that starts it."""
    monkeypatch.setattr(jobs, "PATIENCE", 120)


@pytest.fixture
def app():
    return App().click("example_leukaemia").go("Network")
