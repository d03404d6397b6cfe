"""Fixtures for browser tests: one server and one Chromium a session, and a fresh user for each test."""

import os

# Small matrices gain nothing from threads, and parallel test workers would fight over the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

from tests.harness import NO_BROWSER, Server, Tab, chromium, find_chromium

# Each new window would otherwise start processes for Chromium's own interface, which no test sees.
NO_SPARE_PAGES = "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,SpareRendererForSitePerProcess"

settings.register_profile(
    "quick", max_examples=60, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("long", settings.get_profile("quick"), max_examples=20_000, derandomize=False)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_BROWSER)
    with chromium(NO_SPARE_PAGES) as running:
        yield running


@pytest.fixture(scope="session")
def server(browser):
    with Server() as running:
        yield running


@pytest.fixture
def new_tab(browser):
    """Open browsers that share nothing. A script error, a traceback or an outside request fails the test."""
    tabs = []

    def open_tab(url="", **options):
        tabs.append(Tab(browser, url, **options))
        return tabs[-1]

    yield open_tab
    assert [fault for tab in tabs for fault in tab.close()] == []


@pytest.fixture
def tab(server, new_tab):
    """A new user of the shared server. A traceback in the server's log fails the test too."""
    already_logged = len(server.output())
    yield new_tab(server.url)
    logged = server.output()[already_logged:]
    assert "Traceback" not in logged, logged
