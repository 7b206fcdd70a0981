import os
import shutil

import pytest

from harness.browser import chromium, chromium_path, open_page


def _need(found, name):
    if not found:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{name} is not installed")


@pytest.fixture(scope="module")
def browser():
    _need(chromium_path(), "Chromium")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def jack():
    _need(shutil.which("jackd"), "jackd")
    from harness.server import Server

    with Server(block=512) as server:
        yield server


@pytest.fixture
def visit(browser):
    """Opens a page. A script error, or a request to any other server, fails the test."""
    from playwright.sync_api import expect

    expect.set_options(timeout=120_000)
    pages, faults = [], []

    def visit(link, size="laptop", **options):
        page = open_page(browser, "about:blank", size, **options)
        origin = "/".join(link.split("/")[:3])
        page.on("pageerror", faults.append)
        page.on("request", lambda request: origin in request.url or faults.append(request.url))
        page.goto(link)
        pages.append(page)
        return page

    yield visit
    for page in pages:
        page.close()
    assert faults == []
