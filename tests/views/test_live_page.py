"""`tubesim explore`, driven in Chromium as a user would."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import tubesim

pytest.importorskip("selenium")
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

pytestmark = pytest.mark.exhaustive

HOSTILE = "<script>alert(1)</script>"
TUBE = tubesim.load_example("microtube").updated({"name": HOSTILE})


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("explore")
    (folder / "mine.toml").write_text(TUBE.to_toml(), encoding="utf-8")
    line = [sys.executable, "-m", "tubesim", "explore", "mine.toml", "--no-browser", "--port", "0"]
    environment = os.environ | {"PYTHONPATH": str(Path(tubesim.__file__).parents[1])}
    with subprocess.Popen(line, cwd=folder, env=environment, stdout=subprocess.PIPE) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline().decode())[0]
        finally:
            server.terminate()


class Page:
    def __init__(self, browser):
        self.browser = browser

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def text(self, selector):
        script = "return document.querySelector(arguments[0]).textContent"
        return self.browser.execute_script(script, selector)

    def field(self, key, part=".value"):
        return self.find(f'.field[data-key="{key}"] {part}')

    def wait(self, condition):
        return WebDriverWait(self.browser, 300, 0.03).until(lambda _: condition())

    def settle(self):
        self.wait(lambda: "busy" not in self.find("body").get_attribute("class"))

    def type(self, key, text):
        self.field(key).send_keys(Keys.CONTROL, "a")
        self.field(key).send_keys(text, Keys.ENTER)
        self.settle()

    def click(self, selector):
        self.find(selector).click()
        self.settle()

    def pick(self, selector, value):
        Select(self.find(selector)).select_by_value(value)
        self.settle()

    def resize(self, width):
        screen = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)

    def dryout_in_mm(self):
        return float(re.search(r"Dryout starts at ([\d.]+)\smm", self.text(".verdict"))[1])


@pytest.fixture
def page(browser, address, tmp_path):
    """A fresh page, which must log no error and ask no other server for anything."""
    downloads = {"behavior": "allow", "downloadPath": str(tmp_path)}
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", downloads)
    for log in ("browser", "performance"):
        browser.get_log(log)
    page = Page(browser)
    page.resize(1400)
    browser.get(address)
    page.settle()
    yield page
    browser.execute_script("sessionStorage.clear()")
    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    sent = [e["params"] for e in events if e["method"] == "Network.requestWillBeSent"]
    urls = [each["request"]["url"] for each in sent if each["documentURL"].startswith(address)]
    assert f"{address}change" in urls
    assert [url for url in urls if not url.startswith((address, "data:", "blob:"))] == []


def test_dryout_follows_the_heat_flux_and_the_downloaded_case_runs_the_same(page, tmp_path):
    assert page.text("h1") == HOSTILE and page.browser.title.startswith(HOSTILE)
    assert page.field("name").get_attribute("value") == HOSTILE
    first = page.dryout_in_mm()
    page.type("heating.heat_flux", "45 kW/m2")
    typed = page.dryout_in_mm()
    assert typed < first - 10

    slider = page.field("heating.heat_flux", ".slider")
    to_thumb = round((0.45 - 0.5) * slider.size["width"])
    drag = ActionChains(page.browser, 20).move_to_element_with_offset(slider, to_thumb, 0)
    drag.click_and_hold().move_by_offset(-20, 0).perform()
    page.wait(lambda: page.dryout_in_mm() > typed)  # before the slider is let go
    ActionChains(page.browser).release().perform()
    page.settle()
    page.click("#undo")
    assert page.dryout_in_mm() == typed

    page.type("heating.heat_flux", "50 kg")
    assert "kg" in page.field("heating.heat_flux", ".reason").text
    assert page.dryout_in_mm() == typed and "last good result" in page.find("#stale").text

    page.click("#save-case")
    page.wait((tmp_path / "mine.toml").exists)
    summary = tubesim.simulate(tmp_path / "mine.toml").summary
    assert summary == tubesim.simulate(TUBE.updated({"heating.heat_flux": 45e3})).summary
    assert summary["dryout_position"] * 1e3 == pytest.approx(typed, abs=0.5)


def test_a_pinned_run_a_limit_and_a_model_on_a_phone_outlast_a_reload(page):
    page.resize(360)
    page.click("#pin")
    page.pick('details[data-key="limits"] .add', "limits.pressure_drop")
    assert "PASS" in page.text("#limits")
    page.type("flow.mass_flux", "500")
    page.pick('.field[data-key="models.boiling"] select', "cooper_1984")
    page.browser.refresh()
    page.settle()
    assert "FAIL" in page.text("#limits")
    assert re.search("300 kg/m²s.*500 kg/m²s.*cooper_1984", page.text("#pinned"), re.S)
    assert page.find("#view").get_property("scrollWidth") <= 360
    assert page.browser.execute_script("return document.documentElement.scrollWidth") <= 360


def test_a_line_is_built_in_the_form_and_its_names_stay_text(page):
    markup = '<img src=x onerror="alert(2)">'
    page.pick("#form > .more .add", "tube segment")
    page.type("segment.tube.name", markup)
    assert markup in page.text("#form > details:nth-of-type(3) > summary")
    page.pick("#part", f"segment.{markup}")
    assert page.text("#part :checked") == markup
    page.wait(lambda: page.find("#layout img").is_displayed())
    assert len(page.browser.find_elements("css selector", "img")) == 1


def test_another_case_file_is_opened_and_its_report_downloaded(page, tmp_path):
    liquid = TUBE.updated({"name": "Liquid", "heating.heat_flux": 1e3})  # few models to compare
    (tmp_path / "liquid.toml").write_text(liquid.to_toml(), encoding="utf-8")
    page.click("nav .as-text")
    page.find("#editor textarea").send_keys("[[[")
    page.click("#apply")
    assert "Line 1" in page.find("#editor .reason").text
    page.find("#editor input").send_keys(str(tmp_path / "liquid.toml"))
    page.wait(lambda: "Liquid" in page.find("#editor textarea").get_property("value"))
    page.click("#apply")
    assert page.text("h1") == "Liquid"
    page.click("#save-report")
    page.wait((tmp_path / "liquid.html").exists)
    assert "Models and sources" in (tmp_path / "liquid.html").read_text(encoding="utf-8")
