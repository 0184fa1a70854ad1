import pytest
from playwright.sync_api import sync_playwright

from tests.conftest import missing
from tests.dashboard.driving import PATIENCE, find_chromium, launch, serve


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        missing("No Chromium on PATH; install it, or set VEPCORE_CHROMIUM to its path.")
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def server(browser):
    """The address of a dashboard that the browser tests share."""
    with serve() as url:
        yield url


@pytest.fixture
def tab(browser):
    """A new visitor's browser tab."""
    with browser.new_context(viewport={"width": 1440, "height": 1000}) as context:
        context.set_default_timeout(PATIENCE)
        yield context.new_page()
