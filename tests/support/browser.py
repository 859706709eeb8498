"""A real Chromium that has no internet. Set SCREENSHOTS to a folder to keep a picture of each step."""

import os
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.access import sign_in_browser
from tests.support.tools import missing

PHONE = {"width": 375, "height": 740}
PATIENCE_MS = 60_000
PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
"""The first has no window to draw, and takes little more than half the processor time."""
OFFLINE = [
    "--disable-background-networking",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
"""Not even a request that no test intercepts can leave the machine."""
ELSEWHERE = re.compile(r"^(?!http://127\.0\.0\.1:)")
"""As a pattern, it spares every request on loopback the way through Python that a function would need."""


@pytest.fixture(scope="session")
def browser():
    """While it lives, Playwright's event loop counts as running on the main thread, so its tests are run last."""
    path = next(filter(None, map(shutil.which, PROGRAMS)), None)
    if not path:
        missing("Chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@pytest.fixture
def expected_statuses():
    """The error statuses that `page` may meet, which a test can add to. A refused form answers 422."""
    return {422}


@pytest.fixture
def expected_errors():
    """Parts of the console errors that `page` may meet, which a test can add to. Tiles and the CDN cannot load."""
    return {"DISCONNECTED"}


@pytest.fixture
def page(browser, address, database, start_server, expected_statuses, expected_errors):
    """Signed in as an admin. A script error, a breach of the content security policy or a missing file fails its test.

    It asks for the servers so that it closes before they do, and no request is cut off.
    """
    page = browser.new_context(viewport={"width": 1440, "height": 900}).new_page()
    # Swagger UI takes many seconds to open an operation while other tests run.
    page.set_default_timeout(PATIENCE_MS)
    sign_in_browser(page, database)
    errors = []

    def note(message):
        expected = [*expected_errors, *(f"status of {status}" for status in expected_statuses)]
        if message.type == "error" and not any(cause in message.text for cause in expected):
            errors.append(message.text)

    page.context.route(ELSEWHERE, lambda route: route.abort("internetdisconnected"))
    page.on("console", note)
    page.on("pageerror", lambda error: errors.append(str(error)))
    yield page
    page.context.close()
    assert errors == []


def check_layout(page, name):
    """The page must fit a desktop and a phone without scrolling sideways."""
    page.wait_for_load_state()
    desktop = page.viewport_size
    for size in (desktop, PHONE):
        page.set_viewport_size(size)
        if folder := os.environ.get("SCREENSHOTS"):
            page.wait_for_timeout(400)
            page.screenshot(path=Path(folder) / f"{name}-{size['width']}.png", full_page=True)
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]
    page.set_viewport_size(desktop)
