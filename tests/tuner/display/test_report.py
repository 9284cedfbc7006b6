"""The report, as a browser shows it."""

import os
import shutil

import numpy as np
import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait
from support import PLAIN

import tuner
import tuner.site
from windtuner_sim.files.turbine_file import read_turbine, turbine_text

MARKUP = "=<img src=x onerror=alert(1)>$x^$"
QUICK = {"wind.seeds": 2, "wind.duration": 100, "wind.start_up": 20}
FLAGS = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update "
    "disable-sync window-size=1200,900"
)

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not (program and driver):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium or its driver is not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in FLAGS.split() + ["no-sandbox"] * (hasattr(os, "getuid") and os.getuid() == 0):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


@pytest.fixture
def show(browser, tmp_path):
    """Open a folder's report away from its other files. Every plot must be drawn, and nothing fetched."""

    def opened(folder):
        browser.get(shutil.copy(folder / "report.html", tmp_path / "alone.html").as_uri())
        plots = [
            plot.get_attribute("id") for plot in browser.find_elements(By.CSS_SELECTOR, ".js-plotly-plot")
        ]
        assert sorted(plots) == sorted(path.stem for path in folder.rglob("*.png")) != []
        assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
        assert browser.get_log("browser") == []
        return browser.execute_script("return document.body.innerText")

    return opened


def axis(browser, plot, name):
    found = browser.execute_script(f"return document.getElementById('{plot}').layout.{name}")
    return found["type"], found["range"]


def test_a_tuning_report_is_whole_and_can_be_redrawn(browser, show, windtuner, tmp_path):
    overrides = QUICK | {"optimiser.max_iterations": 2, "validation": {"seeds": 4, "retries": 0}}
    result = tuner.tune(PLAIN, overrides=overrides, out=tmp_path / "out")
    text = show(tmp_path / "out")
    assert [heading.text for heading in browser.find_elements(By.TAG_NAME, "h2")] == [
        "Assumptions",
        "Component costs",
        "Power curve",
        "Loads against wind speed",
        "Ultimate loads",
        "Reserves to the limits",
        "Time series and spectra",
        "Gain and phase margins",
        "Gains over pitch",
        "Bode and Nyquist plots",
        "Steps in the wind",
        "Convergence",
        "To repeat this run",
    ]
    assert text.index(result["verdict"]) < text.index("pitch_kp") < text.index("Assumptions")
    assert f"phase margin {result['robustness']['phase_margin']['value']:.1f}°" in text
    report = tmp_path / "out" / "report.html"
    first = report.read_bytes()
    report.unlink()
    windtuner("report", "out/result.h5")
    assert report.read_bytes() == first


def test_a_plot_is_read_by_hovering_and_zooms_by_dragging(browser, show, tmp_path):
    vary = {"controller.pitch_ki": "0.1:0.4:3:log"}
    costs = tuner.sweep("nrel5mw", vary, overrides=QUICK, out=tmp_path / "out").tables["sweep"]["cost"]
    show(tmp_path / "out")
    kind, ends = axis(browser, "sweep_1", "xaxis")
    assert kind == "log" and 10 ** ends[0] < 0.1 < 0.4 < 10 ** ends[1]

    point = browser.find_elements(By.CSS_SELECTOR, "#sweep_1 .subplot.xy .point")[1]
    webdriver.ActionChains(browser).move_to_element(point).perform()
    label = WebDriverWait(browser, 20).until(
        lambda _: browser.find_element(By.CSS_SELECTOR, ".hovertext .nums")
    )
    place, _, value = (
        label.get_attribute("data-unformatted").replace("−", "-").rpartition("cost change [%]: ")
    )
    assert "pitch_ki [rad/rad]: 0.2" in place and float(value) == pytest.approx(
        100 * (costs[1] - 1), rel=1e-3
    )

    panel = browser.find_element(By.CSS_SELECTOR, "#sweep_1 .nsewdrag")
    webdriver.ActionChains(browser).click_and_hold(panel).move_by_offset(30, 20).move_by_offset(
        30, 20
    ).release().perform()
    WebDriverWait(browser, 20).until(
        lambda _: np.ptp(axis(browser, "sweep_1", "xaxis")[1]) < np.ptp(ends) / 2
    )


def test_contours_and_modes_are_drawn(show, tmp_path):
    vary = {"controller.pitch_ki": "x0.5:2:2", "controller.pitch_kp": "x0.6:1.6:3"}
    tuner.sweep("nrel5mw", vary, overrides=QUICK, out=tmp_path / "plane")
    assert "not feasible" in show(tmp_path / "plane")
    tuner.modes("nrel5mw", overrides={"wind.speeds": [8, 16]}, out=tmp_path / "modes")
    assert "3P" in show(tmp_path / "modes")


@pytest.mark.parametrize("name", ["design", "grid", "blade", "budget", "wind"])
def test_a_site_study_has_a_report_with_its_answer(name, show, tmp_path):
    study = getattr(tuner.site, name)("example" if name == "wind" else f"paper-{name}")
    study.write(tmp_path / "out")
    text = show(tmp_path / "out")
    assert text.count(study["verdict"]) == 1 and all(note in text for note in study["notes"])
    if name == "design":
        assert f"a rotor of {study['best']['diameter_m']:g} m" in text and "cost [2002 USD]" in text


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such file name")
def test_text_from_a_case_stays_text(browser, show, tmp_path):
    turbine = tmp_path / f"{MARKUP}.yaml"
    turbine.write_text(turbine_text(read_turbine("nrel5mw")))
    vary = {"turbine_changes.name": [MARKUP, "<b>b"]}
    tuner.sweep({"turbine": str(turbine)}, vary, overrides=QUICK, out=tmp_path / "out")
    assert MARKUP in show(tmp_path / "out") and not browser.find_elements(By.TAG_NAME, "img")
    ticks = {
        tick.get_attribute("textContent") for tick in browser.find_elements(By.CSS_SELECTOR, ".plot text")
    }
    assert {MARKUP, "<b>b"} <= ticks
    assert f"'{MARKUP}" in (tmp_path / "out" / "sweep.csv").read_text()
