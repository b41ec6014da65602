import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.planner import PATIENCE, Planner

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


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
        # One context, so that the scripts are downloaded and compiled once.
        yield playwright.chromium.launch(executable_path=path, args=options).new_context()


@pytest.fixture
def visit(browser):
    """Opens the page. A script error, a policy violation or a foreign request fails the test."""
    planners = []

    def open_page(url, view="#/designer", width=1400):
        page = browser.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        planners.append(Planner(page, url, view))
        return planners[-1]

    yield open_page
    for planner in planners:
        planner.page.close()
        assert planner.faults == []


@pytest.fixture
def planner(visit, url):
    """At the page, with the first example solved."""
    planner = visit(url)
    planner.wait_for_design()
    return planner
