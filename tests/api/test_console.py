"""The console in a real browser."""

import json
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from engine.examples import example
from tests.deployment import ENDLESS_ALLOWED, Deployment, small
from tests.support import leadline, unavailable

ODD_NAME = "<script>alert(1)</script> =1+1 $x$ 東京湾"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]

expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("google-chrome") or unavailable("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    with Deployment(
        tmp_path_factory.mktemp("console"), api_keys="ann:a-key", concurrency=1, **ENDLESS_ALLOWED
    ) as service:
        yield service


@pytest.fixture
def page(browser, keyed):
    """Signed in by keyboard. Any error, dialog or request to another host fails the test."""
    with browser.new_context(viewport={"width": 390, "height": 800}) as context:
        page, faults = context.new_page(), []

        def only_the_service(route):
            if route.request.url.startswith(keyed.url + "/"):
                route.continue_()
            else:
                faults.append(route.request.url)
                route.abort()

        context.route("http*://**", only_the_service)
        context.set_default_timeout(90_000)
        page.on("console", lambda m: faults.append(m.text) if m.type == "error" and " 422 " not in m.text else None)
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.goto(keyed.url)
        expect(page.get_by_role("heading", name="API key")).to_be_focused()
        page.keyboard.press("Tab")
        page.keyboard.type("a-key")
        page.keyboard.press("Enter")
        expect(page.locator("#example option").nth(1)).to_be_attached()
        yield page
        assert faults == []


def field(page, path):
    return page.locator(f'[name="{path}"]')


def upload(page, name, content):
    page.locator("#upload").set_input_files({"name": name, "mimeType": "text/plain", "buffer": content.encode()})
    expect(page.locator("#notice")).to_contain_text(name)


def report(page):
    expect(page.locator("#run-status")).to_have_text("succeeded")
    return page.frame_locator("iframe")


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_from_an_empty_service_through_example_error_progress_and_report(page):
    page.get_by_role("link", name="Runs").click()
    expect(page.get_by_text("There are no runs yet.")).to_be_visible()
    page.get_by_role("link", name="Scenario").click()
    page.locator("#example").select_option("gcaf-cruise")
    field(page, "name").fill(ODD_NAME)
    field(page, "trials").fill("1,5")
    page.keyboard.press("Enter")
    expect(field(page, "trials")).to_have_attribute("aria-invalid", "true")
    expect(field(page, "trials")).to_be_focused()
    assert fits_the_screen(page)

    field(page, "trials").fill("20000000")
    page.keyboard.press("Enter")
    expect(page.locator("#run-message")).to_contain_text("%")
    shown = report(page)
    expect(shown.locator("h1")).to_have_text(ODD_NAME)
    expect(shown.locator(".answer")).to_contain_text("US$")
    expect(shown.locator("svg").first).to_be_visible()
    expect(page.locator("#run-title")).to_have_text(ODD_NAME)
    assert fits_the_screen(page)
    with page.expect_download() as saved:
        shown.get_by_role("link", name="CSV").first.click()
    assert saved.value.suggested_filename.endswith(".csv")


def test_a_run_is_cancelled(page):
    upload(page, "long.json", json.dumps(small(trials=200_000_000)))
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.locator("#run-status")).to_have_text("running")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#run-status")).to_have_text("cancelled")


def test_a_copy_is_edited_and_the_two_runs_are_compared(page):
    upload(page, "small.json", json.dumps(small(lifetime_years=30)))
    page.get_by_role("button", name="Run", exact=True).click()
    report(page)
    page.get_by_role("button", name="Edit a copy").click()
    field(page, "lifetime_years").fill("15")
    page.keyboard.press("Enter")
    expect(page.locator("#run-view")).to_be_visible()
    report(page)
    page.get_by_role("link", name="Runs").click()
    for row in (0, 1):
        page.get_by_role("checkbox").nth(row).check()
    page.get_by_role("button", name="Compare").click()
    expect(page.get_by_role("row", name="gcaf_usd.median")).to_contain_text("+100%")
    expect(page.get_by_role("row", name="lifetime_years")).to_contain_text("15")
    assert fits_the_screen(page)


def test_an_iwrap_model_is_uploaded_and_run(page):
    upload(page, "model.xml", leadline("export", "iwrap", "-", stdin=json.dumps(example("iwrap-one-leg"))).stdout)
    page.get_by_role("button", name="Run", exact=True).click()
    expect(report(page).locator(".answer")).to_contain_text("a year")


def test_the_api_docs_need_no_internet(page):
    page.get_by_role("link", name="API").click()
    expect(page.get_by_text("/v1/imports/iwrap")).to_be_visible()
