import pytest
from playwright.sync_api import expect, sync_playwright

from tests.conftest import program

# The autoplay policy is a phone's: no sound without a tap.
FLAGS = [
    "--autoplay-policy=document-user-activation-required",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
]
expect.set_options(timeout=30_000)


@pytest.fixture(scope="package")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        browser.path = path
        yield browser
        browser.close()


@pytest.fixture
def new_page(browser):
    """Pages in fresh profiles. A script error or a blocked resource fails the test."""
    contexts, faults = [], []

    def open_page(**options):
        contexts.append(context := browser.new_context(**options))
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.on(
            "console", lambda said: "Security Policy" in said.text and faults.append(said.text)
        )
        return context.new_page()

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def page(new_page):
    return new_page()
