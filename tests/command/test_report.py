"""report.html, as text and in a browser."""

import html
import json
import os
import re
import shutil

import numpy as np
import pytest

import sklearn_dep as sd

MARKUP = "<img src=x onerror=alert(1)></script>$\\bad$"


@pytest.fixture
def page(command):
    """A study in which gene 0 shifts, gene 1 spreads, and some names look like markup."""
    X, groups = np.random.default_rng(0).normal(size=(80, 40)), np.repeat(["a", MARKUP], 40)
    X[40:, 0] += 3
    X[40:, 1] = np.repeat([-5, 5], 20) + X[40:, 1]
    symbols = [MARKUP, "SPREAD", *(f"SYM{j}" for j in range(2, 40))]
    command.write(X, symbols, group=groups, batch=list("xy") * 40)
    command.run("--target group --covariates batch")
    return command.out / "report.html"


def test_the_page_has_its_parts_in_order_and_names_stay_text(page):
    text = page.read_text("utf-8")
    parts = ["Findings", "Samples", "Clusters", "Genes", "Panel", "Methods"]
    assert [title for title in re.findall("<h2>(.*)</h2>", text) if title in parts] == parts
    assert MARKUP not in text
    assert MARKUP in html.unescape(text)
    assert f"sklearn-dep {sd.__version__}" in text
    assert "--target group --covariates batch" in text
    descriptions = re.findall(r'<img src="data:image/png[^"]+" alt="([^"]+)">', text)
    assert len(descriptions) == text.count("<img") == 5
    assert descriptions[-1].startswith("SPREAD")


@pytest.fixture
def browser():
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("there is no chromium with its driver")
    webdriver = pytest.importorskip("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in ("gpu", "quic", "background-networking", "component-update", "sync"):
        options.add_argument(f"--disable-{flag}")
    options.add_argument("--headless")
    options.add_argument("--no-first-run")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # it does not start as root otherwise
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


def test_the_table_sorts_and_searches_with_no_error_and_no_request(browser, page):
    def column(place):
        cells = f"#leaders tbody tr:not([hidden]) td:nth-child({place})"
        script = "return [...document.querySelectorAll(arguments[0])].map(c => c.textContent)"
        return browser.execute_script(script, cells)

    browser.get(page.as_uri())
    assert set(column(1)[:2]) == {MARKUP, "SPREAD"}
    effect = browser.find_elements("css selector", "#leaders th button")[3]
    effect.click()
    rising = list(map(float, column(4)))
    assert len(rising) == 40
    assert rising == sorted(rising)
    effect.click()
    assert list(map(float, column(4))) == rising[::-1]
    browser.find_element("css selector", "#leaders th button").click()
    browser.find_element("id", "search").send_keys("sym3")
    assert column(1) == ["SYM3", *(f"SYM{j}" for j in range(30, 40))]

    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    requests = [e["params"] for e in events if e["method"] == "Network.requestWillBeSent"]
    addresses = {
        each["request"]["url"] for each in requests if each["documentURL"] == page.as_uri()
    }
    assert {address for address in addresses if not address.startswith("data:")} == {page.as_uri()}


def test_a_phone_shows_q_without_scrolling(browser, page):
    phone = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    browser.get(page.as_uri())
    cell = browser.find_element("css selector", "#leaders td.q").rect
    assert 0 < cell["x"] <= 360 - cell["width"]
