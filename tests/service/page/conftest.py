import os
import shutil
from urllib.parse import quote

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.planner import PATIENCE, Planner

# The shell has no window to draw, so it needs much less of a core.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="module")
def browser():
    """For one module only: while Playwright runs, no other test can start an event loop."""
    path = os.getenv("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if not path:
        stop = pytest.fail if os.getenv("REQUIRE_BROWSER") else pytest.skip
        stop("The page's tests need Chromium: install it, or set CHROMIUM to its path.")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        options = ["--disable-gpu", "--no-proxy-server"]
        chromium = playwright.chromium.launch(executable_path=path, args=options)
        yield chromium.new_context(reduced_motion="reduce")  # a moving bar keeps a core busy


@pytest.fixture(scope="module")
def tab(browser):
    """Shared, since a new tab that loads the page costs more than most tests."""
    return Planner(browser.new_page())


@pytest.fixture
def visit(tab):
    """Opens a view. A script error, a policy violation or a foreign request fails the test."""
    tab.faults.clear()
    yield tab.visit
    tab.page.unroute_all()
    assert tab.faults == []


@pytest.fixture
def planner(visit, url):
    """At the designer, with the paper's example solved, which has a closed form."""
    planner = visit(url, f"#/designer?example={quote('The paper: at most 40% present')}")
    planner.wait_for_design()
    return planner
