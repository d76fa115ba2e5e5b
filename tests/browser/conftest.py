import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driving import LAPTOP, launch, serving, watch_for_trouble
from tests.support import needed

expect.set_options(timeout=30_000)


# For this package only: while Playwright runs, this thread has an event loop.
@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        chromium = needed(launch(playwright), "Chromium (or set CHROMIUM to its path)")
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    """Every test that uses it also checks for errors and outside requests."""
    context = browser.new_context(viewport=LAPTOP)
    page = context.new_page()
    page.trouble = watch_for_trouble(page)
    yield page
    trouble = list(page.trouble)
    context.close()
    assert trouble == []


@pytest.fixture(scope="module")
def server():
    with serving() as server:
        yield server
        assert server.log.splitlines()[1:] == [], "the log should stay quiet"
