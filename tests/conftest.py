import os
import shutil
from pathlib import Path
from unittest import mock

import pytest
from helpers import SMALL, make_test, recorded
from hypothesis import HealthCheck, settings

import fracdic

# For the workers and their children. They share the cores already, and glibc would give back each large array's memory.
os.environ |= {"OPENBLAS_NUM_THREADS": "1", "MALLOC_TRIM_THRESHOLD_": str(2**30), "MALLOC_MMAP_THRESHOLD_": str(2**25)}

settings.register_profile(
    "quick", derandomize=True, database=None, max_examples=60, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def _solved_once():
    """Tests that simulate the same specimen share its solution."""
    with mock.patch("fracdic.workflow.setup._simulate.record", recorded):
        yield


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "public").is_dir():
        pytest.skip("needs the reference data in ../shared")
    return folder


@pytest.fixture(scope="session")
def small_test(tmp_path_factory):
    """A simulated test that must stay as it is, with its results in `results`."""
    folder = make_test(tmp_path_factory.mktemp("small"), SMALL)
    fracdic.run(folder / "test.toml", folder / "results")
    return folder


@pytest.fixture(scope="session")
def results(small_test):
    return fracdic.open_results(small_test / "results")


@pytest.fixture
def own_test(small_test, tmp_path):
    """A copy of it to change."""
    return shutil.copytree(small_test, tmp_path / "test")


@pytest.fixture
def no_figures(monkeypatch):
    """For runs whose figures are not looked at."""
    monkeypatch.setattr("fracdic.report._page.FIGURES", {})


@pytest.fixture
def no_outline(monkeypatch):
    """A part of no standard kind is then left to the series, as fields without an outline are."""
    monkeypatch.setattr("fracdic.workflow.specimen._outline.seen_outline", lambda *given: None)


@pytest.fixture
def page():
    """A page in headless Chromium, which collects script errors in `page.errors`."""
    playwright = pytest.importorskip("playwright.sync_api", reason="needs the dev extra")
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium on the PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium)
        # Without a graphics card, a moving progress bar takes half a core.
        page = browser.new_page(viewport={"width": 1366, "height": 768}, reduced_motion="reduce")
        page.set_default_timeout(120_000)  # the other tests share the cores
        page.errors = []
        page.on("pageerror", lambda error: page.errors.append(error))
        yield page
        browser.close()
